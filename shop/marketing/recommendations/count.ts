import type { Transaction } from '../../foundation/database/connection.ts';

const BATCH = 1000;
/** A larger order says little about what goes with what, and its pairs grow with the square of its size. */
const MAX_PRODUCTS = 20;

/**
 * Counts a batch of newly completed parts into `bought_together`, and returns whether more may be waiting.
 * An order's parts complete at different times, so a pair is counted with the part that brings the later of its two.
 */
export async function countCompletedParts(tx: Transaction, batch = BATCH): Promise<boolean> {
  // Two batches at once could each hold one part of an order, and neither would see the pair.
  await tx`select pg_advisory_xact_lock(hashtext('waybill recommendations'))`;
  const parts = await tx<{ id: number }[]>`select part_id as id from uncounted_parts order by part_id limit ${batch}`;
  if (parts.length === 0) return false;
  const taken = tx`any(${parts.map(({ id }) => id)}::bigint[])`;
  await tx`
    with goods as (
      select o.id as order_id, g.* from (select distinct order_id as id from parts where id = ${taken}) o, lateral (
        select v.product_id, count(*) over () as products,
          bool_or(p.stage = 'completed' and p.id = ${taken}) as is_taken,
          bool_or(p.stage = 'completed' and not exists (select from uncounted_parts where part_id = p.id)) as was_counted
        from parts p join lines l on l.part_id = p.id join variants v on v.id = l.variant_id
        where p.order_id = o.id and p.replaces_id is null group by v.product_id) g
      where products <= ${MAX_PRODUCTS} and (is_taken or was_counted))
    insert into bought_together (product_id, other_id, orders)
    select a.product_id, b.product_id, count(*) from goods a join goods b using (order_id)
    where a.product_id <> b.product_id and not (a.was_counted and b.was_counted) group by a.product_id, b.product_id
    on conflict (product_id, other_id) do update set orders = bought_together.orders + excluded.orders`;
  await tx`delete from uncounted_parts where part_id = ${taken}`;
  return parts.length === batch;
}
