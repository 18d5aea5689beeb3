/** Refunds that the shop learns of from a webhook or a poll: its own, and those made in the gateway's dashboard. */
import type { Transaction } from '../../foundation/database/connection.ts';
import { addToOutbox } from '../../foundation/queues/outbox.ts';
import { conflict } from '../../foundation/refusal.ts';
import { recordEvent } from '../../orders/parts/events.ts';
import type { LockedPart } from '../../orders/parts/lock.ts';
import { lockPartOfCharge } from '../../orders/payments/updates.ts';
import { adjustmentsFor } from './adjustments.ts';
import { insertRefund } from './create.ts';
import { gatewayReferenceOfRefund, isOutcomeOf, type RefundOutcome, recordRefundOutcome } from './outcomes.ts';
import { type LockedRefund, refundsOf, startNextAttempt } from './refund.ts';
import { captureOf, refundableOf } from './refundable.ts';

export interface ReportedRefund extends RefundOutcome {
  chargeId: string | null;
  amount: number;
}

/** It may overtake the answer to our own call. A refund of another shop's charge is ignored. */
export async function recordRefundUpdate(tx: Transaction, reported: ReportedRefund): Promise<void> {
  const part = reported.chargeId && (await lockPartOfCharge(tx, reported.chargeId));
  if (!part) return;
  const refunds = (await refundsOf(tx, [part.id])).map((refund) => ({ ...refund, part }));
  const known = refunds.filter((refund) => isOutcomeOf(refund, reported));
  const isUnbooked = known.length === 0 && reported.status !== 'failed' && !isLostInRestore(part, refunds, reported);
  for (const refund of isUnbooked ? await addOutsideRefund(tx, part, refunds, reported) : known) {
    if (await recordRefundOutcome(tx, refund, reported)) {
      await addToOutbox(tx, { kind: 'refund', id: refund.id }, 'gatewayAnswered');
    }
  }
}

/** Such a refund is taken up when it is entered again, with the goods that it was for. */
function isLostInRestore(part: LockedPart, refunds: LockedRefund[], { reference }: ReportedRefund): boolean {
  const isOurs = Boolean(reference?.startsWith(`${part.shop.uid}:`));
  return isOurs && !refunds.some((refund) => gatewayReferenceOfRefund(refund) === reference);
}

/**
 * Finds what a refund made in the dashboard pays for, and answers with those refunds, at `requested`.
 * 1. A failed refund of the same amount: the owner has settled it there.
 * 2. Otherwise it first gives back any prepayment.
 * 3. For as long as it is more than is left to refund, it pays the failed refunds that fit in it.
 * 4. The rest is a refund of a plain amount.
 */
async function addOutsideRefund(
  tx: Transaction,
  part: LockedPart,
  refunds: LockedRefund[],
  { gatewayId, chargeId, amount }: ReportedRefund,
): Promise<LockedRefund[]> {
  const [capture, left] = await Promise.all([captureOf(tx, part.id), refundableOf(tx, part)]);
  const isWaiting = refunds.some(({ stage }) => stage === 'requested');
  // Refused, so that the gateway sends the webhook again once the shop's own call has had its answer.
  if (capture?.gatewayId !== chargeId || (isWaiting && amount > capture.prepaid + left.amount)) {
    throw conflict(`Part ${part.reference} has a capture or a refund that has yet to be recorded.`);
  }
  const failed = refunds.filter(({ stage }) => stage === 'failed');
  const same = failed.find((refund) => refund.amount === amount);
  const paid = same ? [same] : [];
  const overpaid = same ? 0 : Math.min(amount, capture.prepaid);
  let rest = same ? 0 : amount - overpaid;
  for (const refund of failed) {
    if (rest <= left.amount || refund.amount > rest) continue;
    paid.push(refund);
    rest -= refund.amount;
  }
  for (const refund of paid) await startNextAttempt(tx, refund, gatewayId);
  if (overpaid > 0) paid.push(await insertRefund(tx, part, { kind: 'overpayment', amount: overpaid, gatewayId }));
  if (rest > 0) {
    const adjustments = adjustmentsFor(part, left.earlier, [], rest);
    paid.push(await insertRefund(tx, part, { kind: 'amount', amount: rest, adjustments, gatewayId }));
  }
  for (const refund of paid) {
    await recordEvent(tx, part, { kind: 'refund_made_outside', refundId: refund.id, amount: refund.amount });
  }
  return paid;
}
