import { describe, expect, test } from 'vitest';
import { changeDepartment, readTree } from '../../../shop/catalog/departments/tree.ts';
import { changeProduct } from '../../../shop/catalog/products/product-changes.ts';
import { attributesOf } from '../../../shop/catalog/products/product-types.ts';
import { signedInStaff, signedInSupplier, visitor } from '../../foundation/access/fixtures.ts';
import { openShop } from '../../support/shop.ts';
import { edit, fieldsOf } from './fixtures.ts';

const shop = await openShop({ worker: false });
const clerk = await signedInStaff(shop, 'clerk');
const shopper = visitor(shop);
const at = ({ id }, rest = '') => `/office/products/${id}${rest}`;
const stored = ({ id }) => shop.api.get(`/products/${id}`);
const offerId = (product) => product.variants[0].offers[0].id;
async function department(name, parent) {
  await clerk.post('/office/departments/new', { name, parentId: parent?.id ?? '' });
  const branch = (await readTree(shop.db)).find((one) => one.name === name);
  return { ...branch, path: `/office/departments/${branch.id}` };
}

test('the second of two editors is told, and can then overwrite knowingly', async () => {
  const path = at(await shop.product(), '/details');
  const opened = fieldsOf(await clerk.get(path));
  await edit(clerk, path, { name: 'First', description: 'Salt & pepper\r\n\r\nFits <80 mm' });
  expect(fieldsOf(await clerk.get(path)).description).toBe('Salt & pepper\n\nFits <80 mm');
  const told = await clerk.post(path, { ...opened, name: 'Second' });
  expect([told.status, told.text]).toEqual([409, expect.stringContaining('It is now “First”')]);
  expect((await clerk.post(path, fieldsOf(told))).html).toContain('<h1>Second</h1>');
});

test('a shipment stops no edit and is not undone by one, but a retyped count is checked', async () => {
  const product = await shop.product({ stock: 10 });
  const path = `/office/products/offers/${offerId(product)}`;
  const ships = () => shop.db`update offers set on_hand = on_hand - 1 where id = ${offerId(product)}`;
  const opened = fieldsOf(await clerk.get(path));
  await Promise.all([shop.order([[product, 2]]), ships()]);
  const saved = { ...opened, cost: '12.00' };
  await clerk.post(path, saved);
  expect((await stored(product)).variants[0].offers).toMatchObject([{ cost: 1200, stock: 7 }]);
  const told = await clerk.post(path, { ...saved, onHand: '50' });
  expect(told.text).toContain('The stock became 9 while you were editing');
  await clerk.post(path, fieldsOf(told));
  expect(await shop.stockOf(product)).toEqual([48]);
});

test("a promotion runs over whole days of the shop's time zone", async () => {
  await shop.api.patch('/settings', { timeZone: 'Asia/Tokyo' });
  const product = await shop.product({ price: 4000 });
  const path = `/office/products/variants/${product.variantId}`;
  const promotion = { promoPrice: '30.00', promoFirstDay: '2020-01-02', promoLastDay: '2099-01-02' };
  const row = async () =>
    (await shop.db`select promo_from, promo_until, price_now(v) from variants v where id = ${product.variantId}`)[0];
  expect((await edit(clerk, path, { ...promotion, promoPrice: '40' })).text).toContain('below the regular price');
  expect((await edit(clerk, path, { ...promotion, promoLastDay: '2020-01-01' })).text).toContain(
    'not before the first',
  );
  await edit(clerk, path, promotion);
  expect(await row()).toEqual({
    promoFrom: new Date('2020-01-01T15:00Z'),
    promoUntil: new Date('2099-01-02T15:00Z'),
    priceNow: 3000,
  });
  expect(fieldsOf(await clerk.get(path))).toMatchObject(promotion);
  await edit(clerk, path, { promoPrice: '' });
  expect(await row()).toEqual({ promoFrom: null, promoUntil: null, priceNow: 4000 });
});

test('variants and offers are added, ordered, archived and restored, and the last variant stays', async () => {
  const product = await shop.product();
  const first = `/office/products/variants/${product.variantId}`;
  const names = async () => (await stored(product)).variants.map(({ name }) => name);
  expect((await clerk.post(`${first}/archiving`)).text).toContain('Archive the product instead');
  expect((await edit(clerk, at(product, '/variants'), { soleName: 'Small', name: 'small', price: '5' })).status).toBe(
    422,
  );
  await edit(clerk, at(product, '/variants'), { soleName: 'Small', name: 'Large', price: '5' });
  await clerk.post(`${first}/place`, { place: 2 });
  await clerk.post(`${first}/archiving`);
  expect(await names()).toEqual(['Large']);
  await clerk.post(`${first}/restoration`);
  expect(await names()).toEqual(['Large', 'Small']);

  const again = () => edit(clerk, `${first}/offers`, { supplierId: product.supplier.id, cost: '3' });
  expect((await again()).text).toContain('already has an offer');
  await clerk.post(`/office/products/offers/${offerId(product)}/archiving`);
  await again();
  expect((await stored(product)).variants[1].offers).toMatchObject([{ id: offerId(product), cost: 300, stock: null }]);
});

test("a variant's weight is set by the API and the office, and can be unknown", async () => {
  const product = await shop.api.post('/products', {
    name: 'Anvil',
    variants: [{ price: 1, weight: 250, offers: [] }],
  });
  const [{ id, weight }] = product.variants;
  const path = `/office/products/variants/${id}`;
  expect([weight, (await shop.api.patch(`/variants/${id}`, { price: 2 })).weight]).toEqual([250, 250]);
  expect((await edit(clerk, path, { weight: '1.5' })).text).toContain('the weight in grams as a whole number');
  expect((await edit(clerk, path, { weight: '1500' })).text).toContain('Weight 1500 g');
  await edit(clerk, path, { weight: '' });
  expect((await stored(product)).variants[0].weight).toBeNull();
});

test('a changed slug redirects from all its old addresses, and cannot take one in use', async () => {
  const [product, other, shelf] = [await shop.product(), await shop.product(), await department('Shelf')];
  expect((await edit(clerk, at(product, '/details'), { slug: other.slug })).text).toContain('is already in use');
  for (const slug of ['second', 'чайник']) await edit(clerk, at(product, '/details'), { slug });
  await edit(clerk, shelf.path, { slug: 'ledge' });
  for (const [old, now] of [
    [`/products/${product.slug}`, encodeURI('/products/чайник')],
    ['/products/second', encodeURI('/products/чайник')],
    ['/departments/shelf?sort=name', '/departments/ledge?sort=name'],
  ]) {
    const { status, headers } = await fetch(shop.url + old, { redirect: 'manual' });
    expect([status, headers.get('location')]).toEqual([301, now]);
  }
  await clerk.post(at(product, '/status'), { status: 'archived' });
  expect(await shopper.get('/products/second')).toMatchObject({ status: 404, path: '/products/second' });
});

test('departments keep their order, and stay a tree even when moved at once', async () => {
  const top = await department('Kitchen');
  const [pots, pans] = [await department('Pots', top), await department('Pans', top)];
  for (const _ of [1, 2]) await clerk.post(`${pans.path}/place`, { place: 1 });
  expect((await shopper.get('/departments/kitchen')).text).toContain('Pans Pots');
  expect((await edit(clerk, top.path, { parentId: pots.id })).text).toContain('cannot be put inside itself');
  const move = (one, into) => shop.db.begin((tx) => changeDepartment(tx, one.id, { parentId: into.id }));
  const outcomes = await Promise.allSettled([move(pots, pans), move(pans, pots)]);
  expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
});

test('a department is archived after those inside it, and restored before them', async () => {
  const top = await department('Garden');
  const inner = await department('Seeds', top);
  expect((await clerk.post(`${top.path}/archiving`)).text).toContain('inside it first, such as Seeds');
  for (const { path } of [inner, top]) await clerk.post(`${path}/archiving`);
  expect((await clerk.post(`${inner.path}/restoration`)).text).toContain('Restore Garden first');
  for (const { path } of [top, inner]) await clerk.post(`${path}/restoration`);
  expect((await shopper.get('/departments/seeds')).status).toBe(200);
});

test("a type's attributes are typed and ordered, and a partial change keeps the rest", async () => {
  const [product, { path }] = [
    await shop.product(),
    await clerk.post('/office/product-types/new', { name: 'Machine' }),
  ];
  for (const [name, kind] of Object.entries({ Cups: 'integer', Steam: 'boolean', Model: 'text' }))
    await clerk.post(`${path}/attributes`, { name, kind });
  const typeId = Number(path.split('/').at(-1));
  const [cups, steam, model] = (await attributesOf(shop.db, typeId)).map(({ id }) => id);
  const fill = (count) =>
    edit(clerk, at(product, `/attributes?type=${typeId}`), {
      [`attribute.${cups}`]: count,
      [`attribute.${steam}`]: 'no',
      [`attribute.${model}`]: '007',
    });
  expect((await fill('1.5')).html).toContain(`href="#attribute.${cups}">Give Cups as a whole number`);
  await fill('12');
  await clerk.post(`${path}/attributes/${model}/place`, { place: 1 });
  expect((await edit(clerk, `${path}/attributes/${cups}`, { kind: 'date' })).text).toContain('already have values');
  await edit(clerk, `${path}/attributes/${cups}`, { kind: 'decimal' });
  await shop.db.begin((tx) => changeProduct(tx, product.id, { attributes: { Cups: 1.5 } }));
  expect((await clerk.get(at(product))).text).toContain('Type Machine Model 007 Cups 1.5 Steam No');
  await clerk.post(`${path}/attributes/${cups}/removal`);
  expect((await clerk.get(at(product))).text).toContain('Model 007 Steam No');
});

test('the list is searched and filtered, and manufacturers are renamed and archived', async () => {
  const [urn, jug] = [await shop.product({ name: '100% Urn', stock: 0 }), await shop.product({ name: 'Jug' })];
  const hall = await department('Hall');
  await edit(clerk, at(jug, '/details'), {
    manufacturer: 'Acme',
    departmentId: (await department('Nook', hall)).id,
    featured: 'true',
  });
  expect((await clerk.get('/office/departments')).text).toMatch(/Hall 1 .*Nook , in Hall 1/);
  const found = async (query) =>
    [...(await clerk.get(`/office/products?${query}`)).html.matchAll(/products\/(\d+)">/g)].map(([, id]) => Number(id));
  for (const query of ['q=%25', 'only=sold_out&q=urn', `supplierId=${urn.supplier.id}`])
    expect(await found(query)).toEqual([urn.id]);
  for (const query of ['q=acme', 'only=featured', `departmentId=${hall.id}`])
    expect(await found(query)).toEqual([jug.id]);

  const [path] = /\/office\/manufacturers\/\d+/.exec((await clerk.get('/office/manufacturers?q=acme')).html);
  expect((await clerk.post('/office/manufacturers/new', { name: 'ACME' })).text).toContain('already a manufacturer');
  await edit(clerk, path, { name: 'Apex' });
  await clerk.post(`${path}/archiving`);
  await edit(clerk, at(jug, '/details'), { name: 'Tall jug' });
  expect((await clerk.get('/office/manufacturers?status=archived')).text).toContain('Apex 1');
});

test('tags are typed with commas, and each is kept once', async () => {
  const product = await shop.product();
  expect((await edit(clerk, at(product, '/details'), { tags: ' Wool,, gift ,wool' })).text).toContain(
    'Tags Wool, gift',
  );
  await edit(clerk, at(product, '/details'), { tags: '' });
  expect((await stored(product)).tags).toEqual([]);
});

describe('a selection of the list', () => {
  const PATH = '/office/products/selection';
  const open = (action, products, rest = {}) => {
    const ticks = Object.fromEntries(products.map(({ id }) => [`ticked.${id}`, 'true']));
    return clerk.get(`${PATH}?${new URLSearchParams({ action, scope: 'ticked', ...ticks, ...rest })}`);
  };
  const agree = (shown, rest = {}) => clerk.post(PATH, { ...fieldsOf(shown), ...rest });
  const pricesOf = (products) => Promise.all(products.map(async (one) => (await stored(one)).variants[0].price));

  test('is unpublished, moved and archived, and the rest are left alone', async () => {
    const [one, two, other] = await Promise.all([1, 2, 3].map((n) => shop.product({ name: `Ladle ${n}` })));
    const done = await agree(await open('draft', [one, two], { list: 'q=ladle' }));
    expect([done.path, done.text]).toEqual(['/office/products?q=ladle', expect.stringContaining('2 products are')]);
    const [moving, { id }] = [await open('move', [one]), await department('Ladles')];
    expect((await agree(moving, { departmentId: '' })).status).toBe(422);
    await agree(moving, { departmentId: id });
    await agree(await open('archived', [], { scope: 'all', list: 'q=ladle&status=draft' }));
    expect(await Promise.all([one, two, other].map(stored))).toMatchObject([
      { status: 'archived', departmentId: id },
      { status: 'archived', departmentId: null },
      { status: 'published' },
    ]);
    expect((await open('published', [])).text).toContain('Tick the products to change');
    expect((await clerk.post(PATH, { action: 'draft', ids: `${other.id}-999999` })).status).toBe(404);
    expect((await stored(other)).status).toBe('published');
  });

  test.each([
    ['raise_percent', '12.5%', [1124, 4500]],
    ['lower_percent', '50', [500, 2000]],
    ['raise', '1.01', [1100, 4101]],
    ['lower', '9', [99, 3100]],
    ['set', '20', [2000, 2000]],
  ])('is repriced once by %s %s, however often the form is sent', async (how, by, prices) => {
    const products = [await shop.product({ price: 999 }), await shop.product({ price: 4000 })];
    const preview = await open('reprice', products, { how, by });
    expect(preview.text).toContain('Below its cost of £25.00');
    const answers = await Promise.all([agree(preview), agree(preview)]);
    expect([answers.map(({ status }) => status), await pricesOf(products)]).toEqual([[200, 200], prices]);
  });

  test('keeps every price if one would be wrong, or is not the one that was previewed', async () => {
    const products = [await shop.product({ name: 'Peg', price: 500 }), await shop.product({ name: 'Rail' })];
    await shop.api.patch(`/variants/${products[1].variantId}`, { promoPrice: 3900 });
    const preview = (how, by) => open('reprice', products, { how, by });
    expect((await open('reprice', [products[0]], { how: 'lower', by: '5' })).text).toContain('Peg would cost nothing');
    expect((await preview('lower', '1')).text).toContain('Rail would cost no more than its promotional price');
    expect((await preview('lower_percent', '100')).text).toContain('Enter a percentage from 0.01 to 99.99');
    const shown = await preview('raise', '1');
    await shop.api.patch(`/variants/${products[0].variantId}`, { price: 700 });
    expect([(await agree(shown)).status, await pricesOf(products)]).toEqual([409, [700, 4000]]);
  });
});

test('suggestions are added once, ordered and removed', async () => {
  const [product, cup, lid] = await Promise.all(['Pot', 'Cup', 'Lid'].map((name) => shop.product({ name })));
  const path = ({ id }, rest = '') => at(product, `/suggestions/cross_sell/${id}${rest}`);
  for (const one of [cup, lid, lid]) await clerk.post(path(one));
  expect((await clerk.post(path(product))).text).toContain('cannot suggest itself');
  await clerk.post(path(lid, '/place'), { place: 1 });
  expect((await clerk.get(at(product))).text).toContain('Up-sells None Cross-sells Lid, Cup');
  await clerk.post(path(lid, '/removal'));
  expect((await clerk.get(at(product))).text).toContain('Cross-sells Cup');
});

test("a supplier finds and edits its own offers, and neither another's nor the merchant's terms", async () => {
  const [own, other] = [await shop.product({ name: 'Own whisk' }), await shop.product({ name: 'Other whisk' })];
  const supplier = await signedInSupplier(shop, own.supplier);
  const { text } = await supplier.get('/extranet/offers?q=WHISK');
  expect([text.includes('Own whisk'), text.includes('Other whisk')]).toEqual([true, false]);
  const changes = { cost: '1.50', onHand: '', leadDays: '9', preference: '99' };
  expect((await edit(supplier, `/extranet/offers/${offerId(own)}?q=whisk`, changes)).path).toBe(
    '/extranet/offers?q=whisk',
  );
  expect((await stored(own)).variants[0].offers).toMatchObject([
    { cost: 150, stock: null, leadDays: 9, preference: 0 },
  ]);
  const foreign = `/extranet/offers/${offerId(other)}`;
  expect([(await supplier.get(foreign)).status, (await supplier.post(foreign, changes)).status]).toEqual([404, 404]);
});
