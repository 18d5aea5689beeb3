import { expect, test } from 'vitest';
import { cleanDescription } from '../../../shop/catalog/description.ts';
import { createProductType } from '../../../shop/catalog/products/product-types.ts';
import { MAX_VARIANTS } from '../../../shop/catalog/products/variants.ts';
import { MAX_LINES } from '../../../shop/foundation/fields.ts';
import { MAX_COLUMNS } from '../../../shop/foundation/sheets/sheet.ts';
import { countValues, MAX_JSON_VALUES } from '../../../web/api/json.ts';
import { MAX_FORM_FIELDS } from '../../../web/forms/limits.ts';
import { fetchWithCookies } from '../../support/cookies.ts';
import { newCustomer } from '../../support/customer.ts';
import { withinCaps } from '../../support/fuzz.ts';
import { openShop } from '../../support/shop.ts';
import { signedInStaff, visitor } from '../access/fixtures.ts';
import { edit } from '../settings/fixtures.ts';

const shop = await openShop({ worker: false });
const [stranger, owner] = [visitor(shop), await signedInStaff(shop)];
const product = await shop.product();

const quantities = (count: number) => Array.from({ length: count }, (_, i) => [`quantity.${i}`, 'x']);
const saying = (status: number, words: string) => ({ status, text: expect.stringContaining(words) });

test('a form of 60,000 fields is refused before it is read', async () => {
  expect(await stranger.post('/basket', quantities(60_000))).toMatchObject(saying(413, 'at most 2500 fields'));
});

test('a form with as many fields as are allowed lists its first 50 problems', async () => {
  const { status, html } = await stranger.post('/basket', quantities(MAX_FORM_FIELDS));
  expect([status, html.match(/href="#quantity\./g).length]).toEqual([422, 50]);
  expect((await stranger.post('/basket', quantities(MAX_FORM_FIELDS + 1))).status).toBe(413);
});

test.each(['application/json', 'text/plain'])('a page does not read a body of %s', async (type) => {
  const body = JSON.stringify(Object.fromEntries(quantities(40_000)));
  const { status } = await fetch(`${shop.url}/basket`, { method: 'POST', body, headers: { 'content-type': type } });
  expect(status).toBe(415);
});

test('an address has at most 200 parameters', async () => {
  const query = (count) => new URLSearchParams(quantities(count));
  expect((await stranger.get(`/products?${query(200)}`)).status).toBe(200);
  expect(await stranger.get(`/products?${query(201)}`)).toMatchObject(saying(414, 'at most 200 parameters'));
  expect((await shop.api.send('GET', `/products?${query(201)}`)).body.detail).toContain('at most 200 parameters');
});

test.each([
  ['too many fields', quantities(MAX_FORM_FIELDS + 1), 'at most 2500 fields'],
  ['too much text', ['a', 'b', 'c', 'd', 'e'].map((name) => [name, 'x'.repeat(900_000)]), 'too much text'],
])('a form for files is refused for %s', async (_, fields, cause) => {
  const body = new FormData();
  for (const [name, value] of fields) body.append(name, value);
  const { status, html } = await fetchWithCookies(owner.cookies, `${shop.url}/office/products/new`, {
    method: 'POST',
    body,
  });
  expect([status, html]).toEqual([413, expect.stringContaining(cause)]);
});

test('JSON with too many values is refused, and a refusal quotes little', async () => {
  const many = await shop.api.send('POST', '/products', { name: 'Mug', variants: Array(MAX_JSON_VALUES).fill(0) });
  expect(many.body).toMatchObject({ status: 413, detail: expect.stringContaining('at most 250000 values') });
  const long = await shop.api.send('POST', '/suppliers', { ['x'.repeat(1_000_000)]: 1 });
  expect([long.status, JSON.stringify(long.body).length < 2000]).toEqual([422, true]);
});

test('the limits leave room for the largest real requests', async () => {
  expect(MAX_FORM_FIELDS).toBeGreaterThan(Math.max(MAX_COLUMNS, MAX_LINES) + 100);
  const offer = { supplierId: 1, cost: 1, stock: 1, code: 'A', leadDays: 1, preference: 1 };
  const variants = Array(MAX_VARIANTS).fill({ name: 'Blue', sku: 'A', price: 1, offers: Array(16).fill(offer) });
  expect(countValues(Buffer.from(JSON.stringify({ name: 'Mug', variants })))).toBeLessThan(MAX_JSON_VALUES);

  const description = '茶'.repeat(200_000);
  expect((await edit(owner, `/office/products/${product.id}/details`, { description })).text).toContain('are saved');
  expect(await stranger.post('/basket', { description })).toMatchObject(saying(413, 'too much text'));
});

test('HTML that is nested too deeply keeps its text', () => {
  expect(cleanDescription(`${'<b>'.repeat(501)}Oak &amp; ash</p>Oiled`)).toBe('<p>Oak &amp; ash<br />Oiled</p>');
  expect(cleanDescription('<p>Oak<br>'.repeat(2000))).toBe('<p>Oak<br /></p>'.repeat(2000));
});

const ACCENTS = `a${'\u0301\u0316'.repeat(85_000)}`;

test('a long password, coupon or number is refused with no quadratic work', async () => {
  const type = await shop.db.begin((tx) => createProductType(tx, 'Jug', [{ name: 'Litres', kind: 'decimal' }]));
  const [litres] = await shop.db`select id from attributes where product_type_id = ${type.id}`;
  const customer = newCustomer(shop);
  await shop.shippingMethod();
  await customer.review([product]);
  const cases = [
    [() => stranger.signIn('office', owner.email, { password: ACCENTS }), 'at most 200 characters'],
    [() => customer.visit('/checkout/coupon', { coupon: ACCENTS }), 'at most 40 characters'],
    [
      () =>
        edit(owner, `/office/products/${product.id}/attributes?type=${type.id}`, {
          [`attribute.${litres.id}`]: `${'1'.repeat(1_000_000)}x`,
        }),
      'Give Litres as a number',
    ],
  ];
  for (const [send, cause] of cases) await withinCaps(async () => expect((await send()).text).toContain(cause));
});

test("a newsletter's table cannot ask for millions of cells", async () => {
  const body =
    '<table><tr><td colspan="90000000" rowspan="90000000">Oak</td><td>12</td></tr><tr><td>Ash</td></tr></table>';
  const { path } = await owner.post('/office/newsletter/new', { subject: 'Prices', body });
  await withinCaps(() => owner.post(`${path}/test`, { to: 'reader@example.com' }));
  expect((await shop.mailTo('reader@example.com'))[0].text).toMatch(/Oak 12 *\nAsh/);
});
