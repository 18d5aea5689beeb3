import type { Sql, Transaction } from '../database/connection.ts';
import { invalid } from '../refusal.ts';
import { insertWithSlug } from './slugs.ts';

export interface NewDepartment {
  name: string;
  description?: string;
  parentId?: number;
}

export interface DepartmentLink {
  slug: string;
  name: string;
}

/** Adds a department after the others of its parent. */
export async function createDepartment(
  tx: Transaction,
  input: NewDepartment,
): Promise<DepartmentLink & { id: number }> {
  const { name, description = '', parentId = null } = input;
  if (parentId) await requireDepartment(tx, parentId, 'parentId');
  return insertWithSlug(
    input,
    (slug) => tx<(DepartmentLink & { id: number })[]>`
      insert into departments (parent_id, slug, name, description, position)
      select ${parentId}, ${slug}, ${name}, ${description}, coalesce(max(position) + 1, 0)
      from departments where parent_id is not distinct from ${parentId}
      on conflict (slug) do nothing returning id, slug, name`,
  );
}

export async function requireDepartment(sql: Sql, id: number, field: string): Promise<void> {
  const [department] = await sql`select 1 from departments where id = ${id} and archived_at is null`;
  if (!department) throw invalid(field, `There is no department ${id}`);
}
