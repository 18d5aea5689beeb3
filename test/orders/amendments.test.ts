import { describe, expect, test } from 'vitest';
import { runChecks } from '../../shop/operations/checks/checks.ts';
import { erasePerson, personalData } from '../../shop/operations/personal-data/personal-data.ts';
import { signedInStaff, signedInSupplier } from '../foundation/access/fixtures.ts';
import { fieldIn, newCustomer } from '../support/customer.ts';
import { ADDRESS, PARCEL } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';

const shop = await openShop();
await shop.api.patch('/settings', { email: 'owner@shop.example' });
await shop.api.post('/tax-rates', { country: 'GB', rate: '20', onShipping: true });
await shop.api.post('/tax-rates', { country: 'IE', rate: '23', onShipping: true });
await shop.api.post('/tax-rates', { country: 'DE', rate: '19', onShipping: true });
const clerk = await signedInStaff(shop, 'clerk');

const LANE = { ...ADDRESS, line1: '7 Weaver Street' };
const DUBLIN = { name: 'Test Buyer', line1: '2 Quay Street', city: 'Dublin', postcode: 'D02 AF30', country: 'IE' };
const BERLIN = { name: 'Test Buyer', line1: 'Hauptstraße 3', city: 'Berlin', postcode: '10115', country: 'DE' };
const PARIS = { name: 'Test Buyer', line1: '4 rue Neuve', city: 'Paris', postcode: '75001', country: 'FR' };
const SHIPPING = { perPart: 400, perItem: 100, countries: ['GB', 'IE', 'DE'] };

const place = (items, rest = {}) => shop.order(items, { shipping: SHIPPING, ...rest });
const read = ({ number }) => shop.api.get(`/orders/${number}`);
const correct = ({ number }, body) => shop.api.send('PATCH', `/orders/${number}`, body);
const amend = ({ number }, body) => shop.api.post(`/orders/${number}/amendments`, body);
const visit = (url, fields?) => newCustomer(shop).visit(url, fields);
const answer = ({ url, waitingAmendment }, what) => visit(`${url}/amendments/${waitingAmendment.id}/${what}`, {});
const typed = (address) =>
  Object.fromEntries(Object.entries(address).map(([name, value]) => [`shippingAddress.${name}`, value]));
const live = ({ parts }) => parts.filter(({ stage }) => stage !== 'cancelled');
const holds = async (part) => (await shop.paymentsFor(part)).map(({ status, amount }) => [status, amount]);

const OWNER = 'owner@shop.example';
const shipOne = ({ id, lines }) =>
  shop.api.post(`/parts/${id}/shipment`, { ...PARCEL, lines: [{ id: lines[0].id, quantity: 1 }] });
const mailed = async (to, words) =>
  (await shop.mailTo(to)).filter(({ subject }) => subject.includes(words)).map(({ text }) => text.replace(/\s+/g, ' '));
const wentToMillLane = ({ reference }) =>
  expect.stringMatching(new RegExp(`${reference} \\(1 × .*\\) has already been sent to Test Buyer, 1 Mill Lane`));

/** Ships what is left of an order, and gives what the gateway took for it. */
async function charged(order) {
  let total = 0;
  for (const part of live(await read(order))) {
    if (!part.shippedAt) await shop.clear(part).then(() => shop.ship(part));
    await shop.finished(part);
    for (const { captured } of await shop.paymentsFor(part)) total += captured;
  }
  return total;
}

describe('the address', () => {
  test('staff correct a mistyped street: the supplier is told once, and the slip is right', async () => {
    const product = await shop.product();
    const order = await place([product]);
    await shop.clear(order.part);
    await shop.api.post('/tax-rates', { country: 'GB', rate: '25', onShipping: true });
    const answers = [await correct(order, { shippingAddress: LANE }), await correct(order, { shippingAddress: LANE })];
    await shop.api.post('/tax-rates', { country: 'GB', rate: '20', onShipping: true });

    for (const { body } of answers)
      expect(body).toMatchObject({ shippingAddress: LANE, billingAddress: LANE, total: 5400 });
    const told = (await shop.mailTo(product.supplier.email)).filter(({ subject }) => subject.includes('changed'));
    expect(told).toMatchObject([{ subject: `Order ${order.part.reference} has changed: new delivery address` }]);
    expect(told[0].text).toMatch(/Do not send the parcel to the old one.*7 Weaver Street/s);
    const supplier = await signedInSupplier(shop, product.supplier);
    expect((await supplier.get(`/extranet/parts/${order.part.id}`)).text).toContain('This order has changed');
    const slip = await supplier.get(`/extranet/parts/${order.part.id}/packing-slip`);
    expect([slip.text.includes('7 Weaver Street'), slip.text.includes('Mill Lane')]).toEqual([true, false]);
    expect((await clerk.get(`/office/orders/${order.number}`)).text).toContain(
      'The address was Test Buyer, 1 Mill Lane',
    );
  });

  test('a parcel that has left keeps its address and its tax, and the rest is charged less', async () => {
    const order = await place([await shop.product(), await shop.product()]);
    await shop.clear(order.part);
    await shop.ship(order.part);
    expect((await clerk.get(`/office/orders/${order.number}/address`)).text).toContain('has already been sent to');
    expect((await correct(order, { shippingAddress: BERLIN })).body).toMatchObject({
      total: 5400 + 5355,
      waitingAmendment: null,
      parts: [
        { shippingAddress: ADDRESS, tax: 900 },
        { shippingAddress: BERLIN, tax: 855 },
      ],
    });
    expect((await clerk.get(`/office/orders/${order.number}`)).text).toContain('Sent to Test Buyer, 1 Mill Lane');
    expect(await mailed(order.email, 'has been changed')).toEqual([wentToMillLane(order.part)]);
    expect(await mailed(OWNER, `order ${order.number} had left`)).toEqual([wentToMillLane(order.part)]);
    expect(await charged(order)).toBe(5400 + 5355);
    expect((await correct(order, { shippingAddress: LANE })).status).toBe(409);
  });

  test('a parcel that leaves while a dearer address waits is named before and after it is accepted', async () => {
    const { part, ...order } = await place([[await shop.product(), 3]]);
    await shop.clear(part);
    const { body: asked } = await correct(order, { shippingAddress: DUBLIN });
    expect((await visit(order.url)).text).not.toContain('already been sent');
    await shipOne(part);
    for (const page of [await visit(order.url), await clerk.get(`/office/orders/${order.number}`)])
      expect(page.text).toEqual(wentToMillLane(part));
    await answer(asked, 'acceptance');
    expect(await mailed(order.email, 'has been changed')).toEqual([wentToMillLane(part)]);
    expect(await mailed(OWNER, `order ${order.number} was accepted`)).toEqual([wentToMillLane(part)]);
  });

  test('what the shop bore stays off the price when the change is undone, as the form says', async () => {
    const order = await place();
    expect((await clerk.get(`/office/orders/${order.number}/address`)).text).toContain(
      'even if the change is later undone',
    );
    await correct(order, { shippingAddress: DUBLIN, shopPays: true });
    expect((await correct(order, { shippingAddress: ADDRESS })).body.parts).toMatchObject([
      { discount: 110, total: 5268 },
    ]);
  });

  test('of a shipment and a new address at once, the part shows the address that it left for', async () => {
    const { part, ...order } = await place();
    await shop.clear(part);
    const [shipped, { status }] = await Promise.all([shop.ship(part), correct(order, { shippingAddress: LANE })]);
    expect([200, 409]).toContain(status);
    for (const seen of [shipped, (await read(order)).parts[0]])
      expect(seen.shippingAddress).toMatchObject(status === 200 ? LANE : ADDRESS);
  });

  test('the customer leaves a note at checkout, and can correct both until a supplier is told to ship', async () => {
    const [product, customer] = [await shop.product(), newCustomer(shop)];
    await customer.add(product);
    const { path } = await customer.pay(
      await customer.accept(await customer.giveDetails({}, { deliveryNote: 'Ring twice' })),
    );
    const [part] = await shop.partsOf({ number: path.split('/')[2] });
    await shop.reaches(part, 'awaiting_stock');
    expect((await shop.mailTo(product.supplier.email))[0].text).toContain('Delivery note: Ring twice');
    expect(fieldIn(await visit(`${path}/address`), 'deliveryNote')).toBe('Ring twice');
    expect(await visit(`${path}/address`, typed({ ...LANE, postcode: '' }))).toMatchObject({ status: 422 });
    expect((await visit(`${path}/address`, { ...typed(LANE), deliveryNote: 'Side door' })).text).toContain(
      'We have changed your order',
    );

    await shop.clear(part);
    expect((await visit(`${path}/address`, typed(ADDRESS))).text).toContain('too late');
    const supplier = await signedInSupplier(shop, product.supplier);
    expect((await supplier.get(`/extranet/parts/${part.id}/packing-slip`)).text).toMatch(
      /7 Weaver Street.*Delivery note Side door/,
    );
  });

  test('more tax waits for the customer while the supplier waits too, and then a larger hold replaces the old', async () => {
    const product = await shop.product();
    const { part, ...order } = await place([product]);
    await shop.clear(part);
    const { body: asked } = await correct(order, { shippingAddress: DUBLIN });
    expect(asked).toMatchObject({ shippingAddress: ADDRESS, total: 5400, waitingAmendment: { difference: 135 } });
    expect((await correct(order, { shippingAddress: DUBLIN })).body).toEqual(asked);
    expect(await (await shop.apiFor(product.supplier)).get(`/parts/${part.id}`)).toMatchObject({
      isAboutToChange: true,
    });
    expect(await shop.subjectsTo(product.supplier.email)).toContain(`Wait: order ${part.reference} may change`);
    expect((await shop.mailTo(order.email)).at(-1).text).toMatch(/£1\.35 more, bringing your order to £55\.35/);
    expect((await visit(order.url)).text).toContain('Accept, and pay £1.35 more');

    for (const page of await Promise.all([answer(asked, 'acceptance'), answer(asked, 'acceptance')])) {
      expect(page.text).toContain('We have changed your order');
    }
    await expect
      .poll(() => holds(part))
      .toEqual([
        ['canceled', 5400],
        ['requires_capture', 5535],
      ]);
    expect(await charged(order)).toBe(5535);
  });

  test('if the larger hold is declined, the supplier is told to wait and the customer is asked for a card', async () => {
    const product = await shop.product();
    const { part, ...order } = await place([product]);
    await shop.clear(part);
    await shop.sandbox.declineFromNow(order.card);
    await answer((await correct(order, { shippingAddress: DUBLIN })).body, 'acceptance');
    await shop.reaches(part, 'payment_needed');
    expect((await shop.subjectsTo(product.supplier.email)).at(-1)).toBe(
      `Wait: do not ship order ${part.reference} yet`,
    );
    expect((await shop.mailTo(order.email)).at(-1).text).toContain('£55.35');
  });

  test('a change that is not accepted in time lapses, and the part that it kept back goes ahead', async () => {
    const { part, ...order } = await place();
    const { body: asked } = await correct(order, { shippingAddress: DUBLIN });
    await shop.confirm(part);
    await expect
      .poll(async () => JSON.stringify((await shop.workflowOf(part).fetchHistory()).events))
      .toContain('authoriseCard');
    expect([await shop.stageOf(part), await holds(part)]).toEqual(['authorising', []]);

    await shop.db`update amendments set due_at = now() + interval '1 second' where id = ${asked.waitingAmendment.id}`;
    await clerk.post(`/office/parts/${part.id}/wake-up`);
    await shop.reaches(part, 'awaiting_shipment');
    expect(await shop.subjectsTo(order.email)).toContain(`A change to your order ${order.number} was not made`);
    expect(await shop.subjectsTo('owner@shop.example')).toContain(
      `The change to order ${order.number} was not accepted in time`,
    );
    expect((await answer(asked, 'acceptance')).text).toContain('had passed');
    expect(await read(order)).toMatchObject({ shippingAddress: ADDRESS, total: 5400, waitingAmendment: null });
  });

  test('a declined change frees the supplier, and the shop can then bear the rise', async () => {
    const product = await shop.product();
    const order = await place([product]);
    await shop.clear(order.part);
    await answer((await correct(order, { shippingAddress: DUBLIN })).body, 'refusal');
    expect(await shop.subjectsTo(product.supplier.email)).toContain(`Order ${order.part.reference} stays as it was`);
    expect((await correct(order, { shippingAddress: DUBLIN, shopPays: true })).body).toMatchObject({
      shippingAddress: DUBLIN,
      parts: [{ discount: 110, shipping: 500, tax: 1010, total: 5400 }],
    });
    expect(await charged(order)).toBe(5400);
  });

  test('another country needs a method and a supplier that deliver there', async () => {
    const [near, far] = [await shop.supplier(), await shop.supplier()];
    await shop.api.patch(`/suppliers/${near.id}`, { countries: ['GB'] });
    const both = await shop.product({ offers: [near, far].map(({ id }) => ({ supplierId: id, cost: id, stock: 5 })) });
    const [order, stranded] = [await place([both]), await place([await shop.product({ name: 'Anvil', from: near })])];
    expect(await correct(order, { shippingAddress: PARIS })).toMatchObject({
      status: 422,
      body: { detail: expect.stringContaining('We do not deliver to France') },
    });
    await shop.shippingMethod({ name: 'Air', perPart: 900, countries: ['FR'] });
    expect(await correct(stranded, { shippingAddress: PARIS })).toMatchObject({
      status: 422,
      body: { detail: expect.stringContaining('Anvil') },
    });
    expect((await correct(order, { shippingAddress: PARIS })).body.parts).toMatchObject([
      { stage: 'cancelled', total: 0, shippingAddress: ADDRESS },
      { supplierId: far.id, shippingMethod: 'Air', shipping: 900, tax: 0, total: 4900 },
    ]);
    expect(await shop.stockOf(both)).toEqual([5, 4]);
  });
});

describe('an answer about a part that has changed since it was read', () => {
  test.each([
    ['extranet', 'confirmation'],
    ['extranet', 'partial-confirmation'],
    ['extranet', 'shipment'],
    ['extranet', 'partial-shipment'],
    ['office', 'confirmation'],
    ['office', 'partial-shipment'],
    ['office', 'shipment'],
  ])('the %s shows its %s form again, and takes it the second time', async (area, form) => {
    const mug = await shop.product({ name: 'Mug' });
    const { part, ...order } = await place([await shop.product({ from: mug.supplier }), [mug, 3]]);
    const isShipment = form.endsWith('shipment');
    await (isShipment ? shop.clear(part) : shop.reaches(part, 'awaiting_stock'));
    const user = area === 'office' ? clerk : await signedInSupplier(shop, mug.supplier);
    const path = `/${area}/parts/${part.id}/${form}`;
    const amendedAt = fieldIn(await user.get(path), 'amendedAt');
    const [dropped, kept] = part.lines.map(({ id }) => id);
    const quantities = [
      { id: dropped, quantity: 0 },
      { id: kept, quantity: 2 },
    ];
    await amend(order, { shippingAddress: LANE, quantities });

    const lines = { 'lines.0.id': dropped, 'lines.0.quantity': 0, 'lines.1.id': kept, 'lines.1.quantity': 1 };
    const again = await user.post(path, { ...PARCEL, ...lines, amendedAt });
    expect(again.status).toBe(409);
    expect(again.text).toMatch(/has not been recorded.*changed while this page was open.*2 × Mug.*7 Weaver Street/);
    expect(again.text.includes('If it has already gone')).toBe(isShipment);
    expect(await shop.stageOf(part)).toBe(isShipment ? 'awaiting_shipment' : 'awaiting_stock');
    if (isShipment) expect(fieldIn(again, 'trackingNumber')).toBe(PARCEL.trackingNumber);
    if (form.startsWith('partial')) expect(fieldIn(again, 'lines.0.quantity')).toBe('1');

    const checked = { 'lines.0.id': kept, 'lines.0.quantity': 2, amendedAt: fieldIn(again, 'amendedAt') };
    expect((await user.post(path, { ...PARCEL, ...checked })).status).toBe(200);
    expect(await shop.stageOf(part)).not.toBe(isShipment ? 'awaiting_shipment' : 'awaiting_stock');
  });

  test('the API refuses it if it says what was read, and a form that does not say is taken', async () => {
    const { part, ...order } = await place();
    await shop.reaches(part, 'awaiting_stock');
    const send = async (what, body) => (await shop.api.send('POST', `/parts/${part.id}/${what}`, body)).status;
    const { amendedAt } = (await amend(order, { shippingAddress: LANE })).parts[0];
    expect(await send('confirmation', { amendedAt: 'today' })).toBe(422);
    expect(await send('confirmation', { amendedAt: null })).toBe(409);
    expect(await send('confirmation', { amendedAt })).toBe(200);
    await shop.reaches(part, 'awaiting_shipment');
    await amend(order, { shippingAddress: ADDRESS });
    expect(await send('shipment', { ...PARCEL, amendedAt })).toBe(409);
    expect((await clerk.post(`/office/parts/${part.id}/shipment`, PARCEL)).text).toContain('is shipped');
  });
});

test('a replacement for a lost parcel can go to a corrected address, and stays free', async () => {
  const { part, ...order } = await place();
  await charged(order);
  await shop.api.post(`/parts/${part.id}/replacements`, {
    lines: [{ id: part.lines[0].id, quantity: 1 }],
    reason: 'Lost',
  });
  expect((await correct(order, { shippingAddress: PARIS })).body).toMatchObject({
    total: 5400,
    billingAddress: ADDRESS,
    parts: [{ shippingAddress: ADDRESS }, { shippingAddress: PARIS, shippingMethod: 'Air', total: 0 }],
  });
});

describe('after the address has changed, a part that had shipped', () => {
  async function movedToParis(product) {
    const { part, ...order } = await place([product, await shop.product()]);
    await shop.clear(part);
    await shop.ship(part);
    await shop.finished(part);
    expect((await correct(order, { shippingAddress: PARIS })).body.billingAddress).toMatchObject(PARIS);
    return { ...order, part, lines: [{ id: part.lines[0].id, quantity: 1 }] };
  }

  test('is replaced to the new address, by a supplier and a method that deliver there', async () => {
    const [near, far] = [await shop.supplier(), await shop.supplier()];
    await shop.api.patch(`/suppliers/${near.id}`, { countries: ['GB'] });
    const offers = [near, far].map(({ id }) => ({ supplierId: id, cost: id, stock: 5 }));
    const { part, lines } = await movedToParis(await shop.product({ offers }));
    expect(part.supplierId).toBe(near.id);

    const { text } = await clerk.get(`/office/parts/${part.id}/replacements`);
    expect(text).toMatch(/Deliver to Test Buyer.*4 rue Neuve.*address has changed.*For another address/s);
    expect(text).not.toContain(ADDRESS.line1);
    expect(await shop.api.post(`/parts/${part.id}/replacements`, { lines, reason: 'Lost' })).toMatchObject({
      shippingAddress: PARIS,
      supplierId: far.id,
      shippingMethod: 'Air',
    });
  });

  test('is credited to the buyer on its invoice', async () => {
    const { part, lines, number } = await movedToParis(await shop.product());
    await shop.api.post(`/parts/${part.id}/refunds`, { lines });
    const documents = () => shop.api.all(`/invoices?q=${number}`);
    await expect.poll(documents).toHaveLength(2);
    const [note, invoice] = await Promise.all(
      (await documents()).map(({ number }) => shop.api.get(`/invoices/${number}`)),
    );
    expect(note).toMatchObject({ kind: 'credit_note', content: { buyer: { line1: ADDRESS.line1 } } });
    expect(note.content.buyer).toEqual(invoice.content.buyer);
    expect((await clerk.get(`/office/orders/${number}`)).text).toMatch(/Charged £54.00 Refunded £48.00/);
  });
});

describe('once a quantity has been lowered', () => {
  async function lowered() {
    const order = await place([[await shop.product({ name: 'Pot' }), 2], await shop.product({ name: 'Lid' })]);
    return amend(order, { quantities: [{ id: order.part.lines[0].id, quantity: 1 }] });
  }

  test('staff and the API are given what the order now comes to', async () => {
    const order = await lowered();
    const totals = { total: 15_720, currentTotal: 10_800 };
    expect([order, ...(await shop.api.all(`/orders?q=${order.number}`))]).toMatchObject([totals, totals]);
    expect((await clerk.get(`/office/orders/${order.number}`)).text).toMatch(/£108.00 ?£157.20 before cancellations/);
    const { text } = await clerk.get(`/office/orders?q=${order.number}`);
    expect([text.includes('£108.00'), text.includes('£157.20')]).toEqual([true, false]);
  });

  test('the customer is told of as many deliveries as are numbered', async () => {
    const { url, parts } = await lowered();
    expect((await visit(url)).text.match(/comes in \d+|Delivery \d+( of |-)\d+/g)).toEqual([
      'comes in 2',
      'Delivery 1 of 2',
      'Delivery 2 of 2',
      `Delivery ${parts[2].reference}`,
    ]);
  });
});

describe('the goods', () => {
  test('a lower quantity is simply charged, with less shipping', async () => {
    const product = await shop.product();
    const { part, ...order } = await place([[product, 3]]);
    await shop.clear(part);
    const lower = (quantity) =>
      clerk.post(`/office/orders/${order.number}/goods`, { [`line.${part.lines[0].id}`]: quantity, position: 1 });
    expect(await lower(4)).toMatchObject({ status: 422, text: expect.stringContaining('To send more, add goods') });
    for (const page of [await lower(1), await lower(1)]) expect(page.status).toBe(200);
    expect(await shop.subjectsTo(product.supplier.email)).toContain(`Order ${part.reference} has changed: fewer goods`);
    expect([await charged(order), await shop.stockOf(product)]).toEqual([5400, [99]]);
  });

  test('a part that has just shipped does not stop another from being lowered, and cannot be lowered itself', async () => {
    const order = await place([await shop.product(), [await shop.product(), 2]]);
    const [gone, left] = order.parts.map(({ lines }) => lines[0].id);
    await shop.clear(order.part);
    await shop.ship(order.part);
    const lower = (quantity) =>
      shop.api.send('POST', `/orders/${order.number}/amendments`, {
        quantities: [
          { id: gone, quantity },
          { id: left, quantity: 1 },
        ],
      });
    expect((await lower(0)).status).toBe(409);
    expect(live((await lower(1)).body).map(({ total }) => total)).toEqual([5400, 5400]);
  });

  test('an even swap is made at once at the price that was paid, and the supplier confirms the new goods', async () => {
    const from = await shop.supplier();
    const [medium, large] = [await shop.product({ from }), await shop.product({ from })];
    await shop.api.post('/coupons', { code: 'SWAP', percentOff: 10 });
    const { part, ...order } = await place([medium], { coupon: 'SWAP' });
    // A supplier that was never written to is not told of a cancellation.
    await shop.reaches(part, 'awaiting_stock');
    await shop.clear(part);
    for (const { variantId } of [medium, large]) await shop.api.patch(`/variants/${variantId}`, { price: 5000 });
    const swapped = await amend(order, { swaps: [{ id: part.lines[0].id, variantId: large.variantId }] });
    expect(swapped).toMatchObject({
      total: 4920,
      parts: [
        { stage: 'cancelled', lines: [], total: 0 },
        { lines: [{ variantId: large.variantId, unitPrice: 4000, discount: 400 }], shipping: 500 },
      ],
    });
    await Promise.all([shop.finished(part), shop.reaches(swapped.parts[1], 'awaiting_stock')]);
    expect(await shop.subjectsTo(from.email)).toContain(`Order ${part.reference} is cancelled: do not ship`);
    expect([await charged(order), await holds(part)]).toEqual([4920, [['canceled', 4920]]]);
    expect([await shop.stockOf(medium), await shop.stockOf(large)]).toEqual([[100], [99]]);
  });

  test("added goods wait for the customer, and share their supplier's shipping", async () => {
    const kettle = await shop.product();
    const mug = await shop.product({ name: 'Stoneware mug', price: 1000, from: kettle.supplier });
    const order = await place([kettle]);
    await shop.clear(order.part);
    const path = `/office/orders/${order.number}/goods`;
    const form = await clerk.get(`${path}?q=stoneware`);
    const add = () => clerk.post(path, { variantId: mug.variantId, quantity: 2, position: fieldIn(form, 'position') });
    expect((await add()).text).toContain('A change is waiting for the customer');
    const asked = await read(order);
    expect(asked).toMatchObject({ waitingAmendment: { difference: 2640 }, parts: [{ isAboutToChange: false }] });
    const rival = await shop.api.send('POST', `/orders/${order.number}/amendments`, {
      additions: [{ variantId: mug.variantId, quantity: 1 }],
    });
    expect(rival.status).toBe(409);

    await answer(asked, 'acceptance');
    expect((await add()).text).toContain('already like that');
    expect([await charged(order), await shop.stockOf(mug)]).toEqual([5400 + 2640, [98]]);
  });

  test('goods whose price has risen since the customer was asked are not added, and a gift costs them nothing', async () => {
    const [order, mug] = [await place(), await shop.product({ price: 1000 })];
    const additions = [{ variantId: mug.variantId, quantity: 1 }];
    const asked = await amend(order, { additions });
    await shop.api.patch(`/variants/${mug.variantId}`, { price: 1001 });
    expect((await answer(asked, 'acceptance')).text).toMatch(/can no longer make that change.*would now cost more/);
    expect([(await read(order)).parts.length, await shop.stockOf(mug)]).toEqual([1, [100]]);
    expect(await amend(order, { additions, shopPays: true })).toMatchObject({ total: 5400, parts: [{}, { total: 0 }] });
    expect([await charged(order), await shop.stockOf(mug)]).toEqual([5400, [99]]);
  });

  test('a swap that a shipment or a shortage has overtaken fails for that cause, and not for its price', async () => {
    const mug = await shop.product();
    const jug = await shop.product({ price: 5000, stock: 1, from: mug.supplier });
    const [order, other] = [await place([[mug, 3]]), await place([mug])];
    await shop.clear(order.part);
    const swap = (one) => amend(one, { swaps: [{ id: one.part.lines[0].id, variantId: jug.variantId, quantity: 1 }] });
    const [asked, otherAsked] = [await swap(order), await swap(other)];
    await shipOne(order.part);
    const cause = `It was a change to delivery ${order.part.reference}, which has since been shipped.`;
    expect((await answer(asked, 'acceptance')).text).toContain(`you pay nothing for it. ${cause}`);
    expect((await answer(asked, 'acceptance')).text).toContain(`could no longer be made. ${cause}`);
    expect(await mailed(OWNER, `order ${order.number} could no longer`)).toEqual([expect.stringContaining(cause)]);

    await place([jug]);
    expect((await answer(otherAsked, 'acceptance')).text).toMatch(
      /you pay nothing for it\. [^.]*(stock|sold out|available)/,
    );
  });

  test('a waiting change ends with the last shipment, or when staff withdraw it', async () => {
    const [order, mug] = [await place(), await shop.product({ stock: 1 })];
    const wanting = (quantity) => ({ additions: [{ variantId: mug.variantId, quantity }] });
    expect((await shop.api.send('POST', `/orders/${order.number}/amendments`, wanting(2))).body.detail).toContain(
      'Only 1',
    );
    const { id } = (await amend(order, wanting(1))).waitingAmendment;
    expect(await shop.api.post(`/orders/${order.number}/amendments/${id}/withdrawal`)).toMatchObject({
      waitingAmendment: null,
    });
    await amend(order, wanting(1));
    expect(await charged(order)).toBe(5400);
    expect((await read(order)).waitingAmendment).toBeNull();
  });
});

test('a corrected e-mail address gets the order and what was still to be sent, and the old link is dead', async () => {
  const order = await place();
  await charged(order);
  const email = 'corrected@example.com';
  await clerk.post(`/office/orders/${order.number}/email`, { email });
  const { body } = await correct(order, { email });
  expect([(await visit(order.url)).status, (await visit(body.url)).status]).toEqual([404, 200]);
  const mail = (await shop.mailTo(email)).filter(({ subject }) => /How was|corrected/.test(subject));
  expect(mail.map(({ text }) => text.includes(body.url))).toEqual([true, true]);
});

test('private notes reach only staff, and erasure leaves nothing of notes or former addresses', async () => {
  const product = await shop.product();
  const { part, ...order } = await place([product, await shop.product()], { deliveryNote: 'Under the gnome' });
  for (let i = 0; i < 2; i++) await clerk.post(`/office/orders/${order.number}/notes`, { text: 'Rang, rather cross' });
  expect(await shop.api.all(`/orders/${order.number}/notes`)).toMatchObject([
    { author: clerk.name, text: 'Rang, rather cross' },
  ]);
  await shop.clear(part);
  await shop.api.post(`/parts/${part.id}/shipment`, PARCEL);
  await shop.api.send('PATCH', `/orders/${order.number}`, { shippingAddress: LANE }, { 'idempotency-key': 'lane' });
  await charged(order);

  const supplier = await signedInSupplier(shop, product.supplier);
  const seen = [
    (await clerk.get(`/office/orders/${order.number}`)).text,
    JSON.stringify(await personalData(shop.db, order.email, 'staff')),
    JSON.stringify(await personalData(shop.db, order.email)),
    (await visit(order.url)).text,
    (await supplier.get(`/extranet/parts/${part.id}`)).text,
  ];
  expect(seen.map((text) => text.includes('rather cross'))).toEqual([true, true, false, false, false]);
  expect(seen.filter((text) => !text.includes('Under the gnome'))).toEqual([]);

  await expect
    .poll(() => shop.db.begin((tx) => erasePerson(tx, order.email)).then(() => 'erased', String))
    .toBe('erased');
  const [{ kept }] = await shop.db`
    select concat(o, array(select p from parts p where order_id = o.id), array(select a from amendments a where order_id = o.id),
      array(select n from order_notes n where order_id = o.id), array(select body from api_answers where key = 'lane'),
      array(select detail from events join parts p on p.id = part_id where order_id = o.id)) as kept
    from orders o where number = ${order.number}`;
  expect(kept).not.toMatch(/gnome|cross|Mill Lane|Weaver/);
});

test('the books agree after all of these, and a total that no amendment explains is found', async () => {
  const check = () => runChecks(shop.db, { gateway: shop.gateway, workflows: async () => {} }, { pauseMs: 200 });
  expect(await check()).toMatchObject({ problems: [], unchecked: [] });
  await shop.db`update amendments set order_total = order_total - 1 where id = (select min(id) from amendments)`;
  expect((await check()).problems).toMatchObject([
    { message: expect.stringContaining('its last amendment left it at') },
  ]);
});
