import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chooseOffers } from '../../../shop/catalog/offers/choice.ts';
import { addTax } from '../../../shop/catalog/pricing/add-tax.ts';
import { amountsOf, NO_TAX, namedTaxesOf } from '../../../shop/catalog/pricing/amounts.ts';
import { formatFor } from '../../../shop/foundation/language/format.ts';
import { portions, share, sum } from '../../../shop/foundation/money/share.ts';
import { STAGES } from '../../../shop/orders/parts/progress.ts';
import { MOVES } from '../../../shop/orders/parts/stages.ts';

fc.configureGlobal({ seed: 20_261_220, numRuns: 500 });

const amount = fc.integer({ min: 0, max: 99_999_999 });

test('shares add up exactly, and each is within a unit of its proportion', () => {
  const weights = fc.array(amount, { minLength: 1 }).filter((all) => sum(all) > 0);
  fc.assert(
    fc.property(amount, weights, (whole, all) => {
      const shares = share(whole, all);
      expect(sum(shares)).toBe(whole);
      for (const [i, units] of shares.entries()) expect(Math.abs(units - (whole * all[i]) / sum(all))).toBeLessThan(1);
    }),
  );
});

test('the largest remainders get what is left over', () => {
  expect([share(100, [1, 1, 1]), share(10, [1, 2, 4])]).toEqual([
    [34, 33, 33],
    [1, 3, 6],
  ]);
});

test('tax is rounded once for a part and rate, not once a line', () => {
  const line = fc.record({ quantity: fc.integer({ min: 1, max: 9 }), unitPrice: fc.nat(99_999) });
  fc.assert(
    fc.property(fc.array(line, { minLength: 1 }), fc.nat(2000), fc.boolean(), (goods, shipping, included) => {
      const rates = (i) => [{ ...NO_TAX, rate: i % 2 ? '17.50' : '17.5', onShipping: true }];
      const lines = goods.map((good, i) => ({ ...good, discount: 0, rates: rates(i) }));
      const { subtotal, tax, total } = amountsOf(addTax(lines, shipping, included), included);
      const base = subtotal + shipping;
      expect(tax).toBe(Math.floor((base * 175) / (included ? 1175 : 1000) + 0.5));
      expect(total).toBe(included ? base : base + tax);
    }),
  );
});

test('portions add up, never shrink as the amount grows, and end as the sums themselves', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(12), { minLength: 1, maxLength: 5 }), (sums) => {
      const steps = Array.from({ length: sum(sums) + 1 }, (_, taken) => portions(taken, sums));
      expect(steps.map(sum)).toEqual([...steps.keys()]);
      expect(steps.filter((step, n) => n > 0 && step.some((portion, i) => portion < steps[n - 1][i]))).toEqual([]);
      expect(steps.at(-1)).toEqual(sums);
    }),
  );
});

test('each of several rates is rounded once, even inside prices that hold different sets of them', () => {
  const [gst, pst] = ['5', '7'].map((rate, i) => ({ ...NO_TAX, name: `Rate ${rate}`, rate, priority: i + 1 }));
  const price = fc.integer({ min: 100, max: 99_999 });
  fc.assert(
    fc.property(price, price, fc.boolean(), (both, federalOnly, included) => {
      const line = (unitPrice, rates) => ({ unitPrice, quantity: 1, discount: 0, rates });
      const taxed = addTax([line(both, [gst, pst]), line(federalOnly, [gst])], 0, included);
      const [a, b] = included ? [112, 105] : [100, 100];
      expect(namedTaxesOf([taxed], included).map(({ tax }) => tax)).toEqual([
        Math.round((5 * (both * b + federalOnly * a)) / (a * b)),
        Math.round((7 * both) / a),
      ]);
    }),
  );
});

test.each([
  ['GBP', 'en-GB', 26_938, '£269.38'],
  ['GBP', 'en-GB', -5, '-£0.05'],
  ['JPY', 'en-GB', 1250, 'JP¥1,250'],
  ['EUR', 'de-DE', 129_900, '1.299,00\u00a0€'],
])('%s is written with its own decimals in %s', (currency, locale, units, written) => {
  expect(formatFor({ currency, locale, timeZone: 'UTC' }).money(units)).toBe(written);
});

test('every stage can be reached, and can reach an end', () => {
  const reachable = (from, seen = new Set([from])) => {
    for (const next of MOVES[from]) if (!seen.has(next)) reachable(next, seen.add(next));
    return seen;
  };
  expect(reachable('placed')).toEqual(new Set(STAGES));
  expect(STAGES.filter((stage) => !reachable(stage).has('completed'))).toEqual(['cancelled']);
});

test.each([
  ['one that can supply', { stock: 1, preference: 9 }, {}],
  ["the merchant's preference", { supplierId: 7 }, { preference: 1, cost: 900 }],
  ['a supplier already in the order', { cost: 1 }, { supplierId: 7 }],
  ['the lowest cost', {}, { cost: 99 }],
  ['the lowest cost with postage for the part', { cost: 90, postage: { perPart: 21, perItem: 0 } }, {}],
  ['the lowest cost with postage for each item', { cost: 90, postage: { perPart: 0, perItem: 11 } }, {}],
  ['the lowest cost for the whole quantity', {}, { cost: 90, postage: { perPart: 19, perItem: 0 } }],
])('the best offer is %s', (_, worse, better) => {
  const offer = (id, rest) => ({ id, variantId: 1, supplierId: id, cost: 100, preference: 0, stock: null, ...rest });
  const offers = [offer(1, worse), offer(2, better), offer(3, { variantId: 2, supplierId: 7 })];
  const items = [1, 2].map((variantId) => ({ variantId, quantity: 2 }));
  expect(chooseOffers(items, offers).map((item) => item.offer.id)).toEqual([2, 3]);
});

test('a charge per part is weighed against all the goods that it would cover, and not at all if it is being paid', () => {
  const offers = [1, 2]
    .flatMap((variantId) => [
      { id: variantId, variantId, supplierId: 1, cost: 1000, postage: { perPart: 500, perItem: 0 } },
      { id: 10 + variantId, variantId, supplierId: 2, cost: 1300, postage: null },
    ])
    .map((offer) => ({ ...offer, preference: 0, stock: null }));
  const suppliersOf = (variantIds, ...inOrder) =>
    chooseOffers(
      variantIds.map((variantId) => ({ variantId, quantity: 1 })),
      offers,
      ...inOrder,
    ).map(({ offer }) => offer.supplierId);
  expect(suppliersOf([1])).toEqual([2]);
  expect(suppliersOf([1, 2])).toEqual([1, 1]);
  expect(suppliersOf([1], [1, 2])).toEqual([1]);
  expect(suppliersOf([1], [1, 2], [2])).toEqual([2]);
});
