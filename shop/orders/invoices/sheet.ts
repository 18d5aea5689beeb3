/** What an invoice or a credit note says, which its page and its PDF both draw. */
import { addressLines } from '../../foundation/addresses/printing.ts';
import type { Format } from '../../foundation/language/format.ts';
import { sum } from '../../foundation/money/share.ts';
import type { Invoice } from './invoice.ts';

export type Labelled = [label: string, text: string];

export interface InvoiceSheet {
  title: string;
  from: string[];
  to: string[];
  facts: Labelled[];
  rows: { name: string; detail: string; taxRate: string; net: string }[];
  subtotals: Labelled[];
  total: Labelled;
}

export function sheetOf(invoice: Invoice, format: Format): InvoiceSheet {
  const { seller, buyer, reference, currency, pricesIncludeTax, items, taxes, waived } = invoice.content;
  const { money } = format;
  const isInvoice = invoice.kind === 'invoice';
  const facts: Labelled[] = [
    ['Number', invoice.number],
    ['Date', format.date(invoice.issuedAt)],
    ['Order', reference],
    ['Corrects', invoice.corrects ?? ''],
    ['Currency', currency],
  ];
  const subtotals: Labelled[] = [['Total before tax', money(sum(items.map(({ net }) => net)))]];
  for (const { name = 'Tax', rate, net, tax } of taxes)
    subtotals.push([`${name} at ${rate}% on ${money(net)}`, money(tax)]);
  if (waived) subtotals.push(['Not charged', money(-waived)]);
  const from = [seller.name, seller.address, seller.email ?? '', seller.taxNumber && `Tax number ${seller.taxNumber}`];
  return {
    title: isInvoice ? 'Invoice' : 'Credit note',
    from: from.filter(Boolean),
    to: addressLines(buyer, format),
    facts: facts.filter(([, text]) => text),
    rows: items.map(({ kind, name, quantity, unitPrice, discount, sku, taxRate, net }) => {
      const detail = [
        `${quantity} × ${money(unitPrice)}`,
        pricesIncludeTax ? ' with tax' : '',
        discount ? `, less ${money(discount)} discount` : '',
        sku ? ` · ${sku}` : '',
      ];
      return { name, detail: kind === 'goods' ? detail.join('') : '', taxRate: `${taxRate}%`, net: money(net) };
    }),
    subtotals,
    total: [isInvoice ? 'Total paid by card' : 'Total credited', money(invoice.total)],
  };
}
