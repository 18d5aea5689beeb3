/**
 * The price that a rule makes of a cost:
 * 1. add the percentage and then the fixed amount, or the minimum profit if that is more;
 * 2. add tax, if prices include it;
 * 3. raise it to the minimum price;
 * 4. round it up to the ending, so that rounding never breaks a floor.
 */
import { fractionOf } from '../../foundation/money/share.ts';
import { millionths } from '../pricing/amounts.ts';
import type { MarkupRule } from './rules.ts';

const WHOLE = 1_000_000;

/** `taxAt` gives the rate that a price includes, in millionths. `decimals` are the currency's. */
export function priceUnderRule(
  rule: MarkupRule,
  cost: number,
  taxAt: (price: number) => number,
  decimals: number,
): number {
  const net = Math.max(
    fractionOf(cost, WHOLE + millionths(rule.percent), WHOLE) + rule.plus,
    cost + rule.minimumProfit,
  );
  const withTax = (rate: number): number =>
    roundUp(Math.max(fractionOf(net, WHOLE + rate, WHOLE), rule.minimumPrice), rule.ending, decimals);
  // A rate can begin at a price, which the floor or the rounding may reach.
  return withTax(taxAt(withTax(taxAt(net))));
}

/** An ending of 0.99 comes round with each whole unit, and one of 9.99 with each ten. */
function roundUp(price: number, ending: number | null, decimals: number): number {
  if (ending === null) return price;
  const step = 10 ** Math.max(decimals, ending === 0 ? 0 : String(ending).length);
  return price + ((ending - (price % step) + step) % step);
}
