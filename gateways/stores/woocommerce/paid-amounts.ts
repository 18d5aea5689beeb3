/**
 * What the customer paid for each of an order's items, in whole minor units that add up to the order's total.
 * WooCommerce's own do not, where it has rounded, or where a negative fee or a gift card has lowered the total.
 * The difference is shared over the goods by value, and over the fees and shipping too if the goods cannot bear it.
 */
import { decimalsOf } from '../../../shop/foundation/language/format.ts';
import { share, sum } from '../../../shop/foundation/money/share.ts';
import { toMinorUnits, type WooItem, type WooOrder } from './order-json.ts';

export interface Paid {
  /** With its tax. */
  gross: number;
  tax: number;
}

export function paidAmounts(order: WooOrder): (item: { id: number }) => Paid {
  const minor = (millionths: bigint) => toMinorUnits(millionths, decimalsOf(order.currency));
  const goods: WooItem[] = order.line_items.filter(({ quantity }) => quantity > 0);
  const items = [...goods, ...order.fee_lines, ...order.shipping_lines];
  const fit = (total: bigint, amountOf: (item: WooItem) => bigint) =>
    fitTo(minor(total), items.map(amountOf).map(minor), goods.length);
  const grosses = fit(order.total, ({ total, total_tax }) => total + total_tax);
  const taxes = fit(order.total_tax, ({ total_tax }) => total_tax);
  return ({ id }) => {
    const position = items.findIndex((item) => item.id === id);
    const gross = grosses[position] ?? 0;
    return { gross, tax: Math.min(gross, taxes[position] ?? 0) };
  };
}

/** The first `goodsCount` amounts are for goods. */
function fitTo(total: number, amounts: number[], goodsCount: number): number[] {
  const [goods, others] = [amounts.slice(0, goodsCount), amounts.slice(goodsCount)];
  if (sum(goods) > 0 && total >= sum(others)) return [...share(total - sum(others), goods), ...others];
  return sum(amounts) > 0 ? share(total, amounts) : amounts.map((_, position) => (position === 0 ? total : 0));
}
