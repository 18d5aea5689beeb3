import { expect, onTestFinished, test } from 'vitest';
import { returnUnspentCouponUse } from '../../../shop/catalog/pricing/coupon-uses.ts';
import { listCoupons } from '../../../shop/catalog/pricing/coupons.ts';
import { connect } from '../../../shop/foundation/database/connection.ts';
import { knownMigrations, migrate, migrateTo } from '../../../shop/foundation/database/migrate.ts';
import { signedInStaff } from '../../foundation/access/fixtures.ts';
import { fieldIn, newCustomer } from '../../support/customer.ts';
import { createEmptyDatabase } from '../../support/database.ts';
import { openShop } from '../../support/shop.ts';

const shop = await openShop({ worker: false });
await shop.shippingMethod();

let count = 0;
const coupon = (terms) => shop.api.post('/coupons', { code: `Save-${++count}`, ...terms });
const usesOf = async ({ id }) => (await shop.api.all('/coupons')).find((other) => other.id === id).uses;

async function reviewWith({ code }, product) {
  const customer = newCustomer(shop);
  await customer.review([product]);
  return { customer, review: await customer.visit('/checkout/coupon', { coupon: ` ${code.toLowerCase()} ` }) };
}

test('10% off parts of 300.00 and 500.00 leaves 270.00 and 450.00', async () => {
  const goods = [await shop.product({ price: 30_000 }), await shop.product({ price: 50_000 })];
  const { parts } = await shop.order(goods, { coupon: (await coupon({ percentOff: 10 })).code.toLowerCase() });
  expect(parts.map((part) => part.total)).toEqual([27_000, 45_000]);
});

test.each([3000, 9999])(
  '%i off three lines of 10.00 leaves every line at nothing, and none below',
  async (amountOff) => {
    const from = await shop.supplier();
    const goods = await Promise.all([1, 2, 3].map(() => shop.product({ price: 1000, from })));
    const { part } = await shop.order(goods, { coupon: (await coupon({ amountOff })).code });
    expect([part.total, part.lines.map((line) => line.discount)]).toEqual([0, [1000, 1000, 1000]]);
  },
);

test('a cancelled line takes its share of the discount with it', async () => {
  const order = await shop.order([[await shop.product({ price: 1000 }), 3]], {
    coupon: (await coupon({ amountOff: 100 })).code,
  });
  await shop.confirm(order.part, { lines: [{ id: order.part.lines[0].id, quantity: 2 }], restUnavailable: true });
  expect(await shop.partsOf(order)).toMatchObject([{ discount: 67 }, { discount: 33, stage: 'cancelled' }]);
});

test.each([
  [{ endsOn: '2020-01-01' }, 'has expired'],
  [{ startsOn: '2999-01-01' }, 'cannot be used before'],
  [{ minSpend: 4001 }, 'is for goods of £40.01 or more'],
])('a coupon with %j is refused with the cause', async (terms, cause) => {
  const refused = await coupon({ amountOff: 500, ...terms });
  expect((await reviewWith(refused, await shop.product())).review).toMatchObject({
    status: 422,
    text: expect.stringContaining(cause),
  });
  await expect(shop.order(undefined, { coupon: refused.code })).rejects.toThrow(cause);
});

test('of two checkouts at once with a single-use coupon, one gets it and the other is shown the full price', async () => {
  const [once, product] = [await coupon({ amountOff: 500, maxUses: 1 }), await shop.product()];
  const rivals = [await reviewWith(once, product), await reviewWith(once, product)];
  const pages = await Promise.all(rivals.map(({ customer, review }) => customer.accept(review)));

  const loser = pages.findIndex(({ status }) => status === 409);
  expect(pages[loser].text).toMatch(/now comes to £40.00.*has been used up/);
  expect((await rivals[1 - loser].customer.pay(pages[1 - loser])).text).toContain('£35.00');
  expect((await rivals[loser].customer.pay(await rivals[loser].customer.accept(pages[loser]))).text).toContain(
    'Total £40.00',
  );
  expect(await usesOf(once)).toBe(1);
});

test("the use that a customer's own card page is keeping does not stop them entering the coupon again", async () => {
  const [once, other] = [await coupon({ amountOff: 500, maxUses: 1 }), await coupon({ amountOff: 100 })];
  const { customer, review } = await reviewWith(once, await shop.product());
  await customer.accept(review);
  await customer.visit('/checkout/coupon', { coupon: other.code });

  const again = await customer.visit('/checkout/coupon', { coupon: once.code });
  expect(again.status).toBe(200);
  expect((await customer.pay(await customer.accept(again))).text).toContain('£35.00');
  expect(await usesOf(once)).toBe(1);
});

test('a coupon for a department covers those inside it, one for a product covers that, and nothing else is reduced', async () => {
  const kitchen = await shop.api.post('/departments', { name: 'Kitchen' });
  const pans = await shop.api.post('/departments', { name: 'Pans', parentId: kitchen.id });
  const goods = await Promise.all([1000, 3000, 5000].map((price) => shop.product({ price })));
  await shop.api.patch(`/products/${goods[0].id}`, { departmentId: pans.id });
  const discounts = async (terms, items = goods) => {
    const { code } = await coupon({ departmentIds: [kitchen.id], productIds: [goods[1].id], ...terms });
    return (await shop.order(items, { coupon: code })).parts.map((part) => part.discount);
  };
  expect(await discounts({ percentOff: 10 })).toEqual([100, 300, 0]);
  expect(await discounts({ amountOff: 8000 })).toEqual([1000, 3000, 0]);
  await expect(discounts({ percentOff: 10 }, [goods[2]])).rejects.toThrow('not for any of these goods');
  await expect(discounts({ percentOff: 10, productIds: [999_999] })).rejects.toThrow('There is no product 999999');
});

test('a coupon gives free shipping on the parts that have goods that it is for', async () => {
  const goods = [await shop.product(), await shop.product()];
  const totals = async (terms) => {
    const { code } = await coupon({ freeShipping: true, ...terms });
    return (await shop.order(goods, { coupon: code, shipping: { perPart: 500 } })).parts.map((part) => part.total);
  };
  expect(await totals({})).toEqual([4000, 4000]);
  expect(await totals({ percentOff: 50, productIds: [goods[1].id] })).toEqual([4500, 2000]);
  await expect(coupon({})).rejects.toThrow('or free shipping');
});

test('a customer uses a once-only coupon once, however many orders they send at a time, until that order is cancelled', async () => {
  const { code } = await coupon({ amountOff: 500, oncePerCustomer: true });
  const buy = (email) => shop.order(undefined, { coupon: code, email });
  const tries = await Promise.allSettled(['ann@example.com', 'Ann@example.com', 'ann+2@example.com'].map(buy));
  const placed = tries.flatMap(({ value }) => value ?? []);
  expect(tries.flatMap(({ reason }) => reason?.message ?? [])).toEqual(
    [1, 2].map(() => expect.stringContaining('already used')),
  );
  expect((await buy('bob@example.com')).total).toBe(3500);
  await shop.cancel(placed[0].part);
  expect((await buy('ann@example.com')).total).toBe(3500);
});

test('a shopper who has used a once-only coupon is told so at checkout', async () => {
  const [once, product] = [await coupon({ amountOff: 500, oncePerCustomer: true }), await shop.product()];
  const { customer, review } = await reviewWith(once, product);
  expect((await customer.pay(await customer.accept(review))).text).toContain('£35.00');
  await customer.review([product]);
  expect((await customer.visit('/checkout/coupon', { coupon: once.code })).text).toContain('already used');
});

test("the office names a coupon's products by SKU, name or address, and ticks its departments", async () => {
  const owner = await signedInStaff(shop);
  const goods = [await shop.product(), await shop.product(), await shop.product()];
  const { id } = await shop.api.post('/departments', { name: 'Garden' });
  const add = (...products) =>
    owner.post('/office/coupons/new', {
      ...{ code: 'GARDEN', freeShipping: 'true', oncePerCustomer: 'true', [`departmentIds.${id}`]: 'true' },
      productIds: products.join('\r\n'),
    });
  expect((await add('Unicorn')).text).toContain('“Unicorn” is not the name');
  await add(goods[0].variants[0].sku, goods[1].name, `${shop.url}/products/${goods[2].slug}?from=list`);
  const [stored] = await shop.api.all('/coupons');
  expect(stored).toMatchObject({
    freeShipping: true,
    oncePerCustomer: true,
    departmentIds: [id],
    productIds: goods.map((good) => good.id),
  });
  const { html } = await owner.get(`/office/coupons/${stored.id}`);
  expect(html).toMatch(new RegExp(`${goods[2].slug}.*name="departmentIds.${id}" value="true" checked`, 's'));
});

test("leaving the card page gives the coupon's use back", async () => {
  const once = await coupon({ amountOff: 500, maxUses: 1 });
  const { customer, review } = await reviewWith(once, await shop.product());
  const cardPage = await customer.accept(review);
  expect(await usesOf(once)).toBe(1);

  expect((await customer.visit(/href="([^"]*\/cancel)"/.exec(cardPage.html)[1])).text).toContain('£35.00');
  expect(await usesOf(once)).toBe(0);
});

test('a use comes back once every part of its order is cancelled, and not when one is re-routed', async () => {
  const once = await coupon({ amountOff: 500, maxUses: 1 });
  const offers = [await shop.supplier(), await shop.supplier()].map(({ id }) => ({
    supplierId: id,
    cost: 100,
    stock: 5,
  }));
  const order = await shop.order([await shop.product(), await shop.product({ offers })], { coupon: once.code });
  await shop.cancel(order.parts[0]);
  await shop.refuse(order.parts[1]);
  await expect(shop.order(undefined, { coupon: once.code })).rejects.toThrow('has been used up');

  await shop.cancel((await shop.partsOf(order))[2]);
  expect(await usesOf(once)).toBe(0);
  expect((await shop.order(undefined, { coupon: once.code })).total).toBe(3500);
});

test('a coupon with no limit is spent while its row is locked, and its uses are still counted', async () => {
  const [unlimited, product] = [await coupon({ amountOff: 500 }), await shop.product()];
  await shop.db.begin(async (tx) => {
    await tx`select from coupons where id = ${unlimited.id} for no key update`;
    const { customer, review } = await reviewWith(unlimited, product);
    expect((await customer.pay(await customer.accept(review))).text).toContain('£35.00');
    await shop.order([product], { coupon: unlimited.code });
  });
  expect(await usesOf(unlimited)).toBe(2);
});

test("a release's count of uses is kept, less its orders that were wholly cancelled", async () => {
  const db = connect(await createEmptyDatabase(), 1);
  onTestFinished(() => db.end());
  const before = (await knownMigrations('shop')).filter((name) => name < '035');
  await db.begin((tx) => migrateTo(tx, 'shop', before));
  await db.unsafe(`
    insert into suppliers (name, email) values ('Mill', 'mill@example.com');
    insert into coupons (code, amount_off, uses, archived_at)
    values ('PLAIN', 1, 4, null), ('TWICE', 1, 1, now()), ('TWICE', 1, 0, null), ('RENAMED', 1, 2, null);
    insert into card_sessions (purpose, email, coupon_id) values ('checkout', 'a@example.com', 1);
    insert into orders (email, shipping_address, billing_address, currency, prices_include_tax, total, coupon_code)
    select 'a@example.com', '{"name": "A"}', '{"name": "A"}', 'GBP', false, 0, unnest(array['PLAIN', 'PLAIN', 'PLAIN', 'TWICE']);
    insert into parts (order_id, position, supplier_id, stage, shipping_method, subtotal, discount, shipping, tax,
      shipping_tax, shipping_tax_rate, total, lead_days)
    select id, 1, 1, case id when 1 then 'cancelled' else 'placed' end, '', 0, 0, 0, 0, 0, 0, 0, 0 from orders`);
  await migrate(db);

  const uses = async () => (await listCoupons(db, { limit: 10 })).items.map(({ uses }) => uses).reverse();
  expect(await uses()).toEqual([3, 1, 0, 2]);
  await db`update parts set stage = 'cancelled' where order_id = 2`;
  await db.begin((tx) => returnUnspentCouponUse(tx, 2));
  expect(await uses()).toEqual([2, 1, 0, 2]);
});

test('an order that a coupon makes free is placed with no card', async () => {
  const { customer, review } = await reviewWith(await coupon({ percentOff: '100' }), await shop.product());
  expect((await customer.accept(review)).path).toMatch(/^\/orders\//);
});

test.each([
  ['has passed', '-2 days', '-1 day', '£40.00', '£80.00'],
  ['has not passed', '-1 day', '1 day', '£30.00', '£60.00'],
  ['has not begun', '1 day', '2 days', '£40.00', '£80.00'],
])(
  "with a promotion that %s, unit price and line total agree on today's price",
  async (_, from, until, each, total) => {
    const product = await shop.product();
    await shop.db`
    update variants set promo_price = 3000, promo_from = now() + ${from}::interval, promo_until = now() + ${until}::interval
    where id = ${product.variantId}`;
    const customer = newCustomer(shop);
    expect((await customer.visit(`/products/${product.slug}`)).text).toContain(each);
    expect((await customer.review([[product, 2]])).text).toMatch(new RegExp(`2 × ${each}\\s*${total}`));
  },
);

test('two people editing one coupon do not silently overwrite each other', async () => {
  const owner = await signedInStaff(shop);
  const { id, code } = await coupon({ amountOff: 500 });
  const path = `/office/coupons/${id}`;
  const seen = fieldIn(await owner.get(path), 'seen');
  for (const _click of [1, 2])
    expect((await owner.post(path, { seen, code, amountOff: '6.00' })).text).toContain('is saved');

  const late = await owner.post(path, { seen, code, amountOff: '7.00' });
  expect(late).toMatchObject({ status: 409, text: expect.stringContaining('It is now “6.00”') });
  expect(fieldIn(late, 'amountOff')).toBe('7.00');
  expect((await owner.post(path, { seen: fieldIn(late, 'seen'), code, amountOff: '7.00' })).text).toContain('£7.00');
});
