import { fractionOf, share, sum } from '../../foundation/money/share.ts';

export interface Amounts {
  subtotal: number;
  discount: number;
  shipping: number;
  tax: number;
  total: number;
}

export interface PricedLine {
  quantity: number;
  unitPrice: number;
  discount: number;
  tax: number;
  /** A percentage, such as "17.5". */
  taxRate: string;
}

export interface ShippingCharge {
  shipping: number;
  shippingTax: number;
  shippingTaxRate: string;
}

/**
 * Works out one part's tax:
 * 1. gather the lines, and the shipping, by rate;
 * 2. round each rate's tax half up, once;
 * 3. share it over the lines and shipping of that rate.
 */
export function addTax<Line extends Omit<PricedLine, 'tax'>>(
  lines: readonly Line[],
  charge: Omit<ShippingCharge, 'shippingTax'>,
  pricesIncludeTax: boolean,
): ShippingCharge & { lines: (Line & { tax: number })[] } {
  const taxed = lines.map((line) => ({ ...line, tax: 0 }));
  const shipping = { quantity: 1, unitPrice: charge.shipping, discount: 0, taxRate: charge.shippingTaxRate, tax: 0 };
  const everything: PricedLine[] = [...taxed, shipping];
  for (const rate of new Set(everything.map(({ taxRate }) => millionths(taxRate)))) {
    const atRate = everything.filter(({ taxRate }) => millionths(taxRate) === rate);
    const prices = atRate.map(discounted);
    const shares = share(fractionOf(sum(prices), rate, 1_000_000 + (pricesIncludeTax ? rate : 0)), prices);
    for (const [i, line] of atRate.entries()) line.tax = shares[i] ?? 0;
  }
  return { ...charge, shippingTax: shipping.tax, lines: taxed };
}

/** A part's amounts, which always follow from its lines and its shipping. */
export function amountsOf(
  { lines, shipping, shippingTax }: { lines: readonly PricedLine[]; shipping: number; shippingTax: number },
  pricesIncludeTax: boolean,
): Amounts {
  const subtotal = sum(lines.map((line) => line.unitPrice * line.quantity));
  const discount = sum(lines.map((line) => line.discount));
  const tax = sum(lines.map((line) => line.tax)) + shippingTax;
  return { subtotal, discount, shipping, tax, total: subtotal - discount + shipping + (pricesIncludeTax ? 0 : tax) };
}

export function addUp(parts: readonly Amounts[]): Amounts {
  const all = (key: keyof Amounts): number => sum(parts.map((part) => part[key]));
  return {
    subtotal: all('subtotal'),
    discount: all('discount'),
    shipping: all('shipping'),
    tax: all('tax'),
    total: all('total'),
  };
}

function discounted(line: Pick<PricedLine, 'unitPrice' | 'quantity' | 'discount'>): number {
  return line.unitPrice * line.quantity - line.discount;
}

/** "17.5" per cent is 175,000 millionths. */
export function millionths(percentage: string): number {
  const [whole = '', decimals = ''] = percentage.split('.');
  return Number(whole + decimals.padEnd(4, '0'));
}
