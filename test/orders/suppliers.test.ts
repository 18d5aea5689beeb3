import { describe, expect, test } from 'vitest';
import { PARCEL } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';

const shop = await openShop();
await shop.api.patch('/settings', { email: 'owner@example.com' });
await shop.api.post('/tax-rates', { country: 'GB', rate: '20', onShipping: true });

const NEXT_MONTH = new Date(Date.now() + 30 * 86_400_000).toISOString().slice(0, 10);
const SHIPPING = { shipping: { perPart: 500 } };

/** A product that each of these suppliers offers, the first most cheaply. */
const offeredBy = (...suppliers) =>
  shop.product({
    price: 1000,
    offers: suppliers.map(({ id }, i) => ({ supplierId: id, cost: 500 + i, stock: 10, leadDays: 0 })),
  });
const some = (part, quantity, rest) => ({ lines: [{ id: part.lines[0].id, quantity }], ...rest });
const captures = async (part) => (await shop.paymentsFor(part)).flatMap(({ captured }) => captured || []);

async function impatientWith(deadlines) {
  const supplier = await shop.supplier();
  await shop.api.patch(`/suppliers/${supplier.id}`, deadlines);
  return supplier;
}

describe.concurrent('a supplier who cannot', () => {
  test('has its lines re-routed at no extra cost, and never back to it', async ({ expect }) => {
    const [first, second] = [await shop.supplier(), await shop.supplier()];
    const product = await offeredBy(first, second);
    const order = await shop.order([[product, 2]], SHIPPING);
    await shop.refuse(order.part);

    const [refused, rerouted] = await shop.partsOf(order);
    expect(refused).toMatchObject({ stage: 'cancelled', total: 0, lines: [] });
    expect(rerouted).toMatchObject({ supplierId: second.id, total: order.total, shipping: 500, cost: 1002 });
    expect(await shop.stockOf(product)).toEqual([10, 8]);
    await shop.finished(refused);
    expect((await shop.subjectsTo(order.email)).toSorted()).toEqual([
      `A change to the delivery of your order ${order.number}`,
      `Your order ${order.number}`,
    ]);

    await expect(shop.cancel(refused)).rejects.toThrow('passed to another supplier');
    await shop.refuse(rerouted);
    expect(await shop.partsOf(order)).toMatchObject([
      { stage: 'cancelled' },
      { stage: 'cancelled', total: order.total },
    ]);
    expect(await shop.stockOf(product)).toEqual([10, 10]);
  });

  test('leaves cancelled only the lines that nobody else offers', async ({ expect }) => {
    const [first, second] = [await shop.supplier(), await shop.supplier()];
    const order = await shop.order([await offeredBy(first), await offeredBy(first, second)], SHIPPING);
    await shop.refuse(order.part);

    expect(await shop.partsOf(order)).toMatchObject([
      { stage: 'cancelled', total: 1200, shipping: 0 },
      { supplierId: second.id, total: 1800, shipping: 500 },
    ]);
  });

  test('confirms some, and is asked about the rest, once however often it clicks', async ({ expect }) => {
    const order = await shop.order([[await offeredBy(await shop.supplier()), 3]], SHIPPING);
    await shop.confirm(order.part, some(order.part, 2));
    await shop.confirm(order.part, some(order.part, 2));

    await expect
      .poll(() => shop.partsOf(order))
      .toMatchObject([
        { stage: 'awaiting_shipment', total: 3000, lines: [{ quantity: 2 }] },
        { stage: 'awaiting_stock', total: 1200, lines: [{ quantity: 1 }] },
      ]);
    await expect(shop.confirm(order.part, some(order.part, 1))).rejects.toThrow('409');
  });

  test('ships some: that much is captured with the shipping, and the rest has a hold of its own', async ({
    expect,
  }) => {
    const order = await shop.order([[await offeredBy(await shop.supplier()), 3]], SHIPPING);
    await shop.clear(order.part);
    await shop.ship(order.part, some(order.part, 1));
    const [first, rest] = await shop.partsOf(order);
    await expect.poll(() => shop.stageOf(rest)).toBe('awaiting_shipment');
    await shop.ship(rest);

    await Promise.all([shop.finished(first), shop.finished(rest)]);
    expect([await captures(first), await captures(rest)]).toEqual([[1800], [2400]]);
  });

  test('charges the shipping with whichever piece ships first', async ({ expect }) => {
    const order = await shop.order([[await offeredBy(await shop.supplier()), 3]], SHIPPING);
    await shop.confirm(order.part, some(order.part, 2));
    const [first, second] = await shop.partsOf(order);
    await Promise.all([shop.clear(first), shop.clear(second)]);
    await shop.ship(second);
    await shop.ship(first);

    await Promise.all([shop.finished(first), shop.finished(second)]);
    expect(await captures(first)).toEqual([2400]);
    expect(await shop.paymentsFor(second)).toMatchObject([{ status: 'canceled', amount: 1200 }, { captured: 1800 }]);
  });

  test('promises a later date: the hold goes, and the customer chooses', async ({ expect }) => {
    const { part, email, number } = await shop.order();
    await shop.clear(part);
    await shop.api.post(`/parts/${part.id}/back-order`, { expectedOn: NEXT_MONTH });

    await expect.poll(() => shop.paymentsFor(part)).toMatchObject([{ status: 'canceled' }]);
    expect(await shop.subjectsTo(email)).toContain(`Your order ${number}-1 is delayed: wait or cancel?`);
    await shop.api.post(`/parts/${part.id}/wait`);
    await shop.clear(part);
    await shop.ship(part);
    await shop.finished(part);
    expect(await captures(part)).toEqual([4800]);
  });

  test('is asked again when the promised day comes', async ({ expect }) => {
    const product = await shop.product();
    const order = await shop.order([[product, 2]]);
    await shop.confirm(order.part, some(order.part, 1, { restExpectedOn: NEXT_MONTH }));
    const [, rest] = await shop.partsOf(order);
    expect(rest).toMatchObject({ stage: 'backordered', expectedOn: NEXT_MONTH });

    await shop.db`update parts set deadline_at = now(), due_at = now() where id = ${rest.id}`;
    await shop.db`insert into outbox (kind, subject_id, signal) values ('part', ${rest.id}, 'recordChanged')`;
    await expect
      .poll(() => shop.subjectsTo(product.supplier.email))
      .toContain(`Can you supply order ${order.number}-2?`);
  });

  test.for([
    [{ lines: [{ id: 999_999, quantity: 1 }] }, 'has no line 999999'],
    [{ quantity: 3 }, 'Only 2 of'],
    [{ quantity: 0 }, 'Give at least one item'],
    [{ lines: undefined, restUnavailable: true }, 'Say how much of each line'],
    [{ quantity: 1, restExpectedOn: '2020-01-01' }, 'from tomorrow'],
  ])('is refused %j, and nothing is split', async ([{ quantity, ...rest }, cause], { expect }) => {
    const order = await shop.order([[await shop.product(), 2]]);
    await expect(shop.confirm(order.part, some(order.part, quantity, rest))).rejects.toThrow(cause);
    expect(await shop.partsOf(order)).toMatchObject([{ lines: [{ quantity: 2 }] }]);
  });
});

describe('a supplier who goes quiet', () => {
  test('is reminded, then loses the order to the next offer, and cannot confirm it late', async () => {
    const [quiet, other] = [await impatientWith({ stockAnswerWithin: 'PT6S' }), await shop.supplier()];
    const order = await shop.order([await offeredBy(quiet, other)]);

    expect(await shop.finished(order.part)).toBe('cancelled');
    expect([...new Set(await shop.subjectsTo(quiet.email))]).toEqual([
      `Can you supply order ${order.number}-1?`,
      `Reminder: can you supply order ${order.number}-1?`,
      `Order ${order.number}-1 is cancelled: do not ship`,
    ]);
    expect((await shop.partsOf(order))[1]).toMatchObject({ supplierId: other.id, total: order.total });
    await expect(shop.confirm(order.part)).rejects.toThrow('409');
  });

  test('after being told to ship is escalated, never cancelled, and can still ship', async () => {
    const { part, number } = await shop.order([await offeredBy(await impatientWith({ shipmentGrace: 'PT1S' }))]);
    await shop.clear(part);

    await expect
      .poll(() => shop.subjectsTo('owner@example.com'))
      .toContain(`Part ${number}-1 needs you: not shipped in time`);
    expect(await shop.stageOf(part)).toBe('awaiting_shipment');
    expect(await shop.api.post(`/parts/${part.id}/extension`, { days: 2 })).toMatchObject({ escalatedAt: null });
    await shop.ship(part);
    expect(await shop.finished(part)).toBe('completed');
  });
});

describe.concurrent('a customer who cancels', () => {
  const ask = (part) => shop.api.send('POST', `/parts/${part.id}/cancellation-request`, {});

  test('before the supplier is asked to ship needs nobody to agree', async ({ expect }) => {
    const { part } = await shop.order();
    expect((await ask(part)).body.stage).toBe('cancelled');
  });

  test('afterwards makes a request, which the supplier accepts', async ({ expect }) => {
    const product = await shop.product();
    const { part, number } = await shop.order([product]);
    await shop.clear(part);
    expect((await ask(part)).body.stage).toBe('awaiting_shipment');
    expect(await shop.subjectsTo(product.supplier.email)).toContain(`Can you still stop order ${number}-1?`);

    await (await shop.apiFor(product.supplier)).post(`/parts/${part.id}/cancellation-acceptance`);
    expect(await shop.finished(part)).toBe('cancelled');
    expect(await shop.paymentsFor(part)).toMatchObject([{ status: 'canceled' }]);
  });

  test('or overtakes, and the customer is told', async ({ expect }) => {
    const { part, email } = await shop.order();
    await shop.clear(part);
    await ask(part);
    await shop.ship(part);

    expect(await shop.finished(part)).toBe('completed');
    expect((await shop.mailTo(email)).at(-2).text).toContain('the parcel had left');
  });

  test.for([1, 2, 3, 4])(
    'as the supplier ships: one wins, the other is told, and nothing ships unpaid (%i)',
    async (round, { expect }) => {
      const { part } = await shop.order();
      await shop.clear(part);
      const rivals = [
        () => shop.api.send('POST', `/parts/${part.id}/shipment`, PARCEL),
        () => shop.api.send('POST', `/parts/${part.id}/cancellation`, { reason: 'The customer telephoned' }),
      ];
      const answers = await Promise.all((round % 2 ? rivals : rivals.toReversed()).map((rival) => rival()));

      expect(answers.map(({ status }) => status).toSorted()).toEqual([200, 409]);
      const stage = await shop.finished(part);
      expect(await shop.paymentsFor(part)).toMatchObject([
        { status: stage === 'completed' ? 'succeeded' : 'canceled' },
      ]);
    },
  );
});

test('a second click on "confirm" counts as nothing', async () => {
  const { part } = await shop.order();
  await shop.clear(part);
  expect(await shop.confirm(part)).toMatchObject({ stage: 'awaiting_shipment', shippedAt: null });
  expect(await shop.db`select from events where part_id = ${part.id} and kind = 'confirmed'`).toHaveLength(1);
});
