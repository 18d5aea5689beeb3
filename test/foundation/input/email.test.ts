import { domainToASCII } from 'node:url';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { acceptAccountLink } from '../../../shop/buying/customers/passwords.ts';
import { authenticateCustomer } from '../../../shop/buying/customers/sessions.ts';
import { hashPassword } from '../../../shop/foundation/access/passwords.ts';
import { authenticate } from '../../../shop/foundation/access/sign-in.ts';
import { connect } from '../../../shop/foundation/database/connection.ts';
import { knownMigrations, migrate, migrateTo } from '../../../shop/foundation/database/migrate.ts';
import { email } from '../../../shop/foundation/fields.ts';
import { hashOf } from '../../../shop/foundation/secrets.ts';
import { readShop } from '../../../shop/foundation/settings/settings.ts';
import { openUnsubscribeLink, unsubscribeLinks } from '../../../shop/marketing/newsletter/subscribing.ts';
import { createEmptyDatabase } from '../../support/database.ts';

test.each([
  ['X@Bücher.example', 'x@bücher.example'],
  ['x@XN--BCHER-KVA.example', 'x@bücher.example'],
  ['x@bu\u0308cher.example', 'x@bücher.example'],
  ['x@ｅｘａｍｐｌｅ。test', 'x@example.test'],
  ...['सेवा@उदाहरण.भारत', 'x@ตัวอย่าง.ไทย', 'x@例え.テスト', 'x@مثال.إختبار', 'x@straße.example'].map((same) => [
    same,
    same,
  ]),
  ...["o'brien+tag@a-b.example.test", 'a.b_c@1.example', `${'a'.repeat(64)}@example.test`].map((same) => [same, same]),
])('%s is stored as %s', (typed, stored) => {
  expect(email.parse(typed)).toBe(stored);
});

test.each([
  ...['a..b', '.a', 'a.', '', 'a b', 'a@b', 'a,b', 'a\u200bb', 'a'.repeat(65)].map((name) => `${name}@example.test`),
  ...['example', 'example..test', '.example.test', 'example.test.', '-a.test', 'a-.test', 'ü-.test', 'a_b.test'].map(
    (host) => `a@${host}`,
  ),
  ...['127.0.0.1', '0x7f.1', 'ex%61mple.test', 'example.test/x', 'xn--example-.test', 'xn--0.test'].map(
    (host) => `a@${host}`,
  ),
  `a@${'b'.repeat(64)}.test`,
  'example.test',
])('%j is refused', (typed) => {
  expect(email.safeParse(typed).error.issues).toMatchObject([
    { message: 'Enter an e-mail address like name@example.com' },
  ]);
});

describe('a shop from before addresses had one spelling', async () => {
  const [UNICODE, ASCII] = ['x@bücher.example', 'x@xn--bcher-kva.example'];
  const db = connect(await createEmptyDatabase(), 2);
  afterAll(() => db.end());
  const earlier = (await knownMigrations('shop')).filter((name) => name < '050');
  await db.begin((tx) => migrateTo(tx, 'shop', earlier));

  const [first, second] = await Promise.all(['first password', 'second password'].map(hashPassword));
  const letters = fc.constantFrom(...'ab-9üßé例えภาष한');
  const domains = fc
    .sample(fc.string({ unit: letters, minLength: 1, maxLength: 12 }), { seed: 1, numRuns: 200 })
    .map((label) => domainToASCII(`a${label}z.test`));
  await db.begin(async (tx) => {
    await tx`
      insert into customers (email, name, password_hash) values (${ASCII}, 'First', ${first}), (${UNICODE}, 'Second', ${second}),
        ('x@xn--example-.test', 'Lookalike', ''), ('x@example.test', 'Other', ''), ('a..b@example.test', 'Dots', ${first})`;
    await tx`
      insert into users (role, name, email, password_hash)
      values ('clerk', 'Clerk', ${UNICODE}, ${second}), ('owner', 'Owner', ${ASCII}, ${first})`;
    await tx`insert into subscribers (email, confirmed_at, left_at) values (${ASCII}, '2020-01-01', null), (${UNICODE}, '2019-01-01', '2021-01-01')`;
    await tx`insert into suppliers (name, email) select 'Supplier', 'x@' || unnest(${domains}::text[])`;
    await tx.unsafe(`
      insert into orders (email, shipping_address, billing_address, currency, prices_include_tax, total)
        select email, '{"name": "O’Brien"}', '{"name": ""}', 'GBP', false, 0 from customers where id <= 2;
      insert into customer_addresses (customer_id, address) values (1, '{"city": "A"}'), (2, '{"city": "A"}'), (2, '{"city": "B"}');
      insert into sessions (token_hash, customer_id, expires_at) values ('s', 2, 'infinity');
      insert into products (slug, name) values ('a', 'Wi-Fi किताब');
      insert into variants (product_id, price) values (1, 1), (1, 2);
      insert into baskets (token_hash, customer_id, expires_at) values ('a', 1, 'infinity'), ('b', 2, 'infinity');
      insert into basket_lines values (1, 1, 1), (2, 2, 3);
      insert into associates (customer_id, plan, pay_to) values (1, '', ''), (2, '', '');
      insert into forum_posters (customer_id, name) values (2, 'O’Brien'), (4, 'O''Brien');
      insert into forums (slug, name, description, position, needs_approval) values ('a', 'A', '', 0, false);
      insert into forum_discussions (forum_id) values (1);
      insert into forum_posts (discussion_id, title, ancestors, customer_id, body, state) values (1, 'A', '{}', 2, 'B', 'shown')`);
  });
  await migrate(db);
  const column = async (query) => (await query.values()).map(([value]) => value);
  const signIn = (email, password) => authenticateCustomer(db, { email, password }, '127.0.0.1');

  test('has every domain decoded as Node decodes it', async () => {
    const stored = await column(db`select email from suppliers order by id`);
    expect(stored).toEqual(domains.map((domain) => email.parse(`x@${domain}`)));
  });

  test('has one account for twins, with all that both had', async () => {
    expect(await column(db`select email from customers order by id`)).toEqual([
      UNICODE,
      'x@xn--example-.test',
      'x@example.test',
      'a..b@example.test',
    ]);
    expect(await column(db`select email from orders`)).toEqual([UNICODE, UNICODE]);
    expect(
      await column(db`select address ->> 'city' from customer_addresses where customer_id = 1 order by 1`),
    ).toEqual(['A', 'B']);
    expect(
      await column(
        db`select quantity from basket_lines join baskets b on b.id = basket_id where customer_id = 1 order by 1`,
      ),
    ).toEqual([1, 3]);
    for (const [table, owners] of Object.entries({ sessions: [1], associates: [1, 1], forum_posts: [1] })) {
      expect(await column(db`select customer_id from ${db(table)}`)).toEqual(owners);
    }
  });

  test('lets either password in, until a new one is set', async () => {
    expect([(await signIn(UNICODE, 'first password')).id, (await signIn(ASCII, 'second password')).id]).toEqual([1, 1]);
    await db`insert into customer_links values (${hashOf('link')}, ${UNICODE}, 'infinity')`;
    await db.begin((tx) => acceptAccountLink(tx, 'link', { password: 'third password' }));
    await expect(signIn(UNICODE, 'second password')).rejects.toThrow('is wrong');
  });

  test('still lets in an address that would now be refused', async () => {
    expect((await signIn('a..b@example.test', 'first password')).name).toBe('Dots');
  });

  test('gives the address to the owner, and archives the twin clerk', async () => {
    expect(await authenticate(db, 'office', { email: ASCII, password: 'first password' }, '127.0.0.1')).toEqual({
      id: 2,
    });
    expect(await column(db`select name from users where archived_at is not null`)).toEqual(['Clerk']);
  });

  test("keeps a subscriber's latest decision, and both links to unsubscribe", async () => {
    const shop = await readShop(db);
    for (const old of [
      { id: 1, email: ASCII },
      { id: 2, email: UNICODE },
    ]) {
      const key = unsubscribeLinks(shop, old).page.split('/').at(-1);
      expect(await openUnsubscribeLink(db, shop, old.id, key)).toMatchObject({ id: 2, leftAt: expect.any(Date) });
    }
    expect(await column(db`select email from subscribers`)).toEqual([UNICODE]);
  });

  test('has its stored search data made again', async () => {
    expect(
      await column(db`select id from listings where words @@ search_query('every_word', 'wifi किताब', false)`),
    ).toEqual([1]);
    expect(await column(db`select id from orders where search_text like folded(${"%O'Brien%"}) order by id`)).toEqual([
      1, 2,
    ]);
  });
});
