import { afterEach, expect, onTestFinished, test } from 'vitest';
import { PASSWORD, signedInStaff, visitor } from '../foundation/access/fixtures.ts';
import { expectAccessible, launchBrowser, newPage } from '../support/browser.ts';
import { openShop } from '../support/shop.ts';
import { afterSales, OWNER } from './fixtures.ts';

const shop = await openShop();
const { sale, returnReaches, refundedAtGateway, isMailed, subjectsTo, completes, concernsOf } = await afterSales(shop);
const [staff, customer] = [await signedInStaff(shop), visitor(shop)];
afterEach(() =>
  shop.api.patch('/settings', { returnWithin: 'P30D', returnAnswerWithin: 'P3D', returnArrivesWithin: 'P21D' }),
);

const decide = ({ id }, decision, body = {}) => shop.api.post(`/returns/${id}/${decision}`, body);
const approve = (goods) => decide(goods, 'approval', { sendTo: 'Dock 4', toSupplier: true });
const formOf = ({ path, part }) => `${path}/parts/${part.id}/return`;

test('a return goes from the request to the credit note in a browser, and everyone is told', async () => {
  const { path, part, email, supplier } = await sale();
  await shop.api.patch(`/suppliers/${supplier.id}`, { returnsAddress: 'Dock 4, Mill Road' });
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await newPage(browser, { viewport: { width: 360, height: 740 } });
  const press = (name) => page.getByRole('button', { name }).click();
  const reference = `${part.reference}-R1`;

  await page.goto(shop.url + path);
  await page.getByRole('link', { name: 'Return goods' }).click();
  await page.getByLabel('Mug').fill('2');
  await page.getByLabel('Why').fill('Chipped');
  await expectAccessible(page);
  await press('Request the return');
  await isMailed(OWNER, `Return ${reference} is requested`);

  await page.goto(shop.url + (await concernsOf(part))[0].actions[0].href);
  await page.getByLabel('E-mail').fill(staff.email);
  await page.getByLabel('Password').fill(PASSWORD);
  await press('Sign in');
  await page.getByLabel('to expect them').check();
  await press('Approve the return');
  await isMailed(supplier.email, `Return ${reference} is coming to you`);
  expect((await customer.get(path)).text).toContain('Dock 4, Mill Road');
  await press('Mark as received');
  await isMailed(email, `Your return ${reference} has arrived`);
  await page.getByLabel('Refund the shipping').check();
  await expectAccessible(page);
  await press('Refund');
  await isMailed(email, `Your refund of £12.53 for order ${part.reference}`);

  await page.goto(shop.url + path);
  expect(await page.locator('.summary').innerText()).toMatch(/Refunded\s+-£12.53\s+After refunds\s+£\d/);
  await page.getByRole('link', { name: 'Credit note' }).click();
  expect(await page.locator('main').innerText()).toMatch(/Corrects\s+INV-\d+.*Tax at 17.5% on £10.66\s+£1.87.*£12.53/s);
  await expectAccessible(page);
  expect(await refundedAtGateway(part)).toBe(1253);
  expect(await concernsOf(part)).toEqual([]);
});

test('forms keep what was typed, and sent twice they act once', async () => {
  const order = await sale();
  const fields = { position: 1, [order.field]: 1, reason: 'Too small' };
  const refused = await customer.post(formOf(order), { ...fields, [order.field]: 4 });
  expect(refused.html).toContain(`href="#${order.field}">Only 3 of Mug can be returned`);
  expect(refused.html).toContain('Too small');

  for (const _twice of [1, 2]) {
    expect((await customer.post(formOf(order), fields)).text).toContain('We have your request');
    expect((await staff.post(`/office/refunds/new/${order.part.id}`, fields)).text).toContain(
      '£3.92 is being refunded',
    );
  }
  expect(await shop.api.all(`/returns?partId=${order.part.id}`)).toHaveLength(1);
  expect(await shop.api.all(`/refunds?partId=${order.part.id}`)).toHaveLength(1);
  await expect(order.refund(2)).rejects.toThrow('Only 1 of Mug can be refunded');
  await expect(order.askToReturn(2)).rejects.toThrow('Only 1 of Mug can be returned');
});

test("another order's return, part and invoice are not found, and an invoice never changes", async () => {
  const [mine, theirs] = [await sale(), await sale()];
  const goods = await theirs.askToReturn(1);
  const [{ number }] = await shop.api.all(`/invoices?q=${theirs.number}`);
  const answers = [
    await customer.get(`${mine.path}/invoices/${number}`),
    await customer.post(formOf({ ...theirs, path: mine.path }), { [theirs.field]: 1, reason: 'Mine' }),
    await customer.post(`${mine.path}/returns/${goods.id}/withdrawal`),
  ];
  expect(answers.map(({ status }) => status)).toEqual([404, 404, 404]);

  await shop.api.patch('/settings', { taxNumber: 'GB999' });
  expect((await customer.get(`${theirs.path}/invoices/${number}`)).text).toContain('Tax number GB123');
  expect((await staff.get(`/office/invoices?q=${theirs.number}`)).text).toContain(number);
});

test('a return can be declined, withdrawn or closed, and the customer hears which', async () => {
  const { askToReturn, path, email, part } = await sale();
  const [declined, withdrawn, closed] = [await askToReturn(1), await askToReturn(1), await askToReturn(1)];
  await decide(declined, 'refusal', { reason: 'Used' });
  await customer.post(`${path}/returns/${withdrawn.id}/withdrawal`);
  await approve(closed);
  await expect(decide(closed, 'refund')).rejects.toThrow(/409.*have not been received/);
  await decide(closed, 'receipt');
  await decide(closed, 'closure', { reason: 'Replaced' });

  for (const [ending, goods] of Object.entries({ declined, withdrawn, closed })) {
    await completes(`return-${goods.id}`);
    expect(await subjectsTo(email)).toContain(`Your return ${goods.reference} is ${ending}`);
  }
  await expect(approve(declined)).rejects.toThrow(/409.*has been declined/);
  expect((await staff.get('/office/returns?stage=closed')).text).toContain(closed.reference);
  expect(await refundedAtGateway(part)).toBe(0);
});

test('every wait has its consequence, and goods that come late are still refunded', async () => {
  await shop.api.patch('/settings', { returnWithin: 'PT1S', returnAnswerWithin: 'PT1S', returnArrivesWithin: 'PT1S' });
  const order = await sale();
  const goods = await order.askToReturn(2);
  await isMailed(OWNER, `Return ${goods.reference} is waiting for you`);
  const late = await customer.post(formOf(order), { [order.field]: 1, reason: 'Late' });
  expect([late.status, late.text]).toEqual([409, expect.stringContaining('could be returned until')]);

  await approve(goods);
  await returnReaches(goods, 'lapsed');
  await completes(`return-${goods.id}`);
  await isMailed(order.supplier.email, `Return ${goods.reference} is no longer expected`);

  await decide(goods, 'receipt');
  await isMailed(order.email, `Your return ${goods.reference} has arrived`);
  await shop.client.workflow.getHandle(`return-${goods.id}`).terminate();
  const refunds = [await decide(goods, 'refund'), await decide(goods, 'refund')];
  expect(refunds[1].id).toBe(refunds[0].id);
  await completes(`return-${goods.id}`);
  await expect.poll(() => refundedAtGateway(order.part)).toBe(783);
});
