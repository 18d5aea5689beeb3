/** Many parts at once, read so that memory stays flat however many they are. */
import type { Actor } from '../../foundation/access/actor.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { type Part, selectParts } from '../parts/part.ts';

const CHUNK = 50;

export function* inChunks<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let i = 0; i < items.length; i += CHUNK) yield items.slice(i, i + CHUNK);
}

/** No connection is held between chunks, so the reader may be slow. */
export async function* partsInChunks(sql: Sql, actor: Actor, ids: readonly number[]): AsyncGenerator<Part[]> {
  for (const some of inChunks(ids))
    yield await selectParts(sql, actor, sql`p.id = any(${some}::bigint[]) order by p.id`);
}
