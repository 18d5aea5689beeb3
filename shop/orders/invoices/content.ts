import { sum } from '../../foundation/money/share.ts';
import type { LockedPart } from '../parts/lock.ts';
import type { Line, Part } from '../parts/part.ts';

/** A row of an invoice. `unitPrice` and `discount` include tax if the order's prices did; `net` never does. */
export type InvoiceItem = {
  /** An `adjustment` is a credit note's amount at one rate of tax, for no goods in particular. It may be negative. */
  kind: 'goods' | 'shipping' | 'adjustment';
  name: string;
  sku: string | null;
  quantity: number;
  unitPrice: number;
  discount: number;
  net: number;
  tax: number;
  taxRate: string;
};

/** All that is printed, beside the billing address. It is kept for ever, so it may gain fields and never loses any. */
export type InvoiceContent = {
  seller: { name: string; address: string; taxNumber: string; email: string | null };
  reference: string;
  currency: string;
  pricesIncludeTax: boolean;
  items: InvoiceItem[];
  taxes: { rate: string; net: number; tax: number }[];
  /** What the items come to beyond what was charged or refunded. */
  waived: number;
};

export function contentOf(part: LockedPart, items: InvoiceItem[], total: number): InvoiceContent {
  const { name, address, taxNumber, email } = part.shop;
  const { reference, currency, pricesIncludeTax } = part;
  const taxes = [...new Set(items.map((item) => item.taxRate))].map((rate) => {
    const taxed = items.filter((item) => item.taxRate === rate);
    return { rate, net: sum(taxed.map((item) => item.net)), tax: sum(taxed.map((item) => item.tax)) };
  });
  const seller = { name, address, taxNumber, email };
  return { seller, reference, currency, pricesIncludeTax, items, taxes, waived: worthOf(items) - total };
}

export function worthOf(items: InvoiceItem[]): number {
  return sum(items.map(({ net, tax }) => net + tax));
}

export function itemsOf(part: Part): InvoiceItem[] {
  return [...part.lines.map((line) => goodsItem(part, line)), ...shippingItems(part)];
}

export function goodsItem({ pricesIncludeTax }: Pick<Part, 'pricesIncludeTax'>, line: Line): InvoiceItem {
  const { name, sku, quantity, unitPrice, discount, tax, taxRate } = line;
  const net = unitPrice * quantity - discount - (pricesIncludeTax ? tax : 0);
  return { kind: 'goods', name, sku, quantity, unitPrice, discount, net, tax, taxRate };
}

export type Shipped = Pick<
  Part,
  'shipping' | 'shippingTax' | 'shippingTaxRate' | 'shippingMethod' | 'pricesIncludeTax'
>;

/** One item, or none if shipping was free. */
export function shippingItems(part: Shipped): InvoiceItem[] {
  const { shipping: unitPrice, shippingTax: tax, shippingTaxRate: taxRate } = part;
  if (unitPrice === 0) return [];
  const net = unitPrice - (part.pricesIncludeTax ? tax : 0);
  const name = `Shipping: ${part.shippingMethod}`;
  return [{ kind: 'shipping', name, sku: null, quantity: 1, unitPrice, discount: 0, net, tax, taxRate }];
}
