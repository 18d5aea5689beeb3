import { beforeEach, describe, expect, test } from 'vitest';
import { linkMailedTo, nextPageOf, PASSWORD, signedInStaff } from '../../foundation/access/fixtures.ts';
import { expectAccessible, launchBrowser, newPage } from '../../support/browser.ts';
import { fieldIn, newCustomer, orderNumberIn } from '../../support/customer.ts';
import { ADDRESS } from '../../support/fixtures.ts';
import { openShop } from '../../support/shop.ts';
import { accountLink, addressFields, member, quantityOf, signIn, tablesHolding } from './fixtures.ts';

const shop = await openShop({ worker: false });
await shop.shippingMethod();
const mug = await shop.product({ name: 'Mug' });
const guest = () => newCustomer(shop);
const ordersOf = async ({ email }) => (await shop.db`select 1 from orders where email = ${email}`).length;
beforeEach(() => shop.db`delete from rate_limits`.then(() => {}));

describe('getting in', () => {
  test('an address is one account whatever its case and spacing, and a link works once', async () => {
    const link = await accountLink(shop, 'Buyer@Example.com ');
    expect((await guest().visit(link, { name: 'Buyer', password: 'short' })).text).toContain('at least 10 characters');
    expect((await guest().visit(link, { name: 'Buyer', password: PASSWORD })).path).toBe('/account');
    expect((await guest().visit(link, { name: 'Other', password: PASSWORD })).status).toBe(404);
    expect((await guest().visit(await accountLink(shop, 'buyer@example.com'))).text).toContain('Choose a new password');
    expect((await signIn(guest(), { email: ' BUYER@example.com' }, { next: '/basket' })).path).toBe('/basket');
    expect((await signIn(guest(), { email: 'buyer@example.com' }, { next: '/.//127.0.0.1' })).path).toBe('/account');
  });

  test('an address is one account whichever way its domain is spelt', async () => {
    const [unicode, ascii] = ['x@bücher.example', 'x@xn--bcher-kva.example'];
    const { number } = await shop.order([mug], { email: ascii });
    await guest().visit(await accountLink(shop, unicode), { name: 'Reader', password: PASSWORD });
    await guest().visit('/account/register', { email: ascii });
    const reader = guest();

    expect((await guest().visit(await linkMailedTo(shop, unicode, '/account/links/'))).text).toContain(
      'a new password',
    );
    expect((await signIn(reader, { email: ascii })).text).toContain(number);
    await reader.buy([mug]);
    expect(await shop.db`select from sandbox.objects where body ->> 'email' = ${ascii}`).toHaveLength(1);
    expect((await (await signedInStaff(shop)).get(`/office/customers?q=${ascii}`)).text).toContain('Reader');
  });

  test('a known and an unknown address get the same answers', async () => {
    for (const path of ['register', 'reset', 'sign-in']) {
      const answer = async (email) => {
        const { status, text } = await guest().visit(`/account/${path}`, { email, password: 'not the password' });
        return { status, text };
      };
      expect(await answer('buyer@example.com')).toEqual(await answer('nobody@example.com'));
    }
  });

  test("registering another's address gains nothing, and its owner finds their guest orders", async () => {
    const [buyer, stranger] = [guest(), guest()];
    const { number } = await buyer.buy([mug]);
    await stranger.visit('/account/register', { email: buyer.email, password: 'a password of my own' });
    await member(shop, buyer);
    expect((await signIn(stranger, buyer, { password: 'a password of my own' })).status).toBe(401);
    expect((await buyer.visit('/account')).text).toContain(`Order ${number} In progress 1 × Mug`);
  });

  test('changing or resetting a password ends the other sessions', async () => {
    const [buyer, phone] = [await member(shop), guest()];
    await signIn(phone, buyer);
    const change = (currentPassword) =>
      buyer.visit('/account/password', { currentPassword, password: 'my second password' });
    expect((await change('a wrong guess')).text).toContain('That is not your current password');
    expect((await change(PASSWORD)).path).toBe('/account/details');
    expect((await phone.visit('/account')).path).toBe('/account/sign-in');
    await phone.visit(await accountLink(shop, buyer.email, 'reset'), { password: 'my third password' });
    expect((await buyer.visit('/account')).path).toBe('/account/sign-in');
    expect((await signIn(buyer, buyer, { password: 'my third password' })).path).toBe('/account');
  });

  test('links lapse, are limited, and are hidden from clerks', async () => {
    const { email } = guest();
    const link = await accountLink(shop, email);
    const clerk = await signedInStaff(shop, 'clerk');
    expect((await clerk.get(`/office/mail?to=${email}`)).text).not.toContain('Create your account');
    expect((await clerk.get(`/office/customers/person/data?email=${email}`)).html).not.toContain(link);
    await shop.db`update customer_links set expires_at = now() where email = ${email}`;
    expect((await guest().visit(link)).text).toContain('has expired');
    for (let i = 0; i < 4; i++) await guest().visit('/account/reset', { email });
    expect((await guest().visit('/account/reset', { email })).status).toBe(429);
  });

  test('a guest is mailed the link to an order, and a wrong address is told nothing else', async () => {
    const [order, other] = [await shop.order([mug]), guest()];
    const ask = async ({ email }) => (await guest().visit('/orders', { number: `#${order.number}-1`, email })).text;
    expect(await ask(order)).toBe(await ask(other));
    expect(await shop.mailTo(other.email)).toEqual([]);
    expect(orderNumberIn(await guest().visit(await linkMailedTo(shop, order.email, '/orders/')))).toBe(order.number);
  });
});

describe('the basket', () => {
  test('merges at sign-in up to the stock, follows the account and stays behind at sign-out', async () => {
    const [buyer, phone, jug] = [await member(shop), guest(), await shop.product({ name: 'Jug', stock: 3 })];
    await buyer.add(jug, 2);
    await phone.add(jug, 2);
    await phone.add(mug);
    expect((await signIn(phone, buyer)).text).toMatch(/You are signed in.* Only 3 of Jug left in stock/);
    expect([await quantityOf(buyer, jug), await quantityOf(buyer, mug)]).toEqual([3, 1]);
    await phone.visit('/account/sign-out', {});
    expect([await quantityOf(phone, jug), await quantityOf(buyer, jug)]).toEqual([0, 3]);
  });

  test('keeps the last unit for somebody who turns back from the card page to sign in', async () => {
    const [buyer, phone, last] = [await member(shop), guest(), await shop.product({ stock: 1 })];
    await phone.accept(await phone.review([last]));
    expect((await signIn(phone, buyer, { next: '/checkout/review' })).text).toContain(buyer.email);
    expect([await quantityOf(phone, last), await shop.stockOf(last)]).toEqual([1, [1]]);
  });

  test('takes an order again once, as far as it can be had, and only from its own account', async () => {
    const [jug, lid] = [await shop.product({ name: 'Jug', stock: 3 }), await shop.product({ name: 'Lid', stock: 1 })];
    const buyer = await member(shop);
    const again = `/account/orders/${(await buyer.buy([[mug, 2], [jug, 2], lid])).number}/repeat`;
    await buyer.visit(again, {});
    expect((await buyer.visit(again, {})).text).toContain('Only 1 of Jug left in stock. Lid is out of stock.');
    expect(await Promise.all([mug, jug, lid].map((product) => quantityOf(buyer, product)))).toEqual([2, 1, 0]);
    expect((await (await member(shop)).visit(again, {})).status).toBe(404);
  });
});

test('the account lists what an order now holds and comes to, and a cancelled one as it was ordered', async () => {
  const buyer = await member(shop);
  const { number } = await buyer.buy([[await shop.product({ name: 'Pot', price: 1000 }), 2]]);
  const [part] = await shop.partsOf({ number });
  const lowerTo = (quantity) =>
    shop.api.post(`/orders/${number}/amendments`, { quantities: [{ id: part.lines[0].id, quantity }] });
  const listed = async () =>
    /(\d+ × Pot) Placed on .*?, for £([\d.]+)/.exec((await buyer.visit('/account')).text)?.slice(1);
  const pounds = (amount) => (amount / 100).toFixed(2);

  await lowerTo(1);
  expect(await listed()).toEqual(['1 × Pot', pounds(part.total - 1000)]);
  await shop.api.post(`/parts/${part.id}/cancellation`, { reason: 'Not wanted' });
  expect(await listed()).toEqual(['2 × Pot', pounds(part.total)]);
});

describe('checkout', () => {
  test("is filled in from the address book, in which another's address is not found", async () => {
    const [buyer, stranger] = [await member(shop), await member(shop)];
    await Promise.all([buyer.add(mug), stranger.add(mug)]);
    await buyer.giveDetails({ line2: '' }, { keepAddress: true });
    await buyer.visit('/account/addresses/new', addressFields(ADDRESS));
    const book = await buyer.visit('/account/addresses/new', addressFields({ ...ADDRESS, line1: '9 Quay Street' }));
    const [home, work, ...more] = [...book.html.matchAll(/href="\/account\/addresses\/(\d+)"/g)].map(([, id]) => id);
    expect(more).toEqual([]);
    const line1 = async (path) => fieldIn(await buyer.visit(path), 'shippingAddress.line1');
    expect(await line1(`/checkout?address=${work}`)).toBe('9 Quay Street');

    const path = `/account/addresses/${work}`;
    const edit = {
      ...addressFields({ ...ADDRESS, line1: '10 Quay Street' }),
      seen: fieldIn(await buyer.visit(path), 'seen'),
    };
    for (const attempt of [
      [path],
      [path, edit],
      [`${path}/default`, {}],
      [`${path}/removal`, {}],
      [`/checkout?address=${work}`],
    ])
      expect((await stranger.visit(...attempt)).status).toBe(404);
    await buyer.visit(path, edit);
    await buyer.visit(`${path}/default`, {});
    await buyer.pay(await buyer.accept(await buyer.visit('/checkout/review')));
    await buyer.add(mug);
    expect(await line1('/checkout')).toBe('10 Quay Street');
    expect((await buyer.visit(`/account/addresses/${home}/removal`, {})).text).not.toContain(ADDRESS.line1);
  });

  test('places one order with a saved card, and only at the total that was accepted', async () => {
    const buyer = await member(shop);
    await buyer.buyAndKeepCard([mug]);
    const stale = await buyer.review([mug]);
    const order = (review) =>
      buyer.visit('/checkout/review', { accepted: fieldIn(review, 'accepted'), card: fieldIn(review, 'card') });
    await buyer.add(mug);
    const review = await order(stale);
    expect(review.text).toContain('Your order has changed');
    await buyer.accept(review);
    const [first, second] = (await Promise.all([order(review), order(review)])).map(orderNumberIn);
    expect([second, await ordersOf(buyer)]).toEqual([first, 2]);
  });

  test('offers a card only to the account that asked to keep it, until it is removed', async () => {
    const [shopper, stranger] = [guest(), await member(shop)];
    await shopper.accept(await shopper.review([mug])).then(shopper.pay);
    const buyer = await member(shop, shopper);
    await buyer.buy([mug]);
    expect((await buyer.visit('/account/cards')).text).toContain('No saved cards');
    await buyer.buyAndKeepCard([mug]);
    await buyer.buyAndKeepCard([mug]);
    const review = await buyer.review([mug]);
    expect(review.text.match(/Order with Visa ending 4242/g)).toHaveLength(1);
    const card = fieldIn(review, 'card');
    const order = async (who) =>
      who.visit('/checkout/review', { accepted: fieldIn(await who.review([mug]), 'accepted'), card });
    expect((await order(stranger)).status).toBe(404);
    expect((await order(guest())).path).toMatch(/^\/sandbox/);
    expect((await stranger.visit(`/account/cards/${card}/removal`, {})).status).toBe(404);
    expect((await buyer.visit(`/account/cards/${card}/removal`, {})).text).toContain('No saved cards');
    expect((await order(buyer)).status).toBe(404);
  });
});

describe('changing the e-mail address', () => {
  const password = { currentPassword: PASSWORD };
  async function ask(buyer, email = guest().email) {
    await buyer.visit('/account/email', { email, ...password });
    return { email, link: await linkMailedTo(shop, email, '/account/email/') };
  }

  test('waits for the link and the password, then moves the orders and ends other sessions', async () => {
    const [buyer, phone] = [await member(shop), guest()];
    const number = orderNumberIn(await buyer.buyAndKeepCard([mug]));
    const { email, link } = await ask(buyer);
    expect((await phone.visit(link, { currentPassword: 'a guess of some kind' })).text).toContain(
      'not your current password',
    );
    expect([(await signIn(guest(), { email })).status, await ordersOf(buyer)]).toEqual([401, 1]);

    const answers = await Promise.all([phone.visit(link, password), phone.visit(link, password)]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 404]);
    expect((await signIn(guest(), { email })).text).toContain(`Order ${number}`);
    expect((await signIn(guest(), buyer)).status).toBe(401);
    expect((await buyer.visit('/account')).path).toMatch(/^\/account\/sign-in/);
    expect(await shop.subjectsTo(buyer.email)).toEqual([expect.stringContaining('has changed')]);
    await shop.db`delete from rate_limits`;
    expect(await tablesHolding(shop, [buyer.email])).toEqual(['mail']);
  });

  test('leaves neither address behind when the account is erased', async () => {
    const buyer = await member(shop);
    const [mistyped, { email, link }] = [await ask(buyer), await ask(buyer)];
    expect((await buyer.visit(mistyped.link)).status).toBe(404);
    await buyer.visit(link, password);
    await buyer.visit('/account/erasure', password);
    await shop.db`delete from rate_limits`;
    expect(await tablesHolding(shop, [buyer.email, mistyped.email, email])).toEqual([]);
  });

  test("never takes another account's address, and only the mail says so", async () => {
    const [buyer, other] = [await member(shop), await member(shop)];
    expect((await buyer.visit('/account/email', { email: other.email, ...password })).text).toContain(
      'We have written',
    );
    expect((await shop.subjectsTo(other.email)).at(-1)).toContain('already has an account');

    const joiner = guest();
    const { link } = await ask(buyer, joiner.email);
    await member(shop, joiner);
    expect((await buyer.visit(link, password)).text).toContain('now has an account of its own');
  });

  test('is refused without the password, and is ended by a new one', async () => {
    const buyer = await member(shop);
    expect((await buyer.visit('/account/email', { email: guest().email })).text).toContain(
      'Enter your current password',
    );
    const { link } = await ask(buyer);
    await buyer.visit('/account/password', { ...password, password: 'four other unrelated words' });
    expect((await guest().visit(link)).status).toBe(404);
  });
});

test('the office lists guests beside accounts, each once, over its pages', async () => {
  const clerk = await signedInStaff(shop, 'clerk');
  const at = (name) => `${name}@listed.example`;
  const register = (name) => member(shop, { ...guest(), email: at(name) }, 'Ida Account');
  await register('idle');
  const guests = Array.from({ length: 24 }, (_, i) => at(`guest-${i}`));
  for (const email of guests) await shop.order([mug], { email });
  await register('member');
  for (const email of [at('member'), guests[0]]) await shop.order([mug], { email });
  await register('newest');
  const listed = ({ text }) => text.match(/\S+@listed\.example/g);

  const first = await clerk.get('/office/customers?q=listed');
  const second = await clerk.get(nextPageOf(first));
  const everybody = [at('newest'), guests[0], at('member'), ...guests.slice(1).reverse(), at('idle')];
  expect([...listed(first), ...listed(second)]).toEqual(everybody);
  expect(listed(await clerk.get('/office/customers'))).toEqual(everybody.slice(0, 25));
  expect(first.text).toMatch(/Test Buyer guest-0@listed.example Guest .{10,12} 2 £0.00 Ida Account member@/);
  expect(listed(await clerk.get('/office/customers?q=ida'))).toEqual(['newest', 'member', 'idle'].map(at));
});

test('the pages ask a visitor to sign in, and are accessible', async () => {
  const [buyer, clerk, browser] = [await member(shop), await signedInStaff(shop, 'clerk'), await launchBrowser()];
  await buyer.buyAndKeepCard([mug]);
  await buyer.add(mug);
  await buyer.giveDetails({}, { keepAddress: true });
  const guarded = ['', '/addresses', '/addresses/new', '/cards', '/details', '/email', '/data'].map(
    (path) => `/account${path}`,
  );
  for (const path of guarded) expect((await guest().visit(path)).path).toMatch(/^\/account\/sign-in/);
  const open = ['/account/sign-in', '/account/register', await accountLink(shop, guest().email), '/orders'];
  const office = ['/office/customers', `/office/customers/person?email=${buyer.email}`];
  try {
    const page = await newPage(browser, { viewport: { width: 360, height: 740 } });
    await page
      .context()
      .addCookies([...buyer.cookies, ...clerk.cookies].map(([name, value]) => ({ name, value, url: shop.url })));
    for (const path of [...guarded, ...open, ...office, '/checkout', '/checkout/review']) {
      expect([(await page.goto(shop.url + path)).status(), page.url()]).toEqual([200, shop.url + path]);
      await expectAccessible(page);
    }
  } finally {
    await browser.close();
  }
}, 180_000);
