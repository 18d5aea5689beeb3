/** Which of a part's payments it relies on, and which have yet to be settled. */
import type { Stage } from '../parts/progress.ts';
import type { Payment, PaymentCall } from './payments.ts';

const NEED_A_HOLD: readonly Stage[] = ['authorising', 'payment_needed', 'awaiting_shipment', 'shipped'];

/** The payment that the part relies on: its capture, or else its newest hold. */
export function securingPayment(payments: Payment[]): Payment | undefined {
  return payments.find(({ status }) => status === 'captured') ?? payments.findLast(({ status }) => status === 'held');
}

/** When the part next needs a new hold, in milliseconds since 1970: at once if it has none, and never once it is paid. */
export function renewalTime(payments: Payment[]): number {
  const payment = securingPayment(payments);
  return payment ? (payment.status === 'held' && payment.renewAt?.getTime()) || Number.POSITIVE_INFINITY : 0;
}

/** What comes before any new call: learning how an unfinished attempt ended, and releasing holds that are not needed. */
export function unsettledPayment(
  stage: Stage,
  payments: Payment[],
): Pick<PaymentCall, 'payment' | 'operation'> | undefined {
  const pending = payments.find(({ status }) => status === 'pending');
  if (pending) return { payment: pending, operation: 'authorise' };
  const needed = NEED_A_HOLD.includes(stage) ? securingPayment(payments) : undefined;
  // A release that was begun is seen through, even if the hold is wanted again: it may have happened.
  const isReleasing = (payment: Payment): boolean => payment.calls > 0 && stage !== 'shipped';
  const spare = payments.find((payment) => payment.status === 'held' && (payment !== needed || isReleasing(payment)));
  return spare && { payment: spare, operation: 'release' };
}
