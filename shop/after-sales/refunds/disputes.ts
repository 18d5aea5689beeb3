/** A change to a dispute, together with what it does to the refunds that the dispute had paid. */
import type { Actor } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { sum } from '../../foundation/money/share.ts';
import { addToOutbox } from '../../foundation/queues/outbox.ts';
import { conflict } from '../../foundation/refusal.ts';
import { recordEvent } from '../../orders/parts/events.ts';
import { type LockedPart, lockPart } from '../../orders/parts/lock.ts';
import { lockPartOfCharge } from '../../orders/payments/updates.ts';
import { disputesOf, readDispute } from '../disputes/dispute.ts';
import { type ReportedDispute, recordDispute } from '../disputes/record.ts';
import { bookFailure } from './bookings.ts';
import { mailAboutRefund, nextDue } from './outcomes.ts';
import { changeRefund, type LockedRefund, refundsOf } from './refund.ts';

/** A dispute of another shop's charge is ignored. */
export async function recordDisputeUpdate(
  tx: Transaction,
  reported: ReportedDispute & { chargeId: string },
): Promise<void> {
  const part = await lockPartOfCharge(tx, reported.chargeId);
  if (!part) return;
  await recordDispute(tx, part, reported);
  await reopenUnpaidRefunds(tx, part);
}

/** For the owner: how a dispute that the gateway no longer knows has ended, in the account that took the money. */
export async function recordDisputeSettledOutside(
  tx: Transaction,
  actor: Actor,
  id: number,
  stage: 'won' | 'lost',
): Promise<void> {
  const part = await lockPart(tx, actor, (await readDispute(tx, id)).partId);
  const dispute = await readDispute(tx, id);
  if (dispute.stage === stage) return;
  if (!dispute.missingAt) throw conflict('The gateway knows this dispute, and will say how it ends.');
  await recordEvent(tx, part, { kind: 'dispute_settled_outside', disputeId: id, amount: dispute.amount });
  const withdrawn = stage === 'lost' ? dispute.withdrawn || dispute.amount : 0;
  await recordDispute(tx, part, { ...dispute, stage, withdrawn, isAnswered: false, readAt: new Date() });
  await reopenUnpaidRefunds(tx, part);
}

/** When the bank takes the money back from the customer, the refunds that it had paid are owed again, newest first. */
async function reopenUnpaidRefunds(tx: Transaction, part: LockedPart): Promise<void> {
  const [disputes, refunds] = await Promise.all([disputesOf(tx, [part.id]), refundsOf(tx, [part.id])]);
  const paid = refunds.filter(({ stage }) => stage === 'paid_by_dispute');
  let shortfall = sum(paid.map(({ amount }) => amount)) - sum(disputes.map(({ withdrawn }) => withdrawn));
  for (const refund of paid.toReversed()) {
    if (shortfall <= 0) return;
    shortfall -= refund.amount;
    await reopen(tx, { ...refund, part });
  }
}

async function reopen(tx: Transaction, refund: LockedRefund): Promise<void> {
  const { id, amount, part } = refund;
  const entered = { stage: 'failed', stageSince: new Date() } as const;
  const attempt = { attempt: refund.attempt + 1, gatewayId: null, failure: 'dispute_reversed' };
  await changeRefund(tx, refund, { ...entered, ...attempt, dueAt: nextDue(entered), finishedAt: null });
  await recordEvent(tx, part, { kind: 'refund_failed', refundId: id, amount, reason: attempt.failure });
  await mailAboutRefund(tx, refund, 'owner', 'refund-failed');
  await bookFailure(tx, refund, 'disputes');
  await addToOutbox(tx, { kind: 'refund', id }, 'gatewayAnswered');
}
