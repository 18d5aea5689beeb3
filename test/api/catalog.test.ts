import { describe, expect, test } from 'vitest';
import { createApiToken } from '../../shop/foundation/access/api-tokens.ts';
import { signedInStaff, signedInSupplier } from '../foundation/access/fixtures.ts';
import { apiClient } from '../support/api.ts';
import { launchBrowser, newPage } from '../support/browser.ts';
import { fill, follow, press } from '../support/clicks.ts';
import { openShop } from '../support/shop.ts';
import { expectProblem, operationsOf } from './fixtures.ts';

const shop = await openShop({ worker: false });
const { api } = shop;
const offerOf = (product) => product.variants[0].offers[0].id;

test.each([
  ['/departments', { name: 'Mugs', description: 'To drink from' }, { name: 'Cups' }],
  ['/manufacturers', { name: 'Kiln' }, { name: 'Kiln Works' }],
  ['/product-types', { name: 'Mug' }, { name: 'Cup' }],
  ['/suppliers', { name: 'Kiln', email: 'kiln@example.com' }, { name: 'Kiln Works' }],
  ['/shipping-methods', { name: 'Post', perPart: 400, perItem: 50, countries: ['GB'] }, { perPart: 450 }],
  ['/tax-rates', { country: 'US', region: 'NY', taxClass: 'food', rate: '4', onShipping: true }, { rate: '4.5' }],
])('one of %s is changed field by field, archived and restored', async (path, body, change) => {
  const created = await api.post(path, body);
  const own = `${path}/${created.id}`;
  const isIn = async (query) => (await api.all(path + query)).some(({ id }) => id === created.id);

  expect(await api.patch(own, change)).toEqual({ ...created, ...change });
  await api.patch(own, { isArchived: true });
  expect(await api.get(own)).toEqual({ ...created, ...change, isArchived: true });
  expect([await isIn(''), await isIn('?status=archived')]).toEqual([false, true]);
  await api.patch(own, { isArchived: false });
  expect([await isIn(''), await isIn('?status=archived')]).toEqual([true, false]);
  expectProblem(await api.send('PATCH', `${path}/999999`, { isArchived: true }), 404, /not found/);
  expectProblem(await api.send('PATCH', own, { colour: 'blue' }), 422, /^colour/);
});

test('a changed coupon is checked as a whole, and can be restored under a new code', async () => {
  const coupon = await api.post('/coupons', { code: 'TEN', percentOff: 10, minSpend: 500, maxUses: 3 });
  const own = `/coupons/${coupon.id}`;
  expectProblem(await api.send('PATCH', own, { amountOff: 100 }), 422, /either an amount/);
  const change = { amountOff: 100, percentOff: null, isArchived: true };
  expect(await api.patch(own, change)).toEqual({ ...coupon, ...change });
  await api.post('/coupons', { code: 'TEN', percentOff: 10 });
  expectProblem(await api.send('PATCH', own, { isArchived: false }), 409, /already a coupon TEN/);
  expect(await api.patch(own, { code: 'one', isArchived: false })).toMatchObject({ code: 'ONE', isArchived: false });
});

test('a product has the attributes of its type', async () => {
  const type = await api.post('/product-types', { name: 'Jug' });
  const attributes = `/product-types/${type.id}/attributes`;
  const { id } = await api.post(attributes, { name: 'Volume', kind: 'integer', unit: 'ml' });
  const variants = [{ price: 900, offers: [] }];
  const jug = await api.post('/products', {
    name: 'Jug',
    productTypeId: type.id,
    attributes: { Volume: 500 },
    variants,
  });
  const own = `/products/${jug.id}`;

  expectProblem(await api.send('PATCH', own, { name: 'Lost', attributes: { Volume: 'big' } }), 422, /whole number/);
  await api.patch(`${attributes}/${id}`, { name: 'Capacity' });
  expect(await api.get(own)).toMatchObject({ name: 'Jug', attributes: { Capacity: 500 } });
  expect((await api.post(`${attributes}/${id}/removal`)).attributes).toEqual([]);
  expect((await api.patch(own, { status: 'archived' })).attributes).toEqual({});
  expect(await api.all('/products?status=archived')).toMatchObject([{ id: jug.id }]);
});

test('a new variant sells at its promotional price once it has an offer', async () => {
  const product = await shop.product();
  const { id } = await api.post(`/products/${product.id}/variants`, { name: 'Large', price: 5000 });
  const offer = await api.post(`/variants/${id}/offers`, { supplierId: product.supplier.id, cost: 100, stock: 5 });
  expect(await api.patch(`/variants/${id}`, { promoPrice: 4500 })).toMatchObject({ price: 5000, priceNow: 4500 });
  expect((await shop.order([{ variantId: id }])).total).toBe(4500);
  expect(await api.all(`/offers?variantId=${id}`)).toMatchObject([{ id: offer.id, onHand: 5, reserved: 1, stock: 4 }]);

  await api.patch(`/variants/${id}`, { isArchived: true });
  expectProblem(await api.send('PATCH', `/variants/${product.variantId}`, { isArchived: true }), 409, /only variant/);
  expect(await api.all(`/products/${product.id}/variants`)).toMatchObject([
    { isArchived: false },
    { isArchived: true },
  ]);
});

test('a supplier lists and changes only its own offers, and only their terms', async () => {
  const [mine, other] = [await shop.product(), await shop.product()];
  const supplier = await shop.apiFor(mine.supplier);
  const changed = await supplier.patch(`/offers/${offerOf(mine)}`, { onHand: 7 });

  expect(changed).toMatchObject({ stock: 7, cost: 2500 });
  expect(changed).not.toHaveProperty('preference');
  expect(await supplier.all('/offers')).toEqual([changed]);
  expect(await supplier.all(`/offers?supplierId=${other.supplier.id}`)).toEqual([]);
  expectProblem(await supplier.send('PATCH', `/offers/${offerOf(other)}`, { onHand: 0 }), 404, /not found/);
  for (const body of [{ preference: 9 }, { isArchived: true }])
    expectProblem(await supplier.send('PATCH', `/offers/${changed.id}`, body), 422, /Only the shop/);
  await api.patch(`/offers/${changed.id}`, { isArchived: true });
  expect(await supplier.all('/offers')).toEqual([]);
});

test('a batch of offers is applied whole or not at all', async () => {
  const a = await shop.product();
  const [b, other] = [await shop.product({ from: a.supplier }), await shop.product()];
  const supplier = await shop.apiFor(a.supplier);
  const offers = [b, a].map((product, i) => ({ id: offerOf(product), onHand: i }));

  const { body } = await supplier.send('PATCH', '/offers', { offers: [...offers, { id: offerOf(other) }, offers[0]] });
  expect(body.errors.map(({ field }) => field)).toEqual(['offers.2.id', 'offers.3.id']);
  expect([await shop.stockOf(a), await shop.stockOf(b)]).toEqual([[100], [100]]);
  expect(await supplier.patch('/offers', { offers })).toMatchObject({ offers });
  expect([await shop.stockOf(a), await shop.stockOf(b)]).toEqual([[1], [0]]);
});

describe('tokens', () => {
  const tokenIn = ({ text }) => /waybill_[\w-]+/.exec(text)?.[0];
  const newest = ({ html }) => /href="(\/\w+\/tokens\/\d+)"/.exec(html)[1];

  test('a scoped token reaches only the routes that the document gives to its scope', async () => {
    const partner = await createApiToken(shop.db, null, { scopes: ['catalog:read'] });
    for (const { method, path, security } of await operationsOf(shop)) {
      if (!security?.length) continue;
      const response = await fetch(`${shop.url}/api/v1${path}`, {
        method,
        headers: { authorization: `Bearer ${partner}` },
      });
      await response.arrayBuffer();
      expect(response.status !== 403, path).toBe(security.some((way) => way.scopedToken?.includes('catalog:read')));
    }
  });

  test('an owner makes a token, sees it once, sees it used and revokes it', async () => {
    const owner = await signedInStaff(shop);
    const made = await owner.post('/office/tokens/new', { name: 'Accounts', access: 'scopes', 'orders:read': 'true' });
    const partner = apiClient(shop.url, tokenIn(made));
    expect((await owner.get(newest(made))).text).toContain(`${owner.name} Last used Never`);
    expectProblem(await partner.send('GET', '/orders'), 403, /has only orders:read/);
    expect((await owner.get(newest(made))).text).not.toContain('Never');
    expect(tokenIn(await owner.get('/office/tokens'))).toBeUndefined();
    await owner.post(`${newest(made)}/revocation`);
    expectProblem(await partner.send('GET', '/orders'), 401, /revoked/);

    for (const unclear of [{ access: 'scopes' }, { access: 'owner', 'orders:read': 'true' }, {}])
      expect((await owner.post('/office/tokens/new', { name: 'Unclear', ...unclear })).status).toBe(422);
  });

  test('a supplier makes and finds only its own, whatever access it asks for', async () => {
    const supplier = await signedInSupplier(shop, await shop.supplier());
    const made = await supplier.post('/extranet/tokens/new', { name: 'Warehouse', access: 'owner' });
    expectProblem(await apiClient(shop.url, tokenIn(made)).send('GET', '/orders'), 403, /is a supplier's/);
    expect(made.html.match(/tokens\/\d+/g)).toHaveLength(1);
    expect((await supplier.post('/extranet/tokens/1/revocation')).status).toBe(404);
  });

  test('use is noted at most once a minute', async () => {
    const { get } = apiClient(shop.url, await createApiToken(shop.db, null, { name: 'Busy' }));
    const noted = async () => (await shop.db`select last_used_at::text from api_tokens where name = 'Busy'`)[0];
    await get('/settings');
    const first = await noted();
    await get('/settings');
    expect([first.lastUsedAt === null, await noted()]).toEqual([false, first]);
  });
});

test('the reference has every route, with its fields', async () => {
  const read = async (path) => (await fetch(`${shop.url}/api/v1/docs${path}`)).text();
  const operations = await operationsOf(shop);
  const subjects = new Set(operations.map(({ path }) => path.split('/')[1]));
  const pages = (await Promise.all([...subjects].map((subject) => read(`/${subject}`)))).join('');
  for (const { operationId } of operations) expect(pages).toContain(`id="${operationId}"`);
  expect(pages).toContain('variants[].offers[].supplierId');
  expect(await read('/nothing')).toContain('Page not found');
});

test('the token pages and the reference are accessible without JavaScript', async ({ onTestFinished }) => {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await newPage(browser, { viewport: { width: 360, height: 800 } });
  const { cookies } = await signedInStaff(shop);
  await page.context().addCookies([...cookies].map(([name, value]) => ({ name, value, url: shop.url })));
  await page.goto(`${shop.url}/office/tokens`);
  await follow(page, 'Make a token');
  await fill(page, { Name: 'Price comparison' });
  await page.getByLabel('catalog:read').check();
  await press(page, 'Make the token');
  await follow(page, 'Price comparison');
  await press(page, 'Revoke the token');
  await follow(page, 'API reference');
  await follow(page, 'Offers');
  expect(await page.locator('#changeOffers').innerText()).toContain('offers[].onHand');
});
