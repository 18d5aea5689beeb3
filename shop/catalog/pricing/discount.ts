import { formatFor, type Locale } from '../../foundation/language/format.ts';
import { fractionOf, share, sum } from '../../foundation/money/share.ts';
import { todayIn } from '../../foundation/time/period.ts';
import { millionths } from './amounts.ts';
import type { Coupon } from './coupons.ts';

interface Applied<Line> {
  lines: (Line & { discount: number })[];
  coupon: Coupon | undefined;
  couponProblem: string | undefined;
}

/** Works the discount out once for the whole order, up to the price of its goods, and shares it over the lines. */
export function applyCoupon<Line extends { unitPrice: number; quantity: number }>(
  lines: Line[],
  offered: Coupon | undefined,
  shop: Locale,
): Applied<Line> {
  const prices = lines.map((line) => line.unitPrice * line.quantity);
  const goods = sum(prices);
  const couponProblem = offered && problemWith(offered, goods, shop);
  const coupon = couponProblem ? undefined : offered;
  const off = coupon?.percentOff
    ? fractionOf(goods, millionths(coupon.percentOff), 1_000_000)
    : (coupon?.amountOff ?? 0);
  const shares = share(Math.min(off, goods), prices);
  return { lines: lines.map((line, i) => ({ ...line, discount: shares[i] ?? 0 })), coupon, couponProblem };
}

function problemWith(coupon: Coupon, goods: number, shop: Locale): string | undefined {
  const { code, startsOn, endsOn, maxUses, minSpend } = coupon;
  const format = formatFor(shop);
  const today = todayIn(shop.timeZone);
  if (coupon.isArchived || (endsOn && today > endsOn)) return `The coupon ${code} has expired.`;
  if (startsOn && today < startsOn) return `The coupon ${code} cannot be used before ${format.date(startsOn)}.`;
  if (maxUses !== null && coupon.uses >= maxUses) return `The coupon ${code} has been used up.`;
  if (goods < minSpend) return `The coupon ${code} is for goods of ${format.money(minSpend)} or more.`;
  return undefined;
}
