import fc from 'fast-check';
import { expect, test } from 'vitest';
import { itemsRefunded } from '../../shop/after-sales/units.ts';
import { addTax, amountsOf } from '../../shop/catalog/pricing/amounts.ts';
import { sum } from '../../shop/foundation/money/share.ts';
import { worthOf } from '../../shop/orders/invoices/content.ts';

const rate = fc.constantFrom('0', '5', '17.5', '20', '100');
const line = fc.record({
  batches: fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1, maxLength: 4 }),
  unitPrice: fc.oneof(fc.nat(3), fc.nat(100_000)),
  percentOff: fc.nat(100),
  taxRate: rate,
});
const sale = fc.record({
  drafts: fc.array(line, { minLength: 1, maxLength: 4 }),
  shipping: fc.nat(2000),
  shippingTaxRate: rate,
  pricesIncludeTax: fc.boolean(),
});

test('refunding every unit, in any batches, gives back exactly what was paid and its tax', () => {
  const property = fc.property(sale, ({ drafts, pricesIncludeTax, ...charge }) => {
    const lines = drafts.map((draft, id) => {
      const quantity = sum(draft.batches);
      return { ...draft, id, quantity, discount: Math.floor((draft.unitPrice * quantity * draft.percentOff) / 100) };
    });
    const part = { ...addTax(lines, charge, pricesIncludeTax), pricesIncludeTax };
    const batches = lines.flatMap(({ id, batches }) =>
      batches.map((quantity, i) => ({ lines: [{ id, quantity, skipped: sum(batches.slice(0, i)) }] })),
    );
    const items = [...batches, { lines: [], withShipping: true }].flatMap((refund) => itemsRefunded(part, refund));

    const { total, tax } = amountsOf(part, pricesIncludeTax);
    expect([worthOf(items), sum(items.map((item) => item.tax))]).toEqual([total, tax]);
    expect(items.filter((item) => item.net < 0 || item.tax < 0)).toEqual([]);
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

test('10.00 off three units of 10.00 is shared 3.34, 3.33 and 3.33', () => {
  const part = { lines: [{ id: 1, quantity: 3, unitPrice: 1000, discount: 1000, tax: 400 }] };
  const worth = (skipped) => worthOf(itemsRefunded(part, { lines: [{ id: 1, quantity: 1, skipped }] }));
  expect([0, 1, 2].map(worth)).toEqual([666 + 133, 667 + 134, 667 + 133]);
});
