import { fractionOf, share, shareByLargeWeights, sum } from '../../foundation/money/share.ts';
import {
  type AppliedRate,
  combinedRate,
  discounted,
  millionths,
  millionthsOfAll,
  NO_TAX,
  type PricedLine,
  type ShippingCharge,
  shippingChargeOf,
  type Taxed,
} from './amounts.ts';

type RatedLine = Omit<PricedLine, keyof Taxed> & { rates: readonly AppliedRate[] };

interface Taxable {
  amount: number;
  rates: readonly AppliedRate[];
}

/**
 * Works out one part's tax:
 * 1. share the shipping over the lines by value, where each share bears those of its line's rates that tax shipping;
 * 2. round each rate's tax half up, once;
 * 3. share it over the lines and the shipping that bear that rate.
 */
export function addTax<Line extends RatedLine>(
  lines: readonly Line[],
  shipping: number,
  pricesIncludeTax: boolean,
): ShippingCharge & { lines: (Line & Taxed)[] } {
  const goods = lines.map((line) => ({ line, amount: discounted(line), rates: line.rates, ...untaxed(line.rates) }));
  const shares = shareShipping(lines, shipping);
  applyRates([...goods, ...shares], pricesIncludeTax);
  return {
    ...chargeOf(shares),
    lines: goods.map(({ line, tax, taxRate, taxes }) => ({ ...line, tax, taxRate, taxes })),
  };
}

/** Taxes a shipping charge by itself, for lines whose own tax is settled. */
export function taxShipping(lines: readonly PricedLine[], shipping: number, pricesIncludeTax: boolean): ShippingCharge {
  const shares = shareShipping(
    lines.map((line) => ({ ...line, rates: line.taxes })),
    shipping,
  );
  applyRates(shares, pricesIncludeTax);
  return chargeOf(shares);
}

function shareShipping(lines: readonly RatedLine[], shipping: number): (Taxable & Taxed)[] {
  const groups = new Map<string, { rates: AppliedRate[]; lines: RatedLine[] }>();
  for (const line of lines) {
    const own = line.rates.filter((rate) => rate.onShipping);
    const key = own.map(keyOf).join();
    const group = groups.get(key) ?? { rates: own.length > 0 ? own : [NO_TAX], lines: [] };
    groups.set(key, { ...group, lines: [...group.lines, line] });
  }
  // Goods that a coupon has made free go by their prices, and goods that had none by their number.
  const weigh =
    [discounted, (line: RatedLine) => line.unitPrice * line.quantity].find((value) => sum(lines.map(value)) > 0) ??
    ((line: RatedLine) => line.quantity);
  const amounts = share(
    shipping,
    [...groups.values()].map((group) => sum(group.lines.map(weigh))),
  );
  return [...groups.values()].map(({ rates }, i) => ({ amount: amounts[i] ?? 0, rates, ...untaxed(rates) }));
}

function untaxed(rates: readonly AppliedRate[]): Taxed {
  return { tax: 0, taxRate: combinedRate(rates), taxes: rates.map((rate) => ({ ...rate, tax: 0 })) };
}

function applyRates(items: (Taxable & Taxed)[], pricesIncludeTax: boolean): void {
  const borne = items.flatMap((item) => item.taxes.map((entry) => ({ item, entry, key: keyOf(entry) })));
  for (const [key, rate] of new Map(borne.map(({ key, entry }) => [key, millionths(entry.rate)]))) {
    const bearers = borne.filter((bearer) => bearer.key === key);
    // A price that includes tax holds all its rates, which can differ by line. A common divisor keeps the sum exact.
    const divisorOf = (item: Taxable): bigint =>
      BigInt(1_000_000 + (pricesIncludeTax ? millionthsOfAll(item.rates) : 0));
    const common = [...new Set(bearers.map(({ item }) => divisorOf(item)))].reduce((a, b) => a * b);
    const nets = bearers.map(({ item }) => (BigInt(item.amount) * common) / divisorOf(item));
    const allNets = nets.reduce((a, b) => a + b);
    const shares = shareByLargeWeights(fractionOf(allNets, rate, common), nets);
    for (const [i, { item, entry }] of bearers.entries()) {
      // Several rates, each rounded up, could otherwise come to more than a price of a penny or two.
      entry.tax = Math.min(shares[i] ?? 0, pricesIncludeTax ? item.amount - item.tax : Number.POSITIVE_INFINITY);
      item.tax += entry.tax;
    }
  }
}

function chargeOf(shares: (Taxable & Taxed)[]): ShippingCharge {
  return shippingChargeOf(
    shares.map(({ rates: _rates, ...taxed }) => taxed),
    shares[0]?.taxRate,
  );
}

function keyOf({ priority, rate, name }: AppliedRate): string {
  return `${priority} ${millionths(rate)} ${name}`;
}
