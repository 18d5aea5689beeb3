import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sum } from '../../../shop/foundation/money/share.ts';
import { commissionOn } from '../../../shop/marketing/associates/commission.ts';

const sold = [
  { net: 22500, rate: 1500 },
  { net: 1500, rate: 500 },
];
const paid = { sold, returned: [], total: 24000, captured: 24000, refunded: 0, lost: 0 };

test.each([
  ['a short capture', { captured: 12000 }, 1725, 1725],
  ['a refund of shipping alone', { total: 24500, captured: 24500, refunded: 500 }, 3450, 3450],
  ['a lost dispute of half', { lost: 12000 }, 3450, 1725],
  ['a refund, and a lost dispute of the rest', { returned: [sold[1]], refunded: 1500, lost: 22500 }, 3450, 0],
])('commission after %s', (_, change, earned, kept) => {
  expect(commissionOn({ ...paid, ...change })).toEqual({ earned, kept });
});

test('each refund leaves no more than before, and the last leaves nothing', () => {
  const goods = fc.record({ net: fc.integer({ min: 1, max: 9_999_999 }), rate: fc.nat(10_000) });
  const property = fc.property(fc.array(goods, { minLength: 1, maxLength: 8 }), (sold) => {
    const total = sum(sold.map(({ net }) => net));
    const kept = [[], ...sold.map((_, i) => sold.slice(0, i + 1))].map((returned) => {
      const refunded = sum(returned.map(({ net }) => net));
      return commissionOn({ sold, returned, total, captured: total, refunded, lost: 0 }).kept;
    });
    expect(kept).toEqual(kept.toSorted((a, b) => b - a));
    expect([kept[0] <= total, kept.at(-1)]).toEqual([true, 0]);
  });
  fc.assert(property, { seed: 15 });
});
