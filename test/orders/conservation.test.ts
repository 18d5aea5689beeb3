import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sum } from '../../shop/foundation/money/share.ts';
import { PARCEL } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';

const shop = await openShop();
await shop.api.post('/tax-rates', { country: 'GB', rate: '17.5', onShipping: true });
const suppliers = [await shop.supplier(), await shop.supplier(), await shop.supplier()];

const STOCK = 20;
const MOVES = [
  'confirm',
  'confirmSome',
  'confirmSomeOnly',
  'refuse',
  'cancel',
  'ship',
  'shipSome',
  'shipSome',
  'refund',
  'refund',
];

const story = fc.record({
  goods: fc.array(
    fc.record({
      price: fc.integer({ min: 31, max: 9999 }),
      quantity: fc.integer({ min: 1, max: 7 }),
      from: fc.subarray(suppliers, { minLength: 1 }),
    }),
    { minLength: 1, maxLength: 3 },
  ),
  shipping: fc.record({ perPart: fc.nat(999), perItem: fc.nat(99) }),
  moves: fc.array(fc.tuple(fc.constantFrom(...MOVES), fc.nat(), fc.nat()), { minLength: 4, maxLength: 9 }),
});

test.each([false, true])(
  'money and quantities are conserved by any sequence of moves (tax included: %s)',
  async (included) => {
    await shop.api.patch('/settings', { pricesIncludeTax: included });
    const outcomes = await Promise.all(fc.sample(story, { seed: included ? 7 : 11, numRuns: 12 }).map(play));

    // The stories must reach the cases that they are for.
    for (const what of ['splits', 'cancelled', 'captured', 'refunded'])
      expect(sum(outcomes.map((outcome) => outcome[what]))).toBeGreaterThan(0);
    const balances = await shop.api.all('/ledger/accounts');
    const payments = await shop.api.all('/sandbox/payments');
    expect(balances.find(({ code }) => code === 'gateway').balance).toBe(
      sum(payments.map((paid) => paid.captured - paid.refunded)),
    );
  },
);

async function play({ goods, shipping, moves }) {
  const products = await Promise.all(
    goods.map(({ price, from }) =>
      shop.product({ price, offers: from.map(({ id }) => ({ supplierId: id, cost: 10 + id, stock: STOCK })) }),
    ),
  );
  const order = await shop.order(
    products.map((product, i) => [product, goods[i].quantity]),
    { shipping },
  );
  let refunded = 0;
  for (const [move, whichPart, howMany] of moves) {
    const parts = (await shop.partsOf(order)).filter(({ stage }) => stage !== 'cancelled');
    if (parts.length > 0) refunded += await make(move, parts[whichPart % parts.length], howMany);
    expect(totalsOf(await shop.partsOf(order))).toEqual(totalsOf(order.parts));
  }

  for (const part of await shop.partsOf(order)) await make('ship', part, 0);
  const parts = await shop.partsOf(order);
  await Promise.all(parts.map(shop.finished));
  const sent = parts.filter(({ stage }) => stage !== 'cancelled');
  for (const part of parts) {
    const live = (await shop.paymentsFor(part)).filter(({ status }) => status !== 'canceled');
    expect(live).toMatchObject(sent.includes(part) ? [{ status: 'succeeded', captured: part.total }] : []);
  }
  const atGateway = async () =>
    sum((await Promise.all(parts.map(shop.paymentsFor))).flat().map((paid) => paid.refunded));
  await expect.poll(atGateway).toBe(refunded);
  for (const product of products) {
    expect(sum((await shop.stockOf(product)).map((left) => STOCK - left))).toBe(
      totalsOf(sent).units[product.variantId] ?? 0,
    );
  }
  return {
    splits: parts.length - order.parts.length,
    cancelled: parts.length - sent.length,
    captured: sent.length,
    refunded,
  };
}

/** Brings the part as far as the move needs, and makes it. The shop may refuse, but never fail. Gives what was refunded. */
async function make(move, part, howMany) {
  const post = async (what, body = {}) => {
    const answer = await shop.api.send('POST', `/parts/${part.id}/${what}`, body);
    expect([200, 201, 409, 422]).toContain(answer.status);
    return answer.body;
  };
  const lines = part.lines.map(({ id, quantity }, i) => ({
    id,
    quantity: i === 0 ? 1 + (howMany % quantity) : (howMany >> i) % (quantity + 1),
  }));
  if (/ship|refund/.test(move) && !['shipped', 'completed', 'cancelled'].includes(part.stage)) await shop.clear(part);
  if (move === 'refund') {
    await post('shipment', PARCEL);
    await shop.reaches(part, 'completed');
    return (
      (await post('refunds', { lines: lines.filter((line) => line.quantity > 0), shipping: howMany % 2 === 0 }))
        .amount ?? 0
    );
  }
  const [what, body] = {
    confirm: ['confirmation'],
    confirmSome: ['confirmation', { lines }],
    confirmSomeOnly: ['confirmation', { lines, restUnavailable: true }],
    refuse: ['refusal', { reason: 'None left' }],
    cancel: ['cancellation', { reason: 'Not wanted' }],
    ship: ['shipment', PARCEL],
    shipSome: ['shipment', { ...PARCEL, lines }],
  }[move];
  await post(what, body);
  return 0;
}

function totalsOf(parts) {
  const units = {};
  for (const { variantId, quantity } of parts.flatMap((part) => part.lines))
    units[variantId] = (units[variantId] ?? 0) + quantity;
  const amounts = ['subtotal', 'discount', 'shipping', 'tax', 'total'].map((name) => [
    name,
    sum(parts.map((part) => part[name])),
  ]);
  return { units, ...Object.fromEntries(amounts) };
}
