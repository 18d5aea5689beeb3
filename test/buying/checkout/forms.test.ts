import Fastify from 'fastify';
import { describe, expect, onTestFinished, test } from 'vitest';
import { limitPosts } from '../../../web/storefront/limits.ts';
import { signedInStaff } from '../../foundation/access/fixtures.ts';
import { launchBrowser, newPage } from '../../support/browser.ts';
import { choose, fill, press } from '../../support/clicks.ts';
import { fieldIn, newCustomer } from '../../support/customer.ts';
import { ADDRESS, CARDS } from '../../support/fixtures.ts';
import { openShop } from '../../support/shop.ts';
import { member } from '../customers/fixtures.ts';

const shop = await openShop({ worker: false });
const SERVED = ['AE', 'AU', 'DE', 'GB', 'HK', 'IE', 'PT', 'QA', 'US'];
const post = await shop.api.post('/shipping-methods', { name: 'Post', perPart: 0, countries: SERVED });
const mug = await shop.product({ name: 'Mug', price: 1000, stock: null });
const quantityOf = (product) => `quantity.${product.variantId}`;

test('a basket is counted in the header, lasts 30 days, and can be changed and emptied', async () => {
  const customer = newCustomer(shop);
  const { headers } = await customer.send(`/products/${mug.slug}`, { variantId: mug.variantId, quantity: 2 });
  expect(headers.get('set-cookie')).toMatch(/basket=[\w-]+; Max-Age=2592000; Path=\/; HttpOnly/);
  expect((await customer.visit('/')).text).toContain('Basket 2 items');
  expect((await customer.visit('/basket', { [quantityOf(mug)]: 5 })).text).toContain('Subtotal £50.00');
  expect((await customer.visit('/basket', { remove: mug.variantId })).text).toContain('Your basket is empty');
});

test('checking out takes a quantity that was typed and not saved', async () => {
  const customer = newCustomer(shop);
  await customer.add(mug);
  const page = await customer.visit('/basket', { [quantityOf(mug)]: 3, next: 'checkout' });
  expect(page).toMatchObject({ path: '/checkout', text: expect.stringContaining('Subtotal £30.00') });
});

test('a double click adds once', async () => {
  const customer = newCustomer(shop);
  const page = await customer.visit(`/products/${mug.slug}`);
  const fields = { variantId: fieldIn(page, 'variantId'), quantity: 1, mark: fieldIn(page, 'mark') };
  await customer.visit(page.path, fields);
  expect((await customer.visit(page.path, fields)).text).toContain('Subtotal £10.00');
});

test.each(['', '-1', '1.5', 'two', '10000'])('a quantity of "%s" is refused and kept in its field', async (typed) => {
  const customer = newCustomer(shop);
  await customer.add(mug);
  const [product, basket] = [
    await customer.add(mug, typed),
    await customer.visit('/basket', { [quantityOf(mug)]: typed }),
  ];
  for (const page of [product, basket])
    expect(page).toMatchObject({ status: 422, text: expect.stringContaining('Enter the quantity as a whole number') });
  expect([fieldIn(product, 'quantity'), fieldIn(basket, quantityOf(mug))]).toEqual([typed, typed]);
  expect(basket.text).toContain('Subtotal £10.00');
});

test('more than the stock is refused, and a line that sells out meanwhile stops checkout', async () => {
  const [customer, jug] = [newCustomer(shop), await shop.product({ name: 'Jug', stock: 2 })];
  expect(await customer.add(jug, 3)).toMatchObject({
    status: 409,
    text: expect.stringContaining('Only 2 of Jug left'),
  });
  await customer.add(jug);
  await newCustomer(shop).buy([[jug, 2]]);
  expect(await customer.visit('/checkout')).toMatchObject({
    path: '/basket',
    text: expect.stringContaining('Jug is out of stock'),
  });
});

test.each(['/checkout', '/checkout/review'])('%s with no basket leads to the empty basket', async (path) => {
  expect((await newCustomer(shop).visit(path)).text).toContain('Your basket is empty');
});

test.each(['AE', 'QA', 'HK', 'IE'])('an address in %s needs no postcode', async (country) => {
  expect((await newCustomer(shop).buy([mug], { address: { country, postcode: '' } })).status).toBe(200);
});

test.each([
  ['no postcode in DE', { country: 'DE', postcode: '' }, 'postcode', 'Enter the postcode'],
  ['a country that nothing ships to', { country: 'FR' }, 'country', 'We do not deliver to France.'],
])('%s is marked on its field, and what was typed is kept', async (_what, address, field, message) => {
  const page = await newCustomer(shop).review([mug], address);
  expect(page.status).toBe(422);
  expect(page.html).toContain(`<a href="#shippingAddress.${field}">${message}</a>`);
  expect(fieldIn(page, 'shippingAddress.line1')).toBe(ADDRESS.line1);
});

describe('the address form follows the country', () => {
  const ALBANY = { country: 'US', city: 'Albany', region: 'NY', postcode: '12207' };
  const optionsOf = ({ html }, name) =>
    [...new RegExp(`<select id="${name}".*`).exec(html)[0].matchAll(/value="(\w+)"/g)].map(([, value]) => value);
  const problemsOn = ({ html }) =>
    [...html.matchAll(/<a href="#shippingAddress\.(\w+)">([^<]*)/g)].map((m) => m.slice(1));

  async function orderByApi(address) {
    const { card } = await shop.api.post('/sandbox/cards', { number: CARDS.good });
    const lines = [{ variantId: mug.variantId, quantity: 1 }];
    const shippingAddress = { ...ADDRESS, ...address };
    const order = { email: 'api@example.com', shippingAddress, lines, shippingMethodId: post.id, card };
    return shop.api.send('POST', '/orders', order);
  }

  test('it offers the countries served, and redraws itself for another without saving or complaining', async () => {
    const customer = newCustomer(shop);
    await customer.add(mug);
    const british = await customer.visit('/checkout');
    expect(optionsOf(british, 'shippingAddress.country').sort()).toEqual(SERVED);
    expect(optionsOf(british, 'billingAddress.country')).toContain('FR');
    expect(british.html).not.toContain('name="shippingAddress.region"');

    const american = await customer.giveDetails({ country: 'US', postcode: '' }, { showCountry: 'shipping' });
    expect(american).toMatchObject({ status: 200, path: '/checkout', text: expect.stringMatching(/State .*ZIP code/) });
    expect(optionsOf(american, 'shippingAddress.region')).toContain('NY');
    expect([problemsOn(american), fieldIn(american, 'shippingAddress.line1')]).toEqual([[], ADDRESS.line1]);
    expect((await customer.visit('/checkout/review')).path).toBe('/checkout');
  });

  test('in a browser it changes by a button, or at once with JavaScript, and keeps what was typed', async () => {
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    for (const javaScriptEnabled of [false, true]) {
      const page = await newPage(browser, { baseURL: shop.url, javaScriptEnabled });
      await page.goto(`/products/${mug.slug}`);
      await page.getByRole('button', { name: 'Add to basket' }).click();
      await page.goto('/checkout');
      await fill(page, { 'E-mail': 'ada@example.com', 'Full name': 'Ada Byrne', 'Town or city': 'Albany' });
      await page.getByRole('textbox', { name: 'Address', exact: true }).fill('5 Elm Street');
      await choose(page, 'Country', 'United States');
      if (!javaScriptEnabled) await press(page, "Show this country's form");
      await choose(page, 'State', 'New York');
      await fill(page, { 'ZIP code': '12207' });
      await page.keyboard.press('Enter');
      await page.waitForURL('**/checkout/review');
      expect(await page.textContent('main')).toContain('Ada Byrne, 5 Elm Street, Albany, NY 12207');
    }
  });

  test('an address that an earlier release saved is filled in by its code, and not saved twice', async () => {
    const customer = await member(shop, newCustomer(shop));
    await shop.db`
      insert into customer_addresses (customer_id, address)
      select id, ${shop.db.json({ ...ADDRESS, ...ALBANY, region: 'N.Y.' })} from customers where email = ${customer.email}`;
    await customer.add(mug);
    expect((await customer.visit('/checkout')).html).toContain('<option value="NY" selected>');
    expect((await customer.giveDetails(ALBANY, { keepAddress: true })).path).toBe('/checkout/review');
    expect((await customer.visit('/account/addresses')).text.match(/Albany, NY 12207/g)).toHaveLength(1);
  });

  test.each([
    ['a ZIP code of four digits', { postcode: '1121' }, 'Enter the ZIP code in full, like 95014'],
    ['a New York ZIP code in Texas', { region: 'TX' }, '12207 is not in Texas. Check the ZIP code and the state'],
  ])('%s is a field error, on the form and in the API', async (_what, change, message) => {
    const address = { ...ALBANY, ...change };
    expect(problemsOn(await newCustomer(shop).review([mug], address))).toEqual([['postcode', message]]);
    expect(await orderByApi(address)).toMatchObject({
      status: 422,
      body: { errors: [{ field: 'shippingAddress.postcode', message }] },
    });
  });

  test('the API takes Ireland with no postcode, and answers with a code beside the region as it was given', async () => {
    const { body } = await orderByApi({ country: 'IE', region: 'county cork', postcode: undefined });
    for (const address of [body.shippingAddress, body.billingAddress, body.parts[0].shippingAddress])
      expect(address).toMatchObject({ region: 'county cork', regionCode: 'CO' });
  });

  test('a state is asked for, and bears its tax however it is spelt', async () => {
    await shop.api.post('/tax-rates', { country: 'US', region: 'NY', rate: '8' });
    const review = (region) => newCustomer(shop).review([[mug, 10]], { ...ALBANY, region });
    for (const region of ['', 'Nowhere'])
      expect(problemsOn(await review(region))).toEqual([['region', 'Choose the state']]);
    for (const region of ['NY', 'New York', 'N.Y.'])
      expect((await review(region)).text).toMatch(/Albany, NY 12207.* £8.00 Total £108.00/);
  });

  test("a state chosen for one country is not taken for another's", async () => {
    const customer = newCustomer(shop);
    await customer.add(mug);
    const page = await customer.giveDetails(
      { country: 'AU', region: 'WA', postcode: '6000' },
      { shippingCountryShown: 'US' },
    );
    expect(problemsOn(page)).toEqual([['region', 'Choose the state']]);
  });

  test('a region that addresses do without is asked for where tax depends on it', async () => {
    const funchal = { country: 'PT', city: 'Funchal', postcode: '9000-018' };
    expect((await newCustomer(shop).review([mug], funchal)).path).toBe('/checkout/review');
    await shop.api.post('/tax-rates', { country: 'PT', region: 'Madeira', rate: '22' });
    expect(problemsOn(await newCustomer(shop).review([mug], funchal))).toEqual([['region', 'Enter the region']]);
    expect((await newCustomer(shop).review([mug], { ...funchal, region: 'Madeira' })).text).toContain('Total £12.20');
  });

  test('settings make the company and the telephone number required on forms, and not in the API', async () => {
    await shop.api.patch('/settings', { requiresPhone: true, requiresCompany: true });
    onTestFinished(() => shop.api.patch('/settings', { requiresPhone: false, requiresCompany: false }));
    const fieldsWrongIn = async (address) =>
      problemsOn(await newCustomer(shop).review([mug], address)).map(([field]) => field);
    expect(await fieldsWrongIn({})).toEqual(['company', 'phone']);
    expect(await fieldsWrongIn({ company: 'Mill Co', phone: 'ring me' })).toEqual(['phone']);
    expect(await fieldsWrongIn({ company: 'Mill Co', phone: '+44 (0)113 496 0000' })).toEqual([]);
    expect((await orderByApi({})).status).toBe(201);
  });

  test('a region that is not recognised is kept, and pointed out in the office', async () => {
    const { body } = await orderByApi({ ...ALBANY, region: 'Nwe York' });
    expect(body.shippingAddress).toMatchObject({ region: 'Nwe York', regionCode: 'NY' });
    expect((await (await signedInStaff(shop)).get(`/office/orders/${body.number}`)).text).toContain(
      'The state “Nwe York” is not recognised. The postcode is in New York.',
    );
  });
});

test('a billing address counts only when it is asked for, and typed text stays text', async () => {
  const customer = newCustomer(shop);
  await customer.add(mug);
  const address = { ...ADDRESS, name: '<b>Accounts</b>' };
  const billing = Object.fromEntries(Object.entries(address).map(([name, value]) => [`billingAddress.${name}`, value]));
  expect((await customer.giveDetails({}, billing)).text).not.toContain('Bill to');
  const review = await customer.giveDetails({}, { ...billing, billingDiffers: true });
  expect((await customer.pay(await customer.accept(review))).text).toContain('Bill to <b>Accounts</b>, 1 Mill Lane');
});

test("somebody else's order, card visit or basket is not found", async () => {
  const [owner, other] = [newCustomer(shop), newCustomer(shop)];
  const [theirs, own] = [await owner.buy([mug]), await other.buy([mug])];
  const review = await owner.review([mug]);
  const [visit] = await shop.db`select id, basket_id from card_sessions where email = ${owner.email}`;
  const guess = own.path.replace(own.number, theirs.number);

  for (const path of [
    guess,
    `/orders/${theirs.number}`,
    `/card-visits/${visit.id}/return`,
    `/card-visits/${visit.id}/cancel`,
  ])
    expect((await other.visit(path)).status).toBe(404);
  expect((await other.visit(`${guess}/card`, {})).status).toBe(404);
  expect((await other.accept(review)).text).toContain('Your basket is empty');
  other.cookies.set('basket', String(visit.basketId));
  expect((await other.visit('/basket')).text).toContain('Your basket is empty');
});

test('posts are limited for each client, but not from loopback', async () => {
  const app = Fastify().addHook('onRequest', limitPosts(shop.db, { name: 'test', tries: 1, minutes: 1 }));
  app.all('/', async () => 'Fine');
  const secondTry = async (method, remoteAddress) => {
    await app.inject({ url: '/', method, remoteAddress });
    return (await app.inject({ url: '/', method, remoteAddress })).body;
  };
  expect(await secondTry('POST', '192.0.2.1')).toContain('Too many tries');
  expect(await secondTry('GET', '192.0.2.1')).toBe('Fine');
  for (const loopback of ['127.0.0.1', '::1', '::ffff:127.0.0.1'])
    expect(await secondTry('POST', loopback)).toBe('Fine');
});
