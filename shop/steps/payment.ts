/** The steps that move money. */
import type { Transaction } from '../database/connection.ts';
import type { LockedPart } from '../parts/lock.ts';
import { move } from '../parts/move.ts';
import { isOpen } from '../parts/stages.ts';
import { beginAttempt, beginCall, type Payment, type PaymentCall, paymentsOf } from '../payments/payments.ts';
import type { GatewayTerms, Step } from './step.ts';

export const authoriseCard: Step = async (tx, part, terms) => {
  if (part.stage !== 'authorising') return undefined;
  const payments = await paymentsOf(tx, part.id);
  const call = await clearUp(tx, part, payments);
  if (call) return call;
  if (isChargeable(part, terms) && !payments.some(isSecured)) return beginAttempt(tx, part);
  await move(tx, part, 'awaiting_shipment', { kind: 'cleared_to_ship' });
  return undefined;
};

export const capturePayment: Step = async (tx, part, terms) => {
  if (part.stage !== 'shipped') return undefined;
  const payments = await paymentsOf(tx, part.id);
  const call = await clearUp(tx, part, payments);
  if (call) return call;
  const secured = payments.findLast(isSecured);
  if (secured?.status === 'held') return beginCall(tx, part, secured, 'capture');
  if (!secured && isChargeable(part, terms)) return part.declineCode ? undefined : beginAttempt(tx, part);
  await move(tx, part, 'completed', { kind: 'completed' });
  return undefined;
};

/** What comes before any new call: learning how an unfinished attempt ended, and releasing holds that are not needed. */
export async function clearUp(
  tx: Transaction,
  part: LockedPart,
  payments: Payment[],
): Promise<PaymentCall | undefined> {
  const pending = payments.find(({ status }) => status === 'pending');
  if (pending) return beginCall(tx, part, pending, 'authorise');
  const needed = isOpen(part.stage) ? payments.findLast(isSecured) : undefined;
  const spare = payments.find((payment) => payment.status === 'held' && payment !== needed);
  return spare && beginCall(tx, part, spare, 'release');
}

function isChargeable(part: LockedPart, terms: GatewayTerms): boolean {
  return part.total > 0 && part.total >= terms.minimumCharge(part.currency);
}

function isSecured({ status }: Payment): boolean {
  return status === 'held' || status === 'captured';
}
