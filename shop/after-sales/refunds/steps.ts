/** The steps of a refund's workflow. Each reads the database and does what is still to do, which may be nothing. */

import type { Transaction } from '../../foundation/database/connection.ts';
import { hasPassed } from '../../foundation/time/duration.ts';
import { recordEvent } from '../../orders/parts/events.ts';
import {
  gatewayReferenceOfRefund,
  mailAboutRefund,
  nextDue,
  type RefundOutcome,
  recordRefundOutcome,
} from './outcomes.ts';
import { changeRefund, type LockedRefund } from './refund.ts';
import { captureOf } from './refundable.ts';

/** The call that pays a refund. The refund's row is its intent, and was stored with the decision. */
export interface RefundCall {
  key: string;
  reference: string;
  chargeId: string;
  amount: number;
  currency: string;
}

export async function callToMake(tx: Transaction, refund: LockedRefund): Promise<RefundCall | undefined> {
  if (refund.stage !== 'requested') return undefined;
  const capture = await captureOf(tx, refund.partId);
  if (!capture) throw new Error(`Refund ${refund.id} has no capture to draw on`);
  const { amount, part } = refund;
  return {
    key: keyOf(refund),
    reference: gatewayReferenceOfRefund(refund),
    chargeId: capture.gatewayId,
    amount,
    currency: part.currency,
  };
}

/** `keyIsSpent` says that the gateway made nothing under the call's key, and would only repeat its error. */
export async function recordRefundOutage(
  tx: Transaction,
  refund: LockedRefund,
  { key }: RefundCall,
  message: string,
  keyIsSpent: boolean,
): Promise<void> {
  if (keyIsSpent && key === keyOf(refund)) await changeRefund(tx, refund, { spentKeys: refund.spentKeys + 1 });
  await recordEvent(tx, refund.part, { kind: 'gateway_failed', operation: 'refund', message });
}

function keyOf(refund: LockedRefund): string {
  return `${gatewayReferenceOfRefund(refund)}:refund:${refund.spentKeys}`;
}

/** The gateway's id for the refund, if its outcome can still change. */
export function refundToPoll({ stage, gatewayId, finishedAt }: LockedRefund): string | null {
  return (stage === 'pending' || stage === 'succeeded') && !finishedAt ? gatewayId : null;
}

export async function recordRefundPoll(tx: Transaction, refund: LockedRefund, outcome: RefundOutcome): Promise<void> {
  if ((await recordRefundOutcome(tx, refund, outcome)) || !refundToPoll(refund)) return;
  const dueAt = nextDue(refund);
  await changeRefund(tx, refund, { dueAt, finishedAt: dueAt ? null : new Date() });
}

export async function remindOwnerOfRefund(tx: Transaction, refund: LockedRefund): Promise<void> {
  if (refund.stage !== 'failed' || !hasPassed(refund.dueAt)) return;
  await mailAboutRefund(tx, refund, 'owner', 'refund-overdue');
  await changeRefund(tx, refund, { dueAt: null });
}

export async function announceOtherPayment(tx: Transaction, refund: LockedRefund): Promise<void> {
  if (refund.finishedAt || (refund.stage !== 'paid_from_bank' && refund.stage !== 'paid_by_dispute')) return;
  if (refund.stage === 'paid_from_bank') await mailAboutRefund(tx, refund, 'customer', 'refunded-by-bank');
  await changeRefund(tx, refund, { finishedAt: new Date() });
}
