import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { addDepartment, changeDepartment } from '../../../shop/catalog/departments/tree.ts';
import { changeProduct } from '../../../shop/catalog/products/product-changes.ts';
import { createPage } from '../../../shop/marketing/content/pages.ts';
import { newCustomer } from '../../support/customer.ts';
import { openShop } from '../../support/shop.ts';

const shop = await openShop({ worker: false });
const { send } = newCustomer(shop);
const change = (product, to) => shop.db.begin((tx) => changeProduct(tx, product.id, to));
const canonicalOf = async (path) => /<link rel="canonical" href="([^"]*)"/.exec((await send(path)).html)?.[1];
const dataIn = (html) => JSON.parse(/<script type="application\/ld\+json">(.*?)<\/script>/s.exec(html)[1]);

async function readSitemap(path) {
  const elements = [];
  const paths = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name }) => elements.push(name));
  parser.on('text', (text) => text.trim() && paths.push(text.replace(shop.url, '')));
  parser.write((await send(path)).html).close();
  return { root: elements[0], paths };
}

test('the sitemap lists what is public, each under its canonical address', async () => {
  await shop.product({ name: '茶 pot' });
  await change(await shop.product({ name: 'Secret' }), { status: 'draft' });
  await shop.db.begin(async (tx) => {
    await addDepartment(tx, { name: 'Tea' });
    await createPage(tx, { title: 'Story', body: 'Once', isPublished: true, position: 0 });
    await createPage(tx, { title: 'Unfinished', body: '', isPublished: false, position: 0 });
  });

  const { root, paths } = await readSitemap('/sitemap.xml');

  expect(root).toBe('urlset');
  expect(paths.sort()).toEqual([
    '/',
    '/departments/tea',
    '/newsletter',
    '/pages/story',
    '/products',
    '/products/%E8%8C%B6-pot',
  ]);
  for (const path of paths) expect(await canonicalOf(`${path}?sort=newest`)).toBe(shop.url + path);
  expect(await canonicalOf('/departments/tea/')).toBe(`${shop.url}/departments/tea`);
  expect((await send('/robots.txt')).html).toContain(`\nSitemap: ${shop.url}/sitemap.xml\n`);
});

test.each(['/basket', '/account/sign-in', '/search?q=pot', '/products/none'])('%s is not indexed', async (path) => {
  const { html } = await send(path);

  expect(html).toContain('<meta name="robots" content="noindex">');
  expect(html).not.toMatch(/canonical|og:url/);
});

test('an address survives a new name, and two new slugs', async () => {
  const product = await shop.product({ name: 'First' });
  const department = await shop.db.begin((tx) => addDepartment(tx, { name: 'First' }));
  await change(product, { name: 'Renamed' });
  expect(await canonicalOf('/products/first')).toBe(`${shop.url}/products/first`);

  for (const slug of ['second', 'third']) {
    await change(product, { slug });
    await shop.db.begin((tx) => changeDepartment(tx, department.id, { slug }));
  }

  for (const kind of ['/products', '/departments']) {
    for (const old of ['first', 'second']) {
      const { status, headers } = await send(`${kind}/${old}`);
      expect([status, headers.get('location')]).toEqual([301, `${kind}/third`]);
    }
    expect(await canonicalOf(`${kind}/third`)).toBe(`${shop.url}${kind}/third`);
  }
});

test("a product's data has today's price, and people's text stays text", async () => {
  const name = '</script><!--<script>"Mug" & co';
  const product = await shop.product({ name, price: 1250, stock: 0 });
  await change(product, { description: '<p>Holds <b>tea</b>, &lt;/script&gt; &amp; "milk".</p><p>Blue</p>' });
  await shop.db`update variants set promo_price = 999 where id = ${product.variantId}`;

  const { html } = await send(`/products/${product.slug}`);

  expect(dataIn(html)).toMatchObject({
    '@type': 'Product',
    name,
    description: 'Holds tea, </script> & "milk". Blue',
    offers: [{ '@type': 'Offer', price: '9.99', availability: 'https://schema.org/OutOfStock' }],
  });
  expect(html.match(/<script|<!--/g)).toEqual(['<script']);
  expect(html).toContain('property="og:title" content="&lt;/script&gt;&lt;!--&lt;script&gt;&quot;Mug&quot; &amp; co"');
});

test('many variants are a range of prices, and a long description is cut at a word', async () => {
  const offers = [{ supplierId: (await shop.supplier()).id, cost: 1 }];
  const variants = Array.from({ length: 21 }, (_, i) => ({ name: `Size ${i}`, price: 100 + i, offers }));
  await shop.api.post('/products', { name: 'Sock', description: 'Woollen '.repeat(100), variants });

  expect(dataIn((await send('/products/sock')).html)).toMatchObject({
    description: `${'Woollen '.repeat(37).trim()}…`,
    offers: { offerCount: 21, lowPrice: '1.00', highPrice: '1.20', availability: 'https://schema.org/InStock' },
  });
});

test.each(['products-9', 'products-0', 'orders-1', 'constructor-1', 'products'])('no sitemap is %s', async (name) => {
  expect((await send(`/sitemap-${name}.xml`)).status).toBe(404);
});

test('beyond 50,000 addresses it is an index, whose children list each once', async () => {
  const before = (await readSitemap('/sitemap.xml')).paths.length;
  await shop.db`
    insert into departments (parent_id, slug, name) select 1, 'aisle-' || n, 'Aisle' from generate_series(1, 50000) n`;

  const index = await readSitemap('/sitemap.xml');
  const children = await Promise.all(index.paths.map(readSitemap));

  expect(index.root).toBe('sitemapindex');
  expect(Math.max(...children.map(({ paths }) => paths.length))).toBe(50_000);
  const all = children.flatMap(({ paths }) => paths);
  expect([all.length, new Set(all).size]).toEqual([before + 50_000, before + 50_000]);
});
