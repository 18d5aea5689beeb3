/** Writing the prices that rules have made, and the history of that. */
import type { Actor } from '../../foundation/access/actor.ts';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';
import type { Plan, PlannedPrice } from './plan.ts';

export interface PriceChange
  extends Pick<PlannedPrice, 'variantId' | 'productId' | 'name' | 'cost' | 'countsPostage' | 'oldPrice' | 'newPrice'> {
  id: number;
  at: Date;
  actor: string;
}

/** Writes each price as the plan is read, and passes on what became of it. One that has been edited meanwhile stays. */
export async function* writePrices(tx: Transaction, actor: Actor, plan: Plan): Plan {
  for await (const prices of plan) {
    const changes = prices.filter(({ obstacle }) => !obstacle);
    const written = new Set(changes.length > 0 ? await writeBatch(tx, actor, changes) : []);
    yield prices.filter(({ variantId, obstacle }) => obstacle || written.has(variantId));
  }
}

async function writeBatch(tx: Transaction, actor: Actor, changes: PlannedPrice[]): Promise<number[]> {
  const all = (key: 'variantId' | 'oldPrice' | 'newPrice' | 'cost'): number[] => changes.map((change) => change[key]);
  await tx`select from variants where id = any(${all('variantId')}::bigint[]) order by id for no key update`;
  const rows = await tx<{ variantId: number }[]>`
    with changed as (
      update variants v set price = planned.new_price
      from unnest(${all('variantId')}::bigint[], ${all('oldPrice')}::bigint[], ${all('newPrice')}::bigint[], ${all('cost')}::bigint[],
        ${changes.map(({ countsPostage }) => Number(countsPostage))}::int[]) as planned (variant_id, old_price, new_price, cost, counts_postage)
      where v.id = planned.variant_id and v.price = planned.old_price returning planned.*)
    insert into price_changes (variant_id, old_price, new_price, cost, counts_postage, actor)
    select variant_id, old_price, new_price, cost, counts_postage = 1, ${actor.name} from changed
    order by variant_id returning variant_id`;
  return rows.map(({ variantId }) => variantId);
}

/** Newest first. */
export async function listPriceChanges(
  sql: Sql,
  { productId, cursor, limit }: PageRequest & { productId?: number | undefined },
): Promise<Page<PriceChange>> {
  const rows = await sql<PriceChange[]>`
    select c.*, v.product_id, concat_ws(', ', p.name, nullif(v.name, '')) as name
    from price_changes c join variants v on v.id = c.variant_id join products p on p.id = v.product_id
    where c.id < ${cursor ?? Number.MAX_SAFE_INTEGER} ${productId ? sql`and v.product_id = ${productId}` : sql``}
    order by c.id desc limit ${limit + 1}`;
  return toPage(rows, { limit });
}
