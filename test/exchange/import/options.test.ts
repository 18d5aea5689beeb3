import { buffer } from 'node:stream/consumers';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { setVariantPicture } from '../../../shop/catalog/pictures/changes.ts';
import { recordPicture } from '../../../shop/catalog/pictures/downloads.ts';
import { addPicture } from '../../../shop/catalog/pictures/pictures.ts';
import { exportCatalog } from '../../../shop/exchange/import/export.ts';
import { connect } from '../../../shop/foundation/database/connection.ts';
import { readSettings } from '../../../shop/foundation/settings/settings.ts';
import { createDatabase } from '../../support/database.ts';
import { catalogIn } from './fixtures.ts';

const db = connect(await createDatabase(), 3);
const { load, empty } = catalogIn(db);
beforeEach(async () => {
  await empty();
  await db`update shop set url = 'https://shop.example'`;
});
afterAll(() => db.end());

const SHOPIFY = `Handle,Title,Tags,Option1 Name,Option1 Value,Option2 Name,Option2 Value,Variant Grams,Variant Price,Variant Barcode,Image Src,Variant Image,Variant Weight Unit
tee,Tee,"cotton, Summer, summer",Size,M,Color,Navy,180,20,'0012345678905,https://pictures.example/navy.jpg,https://pictures.example/navy.jpg,lb
tee,,,,M,,Red,185.4,20,,,https://pictures.example/red.jpg,lb
pin,Pin,,Title,Default Title,,,0,2,,,,kg
`;

const WOOCOMMERCE = `Type,SKU,Name,"GTIN, UPC, EAN, or ISBN",Weight (lbs),Regular price,Tags,Images,Parent,Attribute 1 name,Attribute 1 value(s)
variable,hat,Hat,,.5,,"wool, warm\\, dry",https://pictures.example/hat.jpg,,Shade,"Grey, Red\\, dark"
variation,,Hat - Grey,4006381333931,,9,,https://pictures.example/grey.jpg,hat,Shade,Grey
variation,,Hat - Red,,1,9,,,hat,Shade,"Red\\, dark"
`;

/** A variant's picture is the last word of the address that it came from. */
async function variants() {
  const rows = await db`
    select p.name as product, p.tags, v.name, v.options, v.barcode, v.weight,
      substring(coalesce(v.awaited_picture, f.url) from '(\\w+)\\.jpg') as picture, v.picture_id is not null as has_picture
    from products p join variants v on v.product_id = p.id left join pictures_to_fetch f on f.image_id = v.picture_id
    order by p.id, v.position`;
  return rows.map((row) => ({ ...row, options: row.options.map((pair) => pair.join('=')).join('; ') }));
}

const filesOf = (text) => [{ width: 160, contentType: 'image/webp', bytes: Buffer.from(text) }];

/** As the worker does when a download ends. Nothing is fetched. */
async function finishDownloads() {
  for (const download of await db`select * from pictures_to_fetch where status = 'waiting'`)
    await db.begin((tx) => recordPicture(tx, download, filesOf(download.url)));
}

test("Shopify's options, tags, barcodes, grams and variant images are kept", async () => {
  await load(SHOPIFY, { images: true });
  await finishDownloads();
  const tee = { tags: ['cotton', 'Summer'], hasPicture: true };
  expect(await variants()).toMatchObject([
    { ...tee, name: 'M / Navy', options: 'Size=M; Color=Navy', barcode: '0012345678905', weight: 180, picture: 'navy' },
    { ...tee, name: 'M / Red', options: 'Size=M; Color=Red', barcode: null, weight: 185, picture: 'red' },
    { tags: [], name: '', options: '', weight: null, picture: null },
  ]);
  expect(await load(SHOPIFY, { images: true })).toMatchObject({ created: 0, updated: 0 });
});

test("so are WooCommerce's, and a variation with no weight has its product's", async () => {
  await load(WOOCOMMERCE, { images: true });
  expect(await variants()).toMatchObject([
    { tags: ['wool', 'warm dry'], options: 'Shade=Grey', barcode: '4006381333931', weight: 227, picture: 'grey' },
    { options: 'Shade=Red, dark', weight: 454, picture: null },
  ]);
});

test('nothing is downloaded unless that is asked for, and a later file can give a variant a picture that the shop has', async () => {
  await load(SHOPIFY);
  expect([await db`select from pictures_to_fetch`, (await variants())[0].picture]).toEqual([[], null]);
  await load(SHOPIFY, { images: true });
  await finishDownloads();
  const { changes } = await load('Handle,Variant,Variant image\ntee,M / Red,https://pictures.example/navy.jpg\n');
  expect(changes).toMatchObject([{ what: 'Variant image', before: 'Picture 2', after: 'Picture 1' }]);
  expect((await variants())[1]).toMatchObject({ picture: 'navy', hasPicture: true });
});

describe('a plain sheet', () => {
  const SHEET = 'Name,SKU,SIZE,Colour,EAN,Price\nTee,T1,S,Red,123,5\n,T2,M,Red,,5\nTee,T3,M,Navy,,5\n';

  test('gives options by columns of sizes and colours, and a later one with fewer takes none away', async () => {
    await load(SHEET);
    const before = await variants();
    expect(before).toMatchObject([
      { product: 'Tee', name: 'S / Red', options: 'Size=S; Colour=Red', barcode: '123' },
      { product: 'Tee', name: 'M / Red' },
      { product: 'Tee', name: 'M / Navy' },
    ]);
    for (const file of ['Name,SKU,Size,Price\nTee,T2,M,6\n', 'SKU,Size,Price\nT3,Medium,7\n'])
      expect(await load(file)).toMatchObject({ updated: 1, changes: [{ what: 'Price' }] });
    expect(await variants()).toEqual(before);
  });

  test('is the same with its columns in another order, or a hard space in one name', async () => {
    await load('Name,Size,Colour,Price\nLong tee,S,Red,5\nLong\u00a0tee,M,Red,5\n');
    const again = await load('Colour,Size,Name,Price\nRed,S,Long tee,5\nRed,M,Long tee,5\n');
    expect(again).toMatchObject({ products: 1, variants: 2, created: 0, updated: 0 });
  });

  test('takes a value in another case for the same one', async () => {
    await load('Name,Size,Colour,Price\nTee,S,Red,5\nTee,M,RED,5\nTee,s,Navy,5\nCap,M,red,5\n');
    expect((await variants()).map(({ name }) => name)).toEqual(['S / Red', 'M / Red', 'S / Navy', 'M / red']);
  });

  test.each(['4 006 381 333 931', '"4,006,381,333,931.00"', '4006381333931.0'])(
    'reads the barcode %s',
    async (cell) => {
      await load(`Name,Price,EAN\nJug,5,${cell}\n`);
      expect(await variants()).toMatchObject([{ barcode: '4006381333931' }]);
    },
  );

  test('adds no copy of a size that the shop sells as a product of its own', async () => {
    const sheet = (price) => `Name,SKU,Size,Price\nTee,T1,S,5\nTee,T2,M,${price}\n`;
    await load(sheet(5), { map: [['Size', 'ignore']] });
    for (const price of [6, 7])
      expect(await load(sheet(price))).toMatchObject({ created: 0, updated: price === 6 ? 2 : 1 });
    expect(await db`select count(*), sum(price)::int from variants group by product_id order by product_id`).toEqual([
      { count: 1, sum: 500 },
      { count: 1, sum: 700 },
    ]);
  });

  test("warns when a variant's name and options come apart", async () => {
    await load(SHEET);
    const { warnings } = await load('SKU,Variant\nT1,Large\n');
    expect(warnings).toContain('Customers choose this variant as "S / Red", but orders will call it "Large"');
  });

  test.each([
    ['Weight (kg)', '1.25', 1250],
    ['Gewicht in kg', '"0,25"', 250],
    ['weight_g', '250', 250],
    ['Weight [oz]', '16', 454],
    ['Shipping weight', '2lb', 907],
    ['Weight (kg)', '300 g', 300],
    ['Weight,Weight unit', '2,kg', 2000],
    ['Weight (lbs),Weight (g)', '1,450', 450],
  ])('reads %s of %s as %i grams', async (heading, cell, weight) => {
    expect((await load(`Name,Price,${heading}\nJug,5.50,${cell}\n`)).errors).toBe('');
    expect(await variants()).toMatchObject([{ weight }]);
  });

  test.each([
    ['Weight', '2', /no unit/],
    ['Weight (kg)', 'heavy', /"heavy" is not a number. This weight is not used/],
    ['Weight (kg)', '1.250', /ambiguous/],
    ['Weight (kg)', '-1', /not from 0 to/],
    ['Barcode', '5.01235E+12', /turned this code into the number.*not used/],
    ['Options', 'Red or blue', /Write options like/],
    ['Options', 'Size: S | size: M', /each option once/],
    ['Tags', 'x'.repeat(256), /250 tags of 255 characters/],
  ])('keeps the product and warns when %s is %s', async (heading, cell, warning) => {
    expect((await load(`Name,Price,${heading}\nJug,5,${cell}\n`)).warnings).toMatch(warning);
    expect(await variants()).toMatchObject([{ product: 'Jug', tags: [], options: '', barcode: null, weight: null }]);
  });
});

test.each(['csv', 'xlsx'])('the %s export carries all of it, to this shop and to an empty one', async (kind) => {
  const awkward = `Name,Options,Barcode,Weight (g),Tags,Price\nOdd,"=a\\:b: 1 \\| 2 | c\\\\: d:e",''7,5,"@x, ""y""",1\n`;
  for (const file of [SHOPIFY, awkward]) await load(file, { images: true });
  await finishDownloads();
  await load(WOOCOMMERCE, { images: true });
  const [{ id, productId }] = await db`select id, product_id from variants where price = 200`;
  await db.begin(async (tx) =>
    setVariantPicture(tx, productId, [id], await addPicture(tx, productId, '', filesOf('own'))),
  );
  const [before, file] = [await variants(), await buffer(await exportCatalog(db, await readSettings(db), kind))];
  expect(before[3]).toMatchObject({ options: '=a:b=1 | 2; c\\=d:e', barcode: "'7", tags: ['@x', '"y"'] });

  const queued = async () =>
    (await db`select url from pictures_to_fetch order by product_id, position`).map(({ url }) => url);
  const urls = await queued();
  expect(await load(file, { images: true })).toMatchObject({ created: 0, updated: 0, errors: '' });
  expect([await variants(), await queued()]).toEqual([before, urls]);

  await empty();
  await load(file, { images: true });
  expect(await queued()).toEqual(urls.toSpliced(2, 0, expect.stringMatching(/^https:..shop.example.images.\w+.160$/)));
  await finishDownloads();
  expect(await variants()).toEqual(
    before.map((row) => ({ ...row, hasPicture: row.hasPicture || row.picture !== null })),
  );
});

test('details for customs are read, warned of when damaged, and exported only by a shop that has them', async () => {
  const exported = async () => buffer(await exportCatalog(db, await readSettings(db), 'csv'));
  const stored = async () =>
    (await db`select customs_description, hs_code, origin_country from products order by id`).map(Object.values);
  await load('Name,Price\nPin,2');
  expect(String(await exported())).not.toContain('HS code');

  const { warnings } = await load(
    'Name,Price,Customs description,Tariff code,Made in\nBeans,9,Roasted coffee,0901.21.00,Kenya\nMug,5,,6912.001,Atlantis',
  );
  expect(warnings).toMatch(/6912.001" is not a whole HS code.*Atlantis" is not one country/s);
  const details = [
    [null, null, null],
    ['Roasted coffee', '09012100', 'KE'],
    [null, null, null],
  ];
  expect(await stored()).toEqual(details);
  const file = await exported();
  expect(String(file)).toContain('Roasted coffee,0901 21 00,KE');
  await db`update products set hs_code = null, origin_country = 'BR'`;
  expect(await load(file)).toMatchObject({ errors: '' });
  expect(await stored()).toEqual(details);
});
