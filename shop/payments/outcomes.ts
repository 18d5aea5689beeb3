import type { Transaction } from '../database/connection.ts';
import { record } from '../parts/events.ts';
import type { LockedPart } from '../parts/lock.ts';
import { change, move } from '../parts/move.ts';
import { canMove } from '../parts/stages.ts';
import { tell } from '../parts/tell.ts';
import type { Payment, PaymentCall } from './payments.ts';

/** How the gateway says that a payment stands. */
export interface Outcome {
  status: 'held' | 'declined' | 'captured' | 'released';
  gatewayId: string | null;
  captured: number;
  lapsesAt: Date | null;
  declineCode: string | null;
}

/** The statuses from which each outcome is news. Anything else is a repeat, or older than what is known. */
const FOLLOWS: Record<Outcome['status'], Payment['status'][]> = {
  held: ['pending', 'void'],
  declined: ['pending'],
  captured: ['pending', 'void', 'held'],
  released: ['pending', 'held'],
};

export async function recordOutcome(
  tx: Transaction,
  part: LockedPart,
  payment: Payment,
  outcome: Outcome,
): Promise<void> {
  const { status, gatewayId, captured, lapsesAt, declineCode } = outcome;
  const { count } = await tx`
    update payments set ${tx({ status, gatewayId, captured, lapsesAt, declineCode, calls: 0 })}
    where id = ${payment.id} and status = any(${FOLLOWS[status]})`;
  if (count === 0) return;
  switch (status) {
    case 'held':
      return record(tx, part, { kind: 'authorised', amount: payment.amount });
    case 'declined':
      return recordDecline(tx, part, payment, declineCode ?? 'card_declined');
    case 'captured':
      return record(tx, part, { kind: 'captured', amount: captured });
    case 'released':
      return record(tx, part, { kind: 'released', amount: payment.amount });
  }
}

/** An outage is never a decline. `madeNothing` says that the gateway will not act on this attempt, now or later. */
export async function recordOutage(
  tx: Transaction,
  part: LockedPart,
  { operation, payment }: PaymentCall,
  message: string,
  madeNothing: boolean,
): Promise<void> {
  if (madeNothing) await tx`update payments set status = 'void' where id = ${payment.id} and status = 'pending'`;
  await record(tx, part, { kind: 'gateway_failed', operation, message });
}

async function recordDecline(tx: Transaction, part: LockedPart, payment: Payment, code: string): Promise<void> {
  const event = { kind: 'declined', amount: payment.amount, code } as const;
  // The part may have been cancelled, or given another card, while the gateway was answering.
  if (!canMove(part.stage, 'payment_needed') || payment.cardId !== part.cardId) return record(tx, part, event);
  await change(tx, part, { declineCode: code });
  await move(tx, part, 'payment_needed', event);
  await tell(tx, part, 'customer', 'declined', { occasion: payment.attempt });
  await tell(tx, part, 'owner', 'declined', { occasion: payment.attempt });
}
