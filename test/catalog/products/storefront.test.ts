import { expect, test } from 'vitest';
import { createDepartment } from '../../../shop/catalog/departments/departments.ts';
import { addPicture } from '../../../shop/catalog/pictures/pictures.ts';
import { createProductType, setAttributes } from '../../../shop/catalog/products/product-types.ts';
import { createProduct, listProducts } from '../../../shop/catalog/products/products.ts';
import { newCustomer } from '../../support/customer.ts';
import { openShop } from '../../support/shop.ts';

const shop = await openShop({ worker: false });
const { visit, send } = newCustomer(shop);
const [a, b] = [await shop.supplier(), await shop.supplier()];

const offer = (details = {}) => ({ supplierId: a.id, cost: 1, ...details });
const product = (details) =>
  shop.db.begin((tx) =>
    createProduct(tx, { name: 'Thing', variants: [{ price: 100, offers: [offer()] }], ...details }),
  );
const department = (name, parent) => shop.db.begin((tx) => createDepartment(tx, { name, parentId: parent?.id }));
const pageOf = async (details) => visit(`/products/${(await product(details)).slug}`);
const slugsIn = ({ html }) => [...html.matchAll(/href="\/products\/([^"]+)"/g)].map(([, slug]) => slug);
const linkIn = ({ html, path }, rel) =>
  new RegExp(`rel="${rel}" href="(.*?)"`).exec(html)?.[1].replace('?', `${path.split('?')[0]}?`);

test('the home page shows featured products newest first, or else what is new', async () => {
  expect((await visit('/')).text).toContain('nothing on sale yet');
  await product({ name: 'Plain' });
  expect(slugsIn(await visit('/'))).toEqual(['plain']);
  for (const name of ['Older', 'Newer']) await product({ name, featured: true });
  await product({ name: 'Unready', featured: true, status: 'draft' });
  expect(slugsIn(await visit('/'))).toEqual(['newer', 'older']);
  expect(slugsIn(await visit('/products'))).toEqual(['newer', 'older', 'plain']);
});

test('a department pages through its own products and those below it, by name, both ways', async () => {
  const top = await department('Kitchen');
  const middle = await department('Pots', top);
  const tree = [top, middle, await department('Teapots', middle)];
  const slugs = Array.from({ length: 50 }, (_, i) => `pot-${10 + i}`);
  for (const [i, name] of slugs.toReversed().entries()) await product({ name, departmentId: tree[i % 3].id });

  const first = await visit('/departments/kitchen');
  const second = await visit(linkIn(first, 'next'));
  const third = await visit(linkIn(second, 'next'));
  const back = await visit(linkIn(third, 'prev'));
  const start = await visit(linkIn(back, 'prev'));

  expect([first, second, third].map(slugsIn)).toEqual([slugs.slice(0, 24), slugs.slice(24, 48), slugs.slice(48)]);
  expect([back, start].map(slugsIn)).toEqual([second, first].map(slugsIn));
  expect([linkIn(first, 'prev'), linkIn(start, 'prev'), linkIn(third, 'next')]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect((await visit('/departments/pots')).text).toContain('Home Kitchen Pots Pots Teapots');
});

test('each variant shows its price, its availability and the lead time of the offer that would serve', async () => {
  const { text } = await pageOf({
    variants: [
      { name: 'Small', price: 900, offers: [offer({ stock: 0 })] },
      {
        name: 'Medium',
        price: 1000,
        offers: [offer({ stock: 0 }), offer({ supplierId: b.id, stock: 3, leadDays: 7 })],
      },
      {
        name: 'Large',
        price: 1100,
        offers: [offer(), offer({ supplierId: b.id, cost: 9, preference: 1, leadDays: 1 })],
      },
    ],
  });
  expect(text).toContain('From £9.00');
  expect(text).toContain(
    'Small Sold out £9.00 Medium Only 3 left, ships in 7 days £10.00 Large In stock, ships in 1 day £11.00',
  );
});

test('attributes are checked against their kinds, and shown in order', async () => {
  const kinds = { Weight: 'decimal', Cups: 'integer', Since: 'date', Steam: 'boolean', Colour: 'text' };
  const attributes = Object.entries(kinds).map(([name, kind]) => ({ name, kind, unit: name === 'Weight' ? 'kg' : '' }));
  const [{ id, slug }, type] = [
    await product(),
    await shop.db.begin((tx) => createProductType(tx, 'Machine', attributes)),
  ];
  const set = (values) => shop.db.begin((tx) => setAttributes(tx, id, type.id, values));
  await set({ Colour: 'Red', Steam: false, Since: '2024-02-29', Cups: 12, Weight: 7.25 });
  await expect(set({ Cups: 1.5 })).rejects.toThrow('Give Cups as a whole number');
  expect((await visit(`/products/${slug}`)).text).toContain(
    'Weight 7.25 kg Cups 12 Since 29 Feb 2024 Steam No Colour Red',
  );
});

test('a picture is offered at each of its widths, and may be kept for a year', async () => {
  const { id, slug } = await product();
  const files = [400, 800].map((width) => ({ width, contentType: 'image/webp', bytes: Buffer.from(`at ${width}`) }));
  await shop.db.begin((tx) => addPicture(tx, id, 'A thing', files));
  const [, small] = /srcset="(\S+) 400w, \S+ 800w"/.exec((await visit(`/products/${slug}`)).html);
  const { headers, html } = await send(small);
  expect([html, headers.get('content-type'), headers.get('cache-control')]).toEqual([
    'at 400',
    'image/webp',
    'public, max-age=31536000, immutable',
  ]);
  expect((await send(`${small}00000000`)).status).toBe(404);
});

test('drafts and unknown addresses are not found', async () => {
  const draft = await product({ status: 'draft' });
  for (const path of [`/products/${draft.slug}`, '/products/none', '/products/%00', '/departments/none', '/none'])
    expect(await visit(path)).toMatchObject({ status: 404, text: expect.stringContaining('Page not found') });
});

test.each([
  ['Crème Brûlée: Baker’s №1™', 'creme-brulee-bakers-no1'],
  ['Чайник синий', 'чайник-синий'],
  ['चाय की केतली', 'चाय-की-केतली'],
  ['珈'.repeat(255), '珈'.repeat(80)],
  ['☕️ !!!', 'item'],
])('a product named %s has an address', async (name, slug) => {
  expect((await product({ name })).slug).toBe(slug);
  expect((await visit(`/products/${slug}`)).text).toContain(name);
});

test('products of one name made at once get a slug each, and a given slug is never altered', async () => {
  const twins = await Promise.all(Array.from({ length: 12 }, () => product({ name: 'Twin', manufacturer: 'Gemini' })));
  expect(new Set(twins.map(({ slug }) => slug)).size).toBe(12);
  await expect(product({ slug: 'twin-2' })).rejects.toMatchObject({ problems: [{ field: 'slug' }] });
});

test.each([
  [
    'Fits <80 mm & more\nAsk <help@example.com>\n\nSecond',
    '<p>Fits &lt;80 mm &amp; more<br />Ask &lt;help@example.com&gt;</p><p>Second</p>',
  ],
  ['<h1 onclick="go()">Big</h1><script>go()</script><a href="javascript:go()">link', '<h2>Big</h2><a>link</a>'],
  ['</div></main><img src=x onerror=go()><p style="color: red">Red', '<p>Red</p>'],
])('the description %j is cleaned', async (description, html) => {
  expect((await pageOf({ description })).html).toContain(`<div class="prose">${html}</div>`);
});

test.each([
  ['an unknown supplier', [offer(), offer({ supplierId: 999_999 })]],
  ['a supplier twice', [offer(), offer()]],
])('%s is refused by field, and nothing is kept', async (_what, offers) => {
  const refused = product({ name: 'Refused', variants: [{ price: 1, offers }] });
  await expect(refused).rejects.toMatchObject({ problems: [{ field: 'variants.0.offers.1.supplierId' }] });
  expect((await listProducts(shop.db, { q: 'Refused', limit: 1 })).items).toEqual([]);
});

test('the merchant finds a product by the words of its name or by its SKU', async () => {
  const { id } = await product({ name: '100% Blue Wool', variants: [{ sku: '007', price: 1, offers: [] }] });
  for (const q of ['wool BLUE', '007', '%'])
    expect((await listProducts(shop.db, { q, limit: 9 })).items).toMatchObject([{ id }]);
});
