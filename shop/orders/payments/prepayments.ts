/** Money that was captured before its part shipped, or beyond its total, as can be done in the gateway's dashboard. */
import type { Transaction } from '../../foundation/database/connection.ts';
import { issueInvoice } from '../invoices/issue.ts';
import { bookSale, PREPAYMENTS } from '../parts/bookings.ts';
import type { LockedPart } from '../parts/lock.ts';
import type { Payment } from './payments.ts';

/** Pays for a part that has shipped out of its prepayment, and answers how much of its total that covers. */
export async function applyPrepayment(tx: Transaction, part: LockedPart, { id, prepaid }: Payment): Promise<number> {
  const charged = Math.min(prepaid, part.total);
  await tx`update payments set prepaid = prepaid - ${charged} where id = ${id}`;
  await bookSale(tx, part, charged, PREPAYMENTS);
  await issueInvoice(tx, part, charged);
  return charged;
}

/** Sets some of a prepayment aside for a refund. */
export async function markOverpaid(tx: Transaction, partId: number, amount: number): Promise<void> {
  await tx`
    update payments set prepaid = prepaid - ${amount}, overpaid = overpaid + ${amount}
    where part_id = ${partId} and status = 'captured'`;
}
