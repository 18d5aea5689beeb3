/** The connector against the stand-in, with no shop. */
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CredentialsRefused, StoreOutage, StoreRefusal, StoreThrottled } from '../../../gateways/stores/errors.ts';
import { storeHttp } from '../../../gateways/stores/http.ts';
import { shopify } from '../../../gateways/stores/shopify/kind.ts';
import { pacing } from '../../../gateways/stores/shopify/pacing.ts';
import { allPages, connectorFor, referenceOf, refundOf, shipmentOf, times } from './fixtures.ts';
import { everyRequest, operationsInSource } from './schema-check/requests.ts';
import { startShopify } from './stand-in.ts';
import { ALL_SCOPES, type Options } from './state.ts';

const MUGS = { sku: 'MUG', quantity: 3 };
const LAMP = { sku: 'LAMP', quantity: 1 };

async function open(options: Options = {}, values = {}) {
  const store = await startShopify({ restoreRate: 1e6, retryMs: 1, ...options });
  onTestFinished(store.close);
  store.addProduct({ title: 'Mug', variants: [{ sku: 'MUG', price: 1250, stock: 10 }] });
  store.addProduct({ title: 'Lamp', variants: [{ sku: 'LAMP', price: 4000 }] });
  const connector = connectorFor(store.credentials, values);
  const read = (order: { id: string }) => connector.readOrder(referenceOf(order));
  const counts = async (order: { id: string }) =>
    (await read(order)).lines.map(({ quantity, wanted, fulfilled }) => [quantity, wanted, fulfilled]);
  const sent = (operation: string) => store.requests.filter((request) => request.operation === operation).length;
  return { store, connector, read, counts, sent };
}

async function expectFailure(call: Promise<unknown>, kind: unknown, message: string) {
  await expect(call).rejects.toBeInstanceOf(kind);
  await expect(call).rejects.toThrow(message);
}

describe('access', () => {
  test.each([
    ['harbour', 'https://harbour.myshopify.com'],
    [' Harbour-2.myshopify.com ', 'https://harbour-2.myshopify.com'],
    ['http://harbour.myshopify.com/admin/orders', 'https://harbour.myshopify.com'],
    ['https://admin.shopify.com/store/harbour/orders', 'https://harbour.myshopify.com'],
    ['http://127.0.0.1:4100/', 'http://127.0.0.1:4100'],
    ['www.harbour.example', null],
    ['harbour.myshopify.com.example', null],
    ['ada@harbour', null],
    ['admin.shopify.com', null],
    ['Harbour Goods', null],
    ['', null],
  ])('the address “%s” is %s', (typed, address) => expect(shopify.addressFrom(typed)).toBe(address));

  test('the form needs a client id or a token', () => {
    const fields = (values) => shopify.problemsWith({ clientSecret: 's', ...values }).map(({ field }) => field);
    expect([{}, { clientId: 'a' }, { accessToken: 'a' }, { accessToken: 'a…b' }].map(fields)).toEqual([
      ['clientId'],
      [],
      [],
      ['accessToken'],
    ]);
  });

  test('a token is shared, renewed before its day is out, and renewed when it is refused', async () => {
    const { store, connector, sent } = await open();
    const [identity] = await Promise.all([connector.identify(), connector.identify()]);
    expect([identity, sent('token')]).toEqual([{ name: 'Harbour Goods', currency: 'USD' }, 1]);
    store.expireTokens();
    await connector.identify();
    expect(sent('token')).toBe(2);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 86_300_000 });
    await connector.identify().finally(vi.useRealTimers);
    expect(sent('token')).toBe(3);
    expect(store.requests.filter(({ outcome }) => outcome === '401')).toHaveLength(1);
  });

  test("an older app's token is used as it is, until the app is uninstalled", async () => {
    const { store, connector, sent } = await open();
    const older = connectorFor(store.olderCredentials);
    await older.identify();
    expect(sent('token')).toBe(0);
    store.uninstall();
    await expectFailure(older.identify(), CredentialsRefused, 'did not accept the access token');
    await expectFailure(connector.identify(), CredentialsRefused, 'not installed');
    store.reinstall();
    expect(await connector.identify()).toMatchObject({ currency: 'USD' });
  });

  test.each([
    [{}, { clientSecret: 'wrong' }, 'did not accept the client ID and secret'],
    [{ isForeignApp: true }, {}, 'different Shopify organisations'],
    [{ scopes: ALL_SCOPES.slice(0, 4) }, {}, 'needs these scopes too: read_products, read_locations.'],
    [{ hidesCustomers: true }, {}, 'protected customer data'],
    [{}, { location: 'Attic' }, 'no location called “Attic”. It has “Shop”, “Warehouse”.'],
  ])('connecting is refused with the cause: %j %j', async (options, values, cause) => {
    const { store, connector } = await open(options, values);
    store.placeOrder({ lines: [MUGS] });
    await expectFailure(connector.identify(), CredentialsRefused, cause);
  });

  test.each([
    [200, '<html>', StoreOutage, 'not JSON'],
    [200, '{"data":{"shop":null}}', StoreOutage, 'not as expected, at “shop”'],
    [200, '{"errors":[{"message":"Oops","extensions":{"code":"INTERNAL_SERVER_ERROR"}}]}', StoreOutage, 'Oops.'],
    [200, '{"errors":[{"message":"No such field"}]}', StoreRefusal, 'No such field.'],
    [301, '', StoreOutage, 'answered 301'],
    [402, '', CredentialsRefused, 'frozen'],
    [404, '', CredentialsRefused, 'no store at this address'],
  ])('an answer of %i %s', async (status, text, kind, message) => {
    const http = async () => ({ status, text, headers: {} });
    const connector = shopify.open({ address: '', values: { accessToken: 't' }, webhookSecret: '', http });
    await expectFailure(connector.identify(), kind, message);
  });

  test.each([
    ['throttle', StoreThrottled],
    ['rate_limit', StoreThrottled],
    ['down', StoreOutage],
    ['lose_reply', StoreOutage],
  ])('the fault %s', async (kind, error) => {
    const { store, connector } = await open();
    store.disturb({ kind, operation: 'read', times: 1 });
    await expect(connector.identify()).rejects.toBeInstanceOf(error);
    await connector.identify();
  });

  test('a request waits until the bucket can pay for it, and a refusal says how long that takes', async () => {
    const { store, read } = await open({ restoreRate: 4000 });
    const order = store.placeOrder({ lines: [MUGS] });
    await read(order);
    // With the clock stopped, the bucket stays empty however slow the machine is.
    vi.useFakeTimers({ toFake: ['Date'] });
    store.emptyBucket();
    await expect(read(order).finally(vi.useRealTimers)).rejects.toBeInstanceOf(StoreThrottled);
    await read(order);
    expect(store.requests.filter(({ outcome }) => outcome === 'throttled')).toHaveLength(1);

    const pace = pacing();
    const throttleStatus = { maximumAvailable: 2000, currentlyAvailable: 0, restoreRate: 10 };
    pace.record('dear', { requestedQueryCost: 900, throttleStatus });
    const refusal = await pace.waitFor('dear').catch((error) => error);
    expect(Math.ceil(refusal.retryAfterMs / 10_000)).toBe(9);
  });
});

describe('webhooks', () => {
  async function listener(connector, status = 200) {
    const hints = [];
    const server = createServer(async (request, response) => {
      hints.push([request.headers['x-shopify-topic'], connector.readWebhook(request.headers, await buffer(request))]);
      response.writeHead(status).end();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    return { hints, url: `http://127.0.0.1:${server.address().port}/hook` };
  }

  test('are made once, made again when lost, and removed without touching others', async () => {
    const { store, connector } = await open();
    const [ours, other] = ['https://shop.example/a', 'https://shop.example/b'];
    await Promise.all([connector.ensureWebhooks(ours), connector.ensureWebhooks(ours)]);
    expect([store.webhooks().length, await connector.ensureWebhooks(ours)]).toEqual([10, 0]);
    store.loseWebhooks();
    expect([await connector.ensureWebhooks(ours), await connector.ensureWebhooks(other)]).toEqual([10, 10]);
    await connector.removeWebhooks(ours);
    expect(store.webhooks().map(({ uri }) => uri)).toEqual(times(10, () => other));
    await expectFailure(connector.ensureWebhooks('http://shop.example'), StoreRefusal, 'protocol');
  });

  test('name their order with every digit, or ask for a poll', async () => {
    const { store, connector } = await open();
    const { hints, url } = await listener(connector);
    await connector.ensureWebhooks(url);
    const order = store.placeOrder({ lines: [MUGS], note: '"order_id":1' });
    store.removeLines(order.id, [{ sku: 'MUG', quantity: 1 }]);
    store.assessRisk(order.id, 'CANCEL');
    store.cancel(order.id);
    await store.delivered();
    const named = { orderIds: [referenceOf(order)] };
    expect(String(Number(referenceOf(order)))).not.toBe(referenceOf(order));
    expect(Object.fromEntries(hints)).toEqual({
      'orders/paid': named,
      'orders/updated': named,
      'orders/edited': named,
      'orders/cancelled': named,
      'orders/risk_assessment_changed': named,
      'refunds/create': named,
      'fulfillment_orders/order_routing_complete': { orderIds: [], asksForPoll: true },
    });
  });

  test('one that keeps failing is tried nine times, deleted, and made again', async () => {
    const { store, connector } = await open();
    const { hints, url } = await listener(connector, 500);
    await connector.ensureWebhooks(url);
    store.placeOrder({ lines: [MUGS], paid: false, routed: false });
    await store.delivered();
    expect([hints.length, await connector.ensureWebhooks(url)]).toEqual([9, 1]);
  });

  test('are believed only with the right signature', () => {
    const connector = connectorFor({ address: '', clientSecret: 'secret' });
    const body = Buffer.from('{"id":7,"admin_graphql_api_id":"gid:\\/\\/shopify\\/Order\\/7"}');
    const signed = (secret: string) => ({
      'x-shopify-hmac-sha256': createHmac('sha256', secret).update(body).digest('base64'),
    });
    expect(connector.readWebhook(signed('secret'), body)).toEqual({ orderIds: ['7'] });
    for (const headers of [signed('other'), {}, { 'x-shopify-hmac-sha256': 'é'.repeat(44) }])
      expect(connector.readWebhook(headers, body)).toBeNull();
    expect(connector.readWebhook(signed('secret'), Buffer.concat([body, Buffer.from(' ')]))).toBeNull();
  });
});

describe('polling', () => {
  test('pages through orders and lifted holds in order of time, and misses none that changes meanwhile', async () => {
    const { store, connector } = await open();
    const start = Date.now() - 1_000_000;
    vi.useFakeTimers({ toFake: ['Date'] });
    const orders = times(230, (n) => {
      vi.setSystemTime(start + Math.floor(n / 3) * 1000);
      return store.placeOrder({ lines: [LAMP], routed: n % 2 === 0, stop: 'ON_HOLD' });
    });
    vi.useRealTimers();
    store.release(orders[0].id);
    const changes = await allPages(async (cursor) => {
      if (cursor) store.pay(orders[40].id);
      return connector.changedOrders(new Date(start + 10_000), cursor);
    });
    expect(new Set(changes.map(({ id }) => id))).toEqual(new Set([orders[0], ...orders.slice(30)].map(referenceOf)));
    const seen = changes.map(({ changedAt }) => changedAt.getTime());
    expect(seen).toEqual(seen.toSorted());
  });
});

describe('reading an order', () => {
  test('gives its amounts in the shop’s money, with the discount and tax of each line', async () => {
    const { store, read } = await open({ taxRate: 0.1 });
    const order = store.placeOrder({
      lines: [MUGS, LAMP],
      shipping: 600,
      shippingLines: 5,
      discount: 775,
      note: 'Side door',
    });
    const line = { id: expect.stringContaining('/LineItem/'), fulfilled: 0, needsShipping: true };
    expect(await read(order)).toEqual({
      reference: referenceOf(order),
      number: '#1001',
      placedAt: expect.stringMatching(/Z$/),
      updatedAt: expect.stringMatching(/Z$/),
      currency: 'USD',
      pricesIncludeTax: false,
      email: 'ada@example.com',
      shippingAddress: store.order(order.id).address,
      deliveryNote: 'Side door',
      lines: [
        { ...line, sku: 'MUG', name: 'Mug', quantity: 3, wanted: 3, unitPrice: 1250, discount: 375, tax: 338 },
        { ...line, sku: 'LAMP', name: 'Lamp', quantity: 1, wanted: 1, unitPrice: 4000, discount: 400, tax: 360 },
      ],
      shippingMethod: 'Standard',
      shipping: 600,
      shippingTax: 60,
      paid: 8333,
      refunds: [],
      isPaid: true,
      isCancelled: false,
      fraudWarning: null,
      hold: null,
    });
  });

  test.each(['JPY', 'GBP', 'KWD'])(
    'counts in the minor units of %s, whatever the customer paid in',
    async (currency) => {
      const { store, read } = await open({ currency, taxesIncluded: true, taxRate: 0.25 });
      const order = store.placeOrder({ lines: [MUGS], presentment: { currency: 'EUR', rate: 1.17 } });
      expect(await read(order)).toMatchObject({
        currency,
        pricesIncludeTax: true,
        paid: null,
        lines: [{ unitPrice: 1250, tax: 750 }],
      });
    },
  );

  test.each([
    [{ paid: false }, { isPaid: false, paid: 0 }],
    [{ test: true }, { fraudWarning: expect.stringContaining('test order') }],
    [{ risk: 'CANCEL' }, { fraudWarning: expect.stringContaining('recommends cancelling') }],
    [{ risk: 'INVESTIGATE' }, { fraudWarning: expect.stringContaining('recommends checking') }],
    [
      { lines: [{ ...MUGS, attributes: { Engraving: 'Ada' } }] },
      { fraudWarning: expect.stringContaining('details for “Mug”') },
    ],
    [{ lines: [{ ...MUGS, attributes: { _app: '1', Engraving: '' } }] }, { fraudWarning: null }],
    [{ stop: 'ON_HOLD' }, { hold: 'The order is on hold in Shopify (Incorrect address).' }],
    [{ stop: 'SCHEDULED' }, { hold: expect.stringContaining('later day') }],
    [{ stop: 'INCOMPLETE' }, { hold: expect.stringContaining('cannot be fulfilled') }],
    [{ routed: false }, { hold: expect.stringContaining('not yet assigned'), lines: [{ wanted: 3, fulfilled: 0 }] }],
    [
      { method: 'PICK_UP', address: null, email: null },
      { hold: null, email: null, lines: [{ wanted: 3, fulfilled: 3 }] },
    ],
    [
      { lines: [{ price: 500, quantity: 1, requiresShipping: false }] },
      { lines: [{ sku: null, needsShipping: false }] },
    ],
  ])('%j', async (given, report) => {
    const { store, read } = await open();
    expect(await read(store.placeOrder({ lines: [MUGS], ...given }))).toMatchObject(report);
  });

  test('leaves alone what a fulfilment service ships, and other locations if one was named', async () => {
    const lines = [MUGS, { ...LAMP, location: 'Warehouse' }, { ...LAMP, location: 'Print service' }];
    const [any, named] = [await open(), await open({}, { location: 'warehouse' })];
    expect(await any.counts(any.store.placeOrder({ lines }))).toEqual([
      [3, 3, 0],
      [1, 1, 0],
      [1, 1, 1],
    ]);
    expect(await named.counts(named.store.placeOrder({ lines }))).toEqual([
      [3, 3, 3],
      [1, 1, 0],
      [1, 1, 1],
    ]);
  });

  test('follows fulfilments, edits, refunds and a cancellation', async () => {
    const { store, read, counts } = await open();
    const order = store.placeOrder({ lines: [MUGS], shipping: 500 });
    const one = [{ sku: 'MUG', quantity: 1 }];
    store.fulfil(order.id, one);
    store.fulfil(order.id, one);
    store.cancelFulfilment(order.id, 1);
    store.removeLines(order.id, one);
    store.addLines(order.id, [LAMP]);
    expect(await counts(order)).toEqual([
      [3, 2, 1],
      [1, 1, 0],
    ]);
    expect(await read(order)).toMatchObject({
      isPaid: false,
      paid: 4250,
      refunds: [{ amount: 0, lines: [{ quantity: 1 }] }],
    });
    store.pay(order.id);
    store.answerRefunds('PENDING');
    store.refund(order.id, [{ sku: 'MUG', quantity: 2 }]);
    expect(await counts(order)).toEqual([
      [3, 1, 1],
      [1, 1, 0],
    ]);
    store.cancel(order.id);
    expect(await read(order)).toMatchObject({
      isCancelled: true,
      hold: null,
      refunds: [{ amount: 0 }, { amount: 2500 }, { amount: 4500 }],
    });
  });

  test('reads long lists to their ends, and fails if the order changes meanwhile', async () => {
    const { store, counts } = await open();
    const lines = times(260, (n) => ({ sku: `SKU-${n}`, quantity: 3, price: 100 }));
    const ones = lines.map(({ sku }) => ({ sku, quantity: 1 }));
    const order = store.placeOrder({ lines });
    for (const { sku } of lines.slice(0, 16)) store.splitOff(order.id, sku);
    store.fulfil(order.id, ones);
    store.refund(order.id, ones);
    expect(await counts(order)).toEqual(times(260, () => [3, 2, 1]));

    const send = storeHttp({ mayBePrivate: true });
    const http = (request) => {
      if (request.body.includes('MoreFulfilled')) {
        vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 1000 });
        store.refund(order.id, ones);
        vi.useRealTimers();
      }
      return send(request);
    };
    const values = { accessToken: store.olderCredentials['values.accessToken'] };
    const rival = shopify.open({ address: store.url, values, webhookSecret: '', http });
    await expectFailure(rival.readOrder(referenceOf(order)), StoreOutage, 'changed while it was being read');
  });

  test('does not see one that is over 60 days old, unless the app may', async () => {
    const old = { lines: [MUGS], createdAt: new Date(Date.now() - 61 * 86_400_000) };
    const [usual, all] = [await open(), await open({ scopes: [...ALL_SCOPES, 'read_all_orders'] })];
    expect(await usual.read(usual.store.placeOrder(old))).toBeNull();
    expect(await all.read(all.store.placeOrder(old))).toMatchObject({ isPaid: true });
  });
});

describe('shipments', () => {
  test('one whose reply was lost is found, and told apart from another with the same number', async () => {
    const { store, connector } = await open();
    const order = store.placeOrder({ lines: [MUGS, LAMP] });
    const first = await shipmentOf(connector, order, [1]);
    expect(await connector.findShipment(first)).toBeNull();
    store.disturb({ kind: 'lose_reply', operation: 'fulfil', times: 1 });
    await expect(connector.createShipment(first)).rejects.toBeInstanceOf(StoreOutage);
    const id = await connector.findShipment(first);
    expect(await connector.createShipment(first)).toBe(id);
    const second = { ...first, key: 'shipment-2', otherIds: [id] };
    expect(await connector.findShipment(second)).toBeNull();
    expect(await connector.createShipment(second)).not.toBe(id);
    const made = { lines: [{ sku: 'MUG', quantity: 1 }], carrier: 'UPS', trackingNumber: '1Z999', mails: 1, by: 'app' };
    expect(store.order(order.id).fulfilments).toMatchObject([made, made]);
  });

  test('lines at two locations take two fulfilments, and a break between them repeats neither', async () => {
    const { store, connector } = await open();
    const order = store.placeOrder({ lines: [MUGS, { ...LAMP, location: 'Warehouse' }] });
    const shipment = await shipmentOf(connector, order, [1, 1]);
    store.disturb({ kind: 'fail_after', operation: 'fulfil', times: 1 });
    await expect(connector.createShipment(shipment)).rejects.toBeInstanceOf(StoreOutage);
    expect(await connector.findShipment(shipment)).toBeNull();
    const id = await connector.createShipment(shipment);
    expect(await connector.findShipment(shipment)).toBe(id);
    await connector.correctShipment(id, await shipmentOf(connector, order, [1, 1], '1Z000'));
    expect(store.order(order.id).fulfilments).toMatchObject([
      { lines: [{ sku: 'MUG', quantity: 1 }], trackingNumber: '1Z000' },
      { lines: [LAMP], trackingNumber: '1Z000' },
    ]);
  });

  test('fulfils what a refund has left, and refuses lines that are held or gone', async () => {
    const { store, connector } = await open();
    const order = store.placeOrder({ lines: [MUGS, LAMP] });
    const [mugs, lamp] = [await shipmentOf(connector, order, [3]), await shipmentOf(connector, order, [0, 1], 'B')];
    store.refund(order.id, [{ sku: 'MUG', quantity: 1 }]);
    store.fulfil(order.id, [LAMP]);
    await expectFailure(connector.createShipment(lamp), StoreRefusal, 'none of these lines left');
    store.hold(order.id);
    await expectFailure(connector.createShipment(mugs), StoreRefusal, 'on hold');
    store.release(order.id);
    expect(await connector.createShipment(mugs)).toBe(await connector.createShipment(mugs));
    expect(store.order(order.id).fulfilments).toMatchObject([
      { by: 'merchant' },
      { lines: [{ sku: 'MUG', quantity: 2 }] },
    ]);
  });

  test('a correction is made once, and mails the customer only about new numbers', async () => {
    const { store, connector, sent } = await open();
    const order = store.placeOrder({ lines: [MUGS] });
    const shipment = await shipmentOf(connector, order, [3]);
    const id = await connector.createShipment(shipment);
    const correct = (...parcels) => connector.correctShipment(id, { ...shipment, parcels });
    const [parcel] = shipment.parcels;
    await correct({ ...parcel, carrier: 'DHL' });
    for (const _ of [1, 2]) await correct({ carrier: 'Van', trackingNumber: 'V1', trackingUrl: null }, parcel);
    expect(sent('track')).toBe(2);
    expect(store.order(order.id).fulfilments).toMatchObject([
      { carrier: 'Van, UPS', trackingNumber: 'V1, 1Z999', trackingUrls: [], mails: 2 },
    ]);
    store.cancelFulfilment(order.id, 0);
    await expectFailure(correct(parcel), StoreRefusal, 'has been cancelled');
  });
});

describe('refunds', () => {
  test('return what was paid for the units, once, even while the money is on its way', async () => {
    const { store, connector, sent } = await open({ taxRate: 0.1 });
    const order = store.placeOrder({ lines: [MUGS], discount: 750, shipping: 500 });
    const refund = await refundOf(connector, order, [1], 'refund-10');
    store.answerRefunds('PENDING');
    store.disturb({ kind: 'lose_reply', operation: 'refund', times: 1 });
    await expect(connector.createRefund(refund)).rejects.toBeInstanceOf(StoreOutage);
    const made = await connector.findRefund(refund);
    expect([made.amount, await connector.createRefund(refund), sent('refund')]).toEqual([1100, made, 1]);
    const rest = { ...(await refundOf(connector, order, [2], 'refund-1')), includesShipping: true };
    expect(await connector.findRefund(rest)).toBeNull();
    expect(await connector.createRefund(rest)).toMatchObject({ amount: 2750 });
    expect([store.order(order.id).total, store.stock('MUG')]).toEqual([1100 + 2750, 7]);
  });

  test('go back to each means of payment in the customer’s currency, and two at once make one', async () => {
    const { store, connector } = await open();
    const order = store.placeOrder({ lines: [MUGS], giftCards: [500], presentment: { currency: 'JPY', rate: 2 } });
    const refund = await refundOf(connector, order, [1]);
    await Promise.allSettled([connector.createRefund(refund), connector.createRefund(refund)]);
    expect(store.order(order.id).refunds).toEqual([{ lines: [{ sku: 'MUG', quantity: 1 }], amount: 1250, by: 'app' }]);
  });

  test('are refused if the merchant got there first, no payment is left, or the payment fails', async () => {
    const { store, connector } = await open();
    const [byHand, emptied, failing] = times(3, () => store.placeOrder({ lines: [MUGS] }));
    const refund = async (order) => connector.createRefund(await refundOf(connector, order, [1]));
    store.fulfil(byHand.id, [{ sku: 'MUG', quantity: 2 }]);
    store.refund(byHand.id, [{ sku: 'MUG', quantity: 1 }]);
    await expectFailure(refund(byHand), StoreRefusal, 'refunded or fulfilled in Shopify meanwhile');
    store.refund(emptied.id, [], { amount: 3750 });
    await expectFailure(refund(emptied), StoreRefusal, 'no payment');
    store.answerRefunds('FAILURE');
    for (const _ of [1, 2]) await expectFailure(refund(failing), StoreRefusal, 'payment back to the customer failed');
    expect(store.orders().map(({ refunds }) => refunds.length)).toEqual([1, 1, 1]);
  });
});

describe('stock and the catalog', () => {
  test('stock is set, and counted from then on, except where the store has sold some meanwhile', async () => {
    const { store, connector } = await open();
    store.addProduct({ title: 'Rug', variants: [{ sku: 'RUG', price: 1, stock: 4, location: 'Warehouse' }] });
    store.addProduct({
      title: 'Pen',
      variants: times(120, (n) => ({ sku: n ? `PEN-${n}` : null, price: 1, stock: 2 })),
    });
    store.addProduct({ title: 'Old', status: 'ARCHIVED', variants: [{ sku: 'OLD', price: 1 }] });
    const levels = await allPages(connector.stockLevels);
    expect([levels.length, ...levels.slice(0, 4).map(({ quantity }) => quantity)]).toEqual([122, 10, null, null, 2]);
    store.placeOrder({ lines: [MUGS] });
    const changes = levels.slice(0, 4).map(({ id, quantity }) => ({ id, from: quantity, to: 20 }));
    const [gone, goneUncounted] = [1, 2].map((n) => `gid://shopify/InventoryItem/${n}`);
    const unmade = await connector.setStock([
      ...changes,
      { id: gone, from: 1, to: 2 },
      { id: goneUncounted, from: null, to: 2 },
    ]);
    const refusal = 'Shopify refused: The inventory item could not be found.';
    expect(unmade).toEqual([{ id: goneUncounted, refusal }, { id: levels[0].id }, { id: gone, refusal }]);
    expect(['MUG', 'LAMP', 'RUG', 'PEN-1'].map((sku) => store.stock(sku))).toEqual([7, 20, 20, 20]);
  });

  test('the same change of stock can be made a second time', async () => {
    const { store, connector } = await open();
    const [{ id }] = await allPages(connector.stockLevels);
    await connector.setStock([{ id, from: 10, to: 13 }]);
    store.placeOrder({ lines: [MUGS] });
    await connector.setStock([{ id, from: 10, to: 13 }]);
    expect(store.stock('MUG')).toBe(13);
  });

  test('the catalog has every variant and picture, and nothing that is not shipped', async () => {
    const { store, connector } = await open();
    const pictures = times(8, (n) => `https://cdn.example/${n}.jpg`);
    const details = {
      price: 1999,
      cost: 750,
      stock: -2,
      barcode: '5012345678900',
      weight: { unit: 'POUNDS', value: 1.5 },
    };
    store.addProduct({
      title: 'Deck shoe',
      description: '<p>Canvas</p>',
      status: 'DRAFT',
      vendor: 'Keel',
      category: 'Apparel > Shoes',
      tags: ['summer'],
      pictures: ['https://cdn.example/film.mp4', ...pictures],
      variants: times(60, (n) => ({ sku: `SHOE-${n}`, options: { Size: `${n}` }, picture: pictures[1], ...details })),
    });
    store.addProduct({ title: 'Gift card', isGiftCard: true, variants: [{ sku: 'GIFT', price: 1 }] });
    store.addProduct({ title: 'E-book', variants: [{ sku: 'BOOK', price: 1, requiresShipping: false }] });
    for (const n of times(8, String))
      store.addProduct({ title: `Pen ${n}`, productType: 'Pens', variants: [{ sku: '', price: 1 }] });
    const products = await allPages(connector.products);
    expect(products.map(({ name }) => name)).toEqual(['Mug', 'Lamp', 'Deck shoe', ...times(8, (n) => `Pen ${n}`)]);
    expect(products[2]).toEqual({
      handle: 'deck-shoe',
      name: 'Deck shoe',
      description: '<p>Canvas</p>',
      isPublished: false,
      manufacturer: 'Keel',
      department: ['Apparel', 'Shoes'],
      tags: ['summer'],
      pictureUrls: pictures,
      variants: times(60, (n) => ({
        sku: `SHOE-${n}`,
        options: [{ name: 'Size', value: `${n}` }],
        price: '19.99',
        cost: '7.5',
        stock: 0,
        barcode: '5012345678900',
        grams: 680,
        pictureUrl: pictures[1],
      })),
    });
    expect(products[10]).toMatchObject({
      isPublished: true,
      department: ['Pens'],
      variants: [{ sku: undefined, options: [], stock: null }],
    });
  });
});

describe('the stand-in', () => {
  const post = (store, query: string, variables = {}) =>
    fetch(`${store.url}/admin/api/2026-10/graphql.json`, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        'x-shopify-access-token': store.olderCredentials['values.accessToken'],
      },
      body: JSON.stringify({ query, variables }),
    });

  test('is sent every document that the connector has by the schema check', async () => {
    const sent = (await everyRequest()).map(({ query }) => /^\w+ (\w+)/.exec(query)[1]);
    expect(new Set(sent)).toEqual(new Set(operationsInSource()));
  });

  test('can be late to list an order that it already shows by its id', async () => {
    const { store, connector, read } = await open({ searchLagMs: 3_600_000 });
    expect(await read(store.placeOrder({ lines: [MUGS] }))).toMatchObject({ number: '#1001' });
    expect(await connector.changedOrders(new Date(0), null)).toEqual({ items: [], next: null });
  });

  test('fulfils twice when asked twice, and refunds once for one key', async () => {
    const { store, connector } = await open();
    const order = store.placeOrder({ lines: [MUGS] });
    await connector.createShipment(await shipmentOf(connector, order, [1]));
    await connector.createRefund(await refundOf(connector, order, [1]));
    for (const { query, variables } of store.requests.filter(({ operation }) => /fulfil|refund/.test(operation)))
      await post(store, query, variables);
    const { fulfilments, refunds } = store.order(order.id);
    expect([fulfilments.length, refunds.length]).toEqual([2, 1]);
  });

  const setStock = (directive: string, from: string) => `mutation { inventorySetQuantities(input: { name: "available",
    reason: "correction", quantities: [{ inventoryItemId: "1", locationId: "2", quantity: 1 ${from} }] }) ${directive} { userErrors { code } } }`;

  test.each([
    ['{ shop { colour } }', 'Cannot query field "colour"'],
    ['{ orders { nodes { id } } }', 'first or last'],
    ['{ orders(first: 50) { nodes { lineItems(first: 50) { nodes { id } } } } }', 'Query cost is 2652'],
    ['mutation { refundCreate(input: { orderId: "1" }) { userErrors { message } } }', '@idempotent'],
    [setStock('', 'changeFromQuantity: null'), '@idempotent'],
    [setStock('@idempotent(key: "k")', ''), 'changeFromQuantity'],
  ])('refuses what Shopify would (%#)', async (query, message) => {
    const { store } = await open();
    const answer = await post(store, query);
    expect([answer.status, (await answer.json()).errors[0].message]).toEqual([200, expect.stringContaining(message)]);
  });
});
