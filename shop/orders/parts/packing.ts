import type { Sql } from '../../foundation/database/connection.ts';
import type { Part } from './part.ts';

/**
 * Whether the goods may be on the supplier's packing bench, whatever mail it has had. They may once the part is cleared,
 * and so may the rest of a partial shipment, which is confirmed without being asked about.
 */
export async function mayBePacking(sql: Sql, { id, clearedAt, originId }: Part): Promise<boolean> {
  if (clearedAt !== null || originId === null) return clearedAt !== null;
  const [last] = await sql<{ isRest: boolean }[]>`
    select kind = 'confirmed' and not detail ? 'automatically'
      and not exists (select from events where part_id = ${id} and kind = 'stock_asked') as is_rest
    from events where part_id = ${id} and kind in ('confirmed', 'backordered') order by id desc limit 1`;
  return last?.isRest ?? false;
}
