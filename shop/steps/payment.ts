/** The steps that move money. */
import type { Transaction } from '../database/connection.ts';
import { bookSale } from '../ledger/bookings.ts';
import { waitUntil } from '../parts/deadlines.ts';
import { record } from '../parts/events.ts';
import type { LockedPart } from '../parts/lock.ts';
import { change, move } from '../parts/move.ts';
import type { Stage } from '../parts/progress.ts';
import { tell } from '../parts/tell.ts';
import { beginAttempt, beginCall, type Payment, type PaymentCall, paymentsOf } from '../payments/payments.ts';
import { after } from '../settings/duration.ts';
import { isChargeable, type Step } from './step.ts';

export const authoriseCard: Step = async (tx, part, terms) => {
  if (part.stage !== 'authorising') return undefined;
  const call = await keepHold(tx, part, terms);
  if (call || part.stage !== 'authorising') return call;
  await move(tx, part, 'awaiting_shipment', { kind: 'cleared_to_ship' });
  await change(tx, part, { clearedAt: part.clearedAt ?? part.stageSince });
  return undefined;
};

/** Sees that the part has a hold with time to run. A new one is made before the old one is released. */
export const keepHold: Step = async (tx, part, terms) => {
  const payments = await paymentsOf(tx, part.id);
  const call = await clearUp(tx, part, payments);
  if (call || !isChargeable(part, terms) || payments.some(isFresh)) return call;
  if (!part.declineCode) return beginAttempt(tx, part, payments);
  const wasCleared = part.stage === 'awaiting_shipment';
  await move(tx, part, 'payment_needed', { kind: 'payment_needed' });
  await askForPayment(tx, part, payments);
  if (wasCleared) await tell(tx, part, 'supplier', 'wait', { occasion: payments.length });
  return undefined;
};

/**
 * Captures the hold. If it has lapsed, or the part has gained a sibling's shipping charge since, a new hold comes first.
 * If that is declined, whatever is still held is captured; and if nothing is, the customer is chased.
 */
export const capturePayment: Step = async (tx, part, terms) => {
  if (part.stage !== 'shipped') return undefined;
  const payments = await paymentsOf(tx, part.id);
  const call = await clearUp(tx, part, payments);
  if (call) return call;
  const secured = securityOf(payments);
  if (secured?.status === 'captured') return complete(tx, part, secured.captured);
  if (!isChargeable(part, terms)) return complete(tx, part, 0);
  if (secured && (secured.amount >= part.total || part.declineCode)) return beginCall(tx, part, secured, 'capture');
  if (!part.declineCode) return beginAttempt(tx, part, payments);
  if (part.deadlineAt) return undefined;
  await change(tx, part, waitUntil(part, after(new Date(), part.shop.payWithin)));
  await record(tx, part, { kind: 'payment_needed' });
  await askForPayment(tx, part, payments);
  return undefined;
};

const NEED_A_HOLD: readonly Stage[] = ['authorising', 'payment_needed', 'awaiting_shipment', 'shipped'];

/** What comes before any new call: learning how an unfinished attempt ended, and releasing holds that are not needed. */
export async function clearUp(
  tx: Transaction,
  part: LockedPart,
  payments: Payment[],
): Promise<PaymentCall | undefined> {
  const pending = payments.find(({ status }) => status === 'pending');
  if (pending) return beginCall(tx, part, pending, 'authorise');
  const needed = NEED_A_HOLD.includes(part.stage) ? securityOf(payments) : undefined;
  // A release that was begun is seen through, even if the hold is wanted again: it may have happened.
  const isReleasing = (payment: Payment): boolean => payment.calls > 0 && part.stage !== 'shipped';
  const spare = payments.find((payment) => payment.status === 'held' && (payment !== needed || isReleasing(payment)));
  return spare && beginCall(tx, part, spare, 'release');
}

async function complete(tx: Transaction, part: LockedPart, captured: number): Promise<undefined> {
  if (captured < part.total) await record(tx, part, { kind: 'written_off', amount: part.total - captured });
  await move(tx, part, 'completed', { kind: 'completed' });
  // A capture is booked when it is recorded.
  if (captured === 0) await bookSale(tx, part, 0);
}

async function askForPayment(tx: Transaction, part: LockedPart, payments: Payment[]): Promise<void> {
  await tell(tx, part, 'customer', 'declined', { occasion: payments.length });
  await tell(tx, part, 'owner', 'declined', { occasion: payments.length });
}

function securityOf(payments: Payment[]): Payment | undefined {
  return payments.find(({ status }) => status === 'captured') ?? payments.findLast(({ status }) => status === 'held');
}

function isFresh({ status, renewAt }: Payment): boolean {
  return status === 'captured' || (status === 'held' && (!renewAt || renewAt.getTime() > Date.now()));
}
