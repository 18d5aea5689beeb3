/** The one way in for an order that was paid elsewhere, whether it came from a store, the API or a file. */
import { isDeepStrictEqual } from 'node:util';
import type { Actor } from '../../foundation/access/actor.ts';
import { only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import { formatFor } from '../../foundation/language/format.ts';
import { ERASED } from '../../foundation/personal-data/erased.ts';
import { conflict } from '../../foundation/refusal.ts';
import { readShop } from '../../foundation/settings/settings.ts';
import { mayBeLostInRestore } from './after-restore.ts';
import { refundedOf } from './amounts.ts';
import { readChannel } from './channels.ts';
import { readAddress } from './doubts.ts';
import { FILE_LINE, mergeReports } from './merge.ts';
import { type Handling, type LockedPaidOrder, lockPaidOrder, recordHistory } from './paid-order.ts';
import { withoutPerson } from './personal-data.ts';
import type { OrderReport } from './report.ts';
import { reviewPaidOrder } from './review.ts';
import { tidyReport } from './tidy.ts';

export interface Taken {
  orderId: number;
  outcome: 'created' | 'updated' | 'unchanged' | 'stale';
}

/**
 * Makes the order from its first report, and brings it into line with each later one. The channel is the actor, unless
 * somebody is named.
 */
export async function takeOrder(tx: Transaction, channelId: number, given: OrderReport, by?: Actor): Promise<Taken> {
  const report = tidyReport(given);
  const actor = by ?? { role: 'system', name: (await readChannel(tx, channelId)).name };
  const orderId = await lockTakenOrder(tx, channelId, report);
  if (orderId === undefined) return { orderId: await createOrder(tx, actor, channelId, report), outcome: 'created' };
  return { orderId, outcome: await updateOrder(tx, await lockPaidOrder(tx, actor, orderId), report) };
}

/** Rivals who bring the same order take turns from here on, even before there is a row to lock. */
export async function lockTakenOrder(
  tx: Transaction,
  channelId: number,
  report: OrderReport,
): Promise<number | undefined> {
  await tx`select pg_advisory_xact_lock(hashtextextended(${`paid order ${channelId} ${report.reference}`}, 0))`;
  return takenOrderId(tx, channelId, report);
}

/** A file may know an order only by its number, which then stands for the reference. */
export async function takenOrderId(
  sql: Sql,
  channelId: number,
  { reference, number, lines }: OrderReport,
): Promise<number | undefined> {
  const hasOnlyNumber = reference === number && lines.some(({ id }) => id.startsWith(FILE_LINE));
  const [row] = await sql<{ orderId: number }[]>`
    select order_id, 1 as rank from paid_orders where channel_id = ${channelId} and reference = ${reference}
    union all select x.order_id, 2 from orders o join paid_orders x on x.order_id = o.id
    where o.channel_id = ${channelId} and lower(ltrim(o.channel_number, '#')) = lower(ltrim(${number}, '#'))
      and (${hasOnlyNumber} or (x.reference = o.channel_number and starts_with(x.report #>> '{lines,0,id}', ${FILE_LINE})))
    order by rank limit 1`;
  return row?.orderId;
}

async function createOrder(tx: Transaction, actor: Actor, channelId: number, report: OrderReport): Promise<number> {
  const { currency, locale } = await readShop(tx);
  const address = tx.json(readAddress(report.shippingAddress, locale).address);
  const { id } = only(
    await tx<{ id: number }[]>`
      insert into orders (email, shipping_address, billing_address, currency, prices_include_tax, total, delivery_note,
        channel_id, channel_number)
      values (${report.email ?? ''}, ${address}, ${address}, ${currency}, ${report.pricesIncludeTax}, 0,
        ${report.deliveryNote}, ${channelId}, ${report.number})
      returning id`,
  );
  const handling: Handling = {
    ...{ lines: [], rate: null, newAddress: report.shippingAddress, isAddressAccepted: false, newNote: null },
    ...{ overruled: [], pause: null, acceptedShortfall: 0, refundedByOwner: 0, waived: 0, notices: [] },
    mayBeLost: await mayBeLostInRestore(tx, channelId, report),
  };
  await tx`
    insert into paid_orders (order_id, channel_id, reference, report, handling)
    values (${id}, ${channelId}, ${report.reference}, ${tx.json({ ...report })}, ${tx.json({ ...handling })})`;
  const paid = await lockPaidOrder(tx, actor, id);
  await recordHistory(tx, paid, `Taken from ${paid.channelName}`);
  await reviewPaidOrder(tx, paid);
  return id;
}

async function updateOrder(tx: Transaction, paid: LockedPaidOrder, next: OrderReport): Promise<Taken['outcome']> {
  const { orderId, handling, report: last } = paid;
  if (Date.parse(next.updatedAt) < Date.parse(last.updatedAt)) return 'stale';
  if (next.currency !== last.currency)
    throw conflict(`Order ${last.number} was paid in ${last.currency}, and cannot now be in ${next.currency}.`);
  const [hasParts] = await tx`select 1 from parts where order_id = ${orderId} limit 1`;
  const { report, renamed } = mergeReports(
    last,
    paid.email === ERASED ? withoutPerson(next) : next,
    hasParts !== undefined,
  );
  if (isDeepStrictEqual(report, last)) return 'unchanged';

  for (const { from, to } of renamed) {
    await tx`
      update lines set channel_line_id = ${to}
      where channel_line_id = ${from} and part_id in (select id from parts where order_id = ${orderId})`;
  }
  // Only what the channel has changed is followed, so that a correction made in the office stands.
  if (!isDeepStrictEqual(report.shippingAddress, last.shippingAddress))
    Object.assign(handling, { newAddress: report.shippingAddress, isAddressAccepted: false });
  if (report.deliveryNote !== last.deliveryNote) handling.newNote = report.deliveryNote ?? '';
  if (report.email && report.email !== last.email)
    await tx`update orders set email = ${report.email} where id = ${orderId}`;
  if (report.number !== last.number)
    await tx`update orders set channel_number = ${report.number} where id = ${orderId}`;
  handling.mayBeLost ||= await mayBeLostInRestore(tx, paid.channelId, report, orderId);
  paid.report = report;
  for (const text of changesBetween(paid, last)) await recordHistory(tx, paid, text);
  await reviewPaidOrder(tx, paid);
  return isDeepStrictEqual({ ...report, updatedAt: last.updatedAt }, last) ? 'unchanged' : 'updated';
}

function* changesBetween({ report, shop }: LockedPaidOrder, last: OrderReport): Generator<string> {
  if (report.isCancelled !== last.isCancelled) yield report.isCancelled ? 'Cancelled' : 'No longer cancelled';
  for (const [i, { name, wanted }] of report.lines.entries()) {
    const more = wanted - (last.lines[i]?.wanted ?? 0);
    if (more !== 0 && !report.isCancelled) yield `${more > 0 ? 'Added' : 'Removed'}: ${Math.abs(more)} × ${name}`;
  }
  const refunded = refundedOf(report) - refundedOf(last);
  if (refunded > 0) yield `${formatFor({ ...shop, currency: report.currency }).money(refunded)} refunded`;
  if (!isDeepStrictEqual(report.shippingAddress, last.shippingAddress)) yield 'The address was changed';
  if (last.hold && !report.hold) yield 'No longer on hold';
}
