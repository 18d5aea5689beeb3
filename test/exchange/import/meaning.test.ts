/** Whatever decides a price, a cost, stock or visibility is read rightly, warned of, or refused. */
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { connect } from '../../../shop/foundation/database/connection.ts';
import { changeSettings } from '../../../shop/foundation/settings/settings.ts';
import { createDatabase } from '../../support/database.ts';
import { catalogIn, textRow, workbook } from './fixtures.ts';

const db = connect(await createDatabase(), 3);
const { load, loadStock, rows, empty } = catalogIn(db);
const column = async (name: string) => (await rows()).map((row) => row[name]);
const [NORTH, SOUTH] = [{ supplier: 'North' }, { supplier: 'South' }];
const KETTLE = 'Name,SKU,Price,Cost,Stock\nKettle,K1,20.00,8.00,6\n';
beforeEach(async () => void (await empty()));
afterAll(() => db.end());

describe('two suppliers with one SKU', () => {
  const CANDLE = 'Name,SKU,Price,Cost,Stock\nCandle,K1,2.00,0.50,300\n';

  test("have a product each, and each one's later lists reach its own", async () => {
    await load(KETTLE, NORTH);
    expect((await load(CANDLE, SOUTH)).warnings).toMatch(/"Kettle" has the SKU K1 too.*different product/);
    expect(await load(CANDLE, SOUTH)).toMatchObject({ created: 0, updated: 0 });
    await load('SKU,Price\nK1,21\n', NORTH);
    await load('SKU,Stock,Price,Supplier\nK1,5,,North\nK1,200,3,South\n');
    expect(await rows()).toMatchObject([
      { name: 'Kettle', supplier: 'North', price: 2100, cost: 800, stock: 5 },
      { name: 'Candle', supplier: 'South', price: 300, cost: 50, stock: 200 },
    ]);
    expect(await load('SKU,Price\nK1,9\n')).toMatchObject({
      errors:
        'Row 2, column "SKU": Two products have the SKU K1: "Kettle" and "Candle". Name the supplier, or the product.',
      warnings: '',
    });
    expect((await load('SKU,Price\nK1,9\n', { supplier: 'West' })).errors).toMatch(
      /Two products.*Name or Handle column/,
    );
  });

  test.each([KETTLE, KETTLE.replace('K1', '')])('a match by name alone is warned of, once (%#)', async (first) => {
    await load(first, NORTH);
    const file = 'Name,Price,Cost,Stock\nKettle,12,5,900\n';
    expect((await load(file, { ...NORTH, dryRun: true })).warnings).toBe('');
    const { warnings, changes } = await load(file, SOUTH);
    expect(warnings).toMatch(
      /^Row 2, column "Name": By its name alone this is taken for "Kettle", which this supplier/,
    );
    expect(changes).toContainEqual(expect.objectContaining({ what: 'Stock', before: 'No offer', after: '900' }));
    expect((await load(file, SOUTH)).warnings).toBe('');
  });

  test('share a product if its name is the same, or with a warning if none is given', async () => {
    await load(KETTLE, NORTH);
    expect((await load(KETTLE, SOUTH)).warnings).not.toMatch(/alone/);
    expect((await load('SKU,Cost\nK1,7\n', { supplier: 'West' })).warnings).toMatch(/SKU alone.*"Kettle"/);
    expect(await column('slug')).toEqual(['kettle', 'kettle', 'kettle']);
  });

  test('cannot give the product that they share a price each', async () => {
    await load(KETTLE, NORTH);
    await load(KETTLE, SOUTH);
    const list = 'SKU,Price,Supplier\nK1,21,North\nK1,22,South\n';
    expect((await load(list)).errors).toMatch(/Rows 2 and 3 give the SKU K1 two prices/);
    expect((await load(list.replace('22', '21'))).errors).toBe('');
    expect(await column('price')).toEqual([2100, 2100]);
  });

  test('a handle that both use is refused by name', async () => {
    await load('Handle,Name,Price\nnew,Kettle,20\n', NORTH);
    expect((await load('Handle,Name,Price\nnew,Candle,2\n', SOUTH)).errors).toMatch(/"Kettle", from another supplier/);
    expect((await load('Handle,Name,Price\nnew,Big kettle,20\n', NORTH)).errors).toBe('');
  });
});

test.each([
  ['SKU,Price\nK1,21\nK1,22', 'Row 3, column "SKU": Rows 2 and 3 give the SKU K1 two prices. Keep one row.'],
  ['SKU,Regular price\nK1,21\nK1,22', 'Row 3, column "SKU": Rows 2 and 3 give the SKU K1 two prices. Keep one row.'],
  ['SKU,Stock\nK1,1\nK1,2\nK1,3', 'Row 4, column "SKU": Rows 2, 3 and 4 have the same SKU, K1. Keep one row.'],
  [
    'SKU,Price\nK9,5',
    'Row 2, column "SKU": No product has the SKU K9. Correct it, or give the row a name to add a product.',
  ],
  ['Handle,Price\npot,5', 'No column is headed Name, and row 2 needs one because no product has the handle "pot".'],
  ['SKU,Geld\nK1,5', "No column is headed Price. Say what the file's columns hold."],
])('the list %j is refused for its true cause, and no other', async (file, errors) => {
  await load(KETTLE, NORTH);
  expect(await load(file)).toMatchObject({ errors, warnings: '' });
});

describe('plain headings', () => {
  test.each([
    ['Qty available', '0', { stock: 0 }],
    ['Units in stock', '7', { stock: 7 }],
    ['Out of stock', 'yes', { stock: 0 }],
    ['Sold out?', 'Sold out', { stock: 0 }],
    ['Out of stock,Stock', 'no,4', { stock: 4 }],
    ['Discontinued,Stock', 'yes,4', { stock: 0 }],
    ['Discontinued,Stock', 'no,4', { stock: 4 }],
    ['Hidden', 'yes', { status: 'draft' }],
    ['Hidden', 'no', { status: 'published' }],
    ['Disabled', '1', { status: 'draft' }],
    ['Visible', 'no', { status: 'draft' }],
    ['Sale price,Valid until', '3,2020-01-31', { priceNow: 500 }],
    ['Sale price,Valid from', '3,2999-01-31', { priceNow: 500 }],
    ['Sale price,Start date,End date', '3,2020-01-01,2999-01-31', { priceNow: 300 }],
  ])('%s of %s is read', async (headings, cells, expected) => {
    expect((await load(`Name,Price,${headings}\nPot,5,${cells}\n`, NORTH)).warnings).not.toMatch(/not used/);
    expect(await rows()).toMatchObject([expected]);
  });

  test('"Valid until" with no promotional price beside it ends no promotion', async () => {
    await load('Name,SKU,Price,Sale price\nPot,P,5,3\n');
    expect((await load('SKU,Price,Valid until\nP,5,2020-01-31\n')).warnings).toMatch(/not used: "Valid until"/);
    expect(await column('priceNow')).toEqual([300]);
  });

  test("a supplier's file can say that goods are gone, and that they are back", async () => {
    await load(KETTLE, NORTH);
    await loadStock('North', 'SKU,Out of stock\nK1,yes\n');
    expect((await loadStock('North', 'SKU,Discontinued,Qty left\nK1,no,3\n')).warnings).toMatch(
      /stock are not used: "Qty left"/,
    );
    expect(await column('stock')).toEqual([0]);
    expect((await loadStock('North', 'SKU,Out of stock\nK1,no\n')).warnings).toMatch(/sold without limit/);
    expect(await column('stock')).toEqual([null]);
  });

  test.each([
    ['Warehouse qty', '0', /decide stock are not used: "Warehouse qty". .*sold without limit/],
    ['Stock,Qty reserved', '4,', /decide stock are not used: "Qty reserved". The import goes by "Stock"/],
    ['show_in_shop', 'no', /what is shown are not used: "show_in_shop". New products are published/],
    ['Sale price,Last day', '3,2020-01-31', /promotion runs are not used: "Last day". A new promotion has no end/],
    ['Discount %', '10', /a price or a cost are not used: "Discount %". The import goes by "Price"/],
    ['id', '7', /New offers with no stock count: 1.*sold without limit.*Columns that are not used: "id"\.$/ms],
  ])('with %s unused, the warning says what follows', async (headings, cells, warning) => {
    expect((await load(`Name,Price,${headings}\nPot,5,${cells}\n`, NORTH)).warnings).toMatch(warning);
  });
});

describe('prices and costs', () => {
  test.each([
    [
      'Price',
      '20',
      /^Lamp – Row 2, column "Price": The promotional price of £25.00 is above the price of £20.00/,
      2000,
    ],
    ['Sale price', '35', /promotional price of £35.00 is above the price of £30.00, so it has no effect/, 3000],
    ['Price', '40', /promotion stays, so while that runs customers pay £25.00 and not £40.00/, 2500],
  ])('a %s of %s is weighed against what the shop has', async (heading, value, warning, priceNow) => {
    await load('Name,SKU,Price,Sale price\nLamp,L1,30,25\n');
    expect((await load(`SKU,${heading}\nL1,${value}\n`)).warnings).toMatch(warning);
    expect(await column('priceNow')).toEqual([priceNow]);
  });

  test.each(['31 Jan 2020', '30 Jun 2020'])('a promotion whose last day is %s is said to end on it', async (day) => {
    await load(KETTLE, NORTH);
    const { warnings, changes } = await load(`SKU,Sale price,Sale ends\nK1,15,${day}\n`);
    expect(warnings).toContain(`The promotion ended on ${day}, so the regular price applies.`);
    expect(changes.at(-1)).toMatchObject({ what: 'Promotion ends', after: day });
  });

  test('warnings come serious first, then by row, and name their products', async () => {
    await load(KETTLE, NORTH);
    const { warnings } = await load('Name,SKU,Price,Cost,Stock\nPot,P1,5,2,10+\n,K1,7,8,1\nPan,P2,0,0,-1\n', NORTH);
    expect(warnings.split('\n').map((warning) => warning.split(':')[0])).toEqual([
      'Kettle – Row 3, column "Price"',
      'Pan – Row 4, column "Price"',
      'Pan – Row 4, column "Cost"',
      'Pot – Row 2, column "Stock"',
      'Pan – Row 4, column "Stock"',
    ]);
    expect((await loadStock('North', 'SKU,Stock\nP1,20+\n')).warnings).toMatch(/^Pot – Row 2/);
  });

  test('a sale price of 0 is no promotion', async () => {
    const { warnings } = await load('Name,Price,Sale price\nBench,70,0.00\nStool,30,25\n');
    expect(warnings).toMatch(/Row 2, column "Sale price": A promotional price of 0 is taken as no promotion/);
    await load('Name,Price,Was price\nChair,0,40\n');
    expect(await column('priceNow')).toEqual([7000, 2500, 4000]);
  });

  test.each([
    ['Price', '0', /"Price": The price is 0.*It was £20.00/],
    ['Price', '7.99', /sell for £7.99, which is below its cost of £8.00/],
    ['Price', '200', /price changes severalfold, from £20.00 to £200.00/],
    ['Price', '2', /price changes severalfold, from £20.00 to £2.00/],
    ['Sale price', '7', /sell for £7.00, which is below its cost/],
    ['Sale price', '1.80', /promotion cuts the price severalfold/],
    ['Cost', '21', /sell for £20.00, which is below its cost of £21.00/],
    ['Cost', '0', /cost is 0.*It was £8.00/],
    ['Cost', '0.80', /cost changes severalfold, from £8.00 to £0.80/],
    ['Price', '24', /^$/],
    ['Cost', '9', /^$/],
  ])('a list with a %s of %s warns %s, and only when it changes', async (heading, value, warning) => {
    await load(KETTLE, NORTH);
    const list = `SKU,${heading}\nK1,${value}\n`;
    expect((await load(list)).warnings).toMatch(warning);
    expect((await load(list)).warnings).toBe('');
  });

  test('many warnings of a kind are counted', async () => {
    const { warnings } = await load(`Name,Price\n${'Free,0\n'.repeat(8)}`);
    expect(warnings).toMatch(/Row 6, column "Price": The price is 0.* There are 3 more like this/);
  });

  test('a preview lists each change, old beside new, however far down it is', async () => {
    const filler = Array.from({ length: 12 }, (_, i) => `Cup ${i},C${i},5,2,1,published,\n`).join('');
    const file = `Name,SKU,Price,Cost,Stock,Status,Attribute: Lid\n${filler}Kettle,K1,20,8,6,published,Tin\n`;
    await load(file, NORTH);
    const { changes } = await load(file.replace('20,8,6,published,Tin', '22,9,0,draft,Oak'), { dryRun: true });
    expect(changes.map(({ row, name, what, before, after }) => [row, name, what, before, after])).toEqual([
      [14, 'Kettle', 'Status', 'published', 'draft'],
      [14, 'Kettle', 'Lid', 'Tin', 'Oak'],
      [14, 'Kettle', 'Price', '£20.00', '£22.00'],
      [14, 'Kettle', 'Cost', '£8.00', '£9.00'],
      [14, 'Kettle', 'Stock', '6', '0'],
    ]);
  });

  const euros = `${textRow('Name', 'Price')}<row><c t="str"><v>Rug</v></c><c s="4"><v>90</v></c></row>`;
  test.each([
    ['Name,Price (USD),Cost EUR\nRug,90,40', /"Price \(USD\)": Amounts marked USD.*"Cost EUR": Amounts marked EUR/s],
    ['Name,Price in $\nRug,90', /"Price in \$": Amounts marked \$ are taken as GBP/],
    ['Name,price_usd\nRug,90', /"price_usd": Amounts marked USD/],
    ['Name,Price\n,(€)\nRug,90', /"Price": Amounts marked €/],
    ['Name,Price,Currency\nRug,90,CHF', /"Price": Amounts marked CHF/],
    ['Name,Price\nRug,90 EUR', /"Price": Amounts marked EUR/],
    [workbook(euros), /"Price": Amounts marked €/],
    ['Name,Price inc VAT\nRug,90', /"Price inc VAT": These prices include tax/],
    ['Name,Price (tax included)\nRug,90', /These prices include tax/],
    ['Name,Prix TTC\nRug,90', /These prices include tax/],
    ['Name,Preis inkl. 19% MwSt. (EUR)\nRug,90', /marked EUR.*These prices include tax/s],
    ['Name,Price,Cost incl. VAT\nRug,90,40', /"Cost incl. VAT": These costs include tax/],
  ])('file %# is warned of for its currency or tax, by column', async (file, warning) => {
    expect((await load(file)).warnings).toMatch(warning);
    expect(await column('price')).toEqual([9000]);
  });

  test("of several prices, the one in the shop's terms is used", async () => {
    const file = 'Name,Price (USD),Price incl. VAT,Price ex VAT (£)\nRug,120,108,90\n';
    expect((await load(file)).warnings).not.toMatch(/marked|include tax/);
    await db.begin((tx) => changeSettings(tx, { pricesIncludeTax: true }));
    try {
      await load(file.replace('Rug', 'Mat'));
      expect((await load('Name,Price ex VAT\nRunner,5\n')).warnings).toMatch(/These prices exclude tax/);
    } finally {
      await db.begin((tx) => changeSettings(tx, { pricesIncludeTax: false }));
    }
    expect(await column('price')).toEqual([9000, 10800, 500]);
  });

  test.each([
    ['<c s="3"><v>6.7365</v></c>', 674],
    ['<c><f>B1*1.35</f><v>1.005</v></c>', 101],
    ['<c s="3"><v>9.994</v></c>', 999],
  ])('%s, which a workbook computes or shows rounded, is %i with a warning', async (cell, price) => {
    const file = (last: string) => workbook(`${textRow('Name', 'Price')}<row><c t="str"><v>Cup</v></c>${last}</row>`);
    expect((await load(file(cell))).warnings).toContain(`is rounded to ${(price / 100).toFixed(2)}.`);
    expect(await column('price')).toEqual([price]);
    expect((await load(file('<c><v>1.299</v></c>'))).errors).toMatch(/more than 2 decimal places/);
  });

  test('a tax class with no rate is warned of', async () => {
    await db`insert into tax_rates (country, rate, tax_class, on_shipping) values ('GB', 5, 'reduced', false)`;
    const { warnings } = await load('Name,Price,Tax class\nMug,5,reduced\nJug,6,reduced-rate\n');
    expect(warnings.match(/.*has no rate/g)).toEqual([
      'Jug – Row 3, column "Tax class": The tax class "reduced-rate" has no rate',
    ]);
  });
});

describe("other systems' sheets", () => {
  test("Google's: a sale runs for its period, and what is sold out has no stock", async () => {
    const { warnings } = await load(`id,title,price,sale_price,sale_price_effective_date,availability
A,Towel,20.00 GBP,10.00 GBP,2020-03-01T00:00Z/2020-03-31T23:59Z,out_of_stock
B,Robe,40.00 GBP,30.00 GBP,2020-03-01T13:00-0800/2999-03-31T15:30-0800,in stock
C,Mat,9.00 GBP,,,preorder`);
    expect(warnings).toMatch(/Row 2, column "sale_price": The promotion ended on 1 Apr 2020/);
    expect(await rows()).toMatchObject([
      { priceNow: 2000, stock: 0 },
      { priceNow: 3000, stock: null },
      { priceNow: 900, stock: 0 },
    ]);
  });

  test("Magento's: an ended special, a disabled product, a hidden one and one out of stock", async () => {
    await load(`sku,name,price,special_price,special_price_from_date,special_price_to_date,product_online,visibility,qty,is_in_stock
M1,Tote,20.0000,8.0000,2020-03-01,2020-03-31,2,"Catalog, Search",5,1
M2,Strap,4.0000,,,,1,Not Visible Individually,5,1
M3,Purse,9.0000,,,,1,Catalog,5,0`);
    expect(await rows()).toMatchObject([
      { priceNow: 2000, status: 'draft', stock: 5 },
      { status: 'draft' },
      { status: 'published', stock: 0 },
    ]);
  });

  test("PrestaShop's: the price is not that of a litre", async () => {
    await load('Product ID;Active (0/1);Name *;Unit price;Price tax excluded;Reference #\n7;0;Vinegar;20.00;5.00;V1\n');
    expect(await rows()).toMatchObject([{ price: 500, status: 'draft', sku: 'V1' }]);
  });

  const SHOPIFY = 'Handle,Title,Option1 Value,Variant Price';
  test("Shopify's: tracked stock with no quantity is never unlimited", async () => {
    const file = `${SHOPIFY},Variant Inventory Tracker\njug,Jug,S,5,shopify\njug,,L,6,\n`;
    expect((await load(file)).warnings).toMatch(/Row 2: Its stock is counted, but the file gives no count/);
    expect(await column('stock')).toEqual([0, null]);
    await db`update offers set on_hand = 4 where on_hand = 0`;
    await load(file);
    expect(await column('stock')).toEqual([4, null]);
  });

  test("Shopify's: a gift card is left out, a service is a draft, and a variant's own tax is warned of", async () => {
    const { warnings } = await load(`${SHOPIFY},Gift Card,Variant Requires Shipping,Variant Taxable
voucher,Voucher,£10,10,true,false,false\nvoucher,,£20,20,,false,false
fitting,Fitting,Hour,30,false,false,true\ncoat,Coat,Adult,50,false,true,true\ncoat,,Child,30,,true,false`);
    expect(warnings).toMatch(/Row 6.*is taxed as "standard".*"Voucher" is left out.*Row 4.*needs no shipping/s);
    expect(await column('status')).toEqual(['draft', 'published', 'published']);
  });
});

describe('layout', () => {
  test('a row with no name continues the product above', async () => {
    const file = 'name,slug,optionValues,sku,price\nGlove,glove,S|Red,G1,4\n,,L|Red,G2,5\nHat,,S,H1,6\n,,L,H2,7\n';
    expect(await load(file)).toMatchObject({ products: 2, variants: 4, errors: '' });
    expect(await column('variant')).toEqual(['S / Red', 'L / Red', 'S', 'L']);
    expect(await column('slug')).toEqual(['glove', 'glove', 'hat', 'hat']);
    expect(await load(file)).toMatchObject({ created: 0, updated: 0 });
    expect((await load('Name,Variant,SKU,Price\nHat,S,H1,6\n,L,G2,9\n')).errors).toMatch(/Row 3.*or of "Glove"/);
  });

  test.each([
    'Code,Name,Price\nPans,,\nP1,Wok,30\nSubtotal,,30\nKnives,,\nK1,Cleaver,20\n',
    'Name,Code,Price\nPans,,\nWok,P1,30\nKnives,,\nCleaver,K1,20\n',
    'Code,Name,Price,Remarks\nPans,,,new\nP1,Wok,30,\nKnives,,,\nK1,Cleaver,20,\n',
    'Range,Name,Price\nPans,,\n,Wok,30\nKnives,,\n,Cleaver,20\n',
  ])('the titles of sections are left out of file %#', async (file) => {
    expect((await load(file)).warnings).toMatch(/Row 2: "Pans" looks like the title of a section|"Name": "Pans" looks/);
    expect(await column('name')).toEqual(['Wok', 'Cleaver']);
  });

  test('a forgotten price is no title, and nor is a SKU whose promotion is cleared', async () => {
    expect((await load('Name,Price\nWok,30\nPan,\nPot,9\n')).errors).toMatch(/Row 3.*has no price/);
    await load('Name,SKU,Price,Sale price\nWok,W,30,25\nPot,P,9,8\n');
    await load('SKU,Sale price\nW,\nP,7\n');
    expect(await column('priceNow')).toEqual([3000, 700]);
  });

  test("a workbook's hidden row is warned of", async () => {
    const file = workbook(textRow('Name', 'Price') + textRow('Wok', '30').replace('<row', '<row hidden="1"'));
    expect((await load(file)).warnings).toMatch(/Row 2: This row is hidden/);
  });
});

describe('stock', () => {
  test.each([
    ['10+', 10],
    ['Out of stock', 0],
    ['>50', 50],
    ['≥ 1,200 pcs', 1200],
    ['20+ units', 20],
    ['5 in stock', 5],
    ['10-20', 10],
    ['<5', 1],
    ['<1', 0],
    ['SOLD OUT', 0],
    ['Discontinued', 0],
    ['ausverkauft', 0],
    ['In stock', 6],
    ['unlimited', null],
  ])('"%s" from a supplier that had 6 is %s', async (cell, stock) => {
    await load(KETTLE, NORTH);
    expect((await loadStock('North', `SKU;Stock\nK1;${cell}\n`)).errors).toBe('');
    expect(await column('stock')).toEqual([stock]);
  });

  test.each(['low', 'call us', '2030-10-20', '2.5+'])('"%s" is refused', async (cell) => {
    await load(KETTLE, NORTH);
    expect((await loadStock('North', `SKU,Stock\nK1,${cell}\n`)).errors).toMatch(/Row 2, column "Stock"/);
  });

  test.each([
    ['Stock', '0.5', '"0.5" is not a whole number.'],
    ['Stock', '2000000000', '"2000000000" is more than the limit, 1,000,000,000.'],
    ['Lead time', '-1', '"-1" is less than the limit, 0.'],
  ])('a %s of %s is refused for what is wrong with it', async (heading, cell, cause) => {
    expect((await load(`Name,Price,${heading}\nPot,5,${cell}\n`)).errors).toBe(`Row 2, column "${heading}": ${cause}`);
  });

  test('goods that are back in stock with no count are on sale again, with a warning', async () => {
    await load(KETTLE.replace(',6', ',0'), NORTH);
    expect((await loadStock('North', 'SKU,In stock\nK1,yes\n')).warnings).toMatch(/sold without limit/);
    expect(await column('stock')).toEqual([null]);
    expect((await load('Name,Price,Stock\nPot,5,\n', NORTH)).warnings).toMatch(/blank stock: 1/);
  });

  test("a supplier is warned of its own costs, and learns nothing of the shop's price", async () => {
    await load(KETTLE, NORTH);
    const report = await loadStock('North', 'SKU,Cost (EUR)\nK1,80\n');
    expect(report.warnings).toMatch(/marked EUR.*from £8.00 to £80.00/s);
    expect(report.changes).toMatchObject([{ what: 'Cost', before: '£8.00', after: '£80.00' }]);
    expect(JSON.stringify(report)).not.toMatch(/20\.00|2000/);
  });

  test('a price list does not put on sale what nobody supplies', async () => {
    await load(KETTLE, NORTH);
    await db`update offers set archived_at = now()`;
    await load('SKU,Price\nK1,21\n');
    expect(await db`select from live_offers`).toHaveLength(0);
    expect((await load(KETTLE, NORTH)).warnings).toMatch(/was archived, and is restored/);
  });
});

describe("a file can do no more than its sender's forms", () => {
  const suppliers = () => db`select name, email from suppliers where archived_at is null order by id`;
  const TWIN = 'SKU,Supplier,Supplier e-mail,Preference\nK1,North,north@example.com,\nK1,north,me@else.example,100\n';
  beforeEach(() => load(KETTLE, { ...NORTH, supplierEmail: 'north@example.com' }).then(() => {}));

  test.each(['clerk', 'owner'])('%s: no second supplier of one name, and no new address for one', async (sender) => {
    expect((await load(TWIN, { sender })).errors).toMatch(/Row 3.*already a supplier called "north"/);
    const moved = await load('SKU,Supplier,Supplier e-mail\nK1,North,me@else.example\n', { sender });
    expect(moved.warnings).toMatch(/me@else.example is not used.*go to north@example.com/);
    expect(await suppliers()).toEqual([{ name: 'North', email: 'north@example.com' }]);
    expect(await db`select from users where email = 'me@else.example'`).toHaveLength(0);
  });

  test('only an owner adds a supplier, and only the command a namesake', async () => {
    for (const [file, options] of [[KETTLE, SOUTH], ['SKU,Supplier\nK1,South\n']])
      expect((await load(file, { ...options, sender: 'clerk' })).errors).toMatch(/"South", and only an owner can add/);
    expect((await load(KETTLE, { ...SOUTH, sender: 'owner' })).errors).toBe('');
    expect((await load(TWIN)).warnings).toMatch(/several suppliers called "north"/);
    expect((await load(KETTLE, NORTH)).warnings).toMatch(/Several suppliers are called "North".*north@example.com/);
    expect(await suppliers()).toHaveLength(3);
  });

  test('the limits on offers, variants and attributes count what is there already', async () => {
    const numbered = (count: number, write) => Array.from({ length: count }, (_, i) => write(i));
    const offers = `SKU,Supplier\n${numbered(50, (i) => `K1,S${i}`).join('\n')}`;
    expect((await load(offers)).errors).toMatch(/can have 50 offers/);
    const variants = `Handle,Variant,Price\n${numbered(2048, (i) => `kettle,V${i},5`).join('\n')}`;
    expect((await load(variants)).errors).toMatch(/can have 2048 variants/);
    const attributes = `SKU,${numbered(201, (i) => `Attribute: A${i}`)}\nK1,${numbered(201, () => 'x')}`;
    expect((await load(attributes, { sender: 'clerk' })).errors).toMatch(/can have 200 attributes/);
    expect((await load('Name,Variant,SKU,Price\nCup,S,1,5\nCup,s,2,5\n')).warnings).toMatch(/cannot tell them apart/);
  });

  test('an archived manufacturer is restored when it is given, as in the form', async () => {
    await db`insert into manufacturers (name, archived_at) values ('Tinware', now())`;
    await load('SKU,Brand\nK1,tinware\n', { sender: 'clerk' });
    expect(await db`select archived_at from manufacturers`).toEqual([{ archivedAt: null }]);
  });

  test("a supplier's file cannot reach an archived product, or anything but stock, cost and lead time", async () => {
    const [before] = await rows();
    await loadStock('North', 'SKU,Name,Price,Supplier code,Preference,Status,Stock\nK1,Mine,1,Z,99,draft,2\n');
    expect(await rows()).toEqual([{ ...before, stock: 2 }]);
    await db`update products set status = 'archived'`;
    expect((await loadStock('North', 'SKU,Stock\nK1,9\n')).errors).toMatch(/No row matches/);
  });
});
