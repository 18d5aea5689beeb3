/** Works out what a store has yet to hear of an order, by comparing the order with the record of writes. */

import { WAYBILL } from '../../foundation/access/actor.ts';
import { only, type Transaction } from '../../foundation/database/connection.ts';
import { ERASED } from '../../foundation/personal-data/erased.ts';
import { readShop, type Shop } from '../../foundation/settings/settings.ts';
import type { OrderReport } from '../../orders/paid-orders/report.ts';
import { lockOrder } from '../../orders/parts/lock.ts';
import { type Part, selectParts } from '../../orders/parts/part.ts';
import { hasShipped } from '../../orders/parts/stages.ts';
import type { StoreRecord } from './stores.ts';
import { keyOf, type StoreWrite, type Units, writesOf } from './writes.ts';

export interface OutgoingOrder {
  id: number;
  storeId: number;
  shop: Shop;
  report: OrderReport;
  parts: Part[];
  unsupplied: Units[];
  writes: StoreWrite[];
}

/** Holds the order's lock, which every change to its parts takes too. */
export async function lockOutgoing(tx: Transaction, id: number): Promise<OutgoingOrder> {
  await lockOrder(tx, id);
  const [paid, shop, parts, writes] = await Promise.all([
    tx<Pick<OutgoingOrder, 'storeId' | 'report' | 'unsupplied'>[]>`
      select channel_id as store_id, report, unsupplied from paid_orders where order_id = ${id}`,
    readShop(tx),
    selectParts(tx, WAYBILL, tx`p.order_id = ${id} order by p.id`),
    writesOf(tx, id),
  ]);
  return { id, ...only(paid), shop, parts, writes };
}

/** Records each shipment that is new, corrected or was refused as waiting, with its present parcels. */
export async function planShipments(tx: Transaction, store: StoreRecord, order: OutgoingOrder): Promise<void> {
  const { id, storeId, shop, report, parts } = order;
  const fulfilled = report.lines.flatMap(({ id, wanted, fulfilled }) => (fulfilled >= wanted ? id : []));
  for (const part of parts.filter(({ stage, email }) => hasShipped(stage) && email !== ERASED)) {
    // The store's customer may read these, and knows the goods by the store's names.
    const lines = storeLinesOf([part]).map((line) => ({
      ...line,
      name: report.lines.find(({ id }) => id === line.id)?.name ?? line.name,
    }));
    // What was shipped before the store was connected may have been entered there by hand.
    const isFromBefore = part.shippedAt !== null && part.shippedAt < store.ordersFrom;
    const isEntered = isFromBefore && lines.every((line) => fulfilled.includes(line.id));
    if (lines.length === 0 || (isEntered && !order.writes.some(({ partId }) => partId === part.id))) continue;
    const key = keyOf(
      shop,
      storeId,
      report.reference,
      'shipment',
      part.position,
      lines.map(({ id, quantity }) => [id, quantity]),
    );
    await tx`
      insert into store_writes as w (order_id, kind, part_id, key, lines, parcels, revision)
      select ${id}, 'shipment', ${part.id}, ${key}, ${tx.json(lines.map((line) => ({ ...line })))},
        ${tx.json(part.parcels.map((parcel) => ({ ...parcel })))}, count(*)
      from events where part_id = ${part.id} and kind = 'tracking_corrected'
      on conflict (part_id) do update
      set status = 'waiting', parcels = excluded.parcels, revision = excluded.revision, tried_at = null
      where w.status = 'refused' or (w.status = 'done' and w.revision < excluded.revision)`;
  }
}

/** An order is completed once, when the store has every shipment and nothing is left for anybody to send. */
export async function planCompletion(tx: Transaction, order: OutgoingOrder): Promise<void> {
  const { id, storeId, shop, report, writes } = order;
  const sent = writes.filter(({ kind, madeId, status }) => kind === 'shipment' && (madeId || status === 'left'));
  const sentLines = sent.flatMap(({ lines }) => lines);
  const goods = report.lines.filter(({ needsShipping }) => needsShipping);
  const isDue =
    !report.isCancelled &&
    !report.hold &&
    goods.some(({ wanted, fulfilled }) => fulfilled < wanted) &&
    goods.every((line) => unitsOf(sentLines, line.id) >= line.wanted);
  if (!isDue) {
    await tx`
      update store_writes set status = 'withdrawn'
      where order_id = ${id} and kind = 'completion' and status in ('waiting', 'refused')`;
    return;
  }
  await tx`
    insert into store_writes as w (order_id, kind, key)
    values (${id}, 'completion', ${keyOf(shop, storeId, report.reference, 'completion')})
    on conflict (key) do update set status = 'waiting' where w.status = 'withdrawn'`;
}

/** The units in these parts, by the store's lines. A replacement has none, since the store knows nothing of it. */
export function storeLinesOf(parts: Part[]): StoreWrite['lines'] {
  const lines = new Map<string, StoreWrite['lines'][number]>();
  for (const { channelLineId: id, name, quantity } of parts.flatMap((part) => part.lines)) {
    if (id) lines.set(id, { id, name, quantity: quantity + (lines.get(id)?.quantity ?? 0) });
  }
  return [...lines.values()];
}

export function unitsOf(lines: Units[], id: string): number {
  return lines.reduce((sum, line) => sum + (line.id === id ? line.quantity : 0), 0);
}
