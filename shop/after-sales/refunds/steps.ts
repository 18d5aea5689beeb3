/** The steps of a refund's workflow. Each reads the database and does what is still to do, which may be nothing. */

import type { Transaction } from '../../foundation/database/connection.ts';
import { hasPassed } from '../../foundation/time/duration.ts';
import { recordFailure } from '../../orders/parts/failures.ts';
import {
  gatewayReferenceOfRefund,
  mailAboutRefund,
  nextDue,
  type RefundOutcome,
  recordRefundOutcome,
} from './outcomes.ts';
import { changeRefund, type LockedRefund, type Refund, UNKNOWN_TO_GATEWAY } from './refund.ts';
import { captureOf } from './refundable.ts';

/** The call that pays a refund. The refund's row is its intent, and was stored with the decision. */
export interface RefundCall {
  key: string;
  reference: string;
  chargeId: string;
  amount: number;
  currency: string;
  /** The gateway may still complete an earlier call, so the refund may be looked for but not sent. */
  mustWait: boolean;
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
    mustWait: refund.sendAfter !== null && !hasPassed(refund.sendAfter),
  };
}

/**
 * `waitMs` is given if the gateway would only repeat its error under the call's key, and shows no refund. The next key
 * is not used until the gateway has had that long to complete the call after all.
 */
export async function recordRefundOutage(
  tx: Transaction,
  refund: LockedRefund,
  { key }: RefundCall,
  message: string,
  waitMs: number | undefined,
): Promise<void> {
  if (waitMs !== undefined && key === keyOf(refund)) {
    await changeRefund(tx, refund, { spentKeys: refund.spentKeys + 1, sendAfter: new Date(Date.now() + waitMs) });
  }
  await recordFailure(tx, refund.part, { kind: 'gateway_failed', operation: 'refund', message });
}

function keyOf(refund: LockedRefund): string {
  return `${gatewayReferenceOfRefund(refund)}:refund:${refund.spentKeys}`;
}

/** Whether its outcome at the gateway can still change. */
export function isWatched({ stage, finishedAt }: Refund): boolean {
  return (stage === 'pending' || stage === 'succeeded') && !finishedAt;
}

/** With no `outcome`, the gateway does not know the id. A pending refund then needs a person, and a paid one is over. */
export async function recordRefundPoll(
  tx: Transaction,
  refund: LockedRefund,
  gatewayId: string | null,
  outcome: RefundOutcome | undefined,
): Promise<void> {
  if (!isWatched(refund) || refund.gatewayId !== gatewayId) return;
  const unknown = { gatewayId, reference: null, status: 'failed', failureReason: UNKNOWN_TO_GATEWAY } as const;
  const latest = outcome ?? (refund.stage === 'pending' ? unknown : undefined);
  if (latest && (await recordRefundOutcome(tx, refund, latest))) return;
  const dueAt = outcome ? nextDue(refund) : null;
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
