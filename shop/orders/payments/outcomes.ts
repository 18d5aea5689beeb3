import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { DAY } from '../../foundation/time/duration.ts';
import { issueInvoice } from '../invoices/issue.ts';
import { bookSale } from '../parts/bookings.ts';
import { recordEvent } from '../parts/events.ts';
import { type LockedPart, lockPart } from '../parts/lock.ts';
import { changePart } from '../parts/move.ts';
import type { Payment, PaymentCall } from './payments.ts';

/** How the gateway says that a payment stands. */
export interface PaymentOutcome {
  status: 'held' | 'declined' | 'captured' | 'released';
  gatewayId: string | null;
  captured: number;
  lapsesAt: Date | null;
  declineCode: string | null;
}

type Known = Pick<Payment, 'id' | 'partId' | 'cardId' | 'amount'>;

/** The statuses that each outcome can follow. In any other, it is a repeat or out of date. */
const FOLLOWS: Record<PaymentOutcome['status'], Payment['status'][]> = {
  held: ['pending', 'void'],
  declined: ['pending'],
  captured: ['pending', 'void', 'held'],
  released: ['pending', 'held'],
};

/** Stores a payment's state, as the gateway gave it. The workflow's steps decide what to do next. */
export async function recordPaymentOutcome(
  tx: Transaction,
  part: LockedPart,
  payment: Known,
  { status, gatewayId, captured, lapsesAt, declineCode }: PaymentOutcome,
  operation?: PaymentCall['operation'],
): Promise<void> {
  const { count } = await tx`
    update payments set ${tx({ status, gatewayId, captured, lapsesAt, declineCode, renewAt: renewalOf(lapsesAt), calls: 0 })}
    where id = ${payment.id} and status = any(${FOLLOWS[status]})`;
  if (count === 0) return;
  const { amount } = payment;
  switch (status) {
    case 'held':
      return recordEvent(tx, part, { kind: 'authorised', amount });
    case 'declined': {
      const code = declineCode ?? 'card_declined';
      // The customer may have given another card while the gateway was answering.
      if (payment.cardId === part.cardId) await changePart(tx, part, { declineCode: code });
      return recordEvent(tx, part, { kind: 'declined', amount, code });
    }
    case 'captured':
      await recordEvent(tx, part, { kind: 'captured', amount: captured });
      await bookSale(tx, part, captured);
      return void (await issueInvoice(tx, part, captured));
    case 'released':
      if (operation === 'release') return recordEvent(tx, part, { kind: 'released', amount });
      return recordEvent(tx, part, { kind: 'lapsed', amount }, operation ? undefined : 'holdLapsed');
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
  await recordEvent(tx, part, { kind: 'gateway_failed', operation, message });
}

/** An open hold with no call under way. Webhooks about any other are ignored. */
export async function findIdleHold(sql: Sql, gatewayId: string): Promise<Known | undefined> {
  const [hold] = await sql<Known[]>`
    select id, part_id, card_id, amount from payments where gateway_id = ${gatewayId} and status = 'held' and calls = 0`;
  return hold;
}

export async function recordChargeUpdate(tx: Transaction, hold: Known, outcome: PaymentOutcome): Promise<void> {
  await recordPaymentOutcome(
    tx,
    await lockPart(tx, { role: 'system', name: 'The gateway' }, hold.partId),
    hold,
    outcome,
  );
}

/** A day before it lapses, or when two thirds of a shorter life have gone. */
function renewalOf(lapsesAt: Date | null): Date | null {
  if (!lapsesAt) return null;
  const life = lapsesAt.getTime() - Date.now();
  return new Date(Date.now() + Math.max(life - Math.min(DAY, life / 3), 1000));
}
