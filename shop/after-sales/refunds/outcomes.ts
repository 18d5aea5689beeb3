/** What the gateway says of a refund, whether in an answer, when polled or after a webhook. */

import type { Transaction } from '../../foundation/database/connection.ts';
import { DAY, HOUR } from '../../foundation/time/duration.ts';
import { recordEvent } from '../../orders/parts/events.ts';
import { type Audience, mailAboutPart } from '../../orders/parts/mail.ts';
import { withLineNames } from '../units.ts';
import { bookDebt, bookFailure, bookPayment } from './bookings.ts';
import { changeRefund, type LockedRefund, type Refund, type RefundStage, UNKNOWN_TO_GATEWAY } from './refund.ts';

export interface RefundOutcome {
  gatewayId: string | null;
  reference: string | null;
  status: 'pending' | 'succeeded' | 'failed';
  failureReason: string | null;
}

/** The stages that each outcome can follow. In any other, it is a repeat or out of date. */
const FOLLOWS: Record<RefundOutcome['status'], RefundStage[]> = {
  pending: ['requested'],
  succeeded: ['requested', 'pending'],
  failed: ['requested', 'pending', 'succeeded'],
};

/** Names the attempt at the gateway. The amount distinguishes it from a refund that a restored database has forgotten. */
export function gatewayReferenceOfRefund({ part, position, amount, attempt }: LockedRefund): string {
  return `${part.shop.uid}:${part.orderUid}:part-${part.id}:refund-${position}:${amount}:${attempt}`;
}

/** A refund is known by its reference until the gateway has given it an id. */
export function isOutcomeOf(refund: LockedRefund, { gatewayId, reference }: RefundOutcome): boolean {
  if (refund.gatewayId !== null) return refund.gatewayId === gatewayId;
  return refund.stage === 'requested' && reference === gatewayReferenceOfRefund(refund);
}

/** Returns whether it changed the refund. */
export async function recordRefundOutcome(
  tx: Transaction,
  refund: LockedRefund,
  outcome: RefundOutcome,
): Promise<boolean> {
  const { status: stage, gatewayId, failureReason: failure } = outcome;
  // The keys were changed by mistake, and have been put back.
  const isFoundAgain = stage === 'succeeded' && refund.stage === 'failed' && refund.failure === UNKNOWN_TO_GATEWAY;
  if (!isOutcomeOf(refund, outcome) || !(FOLLOWS[stage].includes(refund.stage) || isFoundAgain)) return false;
  const hadSucceeded = refund.stage === 'succeeded';
  const entered = { stage, stageSince: new Date() };
  await changeRefund(tx, refund, { ...entered, gatewayId, failure, dueAt: nextDue(entered), finishedAt: null });
  const about = { refundId: refund.id, amount: refund.amount };
  if (stage === 'failed') {
    await recordEvent(tx, refund.part, { kind: 'refund_failed', ...about, reason: failure ?? 'unknown' });
    await mailAboutRefund(tx, refund, 'owner', 'refund-failed');
    if (hadSucceeded) await mailAboutRefund(tx, refund, 'customer', 'refund-failed');
    if (hadSucceeded) await bookFailure(tx, refund, 'gateway');
  } else await recordEvent(tx, refund.part, { kind: `refund_${stage}`, ...about });
  if (stage === 'succeeded') {
    await mailAboutRefund(tx, refund, 'customer', 'refunded');
    await bookPayment(tx, refund, 'gateway');
  }
  if (stage !== 'pending') await bookDebt(tx, refund);
  return true;
}

/** A bank may send a refund back for 30 days. */
const CAN_FAIL_FOR = 31 * DAY;

/** Polls grow further apart, since a webhook usually comes first. Null once a refund that succeeded can no longer fail. */
export function nextDue({ stage, stageSince }: Pick<Refund, 'stage' | 'stageSince'>): Date | null {
  const age = Date.now() - stageSince.getTime();
  const within = (least: number, most: number): Date => new Date(Date.now() + Math.min(Math.max(age, least), most));
  if (stage === 'pending') return within(5000, 6 * HOUR);
  if (stage === 'failed') return new Date(Date.now() + 3 * DAY);
  return stage === 'succeeded' && age < CAN_FAIL_FOR ? within(DAY, 5 * DAY) : null;
}

const WITH_CREDIT_NOTE = ['refunded', 'refunded-by-bank'];

export async function mailAboutRefund(
  tx: Transaction,
  refund: LockedRefund,
  audience: Audience,
  subject: string,
): Promise<void> {
  const { part, ...rest } = refund;
  const data = { refund: rest, lines: withLineNames(part, refund.lines) };
  const attachment = WITH_CREDIT_NOTE.includes(subject)
    ? ({ kind: 'invoice', refundId: refund.id } as const)
    : undefined;
  await mailAboutPart(tx, part, audience, subject, { occasion: `${refund.id} ${refund.attempt}`, data, attachment });
}
