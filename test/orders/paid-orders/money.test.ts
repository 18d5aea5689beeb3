import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sum } from '../../../shop/foundation/money/share.ts';
import { isRefundedInFull, restate, sliceOfLine, totalOf } from '../../../shop/orders/paid-orders/amounts.ts';
import { mergeReports } from '../../../shop/orders/paid-orders/merge.ts';
import { moneyOf } from '../../../shop/orders/paid-orders/money.ts';
import { NEW_LINE } from '../../../shop/orders/paid-orders/paid-order.ts';
import { unitsOf } from '../../../shop/orders/paid-orders/units.ts';

const SEEDED = { seed: 15, numRuns: 300 };

const line = fc
  .record({
    quantity: fc.integer({ min: 1, max: 9 }),
    unitPrice: fc.nat(9999),
    off: fc.nat(100),
    rate: fc.nat(25),
    removed: fc.nat(3),
  })
  .map(({ quantity, unitPrice, off, rate, removed }) => {
    const discount = Math.floor((unitPrice * quantity * off) / 100);
    const tax = Math.floor(((unitPrice * quantity - discount) * rate) / 125);
    return {
      quantity,
      unitPrice,
      discount,
      tax,
      wanted: Math.max(quantity - removed, 0),
      fulfilled: 0,
      needsShipping: true,
    };
  });

const report = fc
  .record({
    lines: fc.array(line, { minLength: 1, maxLength: 4 }),
    shipping: fc.nat(999),
    pricesIncludeTax: fc.boolean(),
    isCancelled: fc.boolean(),
  })
  .map((given) => ({
    ...{
      ...given,
      currency: 'USD',
      paid: null,
      refunds: [],
      updatedAt: 'then',
      shippingTax: Math.floor(given.shipping / 6),
    },
    lines: given.lines.map((one, i) => ({ ...one, id: String(i) })),
  }));

test("a line's units carry all its discount and tax between them, and none more discount than its price", () => {
  fc.assert(
    fc.property(line, (one) => {
      const slices = Array.from({ length: one.quantity }, (_, i) => sliceOfLine(one, i, 1));
      expect([sum(slices.map(({ discount }) => discount)), sum(slices.map(({ tax }) => tax))]).toEqual([
        one.discount,
        one.tax,
      ]);
      expect(slices.every(({ discount }) => discount <= one.unitPrice)).toBe(true);
    }),
    SEEDED,
  );
});

test('converting is out by less than a penny for each amount, and a full refund stays full', () => {
  fc.assert(
    fc.property(report, fc.integer({ min: 1, max: 30_000 }), fc.boolean(), (given, scaled, pricesIncludeTax) => {
      const refunded = { ...given, refunds: [{ id: 'a', amount: totalOf(given), lines: [] }] };
      const converted = restate(refunded, { currency: 'GBP', pricesIncludeTax, rate: (scaled / 10_000).toFixed(4) });
      expect(Math.abs(totalOf(converted) - (totalOf(given) * scaled) / 10_000)).toBeLessThanOrEqual(
        given.lines.length + 1,
      );
      expect(isRefundedInFull(converted) || totalOf(converted) === 0).toBe(true);
    }),
    SEEDED,
  );
});

test('before it has parts, all that was paid is booked, and a refund never makes more owed', () => {
  fc.assert(
    fc.property(report, fc.nat(99), fc.nat(99), (given, ...percentages) => {
      const [less, more] = percentages
        .toSorted((a, b) => a - b)
        .map((percentage) => {
          const amount = Math.floor((totalOf(given) * percentage) / 100);
          const refunded = { ...given, refunds: [{ id: 'a', amount, lines: [] }] };
          const money = moneyOf(refunded, unitsOf(refunded, { lines: given.lines.map(() => NEW_LINE) }, []), [], {
            refundedByOwner: 0,
            waived: 0,
          });
          expect(money).toMatchObject({ paid: totalOf(given), refunded: amount });
          expect(money.owed + money.keptShipping.total + amount).toBeLessThanOrEqual(totalOf(given));
          return money.owed;
        });
      expect(more).toBeLessThanOrEqual(less);
    }),
    SEEDED,
  );
});

test('a line that vanishes or shrinks is still paid for, and is no longer wanted', () => {
  fc.assert(
    fc.property(report, (last) => {
      const lines = last.lines.slice(1).map((one) => ({ ...one, quantity: 1, wanted: 1 }));
      const merged = mergeReports(last, { ...last, lines, updatedAt: 'now' }, true).report;
      expect([totalOf(merged), merged.lines.map(({ wanted }) => wanted)]).toEqual([
        totalOf(last),
        [0, ...lines.map(() => 1)],
      ]);
    }),
    SEEDED,
  );
});
