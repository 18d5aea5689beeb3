/** Takes a file's orders. Each is whole or not at all, and one that has been taken is skipped, so a repeat is safe. */
import type { Actor } from '../../foundation/access/actor.ts';
import type { Database, Sql, Transaction } from '../../foundation/database/connection.ts';
import { refundedOf } from '../../orders/paid-orders/amounts.ts';
import { channelNamed, openChannel } from '../../orders/paid-orders/channels.ts';
import { FILE_LINE } from '../../orders/paid-orders/merge.ts';
import { type PaidOrder, paidOrderOf } from '../../orders/paid-orders/paid-order.ts';
import type { OrderReport } from '../../orders/paid-orders/report.ts';
import { lockTakenOrder, takenOrderId, takeOrder } from '../../orders/paid-orders/take.ts';
import { pollBackTo } from '../stores/polling.ts';
import type { FileOrder } from './order.ts';

export interface Plan extends FileOrder {
  /** `stopped`: it was taken from an earlier file, and has since been cancelled or refunded. */
  outcome: 'created' | 'stopped' | 'skipped';
}

/** What taking them would do, as things stand. */
export async function planOrders(sql: Sql, channelName: string, orders: FileOrder[]): Promise<Plan[]> {
  const channel = await channelNamed(sql, channelName);
  const plans: Plan[] = [];
  for (const order of orders)
    plans.push(await planFor(sql, order, channel && (await takenOrderId(sql, channel.id, order.report))));
  return plans;
}

/** Yields each order once it is committed. The caller may stop at any of them. */
export async function* takeOrders(
  db: Database,
  actor: Actor,
  channelName: string,
  orders: FileOrder[],
): AsyncGenerator<Plan> {
  for (const planned of await planOrders(db, channelName, orders)) {
    yield planned.outcome === 'skipped' ? planned : await db.begin((tx) => take(tx, actor, channelName, planned));
  }
}

async function take(tx: Transaction, actor: Actor, channelName: string, order: FileOrder): Promise<Plan> {
  const { id } = await openChannel(tx, channelName);
  const plan = await planFor(tx, order, await lockTakenOrder(tx, id, order.report));
  if (plan.outcome !== 'skipped') await takeOrder(tx, id, plan.report, actor);
  if (plan.outcome === 'created') await pollBackTo(tx, id, new Date(plan.report.placedAt));
  return plan;
}

async function planFor(sql: Sql, order: FileOrder, orderId: number | undefined): Promise<Plan> {
  const taken = orderId === undefined ? undefined : await paidOrderOf(sql, orderId);
  if (!taken) return { ...order, outcome: order.skipped ? 'skipped' : 'created' };
  const report = laterReport(taken, order.report);
  if (report) return { ...order, report, outcome: 'stopped' };
  return { ...order, outcome: 'skipped', skipped: `It has been taken already, as order ${taken.orderNumber}.` };
}

/** A file does not say when it was made, so it is believed only about what cannot be undone. A store speaks for itself. */
function laterReport(
  { report: last }: PaidOrder,
  { isCancelled, refunds, hold, currency }: OrderReport,
): OrderReport | undefined {
  if (!last.lines.every(({ id }) => id.startsWith(FILE_LINE)) || currency !== last.currency) return undefined;
  const isRefunded = refundedOf({ refunds }) > refundedOf(last);
  if (!isRefunded && (!isCancelled || last.isCancelled)) return undefined;
  return { ...last, isCancelled: isCancelled || last.isCancelled, ...(isRefunded && { refunds, hold }) };
}
