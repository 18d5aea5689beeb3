/** What is done with an order that has been read from its store. */
import type { Transaction } from '../../foundation/database/connection.ts';
import { MINUTE } from '../../foundation/time/duration.ts';
import type { OrderReport } from '../../orders/paid-orders/report.ts';
import { takenOrderId, takeOrder } from '../../orders/paid-orders/take.ts';
import { recordExchange } from '../connections/log.ts';
import { type ClaimedJob, revisitOrder, type StoreJob } from './jobs.ts';
import type { ConnectedStore } from './stores.ts';

/** Not every store counts the end of a hold as a change to the order. */
const HELD_ORDERS_EVERY_MS = 10 * MINUTE;

export const NO_SUCH_ORDER = 'The store no longer has this order, or no longer shows it.';

/** Takes the order, or follows its changes. Answers Waybill's id of it, if it has one. */
export async function recordReading(
  tx: Transaction,
  store: ConnectedStore,
  { reference, claimedAt, changedAt }: ClaimedJob,
  { isPaid, ...report }: OrderReport & { isPaid: boolean },
): Promise<number | undefined> {
  const toShip = report.lines
    .map(({ sku, needsShipping, wanted, fulfilled }) => ({ sku, quantity: needsShipping ? wanted - fulfilled : 0 }))
    .filter(({ quantity }) => quantity > 0 && !report.isCancelled);
  const isOurs = toShip.length > 0 && new Date(report.placedAt) >= store.ordersFrom;
  const isWanted = (isOurs && isPaid) || (await takenOrderId(tx, store.id, report)) !== undefined;
  const taken = isWanted ? await takeOrder(tx, store.id, report) : undefined;
  const awaited = isOurs && !taken ? tx.json(toShip) : null;
  await tx`
    insert into store_orders as s (store_id, reference, order_id, changed_at, awaited)
    values (${store.id}, ${reference}, ${taken?.orderId ?? null}, greatest(${new Date(report.updatedAt)}::timestamptz, ${changedAt}), ${awaited})
    on conflict (store_id, reference) do update set
      order_id = coalesce(s.order_id, excluded.order_id), changed_at = excluded.changed_at, awaited = excluded.awaited,
      noticed_at = case when s.changed_at = excluded.changed_at then s.noticed_at else now() end,
      is_read_again = s.changed_at = excluded.changed_at and s.noticed_at + interval '2 seconds' < ${claimedAt}`;
  if (!taken) return undefined;
  if (report.hold && toShip.length > 0) await revisitOrder(tx, taken.orderId, HELD_ORDERS_EVERY_MS);
  if (taken.outcome === 'created' || taken.outcome === 'updated') {
    const summary =
      taken.outcome === 'created'
        ? `Order ${report.number} was taken.`
        : `Order ${report.number} changed in the store.`;
    await recordExchange(tx, store.connectionId, { topic: 'Orders', outcome: 'done', summary });
  }
  return taken.orderId;
}

/** Deleting an order is not cancelling it, so what has not been sent is held for a person to decide. */
export async function recordMissing(tx: Transaction, { storeId, reference }: StoreJob): Promise<number | undefined> {
  await tx`delete from store_orders where store_id = ${storeId} and reference = ${reference} and order_id is null`;
  const [known] = await tx<{ orderId: number; report: OrderReport }[]>`
    select order_id, report from store_orders s join paid_orders using (order_id)
    where store_id = ${storeId} and s.reference = ${reference}`;
  if (known) await takeOrder(tx, storeId, { ...known.report, hold: NO_SUCH_ORDER });
  return known?.orderId;
}
