/** Refunding, in the store, goods that will not be sent. The money is booked when the store reports the refund. */
import type { Actor } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { conflict, found } from '../../foundation/refusal.ts';
import { lockPaidOrder, recordHistory } from '../../orders/paid-orders/paid-order.ts';
import { lockOutgoing, type OutgoingOrder, storeLinesOf, unitsOf } from './outgoing.ts';
import { readStore, requireRunning, type StoreRecord } from './stores.ts';
import { recordHint } from './work.ts';
import { keyOf, type StoreWrite, type Units, withdrawWrite } from './writes.ts';

export type RefundVerdict =
  { is: 'due'; includesShipping: boolean } | { is: 'needless' } | { is: 'early' } | { is: 'unsafe'; why: string };

/** The owner asks for all that will not be sent to be refunded. Asking again while that is under way does nothing. */
export async function askForRefund(tx: Transaction, actor: Actor, orderNumber: string): Promise<void> {
  const [known] = await tx<{ id: number }[]>`
    select o.id from orders o join store_orders s on s.order_id = o.id where o.number = ${orderNumber}`;
  const order = await lockOutgoing(tx, found(known, 'The order').id);
  const store = requireRunning(await readStore(tx, order.storeId));
  if (order.unsupplied.length === 0) throw conflict(`Nothing of order ${orderNumber} is waiting to be refunded.`);
  if (refundsOf(order, 'waiting').length > 0) return;
  for (const refused of refundsOf(order, 'refused')) await withdrawWrite(tx, refused);
  await addRefund(tx, order, order.unsupplied);
  await recordHistory(
    tx,
    await lockPaidOrder(tx, actor, order.id),
    `Asked ${store.name} to refund what will not be sent`,
  );
  await recordHint(tx, store, { orderIds: [order.report.reference] });
}

/** Staff may have cancelled goods in order to send them some other way, so those always wait for the owner. */
export async function planRefund(tx: Transaction, store: StoreRecord, order: OutgoingOrder): Promise<void> {
  if (!store.refundsAutomatically || refundsOf(order, 'waiting', 'refused', 'left').length > 0) return;
  const byStaff = storeLinesOf(order.parts.filter(({ cancelCause }) => cancelCause === 'staff'));
  const lines = order.unsupplied.filter(({ id }) => unitsOf(byStaff, id) === 0);
  if (lines.length > 0) await addRefund(tx, order, lines);
}

/** Whether to send a refund that the store does not have, judged by the order as it has just been read. */
export function judgeRefund(order: OutgoingOrder, refund: StoreWrite): RefundVerdict {
  if (!isStillOwed(order, refund)) return { is: 'needless' };
  const made = refundsOf(order, 'done');
  const unlisted = made.find(({ madeId }) => !order.report.refunds.some(({ id }) => id === madeId));
  if (unlisted && unlisted.settlesInMs > 0) return { is: 'early' };
  if (unlisted)
    return { is: 'unsafe', why: 'The store does not list an earlier refund that Waybill made of this order.' };

  const live = storeLinesOf(order.parts.filter(({ stage }) => stage !== 'cancelled'));
  const spokenFor = [...live, ...made.flatMap(({ lines }) => lines), ...refund.lines];
  const goods = order.report.lines.filter(({ needsShipping }) => needsShipping);
  if (goods.some(({ id, quantity }) => unitsOf(refund.lines, id) > 0 && unitsOf(spokenFor, id) > quantity))
    return { is: 'unsafe', why: 'The store still expects goods that Waybill has refunded already.' };
  const includesShipping = live.length === 0 && goods.every(({ id, wanted }) => unitsOf(refund.lines, id) >= wanted);
  return { is: 'due', includesShipping };
}

function isStillOwed({ unsupplied }: OutgoingOrder, { lines }: StoreWrite): boolean {
  return lines.every(({ id, quantity }) => quantity <= unitsOf(unsupplied, id));
}

function refundsOf({ writes }: OutgoingOrder, ...statuses: StoreWrite['status'][]): StoreWrite[] {
  return writes.filter(({ kind, status }) => kind === 'refund' && statuses.includes(status));
}

async function addRefund(tx: Transaction, order: OutgoingOrder, units: Units[]): Promise<void> {
  const { shop, storeId, report, writes } = order;
  const lines = units.map(({ id, quantity }) => ({
    id,
    quantity,
    name: report.lines.find((line) => line.id === id)?.name ?? id,
  }));
  const earlier = writes.filter(({ kind }) => kind === 'refund').length;
  const key = keyOf(shop, storeId, report.reference, 'refund', earlier, units);
  await tx`insert into store_writes (order_id, kind, key, lines) values (${order.id}, 'refund', ${key}, ${tx.json(lines)})`;
}
