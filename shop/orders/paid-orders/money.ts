/**
 * What has become of the money of a paid order. It is worked out afresh from the report and the parts, so the order in
 * which things happened makes no difference.
 * 1. The shop's share is what was paid, less what is outside Waybill.
 * 2. Of that, whatever is neither in a live part nor waiting for one is unsent.
 * 3. A refund of units that are being sent comes off the sales. Any other pays for the unsent first.
 * 4. Unsent money that has not gone back is owed, unless it is only shipping, and other goods are being sent.
 */
import { fractionOf, share, sum } from '../../foundation/money/share.ts';
import { addWorths, NOTHING, paidOf, refundedOf, type Worth, withTax, worthOfUnits } from './amounts.ts';
import type { Handling } from './paid-order.ts';
import type { OrderReport } from './report.ts';
import { isAnythingSent, type LineUnits, type PaidPart } from './units.ts';

export interface Money {
  /** The shop's share of what the customer paid, and how much of it the channel has refunded. */
  paid: number;
  refunded: number;
  /** Of the refunds, what was for goods that are sent. */
  offSales: Worth;
  refundedByOwner: number;
  /** Unsent money that the shop keeps: as shipping, and by the owner's word. */
  keptShipping: Worth;
  waived: Worth;
  owed: number;
}

type Said = Pick<Handling, 'refundedByOwner' | 'waived'>;

export function moneyOf(report: OrderReport, units: LineUnits[], all: readonly PaidPart[], said: Said): Money {
  const parts = all.filter(({ replacesId }) => replacesId === null);
  const live = parts.filter(({ stage }) => stage !== 'cancelled');
  const shippingOf = (which: readonly Pick<PaidPart, 'shipping' | 'shippingTax'>[]): Worth =>
    addWorths(which.map(({ shipping, shippingTax }) => withTax(report, shipping, shippingTax)));
  const worthOf = (count: (one: LineUnits) => number): Worth =>
    addWorths(units.map((one) => worthOfUnits(report, one.line, one.placed, count(one))));

  const unplacedShipping = parts.length > 0 ? NOTHING : shippingOf([shopsShipping(report, units)]);
  const unplaced = worthOf(({ line, outside, placed, pending }) => Math.max(line.quantity - outside - placed, pending));
  const listed = addWorths([...parts, unplaced, unplacedShipping]);
  const isWaiting = units.some(({ pending }) => pending > 0);
  const alive = addWorths([...live, worthOf(({ pending }) => pending), isWaiting ? unplacedShipping : NOTHING]);
  const ownShipping = addWorths([shippingOf(parts), unplacedShipping]);
  const outside =
    sum(units.map(({ line, outside }) => worthOfUnits(report, line, line.quantity, outside).total)) +
    Math.max(shippingOf([report]).total - ownShipping.total, 0);
  // More is listed than was paid when goods were swapped, or were cancelled and then sent after all.
  const unpaid = Math.max(listed.total + outside - paidOf(report), 0);
  const paid = Math.max(listed.total - unpaid, addWorths(live).total);
  const unsent = Math.max(paid - alive.total, 0);

  const named = refundedUnits(report, units);
  const refunded = clamp(refundedOf(report) - named.outside, paid);
  const repaid = Math.min(unsent, refunded - Math.min(named.sent.total, refunded));
  const refundedByOwner = Math.min(said.refundedByOwner, unsent - repaid);
  const waived = Math.min(said.waived, unsent - repaid - refundedByOwner);
  const rest = unsent - repaid - refundedByOwner - waived;

  const unsentShipping = minus(ownShipping, addWorths([shippingOf(live), isWaiting ? unplacedShipping : NOTHING]));
  // A channel may round the price of some units otherwise, by a penny at a time.
  const rounding = repaid > 0 || unpaid > 0 ? report.lines.length + report.refunds.length : 0;
  const isKept = rest <= (isAnythingSent(report, units) ? unsentShipping.total : 0) + rounding;
  const forUnits = partOf(named.sent, Math.min(named.sent.total, refunded - repaid));
  return {
    ...{ paid, refunded, refundedByOwner },
    offSales: addWorths([forUnits, partOf(minus(alive, forUnits), refunded - repaid - forUnits.total)]),
    keptShipping: partOf(unsentShipping, isKept ? rest : 0),
    waived: partOf(minus(listed, alive), waived),
    owed: isKept ? 0 : rest,
  };
}

/** The shipping is shared by value between the goods that Waybill sends and those that others do. */
export function shopsShipping(report: OrderReport, units: LineUnits[]): { shipping: number; shippingTax: number } {
  const isWaiting = units.some(({ pending }) => pending > 0);
  const own = units.map(({ line, outside, pending }) => ({
    line,
    count: isWaiting ? pending : line.quantity - outside,
  }));
  const others = units.map(({ line, outside }) => ({ line, count: line.needsShipping ? outside : 0 }));
  if (own.every(({ count }) => count === 0)) return { shipping: 0, shippingTax: 0 };
  const [ours = { shipping: 0, shippingTax: 0 }] = shareShipping(
    report,
    [own, others].map((goods) => ({
      value: sum(goods.map(({ line, count }) => worthOfUnits(report, line, 0, count).total)),
      count: sum(goods.map(({ count }) => count)),
    })),
  );
  return ours;
}

/** By value, or by the number of units where all of them are free. */
export function shareShipping(
  { shipping, shippingTax }: { shipping: number; shippingTax: number },
  parcels: readonly { value: number; count: number }[],
): { shipping: number; shippingTax: number }[] {
  const weights = parcels.map(parcels.some(({ value }) => value > 0) ? ({ value }) => value : ({ count }) => count);
  const charges = share(shipping, weights);
  const taxes = share(shippingTax, shipping > 0 ? charges : weights);
  return charges.map((charge, i) => ({ shipping: charge, shippingTax: taxes[i] ?? 0 }));
}

/** Refunded units are first those that will not be sent, then those that Waybill sends, and then anybody else's. */
function refundedUnits(report: OrderReport, units: LineUnits[]): { sent: Worth; outside: number } {
  const named = report.refunds.flatMap((refund) => refund.lines);
  const each = units.map(({ line, outside, live, pending }) => {
    // Where refunds name no goods, those that have been taken off the order are the best guide.
    const count =
      named.length > 0
        ? sum(named.map(({ id, quantity }) => (id === line.id ? quantity : 0)))
        : line.quantity - line.wanted;
    const beyondUnsent = count - Math.max(line.quantity - outside - live - pending, 0);
    return {
      sent: worthOfUnits(report, line, 0, clamp(beyondUnsent, live + pending)),
      outside: worthOfUnits(report, line, line.quantity, clamp(beyondUnsent - live - pending, outside)).total,
    };
  });
  return { sent: addWorths(each.map(({ sent }) => sent)), outside: sum(each.map(({ outside }) => outside)) };
}

/** So much of something, with tax in the same proportion. */
function partOf(whole: Worth, total: number): Worth {
  return { total, tax: whole.total > 0 ? clamp(fractionOf(total, Math.max(whole.tax, 0), whole.total), total) : 0 };
}

function minus(whole: Worth, part: Worth): Worth {
  return { total: whole.total - part.total, tax: whole.tax - part.tax };
}

function clamp(amount: number, max: number): number {
  return Math.min(Math.max(amount, 0), max);
}
