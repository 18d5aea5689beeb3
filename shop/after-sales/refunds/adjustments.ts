import { share, sum } from '../../foundation/money/share.ts';
import { type InvoiceItem, itemsOf } from '../../orders/invoices/content.ts';
import type { Part } from '../../orders/parts/part.ts';
import { itemsRefunded } from '../units.ts';
import type { Refund } from './refund.ts';

/**
 * The rows that bring a credit note's `items` to an `amount` that is not their worth.
 * 1. What is left of the invoice at each rate of tax is what earlier refunds have not credited.
 * 2. The amount is shared over those rates by value, and each share between net and tax. An amount that uses up the
 *    invoice takes exactly what is left, so all the credit notes together cancel it to the penny.
 * 3. Each rate has a row for its share, less what the items already credit.
 */
export function adjustmentsFor(part: Part, earlier: Refund[], items: InvoiceItem[], amount: number): InvoiceItem[] {
  const [sold, credited] = [itemsOf(part), earlier.flatMap((refund) => itemsRefunded(part, refund))];
  const left = [...new Set(sold.map(({ taxRate }) => taxRate))].map((taxRate) => ({
    taxRate,
    ...less(totalAt(taxRate, sold), totalAt(taxRate, credited)),
  }));
  const values = left.map(({ net, tax }) => net + tax);
  const shares = amount >= sum(values) ? undefined : share(amount, values.map(orZero));
  const name = items.length === 0 ? 'Refund' : 'Already paid back';
  return left.flatMap(({ taxRate, ...whole }, i): InvoiceItem[] => {
    const { net, tax } = less(shares ? divided(shares[i] ?? 0, whole) : whole, totalAt(taxRate, items));
    if (net === 0 && tax === 0) return [];
    const unitPrice = net + (part.pricesIncludeTax ? tax : 0);
    return [{ kind: 'adjustment', name, sku: null, quantity: 1, unitPrice, discount: 0, net, tax, taxRate }];
  });
}

type Taxed = Pick<InvoiceItem, 'net' | 'tax'>;

function totalAt(rate: string, items: InvoiceItem[]): Taxed {
  const taxed = items.filter(({ taxRate }) => taxRate === rate);
  return { net: sum(taxed.map(({ net }) => net)), tax: sum(taxed.map(({ tax }) => tax)) };
}

function less(whole: Taxed, some: Taxed): Taxed {
  return { net: whole.net - some.net, tax: whole.tax - some.tax };
}

function divided(amount: number, like: Taxed): Taxed {
  const [net = 0, tax = 0] = share(amount, [like.net, like.tax].map(orZero));
  return { net, tax };
}

/** Goods refunded after a plain amount can leave their rate credited too far, until the last refund evens it out. */
function orZero(amount: number): number {
  return Math.max(amount, 0);
}
