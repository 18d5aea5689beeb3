/** Manufacturers and product types are each a list of names, unique whatever their case. */

import { z } from 'zod';
import { only, type Sql } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';
import { wordPatterns } from '../../foundation/database/patterns.ts';
import { optionalText, text } from '../../foundation/fields.ts';
import { found } from '../../foundation/refusal.ts';
import { refuseDuplicate, updateRow } from '../rows.ts';

export const NAME_LISTS = {
  manufacturers: { noun: 'manufacturer', column: 'manufacturer_id' },
  product_types: { noun: 'product type', column: 'product_type_id' },
};
const MAX_CHOICES = 1000;

export type NameList = keyof typeof NAME_LISTS;

export const newName = z.strictObject({ name: text('the name') });

export const nameFilter = z.object({
  q: optionalText('the search').optional(),
  status: z.literal('archived', 'Choose a status from the list').optional(),
});

export interface NamedItem {
  id: number;
  name: string;
  isArchived: boolean;
}

export async function addName(sql: Sql, list: NameList, name: string): Promise<{ id: number }> {
  const insert = sql<{ id: number }[]>`insert into ${sql(list)} (name) values (${name}) returning id`;
  return only(await refuseDuplicate(insert, 'name', taken(list, name)));
}

export function changeName(sql: Sql, list: NameList, id: number, name: string): Promise<void> {
  return refuseDuplicate(updateRow(sql, list, id, { name }), 'name', taken(list, name));
}

function taken(list: NameList, name: string): string {
  return `There is already a ${NAME_LISTS[list].noun} called ${name}, in use or archived`;
}

/** Adds the manufacturer if it is new, and restores it if it was archived. */
export async function manufacturerNamed(sql: Sql, name: string): Promise<number> {
  await sql`insert into manufacturers (name) values (${name}) on conflict (lower(name)) do nothing`;
  await sql`update manufacturers set archived_at = null where lower(name) = lower(${name}) and archived_at is not null`;
  return only(await sql<{ id: number }[]>`select id from manufacturers where lower(name) = lower(${name})`).id;
}

export async function readName(sql: Sql, list: NameList, id: number): Promise<NamedItem> {
  const [named] = await sql<NamedItem[]>`
    select id, name, archived_at is not null as is_archived from ${sql(list)} where id = ${id}`;
  return found(named, `The ${NAME_LISTS[list].noun}`);
}

/** In alphabetical order, each with the number of its products that are not archived. */
export async function listNames(
  sql: Sql,
  list: NameList,
  { q = '', status }: z.infer<typeof nameFilter>,
  request: PageRequest,
): Promise<Page<NamedItem & { products: number }>> {
  const rows = await sql<(NamedItem & { products: number })[]>`
    with listed as (
      select id, name, archived_at is not null as is_archived from ${sql(list)}
      where (archived_at is not null) = ${status === 'archived'} and name ilike all(${wordPatterns(q)}::text[])
        and lower(name) > coalesce((select lower(name) from ${sql(list)} where id = ${request.cursor ?? 0}), '')
      order by lower(name) limit ${request.limit + 1})
    select l.id, l.name, l.is_archived, (
      select coalesce(sum(products), 0)::bigint from product_counts
      where column_name = ${NAME_LISTS[list].column} and value = l.id) as products
    from listed l order by lower(l.name)`;
  return toPage(rows, request);
}

/** Those in use, to choose one from, and the `current` one even if it is archived. */
export function nameChoices(
  sql: Sql,
  list: NameList,
  current: number | null = null,
): Promise<{ value: number; label: string }[]> {
  return sql<{ value: number; label: string }[]>`
    (select id as value, name as label from ${sql(list)} where archived_at is null order by lower(name) limit ${MAX_CHOICES})
    union select id, name from ${sql(list)} where id = ${current} order by label`;
}
