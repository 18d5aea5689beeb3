/** What a store should show as in stock: what Waybill's own storefront could sell, less what is sold and not yet reserved. */
import { mostAvailable, offersOn } from '../../catalog/offers/choice.ts';
import { only, type Sql } from '../../foundation/database/connection.ts';
import { variantsOfSkus } from '../../orders/paid-orders/matches.ts';
import type { ConnectedStore } from './stores.ts';
import { dueAgain } from './work.ts';

/** So that every fifth run of the schedule finds it due. */
const STOCK_EVERY_MS = 270_000;
/** Shown where the store counts something and its supplier does not. */
const PLENTY = 999;

interface Level {
  id: string;
  sku: string;
  quantity: number | null;
}

export interface LevelChange {
  id: string;
  sku: string;
  from: number | null;
  to: number;
}

/** Goods that no supplier has ever offered are the merchant's own business, and are left alone. */
export async function stockChanges(sql: Sql, levels: Level[]): Promise<LevelChange[]> {
  const unreserved = await unreservedUnits(sql);
  const variants = await variantsOfSkus(
    sql,
    [...levels, ...unreserved].map(({ sku }) => sku),
  );
  const variantOf = ({ sku }: { sku: string }): number | undefined => variants.get(sku.toLowerCase()) ?? undefined;
  const offered = await sql<{ variantId: number; quantity: number }[]>`
    select distinct variant_id, 1 as quantity from offers where variant_id = any(${levels.flatMap((level) => variantOf(level) ?? [])})`;
  const offers = await offersOn(sql, offered);

  return levels.flatMap(({ id, sku, quantity: from }) => {
    const variantId = variantOf({ sku });
    if (variantId === undefined || !offered.some((each) => each.variantId === variantId)) return [];
    const available = mostAvailable(offers, variantId);
    if (available === null) return from !== null && from < PLENTY / 2 ? { id, sku, from, to: PLENTY } : [];
    const sold = unreserved.reduce((sum, units) => sum + (variantOf(units) === variantId ? units.quantity : 0), 0);
    const to = Math.max(0, available - sold);
    return to === from ? [] : { id, sku, from, to };
  });
}

export function isRise({ from, to }: LevelChange): boolean {
  return from !== null && to > from;
}

/** An order that keeps failing is on the attention list, and does not hold the stock back for ever. */
export async function hasUnreadOrders(sql: Sql, storeId: number): Promise<boolean> {
  const rows = await sql<{ exists: boolean }[]>`
    select exists (
      select from store_jobs job where store_id = ${storeId}
        and not exists (select from store_orders where store_id = job.store_id and reference = job.reference)
        and not exists (
          select from store_jobs where store_id = job.store_id and reference = job.reference
            and failing_since < now() - interval '2 minutes'))`;
  return only(rows).exists;
}

export async function recordStockPage(sql: Sql, store: ConnectedStore, next: string | null): Promise<void> {
  await sql`
    update stores set stock_cursor = ${next},
      stock_due_at = ${dueAgain(sql, store, sql`stock_due_at`, next === null ? STOCK_EVERY_MS : 0)}
    where id = ${store.id}`;
}

/** In every channel: orders that have been unpaid for less than a week, and paid goods that are in no part yet. */
function unreservedUnits(sql: Sql): Promise<{ sku: string; quantity: number }[]> {
  return sql`
    select sku, sum(quantity)::bigint as quantity from (
      select line.sku, line.quantity from store_orders, jsonb_to_recordset(awaited) line (sku text, quantity integer)
      where order_id is null and awaited is not null and noticed_at > now() - interval '7 days'
      union all
      select line.sku, greatest(0, line.wanted - greatest(line.fulfilled, (
        select sum(quantity) from parts p join lines l on l.part_id = p.id
        where p.order_id = o.order_id and p.stage <> 'cancelled' and l.channel_line_id = line.id)))
      from paid_orders o, jsonb_to_recordset(report -> 'lines') line (id text, sku text, wanted integer, fulfilled integer)
      where problems_since is not null and is_waiting) units
    where sku is not null group by sku`;
}
