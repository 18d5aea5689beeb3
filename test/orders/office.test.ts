import { describe, expect, test } from 'vitest';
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
