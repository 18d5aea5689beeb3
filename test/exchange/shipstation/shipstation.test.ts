/** The steps are run by hand, so that each test decides what ShipStation sees, and when. */
import { pino } from 'pino';
import { describe, expect, test } from 'vitest';
import { createActivities } from '../../../activities/index.ts';
import { PAGE_SIZE } from '../../../shop/exchange/shipstation/export.ts';
import { retryWaitingNotices } from '../../../shop/exchange/shipstation/shipments.ts';
import { WAYBILL } from '../../../shop/foundation/access/actor.ts';
import { applyTheme } from '../../../shop/foundation/theme/apply.ts';
import { cancelPart } from '../../../shop/orders/parts/cancellation.ts';
import { buildApp } from '../../../web/app.ts';
import { signedInStaff } from '../../foundation/access/fixtures.ts';
import { ADDRESS, CARDS } from '../../support/fixtures.ts';
import { log, openShop } from '../../support/shop.ts';
import { minutesAway, shipStationAt } from './fixtures.ts';

const shop = await openShop({ worker: false });
const steps = createActivities(shop);
const owner = await signedInStaff(shop);

async function connected() {
  const supplier = await shop.supplier();
  const { token } = await shop.apiFor(supplier);
  const product = (options = {}) => shop.product({ from: supplier, price: 4321, cost: 1234, ...options });
  return { supplier, token, product, store: shipStationAt(shop, token) };
}

async function cleared(items, options?) {
  const order = await shop.order(items, options);
  await shop.confirm(order.part);
  await steps.authoriseCard(order.part.id);
  return { ...order.part, number: order.number, email: order.email };
}

const read = ({ id }) => shop.api.get(`/parts/${id}`);
const numbersOf = async (part) => (await read(part)).parcels.map(({ trackingNumber }) => trackingNumber);
const statuses = (orders) => orders.map(({ OrderNumber, OrderStatus }) => `${OrderNumber} ${OrderStatus}`);
const itemOf = ({ id, sku }, Quantity: number) => ({ LineItemID: id, SKU: sku, Quantity });
const redirect = ({ number }) =>
  shop.api.patch(`/orders/${number}`, { shippingAddress: { ...ADDRESS, line1: '9 New Road' } });

async function retryNotices() {
  await shop.db`update shipstation_notices set due_at = now()`;
  await retryWaitingNotices(shop.db, log);
}

describe('the export', () => {
  test("offers only the supplier's cleared parts, with nothing of the customer but the delivery", async () => {
    const [{ store, product }, other] = [await connected(), await connected()];
    const [own, theirs] = [await product(), await other.product()];
    const billingAddress = { ...ADDRESS, name: 'Bill Payer', line1: '3 Ledger Row' };
    const part = await cleared([[own, 2], theirs], { billingAddress });
    await cleared([theirs]);
    await cleared([own], { card: CARDS.declinesCharges });
    await shop.order([own]);

    const { orders, pages, xml } = await store.page();
    expect([pages, statuses(orders)]).toEqual([1, [`${part.reference} paid`]]);
    expect(orders[0]).toMatchObject({
      OrderTotal: '24.68',
      Customer: { ShipTo: { Name: ADDRESS.name, PostalCode: ADDRESS.postcode } },
      Items: [{ LineItemID: String(part.lines[0].id), SKU: part.lines[0].sku, Quantity: '2', UnitPrice: '12.34' }],
    });
    expect(xml).not.toMatch(/@|Bill Payer|Ledger Row|43\.21|86\.42/);
    expect([await store.orders(-120, -60), await store.orders(60, 120)]).toEqual([[], []]);
  });

  test('carries awkward text, long names and addresses of any country', async () => {
    const { store, supplier } = await connected();
    const name = 'Mug ]]> <b> & "Zoë" 茶';
    const offers = [{ supplierId: supplier.id, cost: 5, code: '007' }];
    const variants = [{ name: 'V'.repeat(100), price: 100, weight: 350, offers }];
    const long = await shop.api.post('/products', { name: name.padEnd(200, '!'), variants });
    const bare = await shop.api.post('/products', {
      name: 'Bare',
      variants: [{ price: 100, offers: [{ supplierId: supplier.id, cost: 0 }] }],
    });
    const items = [long, bare].map(({ variants: [{ id }] }) => ({ variantId: id }));
    const company = `a${'🙂'.repeat(70)}`;
    const far = await cleared(items, {
      shippingAddress: { name, company, line1: '1 ]]]]> Road', city: '九龍', country: 'HK' },
    });
    await shop.api.patch(`/orders/${far.number}`, { deliveryNote: 'Ring \uffff </CustomerNotes>' });
    const shippingAddress = {
      name: 'Jo',
      line1: '1 Main St',
      city: 'Albany',
      region: 'New York',
      postcode: '12207',
      country: 'US',
    };
    await cleared(items, { shippingAddress: { ...shippingAddress, phone: '+1 518 555 0100' } });

    const [first, second] = await store.orders();
    expect(first).toMatchObject({
      CustomerNotes: 'Ring \ufffd </CustomerNotes>',
      InternalNotes: expect.stringContaining(company),
      Customer: { ShipTo: { Name: name, Company: `a${'🙂'.repeat(49)}`, Address1: '1 ]]]]> Road', PostalCode: '' } },
      Items: [
        { SKU: '007', Name: name.padEnd(200, '!'), Weight: '350', WeightUnits: 'Grams', UnitPrice: '0.05' },
        { SKU: `variant-${items[1].variantId}`, UnitPrice: '0.00' },
      ],
    });
    expect(second.Customer.ShipTo).toMatchObject({ State: 'NY', Phone: '+1 518 555 0100' });
  });

  test('returns a part again for each change, even when the next span begins after it', async () => {
    const { store, product, supplier } = await connected();
    const spare = await shop.supplier();
    const shared = await product({ offers: [supplier, spare].map(({ id }, i) => ({ supplierId: id, cost: 100 + i })) });
    const [part, rerouted] = [await cleared([await product()]), await cleared([shared])];
    await store.orders();
    expect(await store.orders(1, 1)).toEqual([]);

    await redirect(part);
    expect(await store.orders(1, 1)).toMatchObject([
      { OrderStatus: 'paid', Customer: { ShipTo: { Address1: '9 New Road' } } },
    ]);
    await shop.api.post(`/parts/${part.id}/cancellation-request`);
    await shop.refuse(rerouted);
    expect(statuses(await store.orders(2, 9))).toEqual([
      `${part.reference} on-hold`,
      `${rerouted.reference} cancelled`,
    ]);
    // ShipStation asks again when an answer is lost.
    expect(await store.orders(1, 9)).toHaveLength(2);
  });

  test('loses no change to a transaction that commits after its span was read', async () => {
    const { store, product } = await connected();
    const part = await cleared([await product()]);
    await store.orders();
    await shop.db.begin(async (tx) => {
      await cancelPart(tx, WAYBILL, part.id, { reason: 'Late' });
      expect(statuses(await store.orders())).toEqual([`${part.reference} paid`]);
    });
    expect(statuses(await store.orders(2, 3))).toEqual([`${part.reference} cancelled`]);
  });

  test('skips nothing between pages, and keeps what a page that was never fetched held', async () => {
    const { store, product } = await connected();
    const part = await cleared([await product()]);
    await shop.db`
      with copies as (
        insert into parts (order_id, position, supplier_id, stage, cleared_at, shipping_method, subtotal, discount, shipping,
          tax, shipping_tax, shipping_tax_rate, total, lead_days)
        select order_id, n + 1, supplier_id, stage, cleared_at, shipping_method, 0, 0, 0, 0, 0, 0, 0, 0
        from parts, generate_series(1, ${2 * PAGE_SIZE}) n where id = ${part.id} returning id)
      insert into events (part_id, actor, kind, detail) select id, 'Test', 'placed', '{}' from copies`;
    const first = await store.page();
    await shop.cancel(part);
    const second = await store.page(-60, 60, 2);
    const next = await store.orders(2, 3);
    expect([first.pages, second.pages, next.length]).toEqual([3, 3, 2]);
    expect(next[0]).toMatchObject({ OrderNumber: part.reference, OrderStatus: 'cancelled' });
    const all = [...first.orders, ...second.orders, ...next].map(({ OrderID }) => OrderID);
    expect(new Set(all).size).toBe(2 * PAGE_SIZE + 1);
    await shop.db`update parts set stage = 'cancelled', finished_at = now() where position > 1 and supplier_id = ${part.supplierId}`;
  });
});

describe('a ship notice', () => {
  test('ships the part once, however often it comes, and another number is a further parcel', async () => {
    const { store, product } = await connected();
    const part = await cleared([[await product(), 2]]);
    const items = [itemOf(part.lines[0], 2), { SKU: 'LEAFLET', Quantity: 1 }];
    const answers = await Promise.all(
      [1, 2, 3].map(() => store.notify(part.reference, '0094001', items, 'stamps_com')),
    );
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 200]);
    expect(await read(part)).toMatchObject({ stage: 'shipped', carrier: 'USPS', trackingNumber: '0094001' });
    await store.notify(part.reference, '0094001');
    await store.notify(part.reference, '1Z2', items);
    expect(await numbersOf(part)).toEqual(['0094001', '1Z2']);

    await shop.api.patch(`/parts/${part.id}`, { parcels: [{ trackingNumber: '0094001' }] });
    await store.notify(part.reference, '1Z2', items);
    expect(await numbersOf(part)).toEqual(['0094001']);
    expect(statuses(await store.orders())).toEqual([`${part.reference} shipped`]);
  });

  test('for some splits the part, and the labels for the rest wait for its hold, under the old number', async () => {
    const { store, product } = await connected();
    const part = await cleared([[await product(), 2], await product()]);
    const [two, one] = part.lines;
    await store.notify(part.reference, '1Z1', [itemOf(two, 1)]);
    await store.notify(part.reference, '1Z1', [itemOf(two, 1)]);
    expect((await store.notify(part.reference, '1Z2', [itemOf(one, 1)])).status).toBe(200);
    const [, rest] = await shop.partsOf(part);
    await retryNotices();
    expect(await shop.stageOf(rest)).toBe('authorising');

    await steps.authoriseCard(rest.id);
    expect(statuses(await store.orders())).toEqual([`${part.reference} shipped`, `${rest.reference} on-hold`]);
    await retryNotices();
    const [, , last] = await shop.partsOf(part);
    await steps.authoriseCard(last.id);
    expect((await store.orders()).at(-1)).toMatchObject({
      ...{ OrderNumber: last.reference, OrderStatus: 'paid' },
      InternalNotes: expect.stringContaining(`the rest of order ${part.reference}`),
    });
    await store.notify(part.reference, '1Z3', [itemOf(two, 1)]);
    await store.notify(last.reference, '1Z3', [{ SKU: two.sku, Quantity: 1 }]);
    expect(await shop.partsOf(part)).toMatchObject([
      { trackingNumber: '1Z1', parcels: [{}], lines: [{ sku: two.sku, quantity: 1 }] },
      { trackingNumber: '1Z2', parcels: [{}], lines: [{ sku: one.sku, quantity: 1 }] },
      { trackingNumber: '1Z3', parcels: [{}], lines: [{ sku: two.sku, quantity: 1 }] },
    ]);
    expect(await shop.db`select from shipstation_notices where notice is not null`).toHaveLength(0);
  });

  test('never ships what was split off before ShipStation had the order', async () => {
    const { store, product } = await connected();
    const order = await shop.order([[await product(), 2]]);
    await shop.confirm(order.part, { lines: [{ id: order.part.lines[0].id, quantity: 1 }] });
    const [part, rest] = await shop.partsOf(order);
    await shop.confirm(rest);
    for (const { id } of [part, rest]) await steps.authoriseCard(id);
    for (const number of ['1Z1', '1Z2']) await store.notify(part.reference, number, [itemOf(part.lines[0], 1)]);
    expect([await numbersOf(part), await shop.stageOf(rest)]).toEqual([['1Z1', '1Z2'], 'awaiting_shipment']);
  });

  test('for a cancelled part is refused, and the owner and the supplier are told once', async () => {
    const { store, product, supplier } = await connected();
    const part = await cleared([await product()]);
    await shop.cancel(part);
    await store.notify(part.reference, '1Z1');
    expect(await store.notify(part.reference, '1Z1')).toEqual({
      status: 409,
      text: `Order ${part.reference} has been cancelled.`,
    });
    expect(await shop.subjectsTo(supplier.email)).toEqual([
      `Stop: your label for order ${part.reference} was not recorded`,
    ]);
    expect(await shop.subjectsTo(owner.email)).toContain(`A label for part ${part.reference} was not recorded`);
    expect((await owner.get(`/office/orders/${part.number}`)).text.match(/A label was made/g)).toHaveLength(1);
  });

  test('that waited is refused if the rest is cancelled meanwhile', async () => {
    const { store, product, supplier } = await connected();
    const part = await cleared([[await product(), 2]]);
    for (const number of ['1Z1', '1Z2']) await store.notify(part.reference, number, [itemOf(part.lines[0], 1)]);
    const [, rest] = await shop.partsOf(part);
    await shop.cancel(rest);
    await steps.releaseAndAnnounceCancellation(rest.id);
    await retryNotices();
    expect((await store.orders()).at(-1)).toMatchObject({ OrderNumber: rest.reference, OrderStatus: 'cancelled' });
    expect(await shop.subjectsTo(supplier.email)).toEqual([
      `Order ${rest.reference} is cancelled: do not ship`,
      `Stop: your label for order ${rest.reference} was not recorded`,
    ]);
    expect(await numbersOf(part)).toEqual(['1Z1']);
  });

  test('is refused for an address that ShipStation has not imported, until it has', async () => {
    const { store, product } = await connected();
    const part = await cleared([await product()]);
    await store.orders();
    await redirect(part);
    expect(await store.notify(part.reference, '1Z1')).toMatchObject({
      status: 409,
      text: expect.stringContaining('has changed'),
    });
    await store.orders();
    expect((await store.notify(part.reference, '1Z1')).status, 'the same label, sent again').toBe(409);
    await store.send(
      { action: 'shipnotify', order_number: part.reference, carrier: '', tracking_number: '' },
      { method: 'POST' },
    );
    expect(await read(part)).toMatchObject({ stage: 'shipped', carrier: 'Other', trackingNumber: 'Untracked' });
  });

  test('under the old number is refused for a rest that has a new address', async () => {
    const { store, product } = await connected();
    const part = await cleared([[await product(), 2]]);
    await store.notify(part.reference, '1Z1', [itemOf(part.lines[0], 1)]);
    await redirect(part);
    const { status, text } = await store.notify(part.reference, '1Z2', [itemOf(part.lines[0], 1)]);
    expect([status, text]).toEqual([409, expect.stringContaining('has a new address')]);
  });

  test("ships nothing that is uncleared, another supplier's or not as ordered", async () => {
    const [{ store, product }, other] = [await connected(), await connected()];
    const [part, { part: uncleared }] = [await cleared([await product()]), await shop.order([await product()])];
    const post = (body: string) =>
      store.send({ action: 'shipnotify', order_number: part.reference }, { method: 'POST', body });
    const answers = [
      await other.store.notify(part.reference, '1Z1'),
      await store.notify(uncleared.reference, '1Z1'),
      await store.notify(part.reference, '1Z1', [itemOf(part.lines[0], 2)]),
      await store.notify(part.reference, '1Z1', [{ SKU: 'OTHER', Quantity: 1 }]),
      await store.notify(part.reference, '1Z1', [itemOf(part.lines[0], 0.5)]),
      await post('<ShipNotice><OrderNumber>1-1</OrderNumber></ShipNotice>'),
      await post('<ShipNotice><Items>'),
      await post('<!DOCTYPE a [<!ENTITY b "c">]><ShipNotice/>'),
      await post(' '.repeat(2 ** 20 + 1)),
    ];
    expect(answers.map(({ status }) => status)).toEqual([404, 409, 409, 409, 422, 422, 422, 422, 413]);
    expect(await shop.partsOf(part)).toMatchObject([{ stage: 'awaiting_shipment' }]);
  });
});

describe('the connection', () => {
  test("takes a supplier's token in the header or the query, and repeats it nowhere", async () => {
    const { token, supplier } = await connected();
    const get = (query) => fetch(`${shop.url}/shipstation?${new URLSearchParams({ action: 'export', ...query })}`);
    const inQuery = { 'SS-UserName': 'waybill', 'SS-Password': token };
    expect((await get({})).headers.get('www-authenticate')).toMatch(/^Basic /);
    expect((await shipStationAt(shop, shop.api.token).send({ action: 'export' })).status).toBe(401);
    expect((await get(inQuery)).status).toBe(200);
    const bad = await get({ ...inQuery, start_date: '02/30/2030 00:00', end_date: minutesAway(0) });
    expect([bad.status, await bad.text()]).toEqual([422, expect.stringContaining('start_date')]);

    const { text } = await owner.get(`/office/suppliers/${supplier.id}/connections/shipstation`);
    expect(text).toMatch(/Give start_date.*nothing had changed/);
    expect(text).not.toContain(token);
    await shop.api.patch(`/suppliers/${supplier.id}`, { isArchived: true });
    expect((await get(inQuery)).status).toBe(401);
  });

  test("keeps a password in the query out of the process's log, even when a request fails", async () => {
    const { token } = await connected();
    const lines = [];
    const ownLog = pino({ level: 'trace' }, { write: (line) => lines.push(line) });
    const app = buildApp(
      { ...shop, decide: () => Promise.reject(new Error('Broken')) },
      applyTheme(undefined, log),
      ownLog,
    );
    const url = `/shipstation?action=shipnotify&order_number=1-1&SS-UserName=waybill&SS-Password=${token}`;
    const answers = await Promise.all(['POST', 'GET', 'PUT'].map((method) => app.inject({ method, url })));
    await app.close();
    expect(answers.map(({ statusCode }) => statusCode)).toEqual([500, 422, 404]);
    expect(lines.join()).toContain('Broken');
    expect(lines.join()).not.toContain(token);
  });

  test('is made, tested, given a new password and ended in the office', async () => {
    const supplier = await shop.supplier();
    const path = `/office/suppliers/${supplier.id}/connections/shipstation`;
    const passwordIn = ({ text }) => /waybill_\S+/.exec(text)?.[0];
    const statusWith = async (password) => (await shipStationAt(shop, password).send({ action: 'export' })).status;
    expect((await owner.get(`/office/suppliers/${supplier.id}/connections`)).text).toContain('Set up ShipStation');
    const made = await owner.post(`${path}/password`);
    expect(made.text).toMatch(new RegExp(`${shop.url}/shipstation .* Paid status paid .* On-hold status on-hold`));
    expect(passwordIn(await owner.get(path))).toBeUndefined();

    const tested = await owner.post(`${path}/test`);
    expect(tested.text).toMatch(/answers, and accepts .* needs an HTTPS address/);
    expect(tested.text).not.toContain('ShipStation asked');
    expect(tested.text).toContain('Not used yet');
    expect(await shop.api.all(`/suppliers/${supplier.id}/tokens`)).toMatchObject([{ name: 'ShipStation' }]);

    const renewed = passwordIn(await owner.post(`${path}/password`));
    expect([await statusWith(passwordIn(made)), await statusWith(renewed)]).toEqual([401, 200]);
    expect((await owner.post(`${path}/removal`)).text).toContain('Connect ShipStation');
    expect(await statusWith(renewed)).toBe(401);
  });
});

test('with a worker, two labels made at once each end in one capture', async () => {
  const { store, product } = await connected();
  const part = await cleared([[await product(), 2]]);
  for (const number of ['1Z1', '1Z2']) await store.notify(part.reference, number, [itemOf(part.lines[0], 1)]);
  await shop.startWorker();
  for (const piece of await shop.partsOf(part)) {
    await shop.reaches(piece, 'completed');
    expect((await shop.paymentsFor(piece)).flatMap(({ captured }) => captured || [])).toEqual([4321]);
  }
});
