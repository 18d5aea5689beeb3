import { beforeEach, describe, expect, test } from 'vitest';
import { countriesServed } from '../../../shop/catalog/pricing/countries-served.ts';
import { parseGrams } from '../../../shop/foundation/money/typed-amount.ts';
import { signedInStaff } from '../../foundation/access/fixtures.ts';
import { fieldIn, newCustomer } from '../../support/customer.ts';
import { ADDRESS } from '../../support/fixtures.ts';
import { openShop } from '../../support/shop.ts';
import { PLACES } from './fixtures.ts';

const shop = await openShop({ worker: false });
const owner = await signedInStaff(shop);
const { albany, manhattan, austin, vancouver } = PLACES;
const BANDS = [
  { upTo: 2000, price: 600 },
  { upTo: 500, price: 300 },
];

beforeEach(() => shop.db`with rates as (delete from tax_rates) update shipping_methods set archived_at = now()`);

async function weighing(weight, terms) {
  const product = await shop.product(terms);
  await shop.api.patch(`/variants/${product.variantId}`, { weight });
  return product;
}

const to = (place) => ({ shippingAddress: { ...ADDRESS, ...place } });
const confirmOnly = (part, ...quantities) =>
  shop.confirm(part, {
    lines: part.lines.map(({ id }, i) => ({ id, quantity: quantities[i] })),
    restUnavailable: true,
  });
const charges = async (order) => (await shop.partsOf(order)).map(({ stage, shipping }) => [stage, shipping]);

describe('prices', () => {
  test('the lightest band that holds the parcel is added, and above the last the method is not offered', async () => {
    const product = await weighing(250);
    const shippingOf = async (quantity, perPart = 0) =>
      (await shop.order([[product, quantity]], { shipping: { name: 'By weight', bands: BANDS, perPart } })).part
        .shipping;
    expect([await shippingOf(2), await shippingOf(3), await shippingOf(8, 100)]).toEqual([300, 600, 700]);
    await expect(shippingOf(9)).rejects.toThrow(/422.*too heavy/);
    expect(await newCustomer(shop).review([[product, 9]])).toMatchObject({
      path: '/basket',
      text: expect.stringContaining('too heavy'),
    });

    await shop.shippingMethod({ name: 'Freight', perPart: 2000 });
    await expect(shippingOf(9)).rejects.toThrow(
      /422.*weigh 2250 g, and its last weight band ends at 2000 g. These do: \d+ \(Freight\)/,
    );
    const { text } = await newCustomer(shop).review([[product, 9]]);
    expect([text.includes('Freight'), text.includes('By weight')]).toEqual([true, false]);
  });

  test('the basket and the review say from what value shipping is free', async () => {
    const product = await shop.product({ price: 4200 });
    await shop.shippingMethod({ name: 'Local', perPart: 100, freeFrom: 1000, countries: ['GB'], postcodes: ['ZE*'] });
    await shop.shippingMethod({ name: 'Post', perPart: 500, freeFrom: 7500 });
    const [short, enough] = [newCustomer(shop), newCustomer(shop)];

    expect((await short.review([product])).text).toContain('Post Free on orders from £75.00 £5.00');
    expect((await short.visit('/basket')).text).toContain('Add £33.00 more for free shipping (United Kingdom)');
    expect((await enough.review([[product, 2]])).text).not.toContain('Free on orders');
    expect((await enough.visit('/basket')).text).toContain('Orders from £75.00 ship free');
  });

  test("free shipping counts every supplier's goods, and stays free when one is cancelled", async () => {
    const goods = [await shop.product({ price: 4200 }), await shop.product({ price: 6000 })];
    const shipping = { perPart: 500, freeFrom: 7500 };
    const order = await shop.order(goods, { shipping });
    await shop.cancel(order.parts[1]);
    expect(await charges(order)).toEqual([
      ['placed', 0],
      ['cancelled', 0],
    ]);

    const shippingAfter = async (amountOff) => {
      const { code } = await shop.api.post('/coupons', { code: `OFF${amountOff}`, amountOff });
      return (await shop.order(goods, { shipping, coupon: code })).parts.map((part) => part.shipping);
    };
    expect([await shippingAfter(2700), await shippingAfter(2701)]).toEqual([
      [0, 0],
      [500, 500],
    ]);
  });
});

describe('when units are cancelled', () => {
  test('the rest pays the tariff as it stood at placing, and the parts still add up to the order', async () => {
    await shop.api.post('/tax-rates', { country: 'GB', rate: '20', onShipping: true });
    const method = await shop.shippingMethod({ perPart: 400, perItem: 150 });
    const order = await shop.order([[await shop.product({ price: 1000 }), 10]], { shippingMethodId: method.id });
    await shop.api.patch(`/shipping-methods/${method.id}`, { perItem: 1 });
    await confirmOnly(order.part, 1);
    const [sent, cancelled] = await shop.partsOf(order);
    expect(sent).toMatchObject({ shipping: 550, tax: 310, total: 1860 });
    expect(sent.total + cancelled.total).toBe(order.total);
  });

  test.each([
    ['falls to a lighter band', BANDS, 300],
    ['never rises to a dearer one', [{ upTo: 500, price: 900 }, BANDS[0]], 600],
  ])('the charge %s', async (_, bands, shipping) => {
    const order = await shop.order([[await weighing(250), 4]], { shipping: { bands } });
    expect(await confirmOnly(order.part, 2)).toMatchObject({ shipping });
  });

  test('goods that go to another supplier still count', async () => {
    const offers = [await shop.supplier(), await shop.supplier()].map(({ id }) => ({
      supplierId: id,
      cost: id,
      stock: 9,
    }));
    const order = await shop.order([[await shop.product({ offers }), 4]], { shipping: { perPart: 400, perItem: 150 } });
    await confirmOnly(order.part, 1);
    expect(await charges(order)).toEqual([
      ['authorising', 1000],
      ['cancelled', 0],
      ['placed', 0],
    ]);
    await shop.cancel(order.part);
    expect(await charges(order)).toEqual([
      ['cancelled', 150],
      ['cancelled', 0],
      ['placed', 850],
    ]);
  });

  test('its tax follows the goods that are left, unless the customer would pay more', async () => {
    await shop.api.post('/tax-rates', { country: 'GB', rate: '20', onShipping: true });
    await shop.api.post('/tax-rates', { country: 'GB', taxClass: 'food', rate: '0' });
    const from = await shop.supplier();
    const [tea, pot] = [await shop.product({ from, price: 1000 }), await shop.product({ from, price: 1000 })];
    await shop.api.patch(`/products/${tea.id}`, { taxClass: 'food' });
    const keeping = async (...quantities) =>
      confirmOnly((await shop.order([tea, pot], { shipping: { perPart: 500 } })).part, ...quantities);
    expect([await keeping(1, 0), await keeping(0, 1)]).toMatchObject([
      { shipping: 500, tax: 0 },
      { shipping: 500, tax: 250 },
    ]);
  });

  test('a part that is older than tariffs keeps its charge', async () => {
    const { part } = await shop.order([[await shop.product(), 10]], { shipping: { perPart: 400, perItem: 150 } });
    await shop.db`update parts set shipping_tariff = null, shipping_shares = null where id = ${part.id}`;
    await shop.db`update lines set taxes = null where part_id = ${part.id}`;
    expect(await confirmOnly(part, 1)).toMatchObject({ shipping: 1900, total: 5900 });
  });
});

describe('limits', () => {
  test('regions narrow their own country, and postcodes narrow further', async () => {
    const method = await shop.shippingMethod({ countries: ['US', 'CA'], regions: ['new york'] });
    expect(method.regions).toEqual(['US-NY']);
    const product = await shop.product();
    const refusalAt = async (place) => {
      const { card } = await shop.api.post('/sandbox/cards', { number: '4242424242424242' });
      const lines = [{ variantId: product.variantId, quantity: 1 }];
      const order = { email: 'buyer@example.com', ...to(place), lines, shippingMethodId: method.id, card };
      return (await shop.api.send('POST', '/orders', order)).body.detail;
    };
    expect(await refusalAt({ ...albany, region: undefined })).toBeUndefined();
    expect(await refusalAt(vancouver)).toBeUndefined();
    expect(await refusalAt(austin)).toBe('We do not deliver to Texas, United States.');

    await shop.api.patch(`/shipping-methods/${method.id}`, { postcodes: ['100*'] });
    expect([await refusalAt(manhattan), await refusalAt(albany)]).toEqual([undefined, 'We do not deliver to 12207.']);
  });

  test('an address is asked for its region where the method depends on it', async () => {
    const terms = { ...to({ country: 'AE', postcode: undefined }), shipping: { regions: ['AE-Dubai'] } };
    await expect(shop.order(undefined, terms)).rejects.toThrow(/422.*shipping depends on it/);
  });

  test.each([
    [{ regions: ['Narnia'], countries: ['US'] }, 'regions'],
    [{ regions: ['WA'], countries: ['US', 'AU'] }, 'regions'],
    [{ regions: ['US-NY'], countries: ['CA'] }, 'regions'],
    [{ postcodes: ['100*'] }, 'countries'],
    [{ bands: [BANDS[0], BANDS[0]] }, 'bands'],
    [{ supplierId: 999_999 }, 'supplierId'],
  ])('a method with %j is refused', async (terms, field) => {
    await expect(shop.shippingMethod(terms)).rejects.toThrow(new RegExp(`: 4\\d\\d .*"${field}"`));
  });

  test("a supplier's own method carries only its parts", async () => {
    const goods = [await shop.product(), await shop.product()];
    const own = await shop.shippingMethod({ name: 'Van', perPart: 100, supplierId: goods[0].supplier.id });
    await expect(shop.order(goods, { shippingMethodId: own.id })).rejects.toThrow(/422.*does not carry/);
    const shippingMethods = [{ supplierId: goods[0].supplier.id, shippingMethodId: own.id }];
    const { parts } = await shop.order(goods, { shipping: { perPart: 500 }, shippingMethods });
    expect(parts.map((part) => part.shipping)).toEqual([100, 500]);
  });

  test('checkout and re-routing skip a supplier that does not ship to the country', async () => {
    const [british, anywhere, another] = [await shop.supplier(), await shop.supplier(), await shop.supplier()];
    await shop.api.patch(`/suppliers/${british.id}`, { countries: ['GB'] });
    const offers = [british, anywhere, another].map(({ id }, cost) => ({ supplierId: id, cost, stock: 9 }));
    const product = await shop.product({ offers });
    expect((await shop.order([product])).part.supplierId).toBe(british.id);

    const order = await shop.order([product], to(austin));
    await shop.refuse(order.part);
    await shop.refuse((await shop.partsOf(order))[1]);
    expect(await shop.partsOf(order)).toMatchObject(
      [anywhere, another].map(({ id }) => ({ supplierId: id, stage: 'cancelled' })),
    );
    const stranded = await shop.product({ name: 'Scone', from: british });
    await expect(shop.order([stranded], to(austin))).rejects.toThrow(/422.*cannot deliver this to that address: Scone/);
  });

  test('checkout skips a supplier that has no method, and serves only where a method and its supplier both go', async () => {
    const [cheap, dear] = [await shop.supplier(), await shop.supplier()];
    const product = await shop.product({
      offers: [cheap, dear].map(({ id }, cost) => ({ supplierId: id, cost, stock: 9 })),
    });
    await shop.api.patch(`/suppliers/${dear.id}`, { countries: ['GB', 'IE'] });
    const { part } = await shop.order([product], { shipping: { supplierId: dear.id, countries: ['GB', 'FR'] } });
    expect([part.supplierId, await countriesServed(shop.db)]).toEqual([dear.id, ['GB']]);
  });
});

describe('the office', () => {
  test('adds a method with bands once, shows it again as stored, and warns of goods with no weight', async () => {
    const { supplier } = await shop.product();
    const fields = {
      ...{ name: 'Air', freeFrom: '75', countries: 'Canada', regions: 'Ontario, CA-BC', supplierId: supplier.id },
      ...{
        'bands.0.upTo': '2,000',
        'bands.0.price': '6',
        'bands.1.upTo': '',
        'bands.2.upTo': '500',
        'bands.2.price': '3',
      },
    };
    expect((await owner.post('/office/shipping/new', { ...fields, 'bands.2.price': '' })).html).toContain(
      'id="bands.2.price-problem"',
    );
    await owner.post('/office/shipping/new', fields);
    expect((await owner.post('/office/shipping/new', fields)).text).toMatch(
      /no weight.*Air.*CA-BC, CA-ON.*£3.00 to £6.00.*£75.00/,
    );

    const methods = await shop.api.all('/shipping-methods');
    expect(methods).toMatchObject([{ perPart: 0, freeFrom: 7500, bands: BANDS.toReversed(), supplierId: supplier.id }]);
    const form = await owner.get(`/office/shipping/${methods[0].id}`);
    expect([fieldIn(form, 'bands.1.price'), fieldIn(form, 'bands.4.upTo')]).toEqual(['6.00', '']);
  });

  test.each([
    ['en-GB', '2,000 g', 2000],
    ['de-DE', '2.000', 2000],
    ['fr-FR', (2000).toLocaleString('fr-FR'), 2000],
    ['en-GB', '2.000', undefined],
    ['de-DE', '2,5', undefined],
    ['en-GB', '2 kg', undefined],
  ])('in %s reads the weight %j as %j', (locale, typed, grams) => {
    expect(parseGrams(typed, { locale, currency: 'EUR' })).toBe(grams);
  });

  test('limits a supplier to some countries', async () => {
    await owner.post('/office/suppliers/new', { name: 'Local', email: 'local@example.com', countries: 'UK, Ireland' });
    expect((await shop.api.all('/suppliers')).at(-1)).toMatchObject({ name: 'Local', countries: ['GB', 'IE'] });
  });
});
