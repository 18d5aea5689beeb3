import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withoutTax } from '../../../shop/catalog/losses/loss-making-offers.ts';
import { priceUnderRule } from '../../../shop/catalog/markup/price.ts';
import { markupRule, ruleFinder } from '../../../shop/catalog/markup/rules.ts';

const priceOf = (terms, cost, tax = 0, decimals = 2) =>
  priceUnderRule(markupRule.parse(terms), cost, () => tax, decimals);

test.each([
  ['a percentage', { percent: '62.5' }, 1001, 1627],
  ['an amount after it', { percent: '50', plus: 200 }, 1000, 1700],
  ['an ending', { percent: '23', ending: 99 }, 1000, 1299],
  ['an ending that it already has', { percent: '0', ending: 99 }, 1299, 1299],
  ['an ending that it has just passed', { percent: '0', ending: 95 }, 1296, 1395],
  ['whole units', { percent: '23', ending: 0 }, 1000, 1300],
  ['an ending of 9.99', { percent: '23', ending: 999 }, 1000, 1999],
  ['an ending of .05', { percent: '0', ending: 5 }, 1230, 1305],
  ['a minimum profit', { percent: '50', minimumProfit: 300 }, 100, 400],
  ['a minimum price, before the rounding', { percent: '50', minimumPrice: 500, ending: 99 }, 100, 599],
])('a price follows %s', (_, terms, cost, price) => expect(priceOf(terms, cost)).toBe(price));

test('tax is added before the rounding, at the rate that the final price bears', () => {
  expect(priceOf({ percent: '50', ending: 99 }, 1000, 200_000)).toBe(1899);
  const fromEleven = (price) => (price >= 1099 ? 200_000 : 0);
  expect(priceUnderRule(markupRule.parse({ percent: '0', ending: 99 }), 1050, fromEleven, 2)).toBe(1299);
});

test('a currency with no decimals has endings too', () => {
  expect([80, 0, 980].map((ending) => priceOf({ percent: '0', ending }, 1234, 0, 0))).toEqual([1280, 1234, 1980]);
});

test('no price is below a floor, lacks its ending, or falls as the cost rises', () => {
  const terms = fc.record({
    percent: fc.nat(30_000).map((points) => String(points / 100)),
    plus: fc.nat(500),
    minimumProfit: fc.nat(2000),
    minimumPrice: fc.nat(5000),
    ending: fc.nat(99),
  });
  const holds = fc.property(terms, fc.nat(99_999), fc.constantFrom(0, 50_000, 200_000), (rule, cost, tax) => {
    const price = priceOf(rule, cost, tax);
    expect(withoutTax(price, tax)).toBeGreaterThanOrEqual(cost + Math.max(rule.minimumProfit, rule.plus));
    expect(price).toBeGreaterThanOrEqual(rule.minimumPrice);
    expect(price % 100).toBe(rule.ending);
    expect(priceOf(rule, cost + 1, tax)).toBeGreaterThanOrEqual(price);
  });
  fc.assert(holds, { seed: 14, numRuns: 300 });
});

test("the nearest department's rule wins, then the supplier's, then the shop's", () => {
  const rules = [
    [null, null],
    [7, null],
    [null, 1],
    [7, 1],
    [null, 3],
  ].map(([supplierId, departmentId]) => ({ supplierId, departmentId }));
  const find = ruleFinder(
    rules,
    new Map([
      [2, 1],
      [3, 2],
    ]),
  );
  const goods = [
    [8, null],
    [7, 9],
    [8, 2],
    [7, 2],
    [7, 3],
  ];
  expect(goods.map(([supplierId, departmentId]) => find({ supplierId, departmentId }))).toEqual(rules);
});
