import { describe, expect, test } from 'vitest';
import { addPicture } from '../../shop/catalog/pictures/pictures.ts';
import { picture } from '../catalog/products/fixtures.ts';
import {
  linkMailedTo,
  nextPageOf,
  PASSWORD,
  passwordLink,
  signedInStaff,
  visitor,
} from '../foundation/access/fixtures.ts';
import { ADDRESS, PARCEL } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';

const shop = await openShop();
const owner = await signedInStaff(shop);

const numbersIn = ({ html }) => [...html.matchAll(/href="\/office\/orders\/(\d+)"/g)].map(([, number]) => number);
const find = async (filter) => numbersIn(await owner.get(`/office/orders?${new URLSearchParams(filter)}`));
const mailIn = ({ html }) => html.match(/\/office\/mail\/\d+/g) ?? [];

describe('the list of orders', () => {
  test('finds by number, e-mail or name, whatever the case and accents', async () => {
    const { number } = await shop.order(undefined, {
      email: 'cafe_owner@example.org',
      shippingAddress: { ...ADDRESS, name: 'Café Crème' },
    });
    await shop.order(undefined, { email: 'cafe-owner@example.net' });
    for (const q of [number, `#${number}`, `${number}-1`, 'CAFE_OWNER', 'creme cafe', ' CRÈME ']) {
      expect(await find({ q, stage: '', supplierId: '', from: '', to: '' })).toEqual([number]);
    }
    expect((await owner.get('/office/orders?q=%25')).text).toContain('No orders match');
  });

  test('finds by SKU, beside a customer of that name', async () => {
    const offers = [{ supplierId: (await shop.supplier()).id, cost: 100 }];
    const variants = ['ROSE', '5012345'].map((sku) => ({ name: sku, sku, price: 900, offers }));
    const [rose, numbered] = (await shop.api.post('/products', { name: 'Tea', variants })).variants;
    const both = await shop.order([{ variantId: rose.id }, { variantId: numbered.id }]);
    const named = await shop.order(undefined, { shippingAddress: { ...ADDRESS, name: 'Rose Hill' } });
    expect(await find({ q: 'rose' })).toEqual([named.number, both.number]);
    expect(await find({ q: '5012345' })).toEqual([both.number]);
    expect(await find({ q: 'rose', supplierId: offers[0].supplierId })).toEqual([both.number]);
  });

  test('finds by either telephone number, however it is written', async () => {
    const { number } = await shop.order(undefined, {
      shippingAddress: { ...ADDRESS, phone: '0113 496 0123' },
      billingAddress: { ...ADDRESS, phone: '+44 (0)7700 090456 ext. 12' },
    });
    for (const q of ['01134960123', '+44 113 496 0123', '0044 (0)113-496-0123', '4960123', '07700 090456', '0090456']) {
      expect(await find({ q }), q).toEqual([number]);
    }
    expect(await find({ q: '0114 496 0123' })).toEqual([]);
  });

  test("a stage and a supplier must be the same part's", async () => {
    const { number, parts } = await shop.order([await shop.product(), await shop.product()]);
    await shop.cancel(parts[0]);
    expect(await find({ stage: 'cancelled', supplierId: parts[0].supplierId })).toEqual([number]);
    expect(await find({ stage: 'cancelled', supplierId: parts[1].supplierId })).toEqual([]);
  });

  test("days are the shop's own", async () => {
    const { number } = await shop.order();
    await shop.db`update orders set placed_at = '2020-06-30T23:30Z' where number = ${number}`;
    expect(await find({ from: '2020-07-01', to: '2020-07-01' })).toEqual([number]);
    expect(await find({ to: '2020-06-30' })).toEqual([]);
  });

  test.each(['stage=lost', 'supplierId=x', 'from=2020-02-30', 'from=0000-01-01', 'from=2021-01-02&to=2021-01-01'])(
    'refuses %s beside its field',
    async (query) => expect((await owner.get(`/office/orders?${query}`)).html).toContain('aria-invalid'),
  );
});

describe('an order', () => {
  test('shows its addresses, amounts, mail and workflow', async () => {
    const billingAddress = { ...ADDRESS, line1: '9 Ledger Row' };
    const { number, part } = await shop.order(undefined, { billingAddress, shipping: { perPart: 500 } });
    await shop.reaches(part, 'awaiting_stock');
    const page = await owner.get(`/office/orders/${number}`);
    for (const text of ['1 Mill Lane', '9 Ledger Row', 'Total £45.00', 'Sandbox']) expect(page.text).toContain(text);
    expect(page.html).toContain(`${shop.temporal.uiUrl}/namespaces/default/workflows/part-${part.id}`);
    expect((await owner.get(mailIn(page)[0])).text).toContain(`Order ${number}`);
    expect((await owner.get('/office/orders/999')).status).toBe(404);
  });

  test('shows its pictures, coupon and card', async () => {
    const product = await shop.product();
    const file = {
      width: 160,
      contentType: 'image/webp',
      bytes: await picture({ width: 160, height: 160 }).webp().toBuffer(),
    };
    await shop.db.begin((tx) => addPicture(tx, product.id, 'A kettle', [file]));
    await shop.api.post('/coupons', { code: 'SPRING', amountOff: 500 });
    const { number } = await shop.order([product], { coupon: 'spring' });
    const { text, html } = await owner.get(`/office/orders/${number}`);
    for (const fact of ['Coupon SPRING', 'Card Visa ending 4242']) expect(text).toContain(fact);
    expect((await owner.get(/<img[^>]* src="([^"]+)"/.exec(html)[1])).headers.get('content-type')).toBe('image/webp');
  });

  test('is confirmed and shipped for a supplier who telephoned, and the trail names who did it', async () => {
    const { part } = await shop.order();
    const clerk = await signedInStaff(shop, 'clerk');
    expect((await clerk.post(`/office/parts/${part.id}/shipment`, PARCEL)).text).toContain('not been confirmed');
    await clerk.post(`/office/parts/${part.id}/confirmation`);
    await shop.reaches(part, 'awaiting_shipment');
    const { text } = await clerk.post(`/office/parts/${part.id}/shipment`, PARCEL);
    expect(text.split(`· ${clerk.name}`)).toHaveLength(3);
    expect(await shop.finished(part)).toBe('completed');
    expect((await clerk.post(`/office/parts/${part.id}/cancellation`, { reason: 'Too late' })).status).toBe(409);
  });

  test.each([
    ['cancellation', true],
    ['refusal', false],
  ])('a %s needs a reason, which the customer is told: %s', async (decision, isTold) => {
    const { part, email } = await shop.order();
    expect((await owner.post(`/office/parts/${part.id}/${decision}`)).status).toBe(422);
    await owner.post(`/office/parts/${part.id}/${decision}`, { reason: 'Discontinued' });
    expect(await shop.finished(part)).toBe('cancelled');
    expect((await shop.mailTo(email)).some(({ text }) => text.includes('Discontinued'))).toBe(isTold);
  });
});

describe('mail', () => {
  test('a supplier is invited from the office, and its link is read there', async () => {
    const { id, email } = await shop.supplier();
    expect((await owner.get('/office/suppliers')).html).toContain(`/office/suppliers/${id}/invitation`);
    await owner.post(`/office/suppliers/${id}/invitation`);
    const link = await linkMailedTo(shop, email, '/extranet/invitations/');
    const [path] = mailIn(await owner.get(`/office/mail?to=${email}`));
    expect((await owner.get(path)).html).toContain(`href="${shop.url}${link}"`);
    expect((await owner.get(`${path}/html`)).headers.get('content-security-policy')).toMatch(/^sandbox (?!.*script)/);
    expect((await visitor(shop).post(link, { password: PASSWORD })).text).toContain('Nothing to confirm');
  });

  test("a clerk cannot read the owner's password link", async () => {
    await passwordLink(shop, 'office', owner.email);
    const [{ id }] = await shop.db`select max(id) as id from mail where text_body like '%/office/invitations/%'`;
    const clerk = await signedInStaff(shop, 'clerk');
    expect(mailIn(await owner.get(`/office/mail?to=${owner.email}`))).toContain(`/office/mail/${id}`);
    expect(mailIn(await clerk.get(`/office/mail?to=${owner.email}`))).not.toContain(`/office/mail/${id}`);
    for (const page of ['', '/html']) expect((await clerk.get(`/office/mail/${id}${page}`)).status).toBe(404);
  });

  test.each([
    ['kept', null, 'Kept Not sent'],
    ['sent', null, 'Sent 1 Jan 2030'],
    ['waiting', null, 'Waiting Due 1 Jan 2099'],
    ['waiting', 'Timed out', 'Last error: Timed out'],
    ['rejected', '550 No such user', 'Rejected 550 No such user'],
  ])('a message that is %s, with error %s, says so', async (status, lastError, words) => {
    const { id, email } = await shop.supplier();
    await owner.post(`/office/suppliers/${id}/invitation`);
    const state = { status, lastError, dueAt: new Date('2099-01-01'), settledAt: new Date('2030-01-01') };
    await shop.db`update mail set ${shop.db(state)} where recipient = ${email}`;
    expect((await owner.get(`/office/mail?to=${email}&status=${status}`)).text).toContain(words);
  });
});

test('orders are paged newest first, keeping the filter, whatever arrives meanwhile', async () => {
  await shop.stopWorker();
  const product = await shop.product();
  const numbers = [];
  while (numbers.length < 27) numbers.unshift((await shop.order([product])).number);
  const first = await owner.get(`/office/orders?supplierId=${product.supplier.id}`);
  await shop.order([product]);
  expect([...numbersIn(first), ...numbersIn(await owner.get(nextPageOf(first)))]).toEqual(numbers);
});
