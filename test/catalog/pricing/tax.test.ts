import { beforeEach, describe, expect, test } from 'vitest';
import { ratesNear } from '../../../shop/catalog/pricing/tax-choice.ts';
import { suggestTaxRate } from '../../../shop/catalog/pricing/tax-suggestion.ts';
import { signedInStaff } from '../../foundation/access/fixtures.ts';
import { fetchWithCookies } from '../../support/cookies.ts';
import { fieldIn, newCustomer } from '../../support/customer.ts';
import { ADDRESS } from '../../support/fixtures.ts';
import { openShop } from '../../support/shop.ts';
import { edit } from '../products/fixtures.ts';
import { HEADINGS, PLACES, zipCodeFile } from './fixtures.ts';

const shop = await openShop({ worker: false });
const owner = await signedInStaff(shop);
const from = await shop.supplier();
const { albany, manhattan, austin, madrid, lasPalmas, vancouver, berlin } = PLACES;

beforeEach(async () => {
  await shop.db`truncate tax_rates`;
  await shop.api.patch('/settings', { pricesIncludeTax: false, removeHomeTaxAbroad: false });
});

async function rates(...all) {
  for (const rate of all) await shop.api.post('/tax-rates', rate);
}

async function goods(taxClass = 'standard', price = 10_000) {
  const product = await shop.product({ price, from });
  await shop.api.patch(`/products/${product.id}`, { taxClass });
  return product;
}

async function buy(place, { taxClass, price, shipping = 0, items, ...rest } = {}) {
  const terms = { shippingAddress: { ...ADDRESS, ...place }, shipping: { perPart: shipping }, ...rest };
  return (await shop.order(items ?? [await goods(taxClass, price)], terms)).part;
}

const taxAt = async (place, what) => (await buy(place, what)).tax;
const named = (part) => part.taxes.map(({ name, tax }) => [name, tax]);

describe('regions', () => {
  test.each(['NY', 'New York', 'N.Y.', '', undefined])(
    'the state %j in Albany pays the rate for NY',
    async (region) => {
      await rates({ country: 'US', region: 'NY', rate: '8' });
      expect(await taxAt({ ...albany, region })).toBe(800);
    },
  );

  test('a ZIP code that is short or in another state is refused, and Ireland needs no postcode', async () => {
    for (const place of [
      { ...albany, postcode: '1121' },
      { ...austin, postcode: '12207' },
    ])
      await expect(buy(place)).rejects.toThrow(/: 4\d\d .*"shippingAddress.postcode"/);
    await rates({ country: 'IE', rate: '23' });
    expect(await taxAt({ country: 'IE', city: 'Cork', postcode: undefined })).toBe(2300);
  });

  test('a region that cannot be inferred is asked for only where it decides the tax', async () => {
    const nowhere = { country: 'AE', city: 'Dubai', postcode: undefined };
    await rates({ country: 'AE', rate: '5' }, { country: 'AE', region: 'Sharjah', taxClass: 'books', rate: '0' });
    expect(await taxAt(nowhere)).toBe(500);
    await expect(buy(nowhere, { taxClass: 'books' })).rejects.toThrow(/422.*shippingAddress.region/);
    expect(await taxAt({ ...nowhere, region: 'Sharjah' }, { taxClass: 'books' })).toBe(0);
  });

  test('a British county that is on no list is taken as given', async () => {
    await rates({ country: 'GB', rate: '20' }, { country: 'GB', region: 'Kent', rate: '0' });
    expect([await taxAt({ region: 'West Yorkshire' }), await taxAt({ region: 'kent' })]).toEqual([2000, 0]);
  });

  test('setting a rate replaces the one under another spelling, and no other', async () => {
    await rates(
      { country: 'US', region: 'New York', rate: '8' },
      { country: 'US', region: 'NY', rate: '1', priority: 2 },
    );
    await rates({ country: 'US', region: 'ny', rate: '4' });
    expect(await shop.api.all('/tax-rates')).toMatchObject([{ regionCode: 'NY', rate: '4' }, { rate: '1' }]);
  });

  test('rates stored before regions had codes still apply, and doubtful ones are shown to the owner', async () => {
    await shop.db`
      insert into tax_rates (country, region, rate, on_shipping) values
        ('US', 'NY', 8, false), ('US', 'New York', 8.5, false), ('US', 'Texas', 6.25, false), ('US', 'TX', 6.25, false),
        ('GB', 'Scilly Rocks', 5, false)`;
    const places = [albany, { ...albany, region: 'new york' }, austin, { region: 'scilly rocks' }];
    expect(await Promise.all(places.map((place) => taxAt(place)))).toEqual([800, 850, 625, 500]);
    const { text } = await owner.get('/office/attention');
    expect(text).toMatch(/“New York”.* differs from that for “NY”.*“Scilly Rocks”.* names no region/);
    expect(text).not.toContain('Texas');

    await rates({ country: 'US', region: 'NY', rate: '4' });
    expect((await owner.get('/office/attention')).text).not.toContain('differs');
  });
});

describe('shipping bears the rates of the goods', () => {
  const spain = [
    { country: 'ES', rate: '21', onShipping: true },
    { country: 'ES', taxClass: 'books', rate: '4' },
  ];

  test('food at 0% and its shipping bear none, and a mixed parcel shares by value', async () => {
    await rates({ country: 'GB', rate: '20', onShipping: true }, { country: 'GB', taxClass: 'food', rate: '0' });
    expect(await taxAt({}, { taxClass: 'food', shipping: 500 })).toBe(0);
    const items = [await goods('food', 7500), await goods('standard', 2500)];
    expect(await taxAt({}, { items, shipping: 1000 })).toBe(500 + 50);
  });

  test('books to Madrid bear 4% on their shipping too', async () => {
    await rates(...spain);
    expect(await taxAt(madrid, { taxClass: 'books', shipping: 500 })).toBe(420);
  });

  test.each([{ region: 'Las Palmas' }, { postcodes: ['35*'] }, { postcodes: ['35000...35999'] }])(
    'a standard rate of 0 for %j puts books outside the tax there, and only there',
    async (place) => {
      await rates(...spain, { country: 'ES', rate: '0', ...place });
      const books = { taxClass: 'books', shipping: 500 };
      expect([await taxAt(lasPalmas, books), await taxAt(madrid, books)]).toEqual([0, 420]);
    },
  );

  test('goods that a coupon makes free still decide the tax on their shipping', async () => {
    await rates(...spain);
    await shop.api.post('/coupons', { code: 'GIFT', percentOff: 100 });
    expect(await taxAt(madrid, { taxClass: 'books', shipping: 500, coupon: 'GIFT' })).toBe(20);
  });
});

describe('rates that add up', () => {
  const newYork = [
    { country: 'US', region: 'NY', name: 'State', rate: '4' },
    { country: 'US', region: 'NY', postcodes: ['100*'], name: 'City', rate: '4.875', priority: 2 },
  ];
  const canada = [
    { country: 'CA', name: 'GST', rate: '5', onShipping: true },
    { country: 'CA', region: 'British Columbia', name: 'PST', rate: '7', priority: 2 },
  ];

  test('exempt goods bear no city rate, unless it names their class', async () => {
    await rates(...newYork, { country: 'US', taxClass: 'exempt', rate: '0' });
    expect([await taxAt(manhattan), await taxAt(albany), await taxAt(manhattan, { taxClass: 'exempt' })]).toEqual([
      888, 400, 0,
    ]);
    await rates({ ...newYork[1], taxClass: 'exempt', rate: '1' });
    expect(await taxAt(manhattan, { taxClass: 'exempt' })).toBe(100);
  });

  test('GST and PST are kept apart, and only the one that taxes shipping is charged on it', async () => {
    await rates(...canada);
    expect((await buy(vancouver)).taxes).toEqual([
      { name: 'GST', rate: '5', region: '', net: 10_000, tax: 500 },
      { name: 'PST', rate: '7', region: 'BC', net: 10_000, tax: 700 },
    ]);
    expect(named(await buy(vancouver, { shipping: 1000 }))).toEqual([
      ['GST', 550],
      ['PST', 700],
    ]);
  });

  test("goods that a province exempts still bear the country's rate", async () => {
    await rates(...canada, { ...canada[1], taxClass: 'childrens', rate: '0' });
    expect(named(await buy(vancouver, { taxClass: 'childrens' }))).toEqual([['GST', 500]]);
  });

  test("a town's rate applies to every class in a state whose own is 0", async () => {
    await rates({ ...newYork[0], rate: '0' }, newYork[1]);
    expect(await taxAt(manhattan, { taxClass: 'books' })).toBe(488);
  });

  test('clothing is taxed from 110.00 a unit, after its discount', async () => {
    await rates(...newYork, { ...newYork[0], taxClass: 'clothing', fromUnitPrice: 11_000 });
    await shop.api.post('/coupons', { code: 'PENNY', amountOff: 1 });
    const [under, at] = [await goods('clothing', 10_999), await goods('clothing', 11_000)];
    expect(await taxAt(manhattan, { items: [[under, 3]] })).toBe(0);
    expect(named(await buy(manhattan, { items: [at] }))).toEqual([
      ['State', 440],
      ['City', 536],
    ]);
    expect(await taxAt(manhattan, { items: [at], coupon: 'PENNY' })).toBe(0);
  });

  test('a British district is not taken for a longer one that begins alike', async () => {
    await rates({ country: 'GB', postcodes: ['PA20...PA49', 'IV21*', 'ZE1'], rate: '5' });
    const postcodes = ['PA21 2AB', 'IV21 2AB', 'ZE1 0AA', 'PA2 1AB', 'IV2 1AB'];
    expect(await Promise.all(postcodes.map((postcode) => taxAt({ postcode })))).toEqual([500, 500, 500, 0, 0]);
  });

  test('the most exact place wins: a postcode, a range, a prefix, a city, a region, a country', async () => {
    const places = [
      {},
      { region: 'NY' },
      { cities: ['ALBANY'] },
      { postcodes: ['12*'] },
      { postcodes: ['12200...12299'] },
      { postcodes: ['12207'] },
    ];
    const charged = [];
    for (const [i, place] of places.entries()) {
      await rates({ country: 'US', rate: String(i + 1), ...place });
      charged.push(await taxAt({ ...albany, postcode: '12207-1234' }));
    }
    expect(charged).toEqual([100, 200, 300, 400, 500, 600]);
  });
});

describe('prices that include tax', () => {
  beforeEach(async () => {
    await shop.api.patch('/settings', { pricesIncludeTax: true });
    await rates(
      { country: 'GB', rate: '20' },
      { country: 'GB', postcodes: ['GY*', 'ZE*'], rate: '0' },
      { country: 'DE', rate: '19' },
    );
  });
  const totals = async () =>
    (await Promise.all([austin, berlin, { postcode: 'ZE1 0AA' }, {}].map((place) => buy(place)))).map(
      ({ total, tax }) => [total, tax],
    );

  test('are the same everywhere', async () => {
    expect(await totals()).toEqual([
      [10_000, 0],
      [10_000, 1597],
      [10_000, 0],
      [10_000, 1667],
    ]);
  });

  test("or swap the home tax for the destination's", async () => {
    await owner.post('/office/tax/abroad', { removeHomeTaxAbroad: 'true' });
    expect(await shop.api.get('/settings')).toMatchObject({ removeHomeTaxAbroad: true });
    expect(await totals()).toEqual([
      [8333, 0],
      [9917, 1583],
      [8333, 0],
      [10_000, 1667],
    ]);

    const product = await goods();
    const reviewFor = async (place) => (await newCustomer(shop).review([product], place)).text;
    expect(await reviewFor(berlin)).toMatch(/prices differ from those in your basket.*£99.17/s);
    expect(await reviewFor({})).not.toContain('prices differ');
  });
});

describe('the office', () => {
  test("suggests the home country's rate until the owner has confirmed it", async () => {
    const { text, html } = await owner.get('/office/tax');
    expect(text).toContain('VAT at 20%');
    expect(await taxAt({})).toBe(0);
    const hidden = [...html.matchAll(/type="hidden" name="(\w+)" value="([^"]*)"/g)].map(([, ...field]) => field);
    expect(html).toContain('name="onShipping" value="true" checked');
    const confirmed = await owner.post('/office/tax/new', { ...Object.fromEntries(hidden), onShipping: 'true' });
    expect(confirmed.text).not.toContain('should be');
    expect(named(await buy({}, { shipping: 500 }))).toEqual([['VAT', 2100]]);
  });

  test.each([
    ['FI', '', { name: 'VAT', rate: '25.5' }],
    ['US', '12345 Broadway\nNew York, NY 10007', { region: 'NY', rate: '4' }],
    ['US', '', undefined],
    ['HK', '', undefined],
  ])('the suggestion for %s %j', async (country, address, rate) => {
    expect(await suggestTaxRate(country, address)).toEqual(rate && expect.objectContaining(rate));
  });

  test.each([
    [{ region: 'New Yrok' }, 'region'],
    [{ postcodes: '10001, 104...10499' }, 'postcodes'],
    [{ priority: '0' }, 'priority'],
    [{ fromUnitPrice: 'lots' }, 'fromUnitPrice'],
  ])('marks the field for %j', async (fields, name) => {
    const { status, html } = await owner.post('/office/tax/new', { country: 'US', rate: '4', ...fields });
    expect([status, html.includes(`id="${name}-problem"`)]).toEqual([422, true]);
  });

  test('sets the class of a selection, says that it has no rate, and rates it 0 wherever there are rates', async () => {
    await rates(
      { country: 'GB', rate: '20' },
      { country: 'CA', rate: '5', priority: 2 },
      { country: 'CA', region: 'BC', rate: '7', priority: 3 },
    );
    const [, cap, hat] = [await goods('untaxed'), await goods(), await goods()];
    const selected = { action: 'tax_class', ids: String(cap.id) };
    for (const path of ['tax/trial', `products/selection?${new URLSearchParams(selected)}`])
      expect((await owner.get(`/office/${path}`)).html).toContain('<option value="untaxed"');
    expect((await owner.post('/office/products/selection', { ...selected, taxClass: '' })).status).toBe(422);
    await owner.post('/office/products/selection', { ...selected, taxClass: 'untaxed' });
    expect((await owner.get('/office/tax')).text).toContain(
      'untaxed has no rate, so its 2 products pay the standard rate',
    );
    expect(fieldIn(await owner.get('/office/tax/new?taxClass=untaxed'), 'taxClass')).toBe('untaxed');

    await owner.post('/office/tax/exemption', { taxClass: 'untaxed' });
    expect((await owner.post('/office/tax/exemption', { taxClass: 'untaxed' })).text).not.toContain(
      'untaxed has no rate',
    );
    expect((await owner.post('/office/tax/exemption', { taxClass: 'standard' })).status).toBe(409);
    expect([
      await taxAt({}, { items: [cap] }),
      await taxAt(vancouver, { items: [cap] }),
      await taxAt({}, { items: [hat] }),
    ]).toEqual([0, 0, 2000]);
  });

  test('tries an address, and says why each rate does or does not apply', async () => {
    const add = (fields) => owner.post('/office/tax/new', { country: 'US', region: 'New York', ...fields });
    await add({ name: 'State', rate: '4' });
    await add({ name: 'City', rate: '4.875', priority: '2', postcodes: '100*, 11201' });
    await add({ name: 'State', rate: '4', taxClass: 'clothing', fromUnitPrice: '110' });
    const tried = async (taxClass) =>
      (await owner.get(`/office/tax/trial?country=US&postcode=10001&price=100&taxClass=${taxClass}`)).text;
    expect(await tried('standard')).toMatch(
      /The tax is £8.88.*NY.*State at 4% £4.00.*City at 4.875% £4.88.*another class/,
    );
    expect(await tried('clothing')).toMatch(
      /The tax is £0.00.*begins at a price of £110.00.*rated 0, and it does not name/,
    );
  });
});

describe("WooCommerce's file", () => {
  async function upload(text, fields = {}) {
    const body = new FormData();
    for (const [name, value] of Object.entries(fields)) body.set(name, value);
    body.set('file', new Blob([text]), 'tax_rates.csv');
    return fetchWithCookies(owner.cookies, `${shop.url}/office/tax/import`, { method: 'POST', body });
  }

  test('with 40,000 ZIP codes is imported, found in the list and charged', async () => {
    expect((await upload(zipCodeFile(40_000))).html).toContain('40,000 new');
    expect([await taxAt(albany), await taxAt({ ...manhattan, postcode: '10001-0007' })]).toEqual([707, 701]);
    expect(await ratesNear(shop.db, albany)).toHaveLength(1);
    expect((await owner.get('/office/tax?q=12207')).text).toMatch(/12207, United States.* 7.07%/);
    expect((await owner.get('/office/tax')).html).toContain('rel="next"');
  });

  test('can be checked first, replaces the rates that it names, and archives others only if asked', async () => {
    await rates(
      { country: 'US', region: 'New York', rate: '8' },
      { country: 'US', region: 'TX', rate: '6' },
      { country: 'GB', rate: '20' },
    );
    const file = `${HEADINGS}\nUS,NY,*,*,4.0000,State,1,0,1,\nUS,NY,10001;11201,,4.8750,City,2,0,1,`;
    expect((await upload(file, { dryRun: 'true' })).html).toContain('1 new, 1 changed, 0 unchanged and 0 archived');
    expect(await taxAt(manhattan)).toBe(800);
    await upload(file);
    expect([await taxAt(manhattan), await taxAt(austin)]).toEqual([888, 600]);
    expect((await upload(file, { archiveOthers: 'true' })).html).toContain(
      '0 new, 0 changed, 2 unchanged and 1 archived',
    );
    expect([await taxAt(austin), await taxAt({})]).toEqual([0, 2000]);
  });

  describe('of combined rates for New York', () => {
    const state = { country: 'US', region: 'NY', rate: '4' };
    const clothing = { ...state, taxClass: 'clothing', fromUnitPrice: 11_000 };
    const file = `${HEADINGS}\nUS,NY,14201,BUFFALO,8.7500,NY Tax,1,0,1,\nUS,NY,10501;10003,,8.875,NY Tax,1,0,1,`;
    const buffalo = { ...albany, city: 'Buffalo', postcode: '14201' };
    const coat = { taxClass: 'clothing', price: 19_740 };

    test("warns of a class's rate that comes first, until that gives way to local ones", async () => {
      await rates(state, clothing, { country: 'US', taxClass: 'exempt', rate: '0' });
      for (const fields of [{ dryRun: 'true' }, {}]) {
        const { html } = await upload(file, fields);
        expect(html).toMatch(/In 14201, the class “clothing” pays 4%, not the file.{1,6}s 8.75%/);
        expect(html).not.toContain('“exempt”');
      }
      expect(await taxAt(buffalo, coat)).toBe(790);

      const path = `/office/tax/${(await shop.api.all('/tax-rates'))[1].id}`;
      await edit(owner, path, { yieldsToLocal: 'true' });
      expect((await upload(file)).html).not.toContain('not the file');
      expect([
        await taxAt(buffalo, coat),
        await taxAt(buffalo, { ...coat, price: 10_999 }),
        await taxAt(buffalo, { taxClass: 'exempt' }),
        await taxAt(albany, coat),
      ]).toEqual([1727, 0, 0, 790]);
      expect(
        (await owner.get('/office/tax/trial?country=US&postcode=14201&price=197.40&taxClass=clothing')).text,
      ).toMatch(/The tax is £17.27.*Applies.*gives way/);
      expect((await upload(file, { archiveOthers: 'true', dryRun: 'true' })).html).toContain(
        'leaves the class “clothing” with no rate',
      );
    });

    test("warns of a city's rate that adds to them, whichever names the smaller place", async () => {
      await rates(state, { ...state, rate: '4.875', priority: 2, postcodes: ['100*'] });
      expect((await upload(file)).html).toMatch(
        /In 10003, goods pay 13.75%, not the file.{1,6}s 8.875%, because your rate of 4.875% for 100\*/,
      );
      expect((await upload(`${HEADINGS}\nUS,NY,,,8,Tax,1,0,1,`)).html).toContain('goods pay 12.875%');
      expect((await upload(`${HEADINGS}\nUS,TX,,,8,Tax,1,0,1,`)).html).not.toContain('goods pay');
    });
  });

  test('with one wrong row changes nothing', async () => {
    const { status, html } = await upload(`${HEADINGS}\nUS,NY,,,4,State,1,0,1,\nUS,TX,,,six,State,1,0,1,`);
    expect([status, await shop.api.all('/tax-rates')]).toEqual([422, []]);
    expect(html).toContain('Row 3');
  });
});
