import { afterAll, expect, test } from 'vitest';
import { inviteFirstOwner } from '../../shop/foundation/access/invitations.ts';
import { linkMailedTo, PASSWORD, passwordLink } from '../foundation/access/fixtures.ts';
import { launchBrowser } from '../support/browser.ts';
import { ADDRESS, PARCEL } from '../support/fixtures.ts';
import { phone } from '../support/phone.ts';
import { openShop } from '../support/shop.ts';

const [shop, browser] = await Promise.all([openShop(), launchBrowser()]);
afterAll(() => browser.close());

async function orderFromTwo() {
  const beans = await shop.product({ name: 'House espresso beans, 1 kg', price: 2400, cost: 1350 });
  const filters = await shop.product({
    name: 'Paper filters, box of 100',
    price: 450,
    cost: 200,
    from: beans.supplier,
  });
  const order = await shop.order([[beans, 2], filters, await shop.product({ name: 'Hand grinder' })], {
    email: 'a.rather.long.address.for.a.small.screen@purchasing.example.com',
    shippingAddress: { ...ADDRESS, line2: 'Holbeck' },
    shipping: { perPart: 395 },
  });
  return {
    ...order,
    supplier: beans.supplier,
    part: order.parts.find((part) => part.supplierId === beans.supplier.id),
  };
}

test("a supplier's pages, from the mail to the parcel", async () => {
  const { part, supplier } = await orderFromTwo();
  const { page, visit, follow, submit } = await phone(browser, shop);
  await visit(await linkMailedTo(shop, supplier.email, '/extranet/links/'));
  await follow('Refuse order');
  await page.goBack();
  await shop.stopWorker();
  await submit('Confirm stock');
  expect(await page.textContent('main')).toContain('Do not ship yet');
  await shop.startWorker();
  await shop.reaches(part, 'awaiting_shipment');
  await visit('/extranet/password');
  await submit('Send me a link', { 'E-mail address': supplier.email });
  await visit(await passwordLink(shop, 'extranet', supplier.email));
  await submit('Set password', { Password: PASSWORD });
  await follow(/^\d+-\d$/);
  await follow('Print the packing slip');
  await page.goBack();
  await submit('Mark as shipped');
  await submit('Mark as shipped', { Carrier: PARCEL.carrier, 'Tracking number': PARCEL.trackingNumber });
  await follow('Back to your orders');
  expect(await shop.finished(part)).toBe('completed');
});

test("the owner's pages, from the first link", async () => {
  const { number, parts } = await orderFromTwo();
  const { page, visit, follow, submit } = await phone(browser, shop);
  const account = { 'E-mail address': 'owner@example.com', Password: PASSWORD };
  await visit(await inviteFirstOwner(shop.db));
  await submit('Create account', { 'Your name': 'Test Owner', ...account });
  await submit('Put this checklist away');
  await follow(/^Orders$/);
  await follow(number);
  await submit('Confirm stock');
  await shop.reaches(parts[0], 'awaiting_shipment');
  await follow(`Cancel part ${number}-1`);
  await submit('Cancel part', { Reason: 'Ordered twice' });
  await follow('Mail to the customer');
  expect(await page.frameLocator('iframe').locator('body').textContent()).toContain(number);
  await follow('Back to mail');
  await follow('People');
  await follow(/^Suppliers$/);
  await submit('Sign out');
  await submit('Sign in', { ...account, Password: 'not the password' });
  await submit('Sign in', account);
  expect(page.url()).toBe(`${shop.url}/office/today`);
});
