import { describe, expect, onTestFinished, test } from 'vitest';
import { addPicture } from '../../../shop/catalog/pictures/pictures.ts';
import { GRID_ROWS } from '../../../web/office/catalog/variant-grid.ts';
import { signedInStaff, signedInSupplier } from '../../foundation/access/fixtures.ts';
import { expectAccessible, launchBrowser, newPage } from '../../support/browser.ts';
import { follow, press } from '../../support/clicks.ts';
import { newCustomer } from '../../support/customer.ts';
import { openShop } from '../../support/shop.ts';
import { edit, fieldsOf, picture } from './fixtures.ts';

const shop = await openShop();
const { api } = shop;
const clerk = await signedInStaff(shop, 'clerk');
const supplier = await shop.supplier();
const files = [{ width: 160, contentType: 'image/webp', bytes: await picture({ width: 160 }).webp().toBuffer() }];

const at = ({ id }, rest = '') => `/office/products/${id}${rest}`;
const variantsOf = async ({ id }) => (await api.get(`/products/${id}`)).variants;
const namesOf = async (product) => (await variantsOf(product)).map(({ name }) => name);
const uidsIn = (html) => [...html.matchAll(/<img[^>]* src="[^"]*\/images\/(\w+)\//g)].map(([, uid]) => uid);

/** Navy in S, M and L, and red in M and L, which costs more. L in red is sold out. Each colour has its picture. */
async function shirt() {
  const made = [
    ['S', 'Navy', 9],
    ['M', 'Navy', 9],
    ['M', 'Red', 9],
    ['L', 'Navy', 9],
    ['L', 'Red', 0],
  ];
  const variants = made.map(([Size, Colour, stock]) => ({
    options: { Size, Colour },
    price: Colour === 'Red' ? 2500 : 2000,
    offers: [{ supplierId: supplier.id, cost: 800, stock }],
  }));
  const product = await api.post('/products', { name: 'Shirt', variants });
  const uids = {};
  for (const colour of ['Navy', 'Red']) {
    const id = await shop.db.begin((tx) => addPicture(tx, product.id, '', files));
    await clerk.post(at(product, `/pictures/${id}/variants`), { value: `Colour\t${colour}` });
    uids[colour] = (await shop.db`select uid from images where id = ${id}`)[0].uid;
  }
  const ids = Object.fromEntries(product.variants.map(({ name, id }) => [name, id]));
  return { ...product, uids, ids, path: `/products/${product.slug}` };
}

describe('the API', () => {
  test('keeps options in order, barcodes and tags, and names a variant after its options', async () => {
    const variants = [{ options: { pack_size: '6', Colour: 'Red' }, barcode: '0012345678905', price: 1, offers: [] }];
    const product = await api.post('/products', { name: 'Socks', tags: ['Wool', 'wool', 'a "gift"'], variants });
    expect(product).toMatchObject({ tags: ['Wool', 'a "gift"'], variants: [{ ...variants[0], name: '6 / Red' }] });
    const own = `/variants/${product.variants[0].id}`;
    expect(await api.patch(own, { name: 'Six red' })).toMatchObject({ name: 'Six red', options: variants[0].options });
    const changed = await api.patch(own, { options: { pack_size: '6', Colour: 'Blue' }, barcode: null });
    expect(changed).toMatchObject({ name: '6 / Blue', barcode: null });
    expect((await api.patch(`/products/${product.id}`, { tags: [] })).tags).toEqual([]);
  });

  test.each([
    [{ colour: 'red', size: 'm' }, /already has a variant that is/],
    [{ Size: 'M', size: 'L' }, /each option once/],
    [{ Size: '' }, /Enter the option's value/],
    [{ '': 'M' }, /each with a name/],
    [{ Size: 'x'.repeat(200), Colour: 'x'.repeat(200) }, /at most 255/],
    [['M'], /Give options like/],
  ])('refuses the options %j', async (options, message) => {
    const variants = [{ options: { Size: 'M', Colour: 'Red' }, price: 1, offers: [] }];
    const { id } = await api.post('/products', { name: 'Cap', variants });
    const { status, body } = await api.send('POST', `/products/${id}/variants`, { name: 'Other', options, price: 1 });
    expect([status, body.detail]).toEqual([422, expect.stringMatching(message)]);
  });

  test('refuses a product with one combination twice', async () => {
    const variant = { options: { Size: 'M' }, price: 1, offers: [] };
    const { body } = await api.send('POST', '/products', { name: 'Cap', variants: [variant, variant] });
    expect(body.errors).toEqual([{ field: 'variants.1.options', message: 'Two variants are M' }]);
  });
});

describe('the product page', () => {
  test('marks what cannot be had with the rest of the choice, and shows its price and picture', async () => {
    const { path, ids, uids } = await shirt();
    const { visit } = newCustomer(shop);
    expect((await visit(path)).text).toMatch(/£20.00.*Size S M L Colour Navy Red, not available S \/ Navy: In stock/);
    for (const query of [`variant=${ids['M / Red']}`, 'option.Size=M&option.Colour=Red']) {
      const { text, html } = await visit(`${path}?${query}`);
      expect(text).toMatch(/£25.00.*Size S, not available M L, sold out Colour Navy Red M \/ Red: In stock/);
      expect(uidsIn(html)[0]).toBe(uids.Red);
    }
    expect((await visit(`${path}?option.Colour=Red`)).text).toContain('S / Red: Not available in this combination');
    expect((await visit(`${path}?option.Colour=Pink&variant=x`)).text).toContain('S / Navy: In stock');
  });

  test('adds exactly what was chosen, or says why not', async () => {
    const { path, ids } = await shirt();
    const { visit } = newCustomer(shop);
    const add = async (Size, Colour) => (await visit(path, { 'option.Size': Size, 'option.Colour': Colour })).text;
    expect(await add('L', 'Red')).toContain('Shirt, L / Red is out of stock');
    expect(await add('S', 'Red')).toContain('S / Red is not available');
    expect(await add('M', '')).toContain('Choose an option for Colour');
    expect(await add('M', 'Red')).toMatch(/Your basket.*Shirt, M \/ Red/);
    // As a theme's copy of an earlier template posts it.
    expect((await visit(path, { variantId: ids['L / Navy'] })).text).toMatch(/Your basket.*Shirt, L \/ Navy/);
  });

  test('lists variants by name when they do not all have the same options', async () => {
    const { id, path } = await shirt();
    await api.post(`/products/${id}/variants`, { name: 'Sample', price: 100 });
    expect((await newCustomer(shop).visit(path)).text).toMatch(/Choose an option S \/ Navy.*Sample Sold out/);
    expect((await clerk.get(at({ id }))).text).toContain('Not every variant has the same options');
  });

  test('is bought from on a phone without JavaScript, and follows the choice with it', async () => {
    const [{ path, uids }, browser] = [await shirt(), await launchBrowser()];
    onTestFinished(() => browser.close());
    const viewport = { width: 390, height: 800 };
    const choose = (page, name) => page.getByRole('radio', { name }).check();

    const plain = await newPage(browser, { viewport });
    await plain.goto(shop.url + path);
    expect(await plain.locator('main').innerText()).toContain('Sold out: L / Red');
    for (const name of [/^M/, /^Red/]) await choose(plain, name);
    await press(plain, 'Show the picture, price and stock');
    expect(await plain.locator('#price').innerText()).toBe('£25.00');
    await press(plain, 'Add to basket');
    await follow(plain, 'Shirt, M / Red');
    expect(await plain.locator('#availability').innerText()).toContain('M / Red');

    const page = await newPage(browser, { viewport, javaScriptEnabled: true });
    await page.goto(shop.url + path);
    for (const name of [/^L/, /^Red/]) await choose(page, name);
    await page.locator('#availability:has-text("L / Red: Sold out")').waitFor();
    expect(await page.locator('#add').isDisabled()).toBe(true);
    expect([await page.locator('#price').innerText(), uidsIn(await page.content())[0]]).toEqual(['£25.00', uids.Red]);
    await expectAccessible(page);
    await choose(page, /^M/);
    await press(page, 'Add to basket');
    expect(await page.locator('main').innerText()).toContain('Shirt, M / Red');
  });
});

test('a list that is filtered by an option shows that variant, and leads to it', async () => {
  const { id, path, ids, uids } = await shirt();
  await api.patch(`/products/${id}`, { tags: ['filtered'] });
  async function tileUnder(query) {
    const { html, text } = await newCustomer(shop).visit(`/products?is.Tag=filtered&${query}`);
    return [uidsIn(html), /href="(\/products\/[^"]+)"/.exec(html)[1], text.includes('Sold out')];
  }
  expect(await tileUnder('')).toEqual([[uids.Navy], path, false]);
  expect(await tileUnder('is.Colour=Red')).toEqual([[uids.Red], `${path}?variant=${ids['M / Red']}`, false]);
  expect(await tileUnder('is.Colour=Red&is.Size=L')).toEqual([[uids.Red], `${path}?variant=${ids['L / Red']}`, true]);
});

test('a search for a value, a SKU or a barcode shows that variant, and leads to it', async () => {
  const { id, path, ids, uids } = await shirt();
  await api.patch(`/products/${id}`, { name: 'Chemise' });
  await api.patch(`/variants/${ids['L / Red']}`, { sku: 'CHEM-LR', barcode: '4006381333931' });
  async function tileFor(q) {
    const { html } = await newCustomer(shop).visit(`/search?${new URLSearchParams({ q })}`);
    return [uidsIn(html), /href="(\/products\/[^"]+)"/.exec(html)[1]];
  }
  expect(await tileFor('chemise')).toEqual([[uids.Navy], path]);
  expect(await tileFor('RED chemise')).toEqual([[uids.Red], `${path}?variant=${ids['M / Red']}`]);
  for (const q of ['chem-lr', '4006381333931', 'chemise red l'])
    expect(await tileFor(q), q).toEqual([[uids.Red], `${path}?variant=${ids['L / Red']}`]);
});

test("a variant's own picture is in the basket, the mail and the slip, and never another variant's", async () => {
  const { slug, ids, uids } = await shirt();
  await edit(clerk, `/office/products/variants/${ids['L / Navy']}`, { pictureId: '' });
  const lines = [{ variantId: ids['M / Red'] }, { variantId: ids['L / Navy'] }];
  const customer = newCustomer(shop);
  for (const line of lines) await customer.add({ slug, ...line });
  const { part, email } = await shop.order(lines);
  await shop.clear(part);
  const slip = await (await signedInSupplier(shop, supplier)).get(`/extranet/parts/${part.id}/packing-slip`);
  const toShip = async () => (await shop.mailTo(supplier.email)).find(({ subject }) => subject.includes('Please ship'));
  await expect.poll(toShip, { timeout: 60_000 }).toBeDefined();
  await shop.ship(part);
  await shop.finished(part);

  const [placed, shipped] = await shop.mailTo(email);
  for (const { html } of [await customer.visit('/basket'), placed, shipped, await toShip(), slip])
    expect(uidsIn(html)).toEqual([uids.Red]);
  const { headers } = await fetch(/<img src="([^"]+)"/.exec(placed.html)[1]);
  expect(headers.get('cross-origin-resource-policy')).toBe('cross-origin');
});

test("a theme's copy of an earlier form clears nothing that it has no field for", async () => {
  const product = await shirt();
  const own = `/variants/${product.ids['M / Red']}`;
  await api.patch(`/products/${product.id}`, { tags: ['cotton', 'summer'] });
  await api.patch(own, { barcode: '96385074', weight: 180 });
  async function saveWithout(path, missing, changes) {
    const fields = Object.entries(fieldsOf(await clerk.get(path))).filter(([name]) => !missing.test(name));
    await clerk.post(path, { ...Object.fromEntries(fields), ...changes });
  }
  await saveWithout(at(product, '/details'), /^tags$/, { name: 'Blouse' });
  await saveWithout(`/office/products${own}`, /^(option\.\d|barcode|weight|pictureId)$/, {
    name: 'M / Red',
    price: '30',
  });

  const { name, tags, variants } = await api.get(`/products/${product.id}`);
  expect([name, tags]).toEqual(['Blouse', ['cotton', 'summer']]);
  expect(variants[2]).toMatchObject({ price: 3000, barcode: '96385074', weight: 180, options: { Colour: 'Red' } });
  expect(await shop.db`select from variants where id = ${variants[2].id} and picture_id is not null`).toHaveLength(1);
});

describe('making all combinations', () => {
  const typed = (...options) =>
    Object.fromEntries(
      [0, 1, 2].flatMap((i) => [
        [`option.${i}.name`, options[i]?.[0] ?? ''],
        [`option.${i}.values`, options[i]?.[1] ?? ''],
      ]),
    );
  const agreed = ({ html }) => ({ agreed: /name="agreed" value="([^"]+)"/.exec(html)[1] });

  test('turns the one variant into the first, invents no stock, and is safe to send twice', async () => {
    const product = await shop.product({ price: 1500, cost: 600, stock: 7 });
    const form = typed(['Size', 'S, M'], ['Volume', '0,5 l\r\n1 l']);
    const answers = await Promise.all([1, 2].map(() => clerk.post(at(product, '/options'), form)));
    expect(answers.map(({ path }) => path)).toEqual([at(product, '/grid'), at(product, '/grid')]);
    const copy = { sku: null, price: 1500, offers: [{ supplierId: product.supplier.id, cost: 600, stock: 0 }] };
    expect(await variantsOf(product)).toMatchObject([
      { id: product.variantId, options: { Size: 'S', Volume: '0,5 l' }, offers: [{ stock: 7 }] },
      ...['S / 1 l', 'M / 0,5 l', 'M / 1 l'].map((name) => ({ ...copy, name })),
    ]);
    await edit(clerk, at(product, '/options'), {});
    expect(await namesOf(product)).toHaveLength(4);
  });

  test('gives options to variants that had only names', async () => {
    const variants = ['M / Red', 'L / Red'].map((name) => ({ name, price: 1, offers: [] }));
    const product = await api.post('/products', { name: 'Old', variants });
    await edit(clerk, at(product, '/options'), { 'option.0.name': 'Size', 'option.1.name': 'Colour' });
    expect(await variantsOf(product)).toMatchObject(
      ['M', 'L'].map((Size, i) => ({ id: product.variants[i].id, options: { Size, Colour: 'Red' } })),
    );
  });

  test("asks before it archives, renames an option, and gives a new size its colour's picture", async () => {
    const product = await shirt();
    const path = at(product, '/options');
    const fewer = typed(['Size', 'S, M, XL'], ['Shade', 'Navy, Red']);
    const asked = await clerk.post(path, fewer);
    expect(asked.text).toContain('L / Navy is archived. L / Red is archived.');
    expect(await namesOf(product)).toEqual(Object.keys(product.ids));
    for (const _ of [1, 2]) await clerk.post(path, { ...fewer, ...agreed(asked) });
    expect(await namesOf(product)).toEqual(['S / Navy', 'S / Red', 'M / Navy', 'M / Red', 'XL / Navy', 'XL / Red']);
    const { html } = await newCustomer(shop).visit(`${product.path}?option.Size=XL&option.Shade=Red`);
    expect(uidsIn(html)[0]).toBe(product.uids.Red);
  });

  test.each([
    [[], "Enter the option's name"],
    [[['', 'S']], "Enter the option's name"],
    [[['Size', ' , ']], "Enter the option's values"],
    [[['Size', 'S, s']], 'Enter s only once'],
    [
      [
        ['Size', 'S'],
        ['size', 'M'],
      ],
      'Enter size only once',
    ],
    [['A', 'B', 'C'].map((name) => [name, [...Array(13).keys()].join()]), 'make 2197 combinations'],
  ])('refuses %j', async (options, message) => {
    const product = await shop.product();
    const { status, text } = await clerk.post(at(product, '/options'), typed(...options));
    expect([status, text.replaceAll('&#39;', "'")]).toEqual([422, expect.stringContaining(message)]);
    expect(await namesOf(product)).toEqual(['']);
  });
});

describe('the grid', () => {
  test('saves the cells that were retyped, fills a column, and undoes no sale', async () => {
    const product = await shirt();
    const [small, medium, red] = Object.values(product.ids);
    const opened = fieldsOf(await clerk.get(at(product, '/grid')));
    await shop.db`update offers set on_hand = 8 where variant_id = ${small}`;
    await api.patch(`/variants/${medium}`, { sku: 'THEIRS' });
    const changes = { 'all.price': '30', 'all.weight': '180', [`${red}.price`]: '35', [`${red}.onHand`]: '' };
    for (const _ of [1, 2]) {
      const { text } = await clerk.post(at(product, '/grid'), { ...opened, ...changes, [`${small}.barcode`]: '007' });
      expect(text).toContain('The variants are saved');
    }
    expect((await variantsOf(product)).slice(0, 3)).toMatchObject([
      { price: 3000, weight: 180, barcode: '007', offers: [{ stock: 8 }] },
      { price: 3000, weight: 180, sku: 'THEIRS', offers: [{ stock: 9 }] },
      { price: 3500, weight: 180, offers: [{ stock: null }] },
    ]);
  });

  test('saves nothing when a cell is wrong or has changed meanwhile, and then overwrites knowingly', async () => {
    const product = await shirt();
    const [small, medium] = Object.values(product.ids);
    await api.patch(`/variants/${medium}`, { promoPrice: 1500 });
    const opened = { ...fieldsOf(await clerk.get(at(product, '/grid'))), [`${small}.onHand`]: '50' };
    const send = (changes) => clerk.post(at(product, '/grid'), { ...opened, ...changes });
    expect((await send({ [`${medium}.price`]: '12,5' })).text).toContain('M / Navy: Enter the price like');
    expect((await send({ [`${medium}.price`]: '15' })).text).toContain('M / Navy: Enter a price above the promotional');
    expect((await send({ [`${medium}.cost`]: '' })).text).toContain('M / Navy: Enter the cost');
    expect(await shop.stockOf(product)).toEqual([9]);
    await shop.db`update offers set on_hand = 8 where variant_id = ${small}`;
    const told = await send();
    expect([told.status, told.text]).toEqual([409, expect.stringContaining('It is now 8')]);
    await clerk.post(at(product, '/grid'), fieldsOf(told));
    expect(await shop.stockOf(product)).toEqual([50]);
  });

  test("adds another supplier's offers, and reaches nothing of another product", async () => {
    const [product, other, second] = [await shirt(), await shirt(), await shop.supplier()];
    const opened = fieldsOf(await clerk.get(at(product, `/grid?supplierId=${second.id}`)));
    const foreign = fieldsOf(await clerk.get(at(other, '/grid')));
    const pictureOf = ({ ids }) => `${ids['S / Navy']}.pictureId`;
    const taken = await clerk.post(at(product, '/grid'), {
      ...opened,
      [pictureOf(product)]: foreign[pictureOf(other)],
    });
    expect(taken.status).toBe(422);
    expect((await clerk.post(at(product, '/grid'), { 'seen.x': '{}', 'all.price': '1' })).text).toContain(
      'out of date',
    );
    expect((await clerk.post(at(product, '/grid'), { ...foreign, 'all.price': '1' })).status).toBe(409);
    await clerk.post(at(product, '/grid'), { ...opened, supplierId: second.id, 'all.cost': '9', 'all.onHand': '4' });
    for (const { offers } of await variantsOf(product))
      expect(offers).toMatchObject([{ cost: 800 }, { supplierId: second.id, cost: 900, stock: 4 }]);
    expect(await variantsOf(other)).toEqual(other.variants);
  });

  test('takes a full page of the largest product', async () => {
    const product = await shop.product();
    await shop.db.begin((tx) => addPicture(tx, product.id, '', files));
    const values = (count) => [...Array(count).keys()].join();
    const options = { 'option.0.name': 'A', 'option.0.values': values(64), 'option.1.name': 'B' };
    await clerk.post(at(product, '/options'), { ...options, 'option.1.values': values(32) });
    const opened = fieldsOf(await clerk.get(at(product, '/grid?page=2')));
    const pictures = Object.keys(opened)
      .filter((name) => name.endsWith('.sku'))
      .map((name) => [name.replace('sku', 'pictureId'), '']);
    await clerk.post(at(product, '/grid'), { ...opened, ...Object.fromEntries(pictures), 'all.price': '1' });
    const prices = (await variantsOf(product)).map(({ price }) => price);
    expect([prices.length, prices.indexOf(100), prices.lastIndexOf(100)]).toEqual([2048, GRID_ROWS, 2 * GRID_ROWS - 1]);
    expect((await newCustomer(shop).visit(`/products/${product.slug}`)).html.match(/<option/g)).toHaveLength(64 + 32);
  });
});

test('options, the grid and a selection are used without JavaScript, on accessible pages', async () => {
  const [product, browser] = [await shirt(), await launchBrowser()];
  onTestFinished(() => browser.close());
  const page = await newPage(browser, { viewport: { width: 390, height: 800 } });
  await page.context().addCookies([...clerk.cookies].map(([name, value]) => ({ name, value, url: shop.url })));
  await page.goto(shop.url + at(product));
  await follow(page, 'Change options');
  await page.getByLabel('Values').first().fill('M, L');
  await press(page, 'Make all combinations');
  await press(page, 'Make these changes');
  await page.getByLabel('Stock: L / Red').fill('3');
  await press(page, 'Save variants');
  await follow(page, 'Back to Shirt');
  await follow(page, 'Change pictures');
  await page.getByLabel('What picture 1 shows').selectOption({ label: 'L' });
  await press(page, 'Save what picture 1 shows');
  expect(await page.locator('main').innerText()).toContain('Shows M / Navy, L / Navy, L / Red');
  await page.goto(`${shop.url}/office/products`);
  await page.getByLabel('Select Shirt').first().check();
  await press(page, 'Change prices');
  await page.getByLabel('Percentage').fill('10');
  await press(page, 'Preview');
  await press(page, 'Save these prices');
  expect((await variantsOf(product)).at(-1)).toMatchObject({ name: 'L / Red', price: 2750, offers: [{ stock: 3 }] });
});
