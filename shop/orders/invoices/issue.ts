import type { Transaction } from '../../foundation/database/connection.ts';
import type { LockedPart } from '../parts/lock.ts';
import { contentOf, type InvoiceItem, itemsOf } from './content.ts';

export type InvoiceKind = 'invoice' | 'credit_note';

const PREFIXES: Record<InvoiceKind, string> = { invoice: 'INV-', credit_note: 'CN-' };

/** Issues the invoice for a part's capture, once. Call it last: every other capture waits for this transaction. */
export async function issueInvoice(tx: Transaction, part: LockedPart, captured: number): Promise<void> {
  if (captured > 0) await issue(tx, part, null, itemsOf(part), captured);
}

/** Issues the credit note for a refund, once. Call it last, for the same reason. */
export async function issueCreditNote(
  tx: Transaction,
  part: LockedPart,
  refund: { id: number; amount: number },
  items: InvoiceItem[],
): Promise<void> {
  await issue(tx, part, refund.id, items, refund.amount);
}

async function issue(
  tx: Transaction,
  part: LockedPart,
  refundId: number | null,
  items: InvoiceItem[],
  total: number,
): Promise<void> {
  const kind: InvoiceKind = refundId === null ? 'invoice' : 'credit_note';
  // The part's lock makes the check for an earlier one safe, so a number is taken only if it will be used.
  await tx`
    with taken as (
      update invoice_numbers set last = last + 1
      where kind = ${kind}
        and not exists (select 1 from invoices where part_id = ${part.id} and refund_id is not distinct from ${refundId})
      returning last::text)
    insert into invoices (kind, number, part_id, refund_id, total, content)
    select ${kind}, ${PREFIXES[kind]} || lpad(last, greatest(6, length(last)), '0'), ${part.id}, ${refundId}, ${total},
      ${tx.json({ ...contentOf(part, items, total) })}::jsonb || jsonb_build_object('buyer', o.billing_address)
    from taken, orders o where o.id = ${part.orderId}`;
}
