import { expect, test } from 'vitest';
import { CARDS, PARCEL } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';
import { expectProblem, operationsOf } from './fixtures.ts';

const shop = await openShop();

test('a supplier takes an order from placed to paid', async () => {
  const product = await shop.product({ price: 1250 });
  const { part, number, url } = await shop.order([[product, 2]], { shipping: { perPart: 400, perItem: 50 } });
  const supplier = await shop.apiFor(product.supplier);
  const path = `/parts/${part.id}`;

  expect(part).toMatchObject({ subtotal: 2500, discount: 0, shipping: 500, tax: 0, total: 3000 });
  expect(url).toContain(`${shop.url}/orders/${number}/`);
  expectProblem(await supplier.send('POST', `${path}/shipment`, PARCEL), 409, /not been confirmed/);
  expect(await supplier.send('POST', `${path}/confirmation`)).toMatchObject({
    status: 200,
    body: { stage: 'authorising' },
  });
  await shop.reaches(part, 'awaiting_shipment');
  expect(await supplier.post(`${path}/shipment`, PARCEL)).toMatchObject({ stage: 'shipped', ...PARCEL });
  await shop.reaches(part, 'completed');
  expect(await shop.api.get(`/orders/${number}`)).toMatchObject({ number, status: 'completed', total: 3000, url });
  expect(await shop.paymentsFor(part)).toMatchObject([
    { status: 'succeeded', amount: 3000, captured: 3000, refunded: 0 },
  ]);
});

test('parts are listed by one stage or several', async () => {
  const product = await shop.product();
  const [open, { part }] = [await shop.order([product]), await shop.order([product])];
  expect(await shop.cancel(part, 'A mistake')).toMatchObject({ stage: 'cancelled', cancelReason: 'A mistake' });
  const supplier = await shop.apiFor(product.supplier);
  const idsAt = async (stage) => (await supplier.all(`/parts?stage=${stage}`)).map(({ id }) => id);

  expect(await idsAt('cancelled')).toEqual([part.id]);
  expect(await idsAt('placed,awaiting_stock&stage=cancelled')).toEqual([open.part.id, part.id]);
});

test('orders are found by supplier, and not between impossible days', async () => {
  const { number, part } = await shop.order();
  expect(await shop.api.all(`/orders?supplierId=${part.supplierId}`)).toMatchObject([{ number, total: 4000 }]);
  expectProblem(await shop.api.send('GET', '/orders?from=2030-01-02&to=2030-01-01'), 422, /^to:/);
});

test('a change of settings keeps the others', async () => {
  const before = await shop.api.get('/settings');
  expect(await shop.api.patch('/settings', { tagline: 'Mugs' })).toEqual({ ...before, tagline: 'Mugs' });
});

test('products are found by name', async () => {
  const { id } = await shop.product({ name: 'Speckled jug' });
  expect((await shop.api.all('/products?q=speckled')).map((product) => product.id)).toEqual([id]);
});

test('a sandbox card that cannot be saved is refused', async () => {
  expectProblem(await shop.api.send('POST', '/sandbox/cards', { number: '1234' }), 422, /test cards/);
  expect((await shop.api.send('POST', '/sandbox/cards', { number: CARDS.good })).status).toBe(201);
});

test.each([
  ['/suppliers', () => shop.supplier()],
  ['/products', () => shop.product()],
  ['/tax-rates', (n) => shop.api.post('/tax-rates', { country: 'US', region: `Region ${9 - n}`, rate: '5' })],
  ['/shipping-methods', (n) => shop.shippingMethod({ perPart: 9 - n })],
  ['/parts', () => shop.order()],
  ['/orders', () => shop.order()],
])('%s gives each thing once, page by page', async (path, create) => {
  for (const n of [1, 2, 3]) await create(n);
  const ids = [];
  for (let cursor = ''; cursor !== null; ) {
    const page = await shop.api.get(`${path}?limit=2${cursor && `&cursor=${cursor}`}`);
    expect(page.items.length).toBeLessThanOrEqual(2);
    ids.push(...page.items.map(({ id, number }) => id ?? number));
    cursor = page.nextCursor;
  }
  expect(ids.length).toBeGreaterThanOrEqual(3);
  expect(ids).toEqual((await shop.api.all(path)).map(({ id, number }) => id ?? number));
});

test('the OpenAPI document describes every route, and each of its references leads somewhere', async () => {
  const document = await shop.api.get('/openapi.json');
  const operations = await operationsOf(shop);
  const references = JSON.stringify(document).match(/(?<="#\/components\/schemas\/)\w+/g);

  expect(Object.keys(document.components.schemas)).toEqual(expect.arrayContaining([...new Set(references)]));
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
  for (const { method, parameters = [], responses } of operations) {
    expect(responses.default.content).toHaveProperty(['application/problem+json']);
    expect(parameters.some(({ name }) => name === 'idempotency-key')).toBe(method !== 'GET');
  }
});
