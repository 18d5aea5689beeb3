import { createDepartment } from '../../catalog/departments/departments.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { invalid } from '../../foundation/refusal.ts';

const MAX_NEW = 10_000;

/** Gives the departments at a path, making what is missing. There are several only if namesakes share a parent. */
export async function departmentFinder(tx: Transaction): Promise<(path: string[]) => Promise<number[]>> {
  const children = new Map<string, number[]>();
  const keyOf = (parentId: number | null, name: string): string => `${parentId} ${name.toLowerCase()}`;
  const add = (key: string, id: number): unknown => children.set(key, [...(children.get(key) ?? []), id]);
  const all = await tx<{ id: number; parentId: number | null; name: string }[]>`
    select id, parent_id, name from departments where archived_at is null order by id`;
  for (const { id, parentId, name } of all) add(keyOf(parentId, name), id);
  let made = 0;

  return async (path) => {
    let ids: number[] = [];
    for (const name of path) {
      const parents = ids.length > 0 ? ids : [null];
      ids = parents.flatMap((parentId) => children.get(keyOf(parentId, name)) ?? []);
      if (ids.length > 0) continue;
      if (++made > MAX_NEW)
        throw invalid('map', `The file would add more than ${MAX_NEW} departments. Is that column right?`);
      const [parentId = null] = parents;
      const { id } = await createDepartment(tx, parentId ? { name, parentId } : { name });
      add(keyOf(parentId, name), id);
      ids = [id];
    }
    return ids;
  };
}
