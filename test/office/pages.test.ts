import { afterAll, expect, test } from 'vitest';
import { inviteFirstOwner } from '../../shop/access/invitations.ts';
import { linkMailedTo, PASSWORD, passwordLink } from '../access/fixtures.ts';
import { expectAccessible, launchBrowser, newPage } from '../support/browser.ts';
import { ADDRESS, PARCEL } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';

const [shop, browser] = await Promise.all([openShop(), launchBrowser()]);
afterAll(() => browser.close());

/** Somebody on a small phone. Every page that they come to must fit it, pass axe and keep to the security policy. */
async function phone() {
  const page = await newPage(browser, { baseURL: shop.url, viewport: { width: 360, height: 740 } });
  const violations = [];
  page.on(
    'console',
    (message) => message.text().includes('Content Security Policy') && violations.push(message.text()),
  );
  async function check() {
    await page.waitForLoadState();
    expect(await page.evaluate('document.documentElement.scrollWidth'), page.url()).toBe(360);
    expect(violations).toEqual([]);
    await expectAccessible(page);
  }
  const press = (role, name) => page.getByRole(role, { name }).first().click().then(check);
  return {
    page,
    visit: (path) => page.goto(path).then(check),
    follow: (name) => press('link', name),
    async submit(name, fields = {}) {
      for (const [label, value] of Object.entries(fields)) await page.getByLabel(label).fill(value);
      await press('button', name);
    },
  };
}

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
  const { page, visit, follow, submit } = await phone();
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
  const { page, visit, follow, submit } = await phone();
  const account = { 'E-mail address': 'owner@example.com', Password: PASSWORD };
  await visit(await inviteFirstOwner(shop.db));
  await submit('Create account', { 'Your name': 'Test Owner', ...account });
  await follow(number);
  await submit('Confirm stock');
  await shop.reaches(parts[0], 'awaiting_shipment');
  await follow(`Cancel part ${number}-1`);
  await submit('Cancel part', { Reason: 'Ordered twice' });
  await follow('Mail to the customer');
  expect(await page.frameLocator('iframe').locator('body').textContent()).toContain(number);
  await follow('Back to mail');
  await follow(/^Suppliers$/);
  await submit('Sign out');
  await submit('Sign in', { ...account, Password: 'not the password' });
  await submit('Sign in', account);
  expect(page.url()).toBe(`${shop.url}/office/orders`);
});
