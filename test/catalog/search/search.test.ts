import { afterAll, describe, expect, test } from 'vitest';
import { createProduct, listProducts } from '../../../shop/catalog/products/products.ts';
import { stockDemo } from '../../../shop/operations/demo/demo.ts';
import { signedInStaff } from '../../foundation/access/fixtures.ts';
import { expectAccessible, launchBrowser, newPage } from '../../support/browser.ts';
import { newCustomer } from '../../support/customer.ts';
import { ADDRESS } from '../../support/fixtures.ts';
import { openShop } from '../../support/shop.ts';

const [shop, browser] = await Promise.all([openShop({ worker: false }), launchBrowser()]);
afterAll(() => browser.close());
await stockDemo(shop.db);
const { db } = shop;
const { visit } = newCustomer(shop);

const product = (name, { sku, price = 1000, ...rest } = {}) =>
  db.begin((tx) => createProduct(tx, { name, variants: [{ sku, price, offers: [] }], ...rest }));
const namesIn = ({ html }) => [...html.matchAll(/^<a href="\/products\/[^"]+">([^<]+)/gm)].map(([, name]) => name);
const search = (q, more = {}) => visit(`/search?${new URLSearchParams({ q, ...more })}`);
const finds = async (q, more) => namesIn(await search(q, more));
const follow = ({ html, path }, rel) => {
  const query = new RegExp(`rel="${rel}" href="(.*?)"`).exec(html)?.[1];
  return query && visit(path.split('?')[0] + query.replaceAll('&amp;', '&'));
};
const misses = async () => (await db`select words from missed_searches`).map(({ words }) => words);

await product('Café Crème', {
  sku: 'ZX-99812/B',
  manufacturer: 'Møller’s',
  description: '<p>A <b>velvety</b> treat</p>',
});
await product('抹茶茶碗');

describe('searching', () => {
  test.each([
    ...['cafe creme', 'CAFÉ', 'CRE\u0300ME', 'mollers creme', 'velvety treats', 'the creme', 'velv'].map((q) => [
      q,
      'Café Crème',
    ]),
    ...['ZX-99812/B', 'zx99812b', 'ZX-998', '99812', '9981'].map((q) => [q, 'Café Crème']),
    ['Valdorra Duetto', 'Duetto Dual Boiler Machine'],
    ['tampers', 'Oak Tamper'],
    ['ceramic grinder', 'Trail Hand Grinder'],
    ['茶碗', '抹茶茶碗'],
  ])('%s finds %s first', async (q, name) => {
    expect((await finds(q))[0]).toBe(name);
  });

  test.each([
    ['ketle', 'kettle'],
    ['mlik jug', 'milk jug'],
    ['valdora expresso', 'valdorra espresso'],
    ['canisstar', 'canister'],
  ])('%s is taken for %s', async (typo, meant) => {
    const page = await search(typo);
    expect(page.text).toContain(`we searched for “${meant}” instead`);
    expect(namesIn(page)).toEqual(await finds(meant));
  });

  test('a SKU comes before a name, a short name before a long one, and a description last', async () => {
    await product('Perch', { description: 'For a wren' });
    await product('Wren box with roof');
    await product('Wren box');
    await product('Feeder', { sku: 'WREN' });
    await product('Wren draft', { status: 'draft' });
    expect(await finds('wren')).toEqual(['Feeder', 'Wren box', 'Wren box with roof', 'Perch']);
  });

  test.each(['', ' ', "'", 'a:* & !(b', '\\', '%_', '<script>x</script>', '☕', 'ǅ½²', '\u0345', 'x'.repeat(200)])(
    'a search for %j is answered',
    async (q) => {
      expect(await search(q)).toMatchObject({ status: 200, html: expect.not.stringContaining('<script>') });
    },
  );

  test('a search that is too long, and a page that cannot be, are refused', async () => {
    expect(await search('x'.repeat(201))).toMatchObject({ status: 422, text: expect.stringContaining('at most 200') });
    for (const after of ['x', '7.1.1', '1.1.name']) expect((await search('cup', { after })).status).toBe(404);
  });

  test('the merchant finds pieces of words, without accents', async () => {
    for (const q of ['creme CAFE', '9812/', 'møller crème'])
      expect((await listProducts(db, { q, limit: 9 })).items).toMatchObject([{ name: 'Café Crème' }]);
  });
});

describe('spellings and scripts', async () => {
  const names = [
    'Wifi Router',
    'Wi-Fi Plug',
    'Striped T-Shirt',
    'Steak Knives',
    'Bread Knife',
    'Bookshelf',
    'O’Brien Oar',
  ];
  names.push(
    'เสื้อยืดสีแดง',
    'เสือไม้',
    'قَهْوَة عربية',
    'שָׁלוֹם',
    '電気ケトル',
    'トルコのケーキ',
    'ｶﾞﾗｽ',
    'カラス',
    '红色电水壶',
  );
  names.push('किताब', 'काला कुत्ता', 'பால்', 'பல்', '전기주전자', 'ΚΑΦΈΣ');
  for (const name of names) await product(name);

  test.each([
    ...['wi-fi', 'wifi', 'Wi‑Fi'].map((q) => [q, ['Wi-Fi Plug', 'Wifi Router']]),
    ['the wi-fi router', ['Wifi Router']],
    ...['tshirts', 't-shirts', 'striped t shirt'].map((q) => [q, ['Striped T-Shirt']]),
    ...['knife', 'knives'].map((q) => [q, ['Bread Knife', 'Steak Knives']]),
    ['bookshelves', ['Bookshelf']],
    ["o'brien", ['O’Brien Oar']],
    ...['เสื้อยืด', 'สีแดง', 'แดง'].map((q) => [q, ['เสื้อยืดสีแดง']]),
    ['เสือ', ['เสือไม้']],
    ['قهوة', ['قَهْوَة عربية']],
    ['שלום', ['שָׁלוֹם']],
    ...['ｹﾄﾙ', 'ケトル', '電'].map((q) => [q, ['電気ケトル']]),
    ['ガラス', ['ｶﾞﾗｽ']],
    ['कुत्ता', ['काला कुत्ता']],
    ['किताब', ['किताब']],
    ['பால்', ['பால்']],
    ['주전자', ['전기주전자']],
    ['καφες', ['ΚΑΦΈΣ']],
  ])('%s finds %j and nothing else, with no correction', async (q, expected) => {
    const page = await search(q);
    expect([namesIn(page).sort(), page.text.includes('instead')]).toEqual([expected, false]);
  });

  test.each(['कातिब', 'ケルト', 'トルケ', '壶水电色红茶'])('%s finds nothing by its letters alone', async (q) => {
    expect(await finds(q)).toEqual([]);
  });

  test('words that were typed with no spaces are looked for apart', async () => {
    const page = await search('红色水壶');
    expect([namesIn(page), page.text]).toEqual([['红色电水壶'], expect.stringContaining('“红色 水壶” instead')]);
  });

  test.each([
    ["O'Brien", ['O’Brien Oar']],
    ['obrien', ['O’Brien Oar']],
    ['قهوة', ['قَهْوَة عربية']],
    ['ｹﾄﾙ', ['電気ケトル']],
    ['เสื้อยืด', ['เสื้อยืดสีแดง']],
    ['W％r', []],
  ])('in the office, %s finds %j', async (q, expected) => {
    expect((await listProducts(db, { q, limit: 9 })).items.map(({ name }) => name)).toEqual(expected);
  });

  test('the office finds an order under either apostrophe', async () => {
    const { number } = await shop.order(undefined, { shippingAddress: { ...ADDRESS, name: 'Pat O’Brien' } });
    const clerk = await signedInStaff(shop, 'clerk');
    expect((await clerk.get("/office/orders?q=O'Brien")).html).toContain(`/office/orders/${number}`);
  });
});

describe('the index', () => {
  test('follows every kind of change, made by plain SQL', async () => {
    const { id } = await product('Aardvark', { manufacturer: 'Burrow' });
    const [decaf] = await db`select id from attributes where name = 'Decaffeinated'`;
    const changes = [
      ['pangolin', db`update products set name = 'Pangolin' where id = ${id}`],
      ['warren', db`update manufacturers set name = 'Warren' where name = 'Burrow'`],
      ['qq-77', db`update variants set sku = 'QQ-77' where product_id = ${id}`],
      ['pangolin decaffeinated', db`insert into attribute_values values (${id}, ${decaf.id}, null, null, null, true)`],
      ['pangolin sleepy', db`update attributes set name = 'Sleepy' where id = ${decaf.id}`],
    ];
    for (const [q, change] of changes) {
      expect(await finds(q)).toEqual([]);
      await change;
      expect(await finds(q)).toEqual(['Pangolin']);
    }
    await db`delete from attribute_values where product_id = ${id}`;
    for (const q of ['aardvark', 'aardvarc', 'pangolin sleepy']) expect(await finds(q)).toEqual([]);
    await db`update products set status = 'archived' where id = ${id}`;
    expect((await search('pangolin')).text).toContain('Nothing found');
    expect((await visit('/products?refine')).html).not.toContain('Warren');
  });

  test('has both of two changes whose transactions overlap', async () => {
    const { id } = await product('Ocelot');
    await db.begin(async (tx) => {
      await tx`update variants set sku = 'JAGUAR' where product_id = ${id}`;
      await db`update products set name = 'Margay' where id = ${id}`;
    });
    expect(await finds('margay jaguar')).toEqual(['Margay']);
  });

  test('is not written when stock moves', async () => {
    const versions = () => db`select id, xmin::text from listings order by id`;
    const before = await versions();
    await db`update offers set reserved = reserved + 1 where on_hand = 40`;
    expect(await versions()).toEqual(before);
  });
});

describe('filters', () => {
  const [duetto, leva, piccola] = [
    'Duetto Dual Boiler Machine',
    'Leva Classic Lever Machine',
    'Piccola Espresso Machine',
  ];

  test.each([
    ['min.Cups per tank=13', [duetto]],
    ['min.Weight (kg)=6.2&max.Weight (kg)=7.4', [leva, piccola]],
    ['from.Introduced=2023-03-01&to.Introduced=2024-09-15', [piccola]],
    ['is.Steam wand=No', [leva]],
    ['is.Material=Enamelled steel and oak', ['Little Heron Pouring Kettle']],
    ['manufacturer=Valdorra&sort=dearest&minPrice=', [duetto, leva, piccola]],
    ['minPrice=£289&maxPrice=300', [piccola]],
    ['min.a"b\\=1', []],
  ])('%s', async (query, names) => {
    const page = await visit(`/departments/brewing?${query}`);
    expect([page.status, namesIn(page)]).toEqual([200, names]);
  });

  test('one that cannot be read is named, and the others are applied', async () => {
    const page = await search('machine', { minPrice: 'cheap', 'from.Introduced': '2024-02-30', 'is.Steam wand': 'No' });
    expect(page.text).toContain('Enter the price like £1,250.00 Enter Introduced as a date');
    expect(namesIn(page)).toEqual([leva]);
  });

  test('a promotion that starts by itself moves its product in the order of prices', async () => {
    const [{ id }] = [await product('Newt A', { price: 900 }), await product('Newt B', { price: 500 })];
    await db`update variants set promo_price = 100, promo_from = now() + '0.3 s' where product_id = ${id}`;
    await expect.poll(() => finds('newt', { sort: 'cheapest' }), { timeout: 20_000 }).toEqual(['Newt A', 'Newt B']);
    expect((await search('newt')).text).toContain('Now £1.00 was £9.00');
  });
});

describe('options, tags and barcodes', async () => {
  const smock = (name, tags, ...made) => {
    const variants = made.map(([Fit, Dye, barcode]) => ({ options: { Fit, Dye }, barcode, price: 1, offers: [] }));
    return product(name, { tags, variants });
  };
  await smock('Smock one', ['Organic', 'Été'], ['Slim', 'Woad', '5012345678900'], ['Roomy', 'Madder']);
  const other = await smock('Smock two', ['Organic'], ['Slim', 'Madder'], ['Roomy', 'Madder']);

  test.each(['5012345678900', 'ete', 'woad'])('%s finds the product', async (q) => {
    expect(await finds(q)).toEqual(['Smock one']);
  });

  test.each(['5012345678900', 'ete'])('%s finds it in the office', async (q) => {
    expect((await listProducts(db, { q, limit: 9 })).items).toMatchObject([{ name: 'Smock one' }]);
  });

  test.each([
    [{ 'is.Dye': 'Madder' }, ['Smock one', 'Smock two']],
    [{ 'is.Dye': 'Madder', 'is.Fit': 'Slim' }, ['Smock two']],
    [{ 'is.Dye': 'Madder', 'is.Tag': 'Été' }, ['Smock one']],
    [{ 'is.Dye': 'Woad', 'is.Fit': 'Roomy' }, []],
  ])('the filters %j keep %j', async (filters, names) => {
    expect(await finds('smock', filters)).toEqual(names);
    expect(namesIn(await visit(`/products?${new URLSearchParams(filters)}`))).toEqual(names);
  });

  test('the form offers them, until no variant has them', async () => {
    const offered = async () => (await search('smock two', { refine: 'yes' })).html.match(/(?<=<option value=")\w+/g);
    expect(await offered()).toEqual(['Roomy', 'Slim', 'Madder', 'Organic']);
    await shop.api.patch(`/variants/${other.variants[0].id}`, { isArchived: true });
    expect(await offered()).not.toContain('Slim');
  });
});

describe('paging', async () => {
  // More products than one stretch of an index, so that some pages are walked and some gathered.
  await db`
    with made as (
      insert into products (slug, name, description, department_id)
      select 'bulk-' || i, case when i % 40 = 0 then 'Yak ' else 'Gnu ' end || 1000 + i,
        case when i % 30 = 0 then 'yak' else '' end, (select id from departments where slug = 'decaf')
      from generate_series(1, 1200) i returning id, name)
    insert into variants (product_id, price) select id, 7000 + right(name, 4)::int % 7 from made`;
  const numbers = Array.from({ length: 1200 }, (_, i) => i + 1);
  const yaks = numbers.filter((i) => i % 40 === 0 || i % 30 === 0);
  const name = (i) => `${i % 40 === 0 ? 'Yak' : 'Gnu'} ${1000 + i}`;
  const price = (i) => (1000 + i) % 7;

  test.each([
    ['/search?q=yak', yaks.toSorted((a, b) => (b % 40 === 0) - (a % 40 === 0)).map(name)],
    ['/search?q=yak&sort=name', yaks.map(name).sort()],
    ['/search?q=yak&sort=newest', yaks.toReversed().map(name)],
    ['/search?q=yak&sort=cheapest', yaks.toSorted((a, b) => price(a) - price(b)).map(name)],
    [
      '/departments/coffee?minPrice=70.06&sort=dearest',
      numbers
        .filter((i) => price(i) === 6)
        .reverse()
        .map(name),
    ],
  ])('%s gives each product once, forwards and backwards', async (path, names) => {
    const pages = [await visit(path)];
    for (let next = await follow(pages[0], 'next'); next; next = await follow(next, 'next')) pages.push(next);
    const back = [pages.at(-1)];
    for (let page = await follow(back[0], 'prev'); page; page = await follow(page, 'prev')) back.unshift(page);
    expect(pages.flatMap(namesIn)).toEqual(names);
    expect(back.map(namesIn)).toEqual(pages.map(namesIn));
  });
});

describe('searches that found nothing', () => {
  test('are counted and reported, until staff remove them', async () => {
    await db`delete from missed_searches`;
    for (const q of ['Samovar', ' samovar ', 'teapot 500 ml', 'ketle']) await search(q);
    await search('kettle', { maxPrice: '1' });
    const clerk = await signedInStaff(shop, 'clerk');
    const { text, html } = await clerk.get('/office/searches');
    expect(text).toMatch(/samovar 2 .* teapot 500 ml 1 /);
    await clerk.post(/action="([^"]*removal)"/.exec(html)[1]);
    expect(await misses()).toEqual(['teapot 500 ml']);
  });

  test('are not kept when they look personal', async () => {
    const before = await misses();
    const addresses = ['buyer@example.com', '12 Mill Lane', 'LS1 4AB', 'Mühlenstraße 4', 'https://example.com'];
    for (const q of [...addresses, '4242 4242 4242 4242', '+44 (113) 496-0000', 'zq '.repeat(30)]) await search(q);
    expect(await misses()).toEqual(before);
  });

  test('are bounded in number, and the frequent ones stay', async () => {
    await db`update missed_searches set times = 5`;
    await db`insert into missed_searches (words) select 'noise ' || generate_series(1, 2000)`;
    await search('harpsichord');
    expect(await misses()).toHaveLength(2000);
    expect(await misses()).toEqual(expect.arrayContaining(['harpsichord', 'teapot 500 ml']));
  });
});

test('suggestions leave out what is in the basket, unpublished or sold out', async () => {
  const customer = newCustomer(shop);
  const add = async (q) => {
    const [{ slug, variants }] = (await listProducts(db, { q, limit: 1 })).items;
    return customer.add({ slug, variantId: variants[0].id });
  };
  expect(namesIn(await customer.visit('/products/trail-hand-grinder'))).toEqual(['Daily Electric Grinder']);
  await db`update products set status = 'draft' where name = 'Pair of Espresso Cups'`;
  await add('Daily Electric');
  const basket = await add('Piccola');
  expect(namesIn(basket).sort()).toEqual([
    'Atelier Espresso Grinder',
    'Duetto Dual Boiler Machine',
    'Foundry Espresso',
  ]);
  expect(basket.text).toContain('Now £289.00 was £329.00 each');
  const page = await customer.visit('/products/piccola-espresso-machine');
  expect(namesIn(page)).toEqual(['Foundry Espresso', 'Duetto Dual Boiler Machine']);
  expect(page.text).toContain('Piccola Espresso Machine Now £289.00 was £329.00');
});

test('a phone without JavaScript searches, filters and sorts, on accessible pages', async () => {
  const page = await newPage(browser, { viewport: { width: 360, height: 740 } });
  const click = (role, name) =>
    Promise.all([page.waitForEvent('load'), page.getByRole(role, { name, exact: true }).click()]);
  await page.goto(shop.url);
  await page.getByRole('searchbox').fill('machnie');
  await click('button', 'Search');
  await click('link', 'Filter');
  await expectAccessible(page);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  await page.getByRole('group', { name: 'Cups per tank' }).getByLabel('At least').fill('9');
  await click('button', 'Show products');
  await page.locator('summary', { hasText: 'Sort' }).click();
  await click('link', 'Price, low to high');
  await expectAccessible(page);
  expect(await page.locator('.tile a').allTextContents()).toEqual([
    'Piccola Espresso Machine',
    'Duetto Dual Boiler Machine',
  ]);
});
