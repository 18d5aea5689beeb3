import { afterAll, expect, onTestFinished, test } from 'vitest';
import { PASSWORD, signedInSupplier, staffMember } from '../foundation/access/fixtures.ts';
import { launchBrowser, newPage } from '../support/browser.ts';
import { fill, follow, press, untilShown, visit } from '../support/clicks.ts';
import { ADDRESS } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';
import { startShopify } from './shopify/stand-in.ts';
import { startWooCommerce } from './woocommerce/stand-in.ts';

const [shop, browser] = await Promise.all([openShop(), launchBrowser()]);
afterAll(() => browser.close());

async function signIn(area: string, email: string) {
  const page = await newPage(browser, { baseURL: shop.url });
  await page.goto(area);
  await fill(page, { 'E-mail address': email, Password: PASSWORD });
  await press(page, 'Sign in');
  return page;
}

async function confirmInExtranet(supplier) {
  await signedInSupplier(shop, supplier);
  const page = await signIn('/extranet', supplier.email);
  await follow(page, /^\d+-\d/);
  await press(page, 'Confirm stock');
  await untilShown(page, 'Mark as shipped');
  return page;
}

test('a Shopify store is connected, and its order from two suppliers ends as two fulfilments there', async () => {
  const store = await startShopify({ currency: 'GBP', taxesIncluded: true, taxRate: 0.2, restoreRate: 1e6 });
  onTestFinished(store.close);
  const goods = [await shop.product(), await shop.product()];
  const lines = goods.map(({ variants }, i) => ({ sku: variants[0].sku, quantity: 2 - i }));
  for (const { sku } of lines) store.addProduct({ title: `Goods ${sku}`, variants: [{ sku, price: 1200 }] });

  const owner = await signIn('/office', (await staffMember(shop)).email);
  await visit(owner, '/office/channels');
  await follow(owner, 'Connect Shopify');
  await owner.getByLabel('This store is on my own network').check();
  const { address, 'values.clientId': clientId, 'values.clientSecret': secret } = store.credentials;
  await fill(owner, { 'Store address': address, 'Client ID': clientId, 'Client secret': 'shpss_wrong' });
  await press(owner, 'Connect');
  expect(await owner.textContent('main')).toContain('Shopify did not accept the client ID and secret.');
  await fill(owner, { 'Client secret': secret });
  await press(owner, 'Connect');
  expect(await owner.textContent('h1')).toBe('Harbour Goods');
  const storePage = owner.url();

  // As the manual advises, the first order is a test, which waits for the owner.
  const { id, name } = store.placeOrder({ lines, shipping: 400, discount: 360, address: ADDRESS, test: true });
  await untilShown(owner, `Order ${name} was taken.`);
  await visit(owner, '/office/attention');
  await untilShown(owner, 'This is a test order in Shopify');
  await press(owner, 'Send it anyway');

  for (const [i, { supplier }] of goods.entries()) {
    const page = await confirmInExtranet(supplier);
    await fill(page, { Carrier: 'Royal Mail', 'Tracking number': `RM00000000${i}GB` });
    await press(page, 'Mark as shipped');
    await expect.poll(() => store.order(id).fulfilments).toHaveLength(i + 1);
  }

  await visit(owner, storePage);
  await untilShown(owner, `was added to order ${name}.`);
  expect(store.order(id)).toMatchObject({
    refunds: [],
    fulfilments: lines.map((line, i) => ({
      lines: [line],
      carrier: 'Royal Mail',
      trackingNumber: `RM00000000${i}GB`,
      mails: 1,
    })),
  });
  expect(await shop.subjectsTo('ada@example.com')).toEqual([]);
});

test('a WooCommerce store is connected, and its order from two suppliers ends as two fulfilments there', async () => {
  const store = await startWooCommerce({ taxRate: 0.2 });
  onTestFinished(store.close);
  const goods = [await shop.product(), await shop.product()];
  const [mug, towel] = goods.map(({ variants }) => variants[0].sku);
  store.addProduct({ title: 'Mug & lid', variants: [{ sku: mug, price: 1200 }] });
  store.addProduct({ title: 'Towel', variants: [{ sku: towel, price: 900, options: { Colour: 'Red' } }] });

  const owner = await signIn('/office', (await staffMember(shop)).email);
  await visit(owner, '/office/channels');
  await follow(owner, 'Connect WooCommerce');
  await owner.getByLabel('This store is on my own network').check();
  const { address, 'values.consumerKey': key, 'values.consumerSecret': secret } = store.credentials;
  await fill(owner, { 'Store address': `${address}/wp-admin/`, 'Consumer key': key, 'Consumer secret': 'cs_wrong' });
  await press(owner, 'Connect');
  expect(await owner.textContent('main')).toContain('WooCommerce refused the key');
  await fill(owner, { 'Consumer secret': secret });
  await press(owner, 'Connect');
  expect(await owner.textContent('h1')).toBe('Marsh & Daughter');
  expect(store.webhooks().map(({ ping }) => ping)).toEqual([200, 200, 200, 200]);

  const lines = [
    { sku: mug, quantity: 2 },
    { sku: towel, quantity: 1 },
  ];
  const { id, name } = store.placeOrder({ lines, shipping: 400 });
  await untilShown(owner, `Order ${name} was taken.`);

  for (const [i, { supplier }] of goods.entries()) {
    const page = await confirmInExtranet(supplier);
    expect(store.order(id).status).toBe('processing');
    await fill(page, { Carrier: 'Royal Mail', 'Tracking number': `RM00000000${i}GB` });
    await press(page, 'Mark as shipped');
  }

  await untilShown(owner, `Order ${name} was marked as completed.`);
  expect(store.order(id)).toMatchObject({
    status: 'completed',
    refunds: [],
    fulfilments: lines.map((line, i) => ({
      lines: [line],
      carrier: 'Royal Mail',
      trackingNumber: `RM00000000${i}GB`,
      mails: 1,
    })),
  });
  expect(await shop.subjectsTo('ada@example.com')).toEqual([]);
});
