import { post } from '../../books/entries.ts';
import { type Actor, WAYBILL } from '../../foundation/access/actor.ts';
import { only, type Transaction } from '../../foundation/database/connection.ts';
import { recordEvent } from '../../orders/parts/events.ts';
import { type LockedPart, lockPart } from '../../orders/parts/lock.ts';
import { mailAboutPart } from '../../orders/parts/mail.ts';
import { type Dispute, disputesOf, readDispute } from './dispute.ts';

type Reported = Pick<Dispute, 'gatewayId' | 'status' | 'amount' | 'reason'> & { chargeId: string };

/** Records how the gateway says that a dispute stands. A repeat, an older state and another shop's charge change nothing. */
export async function recordDispute(tx: Transaction, { chargeId, status, ...reported }: Reported): Promise<void> {
  const [payment] = await tx<{ partId: number }[]>`select part_id from payments where gateway_id = ${chargeId}`;
  if (!payment) return;
  const part = await lockPart(tx, WAYBILL, payment.partId);
  const known = (await disputesOf(tx, [part.id])).find(({ gatewayId }) => gatewayId === reported.gatewayId);
  const dispute = known ?? (await open(tx, part, reported));
  // A bank can reverse a loss, but never a win.
  if (status !== 'open' && status !== dispute.status && dispute.status !== 'won') {
    dispute.status = status;
    await tx`update disputes set status = ${status} where id = ${dispute.id}`;
    await recordEvent(tx, part, { kind: `dispute_${status}`, disputeId: dispute.id, amount: dispute.amount });
    if (status === 'won') await book(tx, part, `dispute-won:${dispute.id}`, 'won', -dispute.amount);
  }
  await mailAboutPart(tx, part, 'owner', 'dispute', { occasion: `${dispute.id} ${dispute.status}`, data: { dispute } });
}

async function open(
  tx: Transaction,
  part: LockedPart,
  reported: Omit<Reported, 'chargeId' | 'status'>,
): Promise<Dispute> {
  const { gatewayId, amount, reason } = reported;
  const row = { partId: part.id, status: 'open', gatewayId, amount, reason };
  const dispute = only(await tx<Dispute[]>`insert into disputes ${tx(row)} returning *`);
  await recordEvent(tx, part, { kind: 'dispute_opened', disputeId: dispute.id, amount, reason });
  await book(tx, part, `dispute:${dispute.id}`, 'opened', amount);
  return dispute;
}

async function book(tx: Transaction, part: LockedPart, key: string, change: string, taken: number): Promise<void> {
  await post(tx, {
    ...{ key, actor: part.actor, orderId: part.orderId, partId: part.id },
    description: `Dispute of ${part.reference} ${change}`,
    postings: [
      { account: 'disputes', amount: taken },
      { account: 'gateway', amount: -taken },
    ],
  });
}

/** Evidence is given at the gateway. This only takes the dispute off the attention list. */
export async function recordDisputeAnswered(tx: Transaction, actor: Actor, id: number): Promise<void> {
  const { partId, amount } = await readDispute(tx, id);
  const part = await lockPart(tx, actor, partId);
  const { count } = await tx`update disputes set answered_at = now() where id = ${id} and answered_at is null`;
  if (count > 0) await recordEvent(tx, part, { kind: 'dispute_answered', disputeId: id, amount });
}
