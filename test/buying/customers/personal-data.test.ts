import { expect, test } from 'vitest';
import { runChecks } from '../../../shop/operations/checks/checks.ts';
import { afterSales, OWNER } from '../../after-sales/fixtures.ts';
import { PASSWORD, signedInStaff } from '../../foundation/access/fixtures.ts';
import { newCustomer, orderNumberIn } from '../../support/customer.ts';
import { CARDS } from '../../support/fixtures.ts';
import { openShop } from '../../support/shop.ts';
import { accountLink, member, signIn, tablesHolding } from './fixtures.ts';

const shop = await openShop();
const { sale, refundReaches } = await afterSales(shop);
const method = await shop.shippingMethod();
const [mug, clerk] = [await shop.product({ name: 'Mug' }), await signedInStaff(shop, 'clerk')];

const erase = ({ email }) => clerk.post('/office/customers/person/erasure', { email, confirmation: email });
const mailHasGone = () =>
  expect
    .poll(async () => (await shop.db`select 1 from mail where status = 'waiting' and due_at < now()`).length)
    .toBe(0);

async function keyed(path, body, key = path) {
  const { status, body: answer } = await shop.api.send('POST', path, body, { 'idempotency-key': key });
  expect(status).toBeLessThan(300);
  return answer;
}

test('a customer downloads and erases their data, which is then only in the invoices, and the books agree', async () => {
  const billed = {
    name: 'Quillon Zephyr',
    company: 'Vexley Looms',
    line1: '7 Xanadu Row',
    city: 'Yarrowby',
    postcode: 'ZE9 9QQ',
    country: 'GB',
  };
  const home = { ...billed, phone: '01632 960 417' };
  const [buyer, neighbour] = [await member(shop, undefined, home.name), await sale()];
  const details = [buyer.email, 'Quillon', 'Xanadu', 'Yarrowby', 'ZE9 9QQ', 'Vexley', 'TRACK-QZ', 'QZ77'];
  const orderPage = await buyer.buyAndKeepCard([mug], home);
  const number = orderNumberIn(orderPage);
  const [part] = await shop.partsOf({ number });
  const eraseOwn = (currentPassword = PASSWORD) => buyer.visit('/account/erasure', { currentPassword });
  expect((await eraseOwn()).text).toContain(`Nothing was erased. Order ${number} is still in progress.`);

  await shop.clear(part);
  await keyed(`/parts/${part.id}/shipment`, { carrier: 'Post', trackingNumber: 'TRACK-QZ' });
  const parcels = [{ trackingNumber: 'QZ771' }, { trackingNumber: 'QZ772' }];
  await shop.api.send('PATCH', `/parts/${part.id}`, { carrier: 'UPS', parcels }, { 'idempotency-key': 'tracking' });
  await shop.finished(part);
  const lines = [{ id: part.lines[0].id, quantity: 1 }];
  const goods = await keyed('/returns', { partId: part.id, lines, reason: 'Ring Quillon about it' });
  expect((await eraseOwn()).text).toContain(`A return from order ${number} is still open.`);
  await keyed(`/returns/${goods.id}/refusal`, { reason: 'Sorry, Quillon' });

  const { card } = await shop.api.post('/sandbox/cards', { number: CARDS.good });
  const wanted = [{ variantId: mug.variantId, quantity: 1 }];
  const request = { email: buyer.email, shippingAddress: home, lines: wanted, shippingMethodId: method.id, card };
  const second = await keyed('/orders', request);
  await shop.cancel(second.parts[0], 'Quillon rang');
  await shop.finished(second.parts[0]);
  await buyer.add(mug);
  await buyer.giveDetails(home, { keepAddress: true });
  const elsewhere = newCustomer(shop);
  await elsewhere.add(mug);
  await elsewhere.giveDetails(home, { email: buyer.email });
  await accountLink(shop, buyer.email, 'reset');
  await mailHasGone();

  const download = (await buyer.send('/account/data', {})).html;
  expect(JSON.parse(download)).toMatchObject({
    account: { name: home.name },
    addresses: [home],
    cards: [{ last4: '4242', isSaved: true }, { isSaved: false }],
    orders: [{ number, shippingAddress: home, parts: [{ lines: [{ name: 'Mug' }] }] }, { number: second.number }],
    invoices: [{ content: { buyer: billed } }],
    returns: [{ reason: 'Ring Quillon about it' }],
    mail: expect.arrayContaining([expect.objectContaining({ subject: `Your order ${number}` })]),
  });
  expect(download).toContain('"trackingNumber": "QZ772"');
  expect(download).not.toMatch(/scrypt|cost|supplier-|\/account\/links/i);
  expect(await tablesHolding(shop, details)).toEqual(
    expect.arrayContaining(['api_answers', 'baskets', 'card_sessions', 'cards', 'events', 'mail', 'parts', 'returns']),
  );

  expect((await eraseOwn('a wrong guess')).status).toBe(422);
  expect((await eraseOwn()).text).toContain('Your account and your personal details are erased');
  expect(await tablesHolding(shop, details)).toEqual(['invoices']);
  expect(await tablesHolding(shop, [buyer.email, home.phone])).toEqual([]);
  expect((await shop.db`select last4 from cards order by id`).map(({ last4 }) => last4)).toEqual(['4242', '', '']);
  expect([(await signIn(buyer, buyer)).status, (await buyer.visit(orderPage.path)).status]).toEqual([401, 404]);
  expect((await buyer.visit(neighbour.path)).text).toContain(neighbour.email);
  expect((await keyed('/orders', request)).number).toBe(second.number);
  expect((await shop.api.send('PATCH', `/parts/${part.id}`, { parcels })).status).toBe(409);

  await refundReaches(await shop.api.post(`/parts/${part.id}/refunds`, { lines }), 'succeeded');
  expect((await clerk.get(`/office/orders/${number}`)).status).toBe(200);
  const { problems, unchecked } = await runChecks(shop.db, { gateway: shop.gateway, workflows: async () => {} });
  expect([...problems, ...unchecked]).toEqual([]);
});

test('staff download and erase for a guest, but not by a slip or with a refund unpaid', async () => {
  const [order, owed] = await Promise.all([sale(), sale({ card: CARDS.refundFails })]);
  await Promise.all([shop.finished(order.part), shop.finished(owed.part), owed.refund(1)]);
  await mailHasGone();
  const download = await clerk.get(`/office/customers/person/data?email=${order.email}`);
  expect(JSON.parse(download.html)).toMatchObject({ account: null, orders: [{ number: order.number }] });
  expect((await clerk.get(`/office/customers?q=${order.email}`)).text).toContain(`${order.email} Guest`);
  expect((await clerk.get('/office/customers?q=nobody@example.com')).text).toContain('See what is kept about');
  expect((await clerk.post('/office/customers/person/erasure', { email: order.email })).status).toBe(422);
  await expect.poll(async () => (await shop.api.get(`/refunds?partId=${owed.part.id}`)).items[0].stage).toBe('failed');
  expect((await erase(owed)).text).toContain(`A refund for order ${owed.number} has yet to be paid.`);
  expect((await erase(order)).text).toContain('Their personal details are erased');
  expect(await tablesHolding(shop, [order.email])).toEqual([]);
});

test('erasure waits for a card page that is open', async () => {
  const buyer = newCustomer(shop);
  await buyer.accept(await buyer.review([mug]));
  expect((await erase(buyer)).text).toContain('Nothing was erased. A card page is still open');
});

test("what the owner is sent about others' orders is not their data as a customer", async () => {
  const before = await shop.mailTo(OWNER);
  expect(before).not.toEqual([]);
  expect(JSON.parse((await clerk.get(`/office/customers/person/data?email=${OWNER}`)).html).mail).toEqual([]);
  await erase({ email: OWNER });
  expect((await shop.mailTo(OWNER)).map(({ text }) => text)).toEqual(
    expect.arrayContaining(before.map(({ text }) => text)),
  );
});

test('the audit trail allows no change but erasure', async () => {
  await expect(shop.db`update events set actor = 'Somebody'`).rejects.toThrow('append-only');
  await expect(shop.db`update events set detail = detail || '{"amount": 1}'`).rejects.toThrow('append-only');
});
