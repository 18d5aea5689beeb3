import fc from 'fast-check';
import { expect, test } from 'vitest';
import { adjustmentsFor } from '../../shop/after-sales/refunds/adjustments.ts';
import { itemsRefunded } from '../../shop/after-sales/units.ts';
import { addTax } from '../../shop/catalog/pricing/add-tax.ts';
import { amountsOf, NO_TAX, totalsByRate } from '../../shop/catalog/pricing/amounts.ts';
import { sum } from '../../shop/foundation/money/share.ts';
import { itemsOf, worthOf } from '../../shop/orders/invoices/content.ts';

const rate = fc.record({ rate: fc.constantFrom('0', '5', '17.5', '20', '100'), onShipping: fc.boolean() });
const rates = fc
  .array(rate, { minLength: 1, maxLength: 3 })
  .map((all) => all.map((one, i) => ({ ...NO_TAX, ...one, name: `Tax ${i}`, priority: i + 1 })));
const line = fc.record({
  batches: fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1, maxLength: 4 }),
  unitPrice: fc.oneof(fc.nat(3), fc.nat(100_000)),
  percentOff: fc.nat(100),
  rates,
});
const sale = fc
  .record({
    drafts: fc.array(line, { minLength: 1, maxLength: 4 }),
    shipping: fc.nat(2000),
    pricesIncludeTax: fc.boolean(),
  })
  .map(({ drafts, pricesIncludeTax, shipping }) => {
    const lines = drafts.map((draft, id) => {
      const quantity = sum(draft.batches);
      return { ...draft, id, quantity, discount: Math.floor((draft.unitPrice * quantity * draft.percentOff) / 100) };
    });
    const batches = lines.flatMap(({ id, batches }) =>
      batches.map((quantity, i) => ({ lines: [{ id, quantity, skipped: sum(batches.slice(0, i)) }] })),
    );
    return { part: { ...addTax(lines, shipping, pricesIncludeTax), pricesIncludeTax }, batches };
  });

const byRate = (items) => new Set(totalsByRate(items));

test('refunding every unit, in any batches, gives back exactly what was paid and each rate of its tax', () => {
  const property = fc.property(sale, fc.nat(), ({ part, batches }, some) => {
    const excessShipping = some % (part.shipping + 1);
    const shipping = [
      { lines: [], excessShipping },
      { lines: [], withShipping: true, shippingSkipped: excessShipping },
    ];
    const items = [...batches, ...shipping].flatMap((refund) => itemsRefunded(part, refund));

    const { total, tax } = amountsOf(part, part.pricesIncludeTax);
    expect([worthOf(items), sum(items.map((item) => item.tax))]).toEqual([total, tax]);
    expect(byRate(items)).toEqual(byRate(itemsOf(part)));
    expect(items.filter((item) => item.net < 0 || item.taxes.some((rate) => rate.tax < 0))).toEqual([]);
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

test('plain amounts among refunds of goods have credit notes that together cancel the invoice, rate by rate', () => {
  const property = fc.property(
    sale,
    fc.array(fc.nat(60), { minLength: 1, maxLength: 3 }),
    ({ part, batches }, percents) => {
      const refunds = [];
      let left = worthOf(itemsOf(part));
      function refund(goods, wanted) {
        const [items, amount] = [itemsRefunded(part, goods), Math.min(wanted, left)];
        const isAdjusted = items.length === 0 || amount === left;
        refunds.push({ ...goods, adjustments: isAdjusted ? adjustmentsFor(part, refunds, items, amount) : [] });
        expect(worthOf(itemsRefunded(part, refunds.at(-1)))).toBe(amount);
        left -= amount;
      }
      for (const [i, goods] of [...batches, { lines: [], withShipping: true }].entries()) {
        refund({ lines: [] }, Math.floor((left * (percents[i] ?? 0)) / 100));
        refund(goods, worthOf(itemsRefunded(part, goods)));
      }

      expect(byRate(refunds.flatMap((one) => itemsRefunded(part, one)))).toEqual(byRate(itemsOf(part)));
    },
  );
  fc.assert(property, { seed: 4, numRuns: 300 });
});

test('10.00 off three units of 10.00 is shared 3.34, 3.33 and 3.33', () => {
  const part = {
    lines: [{ id: 1, quantity: 3, unitPrice: 1000, discount: 1000, tax: 400, taxes: [{ ...NO_TAX, tax: 400 }] }],
  };
  const worth = (skipped) => worthOf(itemsRefunded(part, { lines: [{ id: 1, quantity: 1, skipped }] }));
  expect([0, 1, 2].map(worth)).toEqual([666 + 133, 667 + 134, 667 + 133]);
});
