import { afterAll, describe, expect, test } from 'vitest';
import { linkMailedTo, PASSWORD, signedInStaff, signedInSupplier } from '../foundation/access/fixtures.ts';
import { edit } from '../foundation/settings/fixtures.ts';
import { launchBrowser } from '../support/browser.ts';
import { newCustomer } from '../support/customer.ts';
import { CARDS, PARCEL } from '../support/fixtures.ts';
import { phone } from '../support/phone.ts';
import { openShop } from '../support/shop.ts';

const [shop, browser] = await Promise.all([openShop(), launchBrowser()]);
afterAll(() => browser.close());
const owner = await signedInStaff(shop);
const customer = newCustomer(shop);
const NEXT_WEEK = new Date(Date.now() + 7 * 86_400_000).toISOString().slice(0, 10);

/** Three of one product, at a stage, with the supplier signed in and each party's address for the part. */
async function orderAt(stage, options = {}) {
  const product = await shop.product();
  const order = await shop.order([[product, 3]], options);
  const { part } = order;
  if (stage !== 'awaiting_stock') await shop.confirm(part);
  await shop.reaches(part, stage);
  const supplier = await signedInSupplier(shop, product.supplier);
  return {
    ...order,
    supplier,
    product,
    answer: (name, fields = {}) => supplier.post(`/extranet/parts/${part.id}/${name}`, fields),
    choose: (name) => customer.visit(`${order.url}/parts/${part.id}/${name}`, {}),
    decide: (name, fields = {}) => owner.post(`/office/parts/${part.id}/${name}`, fields),
    some: (quantity) => ({ 'lines.0.id': part.lines[0].id, 'lines.0.quantity': quantity }),
  };
}

async function shippedUnpaid() {
  const order = await orderAt('awaiting_shipment');
  await shop.sandbox.declineFromNow(order.card);
  const [{ gatewayId }] = await shop.db`select gateway_id from payments where part_id = ${order.part.id}`;
  await shop.sandbox.lapse(gatewayId);
  await shop.reaches(order.part, 'payment_needed');
  expect((await order.supplier.get(`/extranet/parts/${order.part.id}`)).text).toMatch(/Do not ship yet.*already left/);
  await order.answer('shipment', PARCEL);
  await expect.poll(() => troublesOf(order.part)).toMatch('has shipped, and its £120.00 is unpaid');
  return order;
}

const partsOf = async ({ number }) => (await shop.api.get(`/orders/${number}`)).parts;
const shapeOf = async (order) => (await partsOf(order)).map(({ stage, lines }) => [stage, lines[0]?.quantity]);
const troublesOf = async ({ id }) =>
  (await shop.api.get('/attention')).items.flatMap(({ partId, reason }) => (partId === id ? reason : [])).join();

/** Presses the button of that name on the attention list's entry that has these words. */
async function press(words, label) {
  const entry = (await owner.get('/office/attention')).html.split('<li>').find((html) => html.includes(words));
  return owner.post(new RegExp(`formaction="([^"]+)"[^>]*>${label}`).exec(entry)[1]);
}

test('with nothing stuck, the office says so', async () => {
  expect(await owner.get('/office')).toMatchObject({
    path: '/office/today',
    text: expect.stringContaining('Nothing needs you'),
  });
  expect((await owner.get('/office/attention')).text).toContain('Nothing needs you');
});

describe('a supplier', () => {
  test('confirms some and promises the rest, which the customer waits for and then cancels', async () => {
    const order = await orderAt('awaiting_stock');
    const refused = await order.answer('partial-confirmation', { ...order.some(4), restExpectedOn: NEXT_WEEK });
    expect([refused.status, refused.html]).toEqual([422, expect.stringContaining(`value="${NEXT_WEEK}"`)]);
    for (const _click of [1, 2]) {
      const { status } = await order.answer('partial-confirmation', { ...order.some(2), restExpectedOn: NEXT_WEEK });
      expect(status).toBe(200);
    }
    await expect
      .poll(() => shapeOf(order))
      .toEqual([
        ['awaiting_shipment', 2],
        ['backordered', 1],
      ]);
    const rest = `${order.url}/parts/${(await partsOf(order))[1].id}`;
    expect((await customer.visit(order.url)).text).toContain('Wait for it');
    expect((await customer.visit(`${rest}/wait`, {})).text).toContain('You chose to wait, and can still cancel');
    expect((await customer.visit(`${rest}/cancellation`)).text).toContain('You will pay nothing');
    expect((await customer.visit(`${rest}/cancellation`, {})).text).toContain(
      `Delivery ${order.number}-2 is cancelled`,
    );
  });

  test('ships some and cannot supply the rest', async () => {
    const order = await orderAt('awaiting_shipment');
    await order.answer('partial-shipment', {
      ...order.some(1),
      ...PARCEL,
      restExpectedOn: '',
      restUnavailable: 'true',
    });
    await expect
      .poll(() => shapeOf(order))
      .toEqual([
        ['completed', 1],
        ['cancelled', 2],
      ]);
  });

  test('promises a later date, which must be ahead', async () => {
    const { answer, supplier } = await orderAt('awaiting_stock');
    expect((await supplier.get('/extranet')).text).toContain('Answer by');
    expect((await answer('back-order', { expectedOn: '2020-01-01' })).html).toContain('aria-invalid');
    expect((await answer('back-order', { expectedOn: NEXT_WEEK })).text).toContain('Promised for');
  });

  test('refuses, and the emptied part is no delivery to the customer', async () => {
    const suppliers = [await shop.supplier(), await shop.supplier()];
    const offers = suppliers.map(({ id }, i) => ({ supplierId: id, cost: 1000 + i, stock: 5 }));
    const { part, number, url } = await shop.order([await shop.product({ offers })]);
    const supplier = await signedInSupplier(shop, suppliers[0]);
    const refused = await supplier.post(`/extranet/parts/${part.id}/refusal`, { reason: 'None left' });
    expect(refused.text).toContain('ordered elsewhere');
    const { text, html } = await customer.visit(`${url}/parts/${part.id}/cancellation`, {});
    expect(html.match(/(?<=Reference<\/dt><dd>)[\d-]+/g)).toEqual([`${number}-2`]);
    expect(text).toContain('These goods are now in another delivery');
    expect(text).not.toMatch(/pay nothing|comes in|\bparts?\b|supplier/i);
  });
});

describe('a request to cancel', () => {
  test('heads every queue and the attention list until it is accepted', async () => {
    const { part, choose, answer, supplier } = await orderAt('awaiting_shipment');
    expect((await choose('cancellation')).text).toContain('It is not cancelled yet');
    expect((await supplier.get('/extranet/queues/done')).text).toMatch(`asked to cancel these`);
    expect((await supplier.get(`/extranet/parts/${part.id}/packing-slip`)).status).toBe(409);
    const home = await owner.get('/office');
    expect([home.path, home.text]).toEqual(['/office/today', expect.stringContaining('Attention (1)')]);
    expect(home.html).toContain(`/office/parts/${part.id}/cancellation-acceptance`);
    await answer('cancellation-acceptance');
    expect([await shop.finished(part), await troublesOf(part)]).toEqual(['cancelled', '']);
  });

  test('taken by telephone is overtaken by the parcel', async () => {
    const { part, choose, answer, decide } = await orderAt('awaiting_shipment');
    expect((await decide('cancellation-request')).text).toContain('is not cancelled yet');
    await answer('shipment', PARCEL);
    expect((await choose('cancellation')).text).toContain('has already been shipped');
    expect([await shop.finished(part), await troublesOf(part)]).toEqual(['completed', '']);
  });
});

describe('a customer', () => {
  test("cannot reach another order's part", async () => {
    const [{ url }, { part }] = [await shop.order(), await shop.order()];
    const base = `${url}/parts/${part.id}`;
    const posts = ['cancellation', 'wait', 'approval'].map((name) => customer.visit(`${base}/${name}`, {}));
    const answers = await Promise.all([customer.visit(`${base}/cancellation`), ...posts]);
    expect(answers.map(({ status }) => status)).toEqual([404, 404, 404, 404]);
  });

  test('approves a payment in person, at the second try', async () => {
    const { part, url, choose } = await orderAt('payment_needed', { card: CARDS.alwaysAuthenticates });
    expect((await customer.visit(url)).text).toContain('Approve £120.00');
    const [back] = /\/card-visits\/[\w-]+\/cancel/.exec((await choose('approval')).html);
    expect((await customer.visit(back)).text).toContain('The payment was not approved');
    const approval = { number: CARDS.alwaysAuthenticates, authentication: 'complete' };
    expect((await customer.visit((await choose('approval')).path, approval)).text).toContain('You have approved');
    await shop.reaches(part, 'awaiting_shipment');
    await shop.ship(part);
    await shop.finished(part);
    expect((await shop.paymentsFor(part)).map(({ captured }) => captured)).toEqual([0, 12000]);
  });

  test('who approves a part that was cancelled meanwhile is told so, and the hold is released', async () => {
    const { part, choose } = await orderAt('payment_needed', { card: CARDS.alwaysAuthenticates });
    const cardPage = await choose('approval');
    await shop.cancel(part);
    await shop.finished(part);
    expect((await customer.pay(cardPage)).text).toContain('That delivery had been cancelled');
    await expect.poll(async () => (await shop.paymentsFor(part)).at(-1).status).toBe('canceled');
  });

  test('gives one new card for two waiting parts', async () => {
    const { parts, url } = await shop.order([await shop.product(), await shop.product()], {
      card: CARDS.declinesCharges,
    });
    for (const part of parts) await shop.confirm(part).then(() => shop.reaches(part, 'payment_needed'));
    expect((await customer.visit(url)).text.match(/by [^.]+, or it will be cancelled/g)).toHaveLength(2);
    await customer.pay(await customer.visit(`${url}/card`, {}));
    for (const part of parts) await shop.reaches(part, 'awaiting_shipment');
  });

  test('pays for what has already shipped', async () => {
    const { part, number, url } = await shippedUnpaid();
    expect((await shop.api.get(`/orders/${number}`)).status).toBe('payment_needed');
    expect((await shop.api.get(`/orders?q=${number}`)).items[0].status).toBe('payment_needed');
    expect((await customer.visit(url)).text).toContain('has shipped, and we could not charge its £120.00');
    await customer.pay(await customer.visit(`${url}/card`, {}));
    expect([await shop.finished(part), await troublesOf(part)]).toEqual(['completed', '']);
  });
});

describe('the office', () => {
  test('tries a card again, and then writes the part off', async () => {
    const { part, decide } = await shippedUnpaid();
    const tries = (await shop.paymentsFor(part)).length;
    expect((await press(part.reference, 'Try the card again')).path).toBe('/office/attention');
    await expect.poll(() => troublesOf(part)).toMatch('unpaid');
    expect(await shop.paymentsFor(part)).toHaveLength(tries + 1);
    expect((await decide('write-off')).text).toContain('£120.00 written off');
    expect([await shop.finished(part), await troublesOf(part)]).toEqual(['completed', '']);
  });

  test('gives a supplier its own deadline, sees it missed and extends it', async () => {
    const product = await shop.product();
    const { id } = product.supplier;
    const fields = { 'stockAnswerWithin.count': '', 'shipmentGrace.count': '1', 'shipmentGrace.unit': 'seconds' };
    await edit(owner, `/office/suppliers/${id}`, fields);
    expect(await shop.api.get(`/suppliers/${id}`)).toMatchObject({ stockAnswerWithin: null, shipmentGrace: 'PT1S' });
    const { part } = await shop.order([product]);
    await shop.db`update parts set lead_days = 0 where id = ${part.id}`;
    await shop.confirm(part);
    await expect.poll(() => troublesOf(part)).toMatch('should have shipped');
    const supplier = await signedInSupplier(shop, product.supplier);
    expect((await supplier.get('/extranet')).text).toContain('Overdue Ship by');
    expect((await owner.post(`/office/parts/${part.id}/extension`, { days: 'soon' })).status).toBe(422);
    await owner.post(`/office/parts/${part.id}/extension`, { days: 2 });
    expect(await troublesOf(part)).toBe('');
    expect((await supplier.get('/extranet')).text).not.toContain('Overdue');
  });

  test("sets the shop's deadlines, all or none, if it is the owner", async () => {
    const spans = { stockAnswerWithin: '36', shipmentGrace: '48', payWithin: '72', returnWithin: '720' };
    const fields = Object.fromEntries(
      Object.entries(spans).flatMap(([name, count]) => [
        [`${name}.count`, count],
        [`${name}.unit`, 'hours'],
      ]),
    );
    expect((await (await signedInStaff(shop, 'clerk')).post('/office/deadlines', fields)).status).toBe(403);
    for (const wrong of ['', '0', '-1', '1.5', '9999']) {
      expect((await edit(owner, '/office/deadlines', { ...fields, 'payWithin.count': wrong })).status).toBe(422);
    }
    expect((await shop.api.get('/settings')).stockAnswerWithin).toBe('PT72H');
    await edit(owner, '/office/deadlines', fields);
    expect(await shop.api.get('/settings')).toMatchObject({ stockAnswerWithin: 'PT36H', shipmentGrace: 'PT48H' });
  });

  test.each([
    ['Send again', 'kept'],
    ['Dismiss', 'rejected'],
  ])('answers a rejected mail with "%s"', async (label, status) => {
    const { id, email } = await shop.supplier();
    await owner.post(`/office/suppliers/${id}/invitation`);
    await shop.db`update mail set status = 'rejected', last_error = '550 No such user', settled_at = now() where recipient = ${email}`;
    expect((await press(`${email} was rejected: 550`, label)).text).not.toContain(email);
    await expect.poll(async () => (await shop.mailTo(email))[0].status).toBe(status);
  });

  test('sees a part whose workflow is gone, with the last gateway error, and wakes it', async () => {
    const { part } = await orderAt('awaiting_stock');
    await shop.sandbox.disturb({ kind: 'rate_limit' });
    await shop.confirm(part);
    await shop.db`update parts set stage_since = now() - interval '16 minutes' where id = ${part.id}`;
    await expect.poll(() => troublesOf(part)).toMatch(/has not been held on the card. The last error: \w/);
    await shop.workflowOf(part).terminate();
    await shop.sandbox.calm();
    await press(part.reference, 'Wake its workflow');
    await shop.reaches(part, 'awaiting_shipment');
    expect(await troublesOf(part)).toBe('');
  });

  test('sees an outbox that is not draining', async () => {
    await shop.db`
      insert into outbox (kind, subject_id, due_at, created_at)
      values ('part', 0, now() + interval '1 hour', now() - interval '1 hour')`;
    expect((await owner.get('/office')).text).toContain('not reaching Temporal');
  });
});

test('the pages work on a phone', async () => {
  const { product, part, url, number } = await orderAt('awaiting_stock', { card: CARDS.alwaysAuthenticates });
  const { page, visit, follow, submit } = await phone(browser, shop);
  await page.goto(await linkMailedTo(shop, product.supplier.email, '/extranet/links/'));
  await follow('Confirm some');
  await submit('Confirm these', { [product.name]: '2', 'The rest is expected on': NEXT_WEEK });
  await shop.reaches(part, 'payment_needed');
  await visit(url);
  await follow(`Cancel delivery ${number}-2`);
  await page.goto('/office');
  await submit('Sign in', { 'E-mail address': owner.email, Password: PASSWORD });
  expect(await page.textContent('main')).toContain(`Part ${number}-1 cannot ship until £80.00 is held`);
  await follow(`Order ${number}`);
  await follow('Settings');
});
