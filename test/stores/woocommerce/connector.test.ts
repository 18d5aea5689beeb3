/** The connector against the stand-in, with no shop. */
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CredentialsRefused, StoreOutage, StoreRefusal, StoreThrottled } from '../../../gateways/stores/errors.ts';
import { storeHttp } from '../../../gateways/stores/http.ts';
import { wooCommerce } from '../../../gateways/stores/woocommerce/kind.ts';
import { sum } from '../../../shop/foundation/money/share.ts';
import { startWooCommerce } from './stand-in.ts';
import type { Options } from './state.ts';

const SECRET = 'abc123';
const MUGS = { sku: 'MUG', name: 'Mug', price: 1000, quantity: 3 };
const TOWEL = { sku: 'TOWEL', name: 'Towel', price: 2000, quantity: 1 };
const http = storeHttp({ mayBePrivate: true });

/** With `isHttps`, the connector is given an https address, and its requests pass as through a proxy that ends TLS. */
async function open({
  isHttps = false,
  values = {},
  ...options
}: Options & { isHttps?: boolean; values?: object } = {}) {
  const woo = await startWooCommerce(options);
  onTestFinished(woo.close);
  const { 'values.consumerKey': consumerKey, 'values.consumerSecret': consumerSecret } = woo.credentials;
  const store = wooCommerce.open({
    address: isHttps ? woo.url.replace('http:', 'https:') : woo.url,
    values: { consumerKey, consumerSecret, ...values },
    webhookSecret: SECRET,
    http: (request) => http({ ...request, url: request.url.replace('https:', 'http:') }),
  });
  const place = async (order) => store.readOrder(woo.placeOrder(order).id);
  return { woo, store, place };
}

async function allPages(read) {
  const items = [];
  let cursor = null;
  do {
    const page = await read(cursor);
    items.push(...page.items);
    cursor = page.next;
  } while (cursor);
  return items;
}

const totalOf = ({ lines, shipping, shippingTax, pricesIncludeTax }) =>
  sum(lines.map(({ unitPrice, quantity, discount }) => unitPrice * quantity - discount)) +
  shipping +
  (pricesIncludeTax ? 0 : shippingTax + sum(lines.map(({ tax }) => tax)));

describe('access', () => {
  test.each([
    ['shop.example.com', 'https://shop.example.com'],
    ['https://example.com/shop/', 'https://example.com/shop'],
    ['https://example.com/shop/wp-admin/admin.php?page=wc-settings', 'https://example.com/shop'],
    ['https://example.com/wp-json/wc/v3', 'https://example.com'],
    ['http://127.0.0.1:4000', 'http://127.0.0.1:4000'],
    ['ftp://example.com', null],
    ['https://me:secret@example.com', null],
    ['not an address', null],
  ])('the address %s is read as %s', (typed, address) => {
    expect(wooCommerce.addressFrom(typed)).toBe(address);
  });

  test('a key and a secret in the wrong fields are noticed before any call', () => {
    expect(wooCommerce.problemsWith({ consumerKey: 'cs_1', consumerSecret: 'ck_1' })).toHaveLength(2);
    expect(wooCommerce.problemsWith({ consumerKey: 'ck_1', consumerSecret: 'cs_1' })).toEqual([]);
  });

  test.each([
    ['over HTTPS', { isHttps: true, seesHttps: true }, []],
    [
      'where the host drops the header',
      { isHttps: true, seesHttps: true, dropsAuthorization: true },
      ['consumer_secret'],
    ],
    ['behind a proxy that hides HTTPS', { isHttps: true }, ['oauth_signature']],
    ['over plain HTTP', {}, ['oauth_signature']],
  ])('the key is accepted %s, and the way is remembered', async (_where, options, inQuery) => {
    const { woo, store } = await open(options);
    expect(await store.identify()).toEqual({ name: 'Marsh & Daughter', currency: 'GBP' });
    woo.requests.length = 0;
    await store.readOrder('1');
    expect(
      woo.requests.map(({ url }) => [...url.searchParams.keys()].filter((name) => /secret|ture$/.test(name))),
    ).toEqual([inQuery]);
  });

  test('the right to write is proved once, and again after it has been refused', async () => {
    const { woo, store } = await open();
    for (const _try of [1, 2]) await store.identify();
    expect(woo.requests.filter(({ method }) => method === 'POST')).toHaveLength(1);
    woo.state.isKeyReadOnly = true;
    await expect(store.ensureWebhooks('http://127.0.0.1/hook')).rejects.toThrow(CredentialsRefused);
    await expect(store.identify()).rejects.toThrow('write permissions');
  });

  test('the secret is never sent over plain HTTP, even when the key is refused', async () => {
    const { woo, store } = await open({ values: { consumerKey: 'ck_other' } });
    await expect(store.identify()).rejects.toThrow('Consumer key is invalid');
    expect(woo.requests.map(({ url }) => url.href).join()).not.toContain('cs_');
  });

  test.each([
    [
      { isHttps: true, seesHttps: true, values: { consumerKey: 'ck_1' } },
      CredentialsRefused,
      'Consumer key is invalid',
    ],
    [{ isHttps: true, seesHttps: true, values: { consumerSecret: 'cs_1' } }, CredentialsRefused, 'secret is invalid'],
    [{ values: { consumerSecret: 'cs_1' } }, CredentialsRefused, 'signature does not match'],
    [{ isKeyReadOnly: true }, CredentialsRefused, 'does not have write permissions'],
    [{ hasPlainPermalinks: true }, StoreOutage, 'Settings > Permalinks'],
    [{ isDeactivated: true }, StoreOutage, 'WooCommerce is not active'],
    [{ movedTo: 'https://www.example.com' }, StoreOutage, 'redirects to https://www.example.com. Give'],
  ])('%j is explained', async (options, kind, cause) => {
    const error = await (await open(options)).store.identify().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(kind);
    expect(error.message).toContain(cause);
  });

  test.each([
    ['down', StoreOutage],
    ['lose_reply', StoreOutage],
    ['fail_after', StoreOutage],
    ['rate_limit', StoreThrottled],
  ])('the fault %s is no answer about an order', async (kind, error) => {
    const { woo, store } = await open();
    woo.disturb({ kind });
    await expect(store.readOrder('1')).rejects.toThrow(error);
  });
});

describe('webhooks', () => {
  async function listen(store) {
    const heard = { orderIds: [], failsWith: 0 };
    const server = createServer(async (request, response) => {
      const read = store.readWebhook(request.headers, await buffer(request));
      heard.orderIds.push(...(read?.orderIds ?? []));
      response.writeHead(heard.failsWith || (read ? 200 : 401)).end();
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    return { heard, url: `http://127.0.0.1:${server.address().port}/hook` };
  }

  test('they are registered once, though a reply is lost, and tell of every change', async () => {
    const { woo, store } = await open();
    const { heard, url } = await listen(store);
    await store.ensureWebhooks(`${url}/other`);
    await store.removeWebhooks(`${url}/other`);
    woo.disturb({ kind: 'lose_reply', operation: 'webhooks', times: 1 });
    await expect(store.ensureWebhooks(url)).rejects.toThrow(StoreOutage);
    expect([await store.ensureWebhooks(url), await store.ensureWebhooks(url)]).toEqual([3, 0]);
    expect(woo.webhooks().map(({ ping }) => ping)).toEqual([200, 200, 200, 200]);

    const { id } = woo.placeOrder({ lines: [MUGS] });
    woo.trash(id);
    woo.restore(id);
    await woo.delivered();
    expect(heard.orderIds).toEqual([id, id, id, id]);
  });

  test('one that the seventh failure has disabled is revived, and one that the merchant has paused is not', async () => {
    const { woo, store } = await open();
    const { heard, url } = await listen(store);
    await store.ensureWebhooks(url);
    heard.failsWith = 503;
    for (let failures = 0; failures < 7; failures++) {
      expect(woo.webhooks()).toHaveLength(4);
      woo.placeOrder({ lines: [MUGS], paid: false });
      await woo.delivered();
    }
    woo.webhooks().at(-1).status = 'paused';
    expect(await store.ensureWebhooks(url)).toBe(1);
    expect(woo.webhooks().map(({ topic }) => topic)).toEqual(['order.created', 'order.updated', 'order.deleted']);
  });

  test('only a ping is accepted without the right signature', async () => {
    const { store } = await open();
    const read = (body, secret?) =>
      store.readWebhook(
        secret ? { 'x-wc-webhook-signature': createHmac('sha256', secret).update(body).digest('base64') } : {},
        Buffer.from(body),
      );
    expect(read('{"id":5}', SECRET)).toEqual({ orderIds: ['5'] });
    expect(read('{"code":"woocommerce_rest_cannot_view"}', SECRET)).toEqual({ orderIds: [] });
    expect(read('webhook_id=12')).toEqual({ orderIds: [] });
    expect([read('{"id":5}', 'other'), read('{"id":5}'), read('webhook_id=12&id=5')]).toEqual([null, null, null]);
    expect(store.readWebhook({ 'x-wc-webhook-signature': 'short' }, Buffer.from('{"id":5}'))).toBeNull();
  });
});

describe('polling', () => {
  const START = Date.parse('2026-03-02T10:00:00Z');

  function placeAt(woo, seconds: number[]): string[] {
    return seconds.map((second) => {
      const { id } = woo.placeOrder({ lines: [MUGS] });
      woo.state.orders.at(-1).modifiedAt = new Date(START + second * 1000);
      return id;
    });
  }

  test('it lists from the very second, by GMT, oldest first, with the trash in its place', async () => {
    const { woo, store } = await open();
    const [, ...wanted] = placeAt(woo, [-1, 0, 1, 2]);
    woo.state.orders[2].status = 'trash';
    expect(await store.changedOrders(new Date(START + 500), null)).toEqual({
      items: wanted.map((id, second) => ({ id, changedAt: new Date(START + second * 1000) })),
      next: null,
    });
  });

  test.each([
    ['over many seconds', (i) => Math.floor(i / 7)],
    ['in one second', () => 0],
    ['mostly in one second', (i) => Math.max(0, Math.min(1, i - 20)) + Number(i > 240)],
  ])('none of 250 orders that changed %s is missed while others change or go to the trash', async (_how, secondOf) => {
    const { woo, store } = await open();
    const ids = placeAt(
      woo,
      Array.from({ length: 250 }, (_, i) => secondOf(i)),
    );
    const toChange = ids.filter((_, i) => i % 3 === 0);
    woo.beforeRequest(() => {
      for (const [i, id] of toChange.splice(0, 4).entries()) woo[i % 2 ? 'trash' : 'hold'](id);
    });
    const items = await allPages((cursor) => store.changedOrders(new Date(START), cursor));
    expect(new Set(items.map(({ id }) => id))).toEqual(new Set(ids));
    const times = items.map(({ changedAt }) => +changedAt);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
  });
});

describe('reading an order', () => {
  test('it has its coupon, fee, shipping, tax and address', async () => {
    const { place } = await open({ taxRate: 0.2, firstOrderNumber: 5001 });
    const fees = [{ name: 'Gift wrap', amount: 250 }];
    const order = await place({ lines: [MUGS, TOWEL], discount: 500, shipping: 400, fees, note: 'Knock &amp; wait' });
    expect(order).toMatchObject({
      number: '#5001',
      isPaid: true,
      isCancelled: false,
      hold: null,
      fraudWarning: null,
      email: 'ada@example.com',
      shippingAddress: { name: 'Ada Marsh', line1: '12 Quay Street', postcode: 'YO21 3PU', country: 'GB' },
      deliveryNote: 'Knock & wait',
      shippingMethod: 'Post & packing',
      shipping: 400,
      shippingTax: 80,
      lines: [
        {
          sku: 'MUG',
          quantity: 3,
          wanted: 3,
          fulfilled: 0,
          unitPrice: 1000,
          discount: 300,
          tax: 540,
          needsShipping: true,
        },
        { sku: 'TOWEL', unitPrice: 2000, discount: 200, tax: 360 },
        { sku: null, name: 'Gift wrap', unitPrice: 250, tax: 50, needsShipping: false },
      ],
    });
    expect(Math.abs(Date.parse(order.placedAt) - Date.now())).toBeLessThan(600_000);
  });

  test('prices that include tax are read as the customer saw them, though WooCommerce gives them without', async () => {
    const { place } = await open({ taxRate: 0.2, taxesIncluded: true });
    const order = await place({ lines: [{ ...TOWEL, price: 999 }] });
    expect(order).toMatchObject({ pricesIncludeTax: true, lines: [{ unitPrice: 999, discount: 0, tax: 166 }] });
  });

  test('a negative fee and a gift card are shared over the goods', async () => {
    const { place } = await open();
    const order = await place({
      lines: [MUGS, TOWEL],
      shipping: 400,
      fees: [{ name: 'Club', amount: -400 }],
      giftCard: 100,
    });
    expect(order).toMatchObject({ shipping: 400, lines: [{ discount: 300 }, { discount: 200 }] });
  });

  test.each([
    ['GBP', false],
    ['GBP', true],
    ['JPY', true],
    ['KWD', false],
  ])(
    'in %s, with tax included: %s, it adds up to what was paid, and so do its refunds',
    async (currency, taxesIncluded) => {
      const { woo, store, place } = await open({ currency, taxesIncluded, taxRate: 0.175 });
      const line = fc.record({ price: fc.integer({ min: 100, max: 9999 }), quantity: fc.integer({ min: 1, max: 3 }) });
      const orders = fc.record({
        lines: fc
          .array(line, { minLength: 1, maxLength: 2 })
          .map((lines) => lines.map((one, i) => ({ ...one, sku: `S${i}` }))),
        discount: fc.nat(40),
        shipping: fc.nat(500),
        fees: fc.array(fc.record({ name: fc.constant('Offer'), amount: fc.integer({ min: -30, max: 0 }) }), {
          maxLength: 1,
        }),
      });
      for (const given of fc.sample(orders, { seed: 15, numRuns: 6 })) {
        const order = await place(given);
        const { total } = woo.order(order.reference);
        expect(totalOf(order)).toBe(total);
        const units = order.lines.flatMap(({ id, quantity }) => Array(quantity).fill({ id, quantity: 1 }));
        for (const [i, unit] of units.entries()) {
          const includesShipping = i === units.length - 1;
          await store.createRefund({
            orderId: order.reference,
            key: `k${i}`,
            lines: [unit],
            includesShipping,
            reason: 'No.',
          });
        }
        expect(sum(woo.order(order.reference).refunds.map(({ amount }) => amount))).toBe(total);
      }
    },
  );

  test('a blank shipping address gives way to the billing address', async () => {
    const billing = {
      name: 'Bo Lind',
      line1: '4 Kai',
      city: 'Kiel',
      postcode: '24103',
      country: 'DE',
      phone: '0431 1',
    };
    const { place } = await open();
    expect((await place({ lines: [MUGS], address: null, billing })).shippingAddress).toEqual(billing);
  });

  test('virtual goods need no shipping, and a deleted product still does', async () => {
    const { woo, store } = await open();
    woo.addProduct({ title: 'Gift card', variants: [{ sku: 'CARD', price: 500, virtual: true }] });
    const book = (sku, virtual) => ({ sku, price: 900, virtual, options: { Format: sku } });
    woo.addProduct({ title: 'Atlas', variants: [book('PDF', true), book('PRINT', false)] });
    const { id } = woo.placeOrder({ lines: [...['CARD', 'PDF', 'PRINT'].map((sku) => ({ sku, quantity: 1 })), MUGS] });
    woo.deleteProduct('MUG');
    expect((await store.readOrder(id)).lines.map(({ sku, needsShipping }) => [sku, needsShipping])).toEqual([
      ['CARD', false],
      ['PDF', false],
      ['PRINT', true],
      [null, true],
    ]);
  });

  test("a variation does not pass under its product's SKU, and its name has every choice", async () => {
    const { woo, place } = await open();
    woo.addProduct({
      title: 'Hat & scarf',
      sku: 'HAT',
      variants: [{ price: 900, options: { Colour: 'Red', Size: '' } }],
    });
    const { lines } = await place({ lines: [{ sku: 'HAT', quantity: 1, meta: { Size: 'S' } }] });
    expect(lines).toMatchObject([{ sku: null, name: 'Hat & scarf - Red (Size: S)' }]);
  });

  test.each([
    ['a variation that its SKU stands for', 'RED-S', { Backordered: '1' }, false],
    ['a size that its SKU does not stand for', 'BLUE', { Size: 'M' }, true],
    ['words to engrave', 'RED-S', { Engraving: 'For Ada' }, true],
  ])('whether a person must look at %s', async (_what, sku, meta, isWarned) => {
    const { woo, place } = await open();
    const variant = (sku, Colour, Size) => ({ sku, price: 900, options: { Colour, Size } });
    woo.addProduct({ title: 'Hat', variants: [variant('RED-S', 'Red', 'S'), variant('BLUE', 'Blue', '')] });
    const order = await place({ lines: [{ sku, quantity: 1, meta }] });
    expect(order.fraudWarning).toEqual(isWarned ? expect.stringContaining('its supplier will not see') : null);
    expect(JSON.stringify(order)).not.toContain('For Ada');
  });

  test.each([
    ['unpaid', { paid: false }, [], { isPaid: false, isCancelled: false }],
    ['cash on delivery', { paymentMethod: 'cod' }, [], { isPaid: false }],
    ['a bank transfer that is awaited', { paid: false, paymentMethod: 'bacs' }, ['on-hold'], { isPaid: false }],
    ['declined', { paid: false }, ['failed'], { isPaid: false, isCancelled: true }],
    ['on hold', {}, ['on-hold'], { isPaid: true, hold: 'The order is on hold in the store.' }],
    ['failed after payment', {}, ['failed'], { isCancelled: false, hold: expect.stringContaining('failed') }],
    ['cancelled', {}, ['cancelled'], { isPaid: true, isCancelled: true, refunds: [] }],
    ['in the trash', {}, ['trash'], { isCancelled: true }],
    ['completed', {}, ['completed'], { lines: [{ wanted: 3, fulfilled: 3 }] }],
    ['completed and cleared away', {}, ['completed', 'trash'], { isCancelled: false, lines: [{ fulfilled: 3 }] }],
    ['marked as refunded', {}, ['refunded'], { lines: [{ wanted: 0 }], refunds: [{ amount: 3000, lines: [] }] }],
    ["at a plug-in's status", {}, ['packing'], { fraudWarning: expect.stringContaining('"packing"') }],
    ['to be collected', { shippingMethod: 'local_pickup' }, [], { fraudWarning: expect.stringContaining('collect') }],
    [
      'for half a unit',
      { lines: [{ ...MUGS, quantity: 1.5 }] },
      [],
      { lines: [{ quantity: 2, unitPrice: 750 }], fraudWarning: expect.stringContaining('fraction') },
    ],
  ])('one that is %s', async (_what, given, statuses, expected) => {
    const { woo, store } = await open();
    const { id } = woo.placeOrder({ lines: [MUGS], ...given });
    for (const status of statuses) woo.setStatus(id, status);
    expect(await store.readOrder(id)).toMatchObject(expected);
  });

  test('refunds are read with their lines or without, past the first page', async () => {
    const { woo, store } = await open();
    const { id } = woo.placeOrder({ lines: [MUGS, TOWEL] });
    woo.refund(id, [{ sku: 'MUG', quantity: 2 }]);
    for (let count = 0; count < 100; count++) woo.refund(id, [], { amount: 1 });
    const { lines, refunds } = await store.readOrder(id);
    expect(lines.map(({ wanted }) => wanted)).toEqual([1, 1]);
    expect(refunds).toHaveLength(101);
    expect(refunds.slice(0, 2)).toMatchObject([
      { amount: 2000, lines: [{ id: lines[0].id, quantity: 2 }] },
      { amount: 1, lines: [] },
    ]);
  });

  test('only WooCommerce itself can say that an order is gone', async () => {
    const { woo, store } = await open();
    const { id } = woo.placeOrder({ lines: [MUGS] });
    woo.deleteForGood(id);
    expect(await store.readOrder(id)).toBeNull();
    for (const option of ['isDeactivated', 'hasPlainPermalinks']) {
      woo.state[option] = true;
      await expect(store.readOrder(id)).rejects.toThrow(StoreOutage);
    }
  });
});

describe('shipments', () => {
  const parcel = (trackingNumber: string, carrier = 'Royal Mail') => ({ carrier, trackingNumber, trackingUrl: null });

  async function shipping(options?: Options) {
    const { woo, store, place } = await open(options);
    const order = await place({ lines: [{ ...MUGS, name: 'Mug <tall> & lid' }, TOWEL] });
    const shipment = (key: string, parcels, revision = 0) => {
      const { id, name, quantity } = order.lines[key === 'a-1' ? 0 : 1];
      return { orderId: order.reference, key, lines: [{ id, name, quantity }], parcels, revision, otherIds: [] };
    };
    return { woo, store, shipment, id: order.reference, record: () => woo.order(order.reference) };
  }

  test('a shipment is a note to the customer, which is found after a lost reply', async () => {
    const { woo, store, shipment, record } = await shipping();
    const sent = shipment('a-1', [{ ...parcel('RM1'), trackingUrl: 'https://example.com/?a=1&b=RM1' }, parcel('RM2')]);
    await store.createShipment(shipment('a-10', [parcel('RM1')]));
    expect(await store.findShipment(sent)).toBeNull();
    woo.disturb({ kind: 'lose_reply', operation: 'fulfil', times: 1 });
    await expect(store.createShipment(sent)).rejects.toThrow(StoreOutage);
    expect(await store.findShipment(sent)).toMatch(/^\d+$/);
    expect(record().notes[1].split('\n')).toEqual([
      'These goods are on their way to you:',
      '3 × Mug &lt;tall&gt; &amp; lid',
      '',
      'Royal Mail: <a href="https://example.com/?a=1&amp;b=RM1"><strong>RM1</strong></a>',
      'Royal Mail: <strong>RM2</strong>',
      '',
      'Reference: a-1',
    ]);
    expect(record().status).toBe('processing');
  });

  test('each correction is mailed once, even one that puts a number back, and the plug-in follows', async () => {
    const { store, shipment, record } = await shipping({ hasTrackingPlugin: true });
    const id = await store.createShipment(shipment('a-1', [parcel('RM1')]));
    const steps = [[parcel('RM2'), parcel('RM3')], [parcel('RM2')], [parcel('RM1')], [parcel('RM1', 'DHL')]];
    for (const [i, parcels] of steps.entries()) {
      for (const _try of [1, 2]) await store.correctShipment(id, shipment('a-1', parcels, i + 1));
      expect(record().trackings).toEqual(parcels.map((one) => `${one.carrier} ${one.trackingNumber}`));
    }
    await store.correctShipment(id, shipment('a-1', steps[3], 6));
    expect(record()).toMatchObject({
      status: 'processing',
      fulfilments: [{ carrier: 'DHL', trackingNumber: 'RM1', mails: 5 }],
    });
  });

  test("the plug-in gets a number once, and keeps another shipment's and the merchant's own", async () => {
    const { woo, store, shipment, record } = await shipping({ hasTrackingPlugin: true });
    woo.state.orders[0].trackings.push({ tracking_id: 'ab', tracking_provider: 'UPS', tracking_number: 'OWN' });
    const first = shipment('a-1', [parcel('RM1')]);
    woo.disturb({ kind: 'lose_reply', operation: 'track', times: 1 });
    await expect(store.createShipment(first)).rejects.toThrow(StoreOutage);
    expect(await store.findShipment(first)).toBeNull();
    const id = await store.createShipment(first);
    await store.createShipment(shipment('b-1', [parcel('RM1')]));
    await store.correctShipment(id, shipment('a-1', [parcel('RM2')], 1));
    expect(record().trackings).toEqual(['UPS OWN', 'Royal Mail RM1', 'Royal Mail RM2']);
  });

  test.each([
    ['refuses the number', {}, 'RM/1'],
    ['would take the id for the number of another order', { firstOrderNumber: 102 }, 'RM1'],
  ])('the note goes alone where the plug-in %s', async (_why, options, number) => {
    const { woo, store, shipment, record } = await shipping({ hasTrackingPlugin: true, ...options });
    woo.placeOrder({ lines: [MUGS] });
    await store.createShipment(shipment('a-1', [parcel(number)]));
    expect(record().fulfilments).toMatchObject([{ trackingNumber: number }]);
    expect(woo.orders().flatMap(({ trackings }) => trackings)).toEqual([]);
  });

  test('an order is completed once, and never one that the merchant has given another status', async () => {
    const { woo, store, id, record } = await shipping();
    for (const status of ['cancelled', 'on-hold', 'delivered']) {
      woo.setStatus(id, status);
      await store.completeOrder(id);
      expect(record().status).toBe(status);
    }
    woo.release(id);
    for (const _try of [1, 2]) await store.completeOrder(id);
    expect(record().status).toBe('completed');
    expect(woo.requests.filter(({ method }) => method === 'PUT')).toHaveLength(1);
  });
});

describe('refunds', () => {
  async function refunding(given = {}) {
    const { woo, store, place } = await open({ taxRate: 0.2 });
    woo.addProduct({ title: 'Mug', variants: [{ sku: 'MUG', price: 1000, stock: 10 }] });
    const { reference: orderId, lines } = await place({ lines: [MUGS], discount: 300, shipping: 400, ...given });
    const refund = (quantity: number, key = 'r-1', includesShipping = false) => ({
      ...{ orderId, key, includesShipping, reason: 'We could not get these.' },
      lines: [{ id: lines[0].id, quantity }],
    });
    return { woo, store, refund, orderId, refunds: woo.state.orders[0].refunds };
  }

  test('units go back at what was paid, with their tax and no restocking, and are found after a lost reply', async () => {
    const { woo, store, refund, refunds, orderId } = await refunding();
    woo.disturb({ kind: 'lose_reply', operation: 'refund', times: 1 });
    await expect(store.createRefund(refund(1, 'r-10'))).rejects.toThrow(StoreOutage);
    expect(await store.findRefund(refund(1, 'r-10'))).toEqual({ id: String(refunds[0].id), amount: 1080 });
    expect(await store.findRefund(refund(2))).toBeNull();
    expect(await store.createRefund(refund(2, 'r-1', true))).toMatchObject({ amount: 2640 });
    expect(refunds[1]).toMatchObject({
      movedMoney: true,
      items: [
        { quantity: 2, net: 1800, tax: 360 },
        { net: 400, tax: 80 },
      ],
    });
    expect([woo.stock('MUG'), woo.order(orderId).status]).toEqual([7, 'refunded']);
  });

  test('shipping that has gone back already is not refunded again', async () => {
    const { woo, store, refund, orderId } = await refunding({ lines: [MUGS, TOWEL], discount: 0 });
    woo.refund(orderId, [], { withShipping: true });
    expect(await store.createRefund(refund(3, 'r-1', true))).toMatchObject({ amount: 3600 });
  });

  test('free goods are refunded without asking the gateway', async () => {
    const { store, refund } = await refunding({ discount: 3000 });
    await store.createRefund(refund(1));
    expect(await store.findRefund(refund(1))).toMatchObject({ amount: 0 });
  });

  test.each([
    [
      'the merchant has refunded the units',
      {},
      (woo, id) => woo.refund(id, [{ sku: 'MUG', quantity: 2 }]),
      'already refunded',
    ],
    [
      'the merchant has refunded a bare amount',
      {},
      (woo, id) => woo.refund(id, [], { amount: 2160 }),
      'names no goods',
    ],
    ['the gateway makes no refunds', { paymentMethod: 'bacs' }, () => {}, 'does not support automatic refunds'],
    ['the order is gone', {}, (woo, id) => woo.deleteForGood(id), 'no longer has'],
  ])('a person is asked when %s', async (_why, given, act, cause) => {
    const { woo, store, refund, refunds, orderId } = await refunding(given);
    act(woo, orderId);
    const error = await store.createRefund(refund(2)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(StoreRefusal);
    expect(error.message).toContain(cause);
    expect(refunds.filter(({ by }) => by === 'app')).toEqual([]);
  });

  test('a refund that the gateway has not confirmed is neither counted nor made again', async () => {
    const { store, refund, refunds } = await refunding();
    await store.createRefund(refund(1));
    refunds[0].movedMoney = false;
    await expect(store.findRefund(refund(1))).rejects.toThrow(StoreOutage);
    refunds[0].createdAt = new Date(Date.now() - 3_600_000);
    await expect(store.findRefund(refund(1))).rejects.toThrow(StoreRefusal);
  });
});

describe('stock and the catalog', () => {
  async function stocked(options?: Options) {
    const { woo, store } = await open(options);
    const mug = { sku: 'MUG', price: 1250, stock: 5, weight: '0.35', barcode: '5012345678900' };
    const details = { description: '<p>Stoneware</p>', pictures: ['https://example.com/mug.jpg'] };
    woo.addProduct({ title: 'Mug & lid', category: ['Home', 'Cups & mugs'], variants: [mug], ...details });
    woo.addProduct({ title: 'Voucher', variants: [{ sku: 'CARD', price: 500, virtual: true }] });
    woo.addProduct({ title: 'Elsewhere', type: 'external', variants: [{ sku: 'LINK', price: 500 }] });
    woo.addProduct({ title: 'Sketch', status: 'draft', variants: [{ price: 300, isOutOfStock: true }] });
    const size = (sku, Size, more = {}) => ({ sku, price: 2000, options: { Size, Colour: '' }, ...more });
    const variants = [
      size('T-S', 'S', { stock: 2 }),
      size('T-M', 'M'),
      size('', 'L'),
      size('T-XL', 'XL', { status: 'private' }),
    ];
    woo.addProduct({ title: 'Shirt', sku: 'T', stock: 7, weight: '0.2', variants });
    return { woo, store };
  }

  test('the catalog has what is shipped, with its variations, and no more stock than the store', async () => {
    const { store } = await stocked();
    const options = (value) => [
      { name: 'Size', value },
      { name: 'Colour', value: 'Any' },
    ];
    expect(await allPages(store.products)).toMatchObject([
      {
        handle: 'mug-lid',
        name: 'Mug & lid',
        description: '<p>Stoneware</p>',
        isPublished: true,
        department: ['Home', 'Cups & mugs'],
        pictureUrls: ['https://example.com/mug.jpg'],
        variants: [{ sku: 'MUG', options: [], price: '12.50', stock: 5, grams: 350, barcode: '5012345678900' }],
      },
      { handle: expect.stringMatching(/^product-\d+$/), isPublished: false, variants: [{ stock: 0 }] },
      {
        name: 'Shirt',
        variants: [
          { sku: 'T-S', options: options('S'), price: '20.00', stock: 2, grams: 200 },
          { sku: 'T-M', stock: 4 },
          { sku: undefined, options: options('L'), stock: 3 },
        ],
      },
    ]);
  });

  test('every page of products and of variations is read', async () => {
    const { woo, store } = await open();
    const variants = (name, length) =>
      Array.from({ length }, (_, i) => ({ sku: `${name}-${i}`, price: 100, options: { Size: `${i}` } }));
    for (let i = 0; i < 101; i++) woo.addProduct({ title: `Simple ${i}`, variants: [{ sku: `S${i}`, price: 100 }] });
    for (let i = 0; i < 11; i++) woo.addProduct({ title: `Variable ${i}`, variants: variants(`V${i}`, i ? 1 : 101) });
    expect(new Set((await allPages(store.stockLevels)).map(({ sku }) => sku)).size).toBe(212);
  });

  test('stock is set, except where the store has sold some since it was read', async () => {
    const { woo, store } = await stocked();
    const levels = await allPages(store.stockLevels);
    expect(levels).toMatchObject([
      { sku: 'MUG', quantity: 5 },
      { sku: 'T-S', quantity: 2 },
      { sku: 'T-M', quantity: null },
    ]);
    woo.placeOrder({ lines: [{ sku: 'T-S', quantity: 1 }] });
    const unmade = await store.setStock(levels.map(({ id, quantity }) => ({ id, from: quantity, to: 20 })));
    expect(unmade).toEqual([{ id: levels[1].id }]);
    expect(['MUG', 'T-S', 'T-M'].map(woo.stock)).toEqual([20, 1, 20]);
  });

  test('a store that manages no stock is told apart from one that took the change', async () => {
    const { store } = await stocked({ ignoresStock: true });
    const [{ id }] = await allPages(store.stockLevels);
    expect(await store.setStock([{ id, from: 5, to: 9 }])).toEqual([
      { id, refusal: expect.stringContaining('switched off') },
    ]);
  });
});
