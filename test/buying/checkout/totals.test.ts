import { beforeEach, expect, test } from 'vitest';
import { newCustomer, orderNumberIn } from '../../support/customer.ts';
import { openShop } from '../../support/shop.ts';

const shop = await openShop({ worker: false });
const flat5 = await shop.shippingMethod({ name: 'Post', perPart: 500 });
const flat10 = await shop.shippingMethod({ name: 'Courier', perPart: 1000 });
const perItem = await shop.shippingMethod({ name: 'By the item', perPart: 400, perItem: 150 });

const tax = (rate, onShipping) => shop.api.post('/tax-rates', { country: 'GB', rate, onShipping });
beforeEach(() => shop.api.patch('/settings', { pricesIncludeTax: false }));

/** Buys each `[product, quantity, shipping method]`. */
async function buy(...items) {
  const customer = newCustomer(shop);
  await customer.review(items.map(([product, quantity]) => [product, quantity]));
  const review = await customer.chooseShipping(...items.map(([product, , method]) => [product.supplier, method]));
  const receipt = await customer.pay(await customer.accept(review));
  return { pages: [review.text, receipt.text], order: await shop.api.get(`/orders/${orderNumberIn(receipt)}`) };
}

test('tax that spares shipping is rounded half up', async () => {
  await tax('17.5', false);
  const { pages, order } = await buy([await shop.product({ price: 22500 }), 1, flat5]);
  for (const page of pages) expect(page).toContain('Subtotal £225.00 Shipping £5.00 Tax £39.38 Total £269.38');
  expect(order).toMatchObject({ total: 26938, parts: [{ tax: 3938 }] });
});

test('shipping is charged per part and per item, and can bear tax', async () => {
  await tax('12.5', true);
  const { pages, order } = await buy([await shop.product({ price: 2000 }), 3, perItem]);
  for (const page of pages) expect(page).toContain('Subtotal £60.00 Shipping £8.50 Tax £8.56 Total £77.06');
  expect(order).toMatchObject({ total: 7706, parts: [{ shipping: 850, tax: 856 }] });
});

test('two suppliers make two parts, which the customer sees as dated deliveries with one total', async () => {
  await tax('17.5', false);
  const [a, b] = [await shop.product({ price: 4000 }), await shop.product({ price: 400 })];
  const { pages, order } = await buy([a, 2, flat5], [b, 3, flat10]);
  for (const page of pages) {
    expect(page).toMatch(/in 2 deliveries(.*Delivery \d of 2 .*?Expected to ship by \d+ \w+ \d{4}){2}.*Total £123.10/);
    expect(page.match(/\b(total £|parts?\b|suppliers?\b)/gi)).toEqual(['Total £']);
  }
  expect(order).toMatchObject({ total: 12310, parts: [{ total: 9900 }, { total: 2410 }] });
});

test('prices that include tax say so, and nothing is added to them', async () => {
  await tax('20', true);
  const product = await shop.product({ price: 5500 });
  const productPage = async () => (await newCustomer(shop).visit(`/products/${product.slug}`)).text;
  expect(await productPage()).toContain('£55.00 Excluding tax');

  await shop.api.patch('/settings', { pricesIncludeTax: true });

  expect(await productPage()).toContain('£55.00 Tax included');
  const { pages } = await buy([product, 1, flat5]);
  for (const page of pages) expect(page).toContain('Shipping £5.00 Total £60.00 Of which tax £10.00');
});
