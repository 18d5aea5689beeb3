import { expect, test } from 'vitest';
import { freePort } from '../../../cli/embedded/ports.ts';
import { progressOfMailing } from '../../../shop/marketing/newsletter/mailing.ts';
import { purgeBatch } from '../../../shop/operations/housekeeping/purge.ts';
import { member } from '../../buying/customers/fixtures.ts';
import { signedInStaff } from '../../foundation/access/fixtures.ts';
import { launch, WAYBILL } from '../../support/command.ts';
import { newCustomer } from '../../support/customer.ts';
import { openShop } from '../../support/shop.ts';
import { until } from './fixtures.ts';

const shop = await openShop({ worker: false });
const { db } = shop;
const product = await shop.product();
await shop.shippingMethod();
const account = await member(shop);
const LONG_AGO = new Date('2001-01-01');
const countOf = async (table: string) => (await db`select from ${db(table)}`).count;

test("old baskets and ended visits go, but not an account's, nor while a customer is at the card page", async () => {
  const [buyer, idler, payer, recent] = [1, 2, 3, 4].map(() => newCustomer(shop));
  const order = await buyer.buy([product]);
  await idler.add(product);
  await account.add(product);
  const cardPage = await payer.accept(await payer.review([product]));
  await db`update baskets set expires_at = ${LONG_AGO}`;
  await db`update card_sessions set created_at = ${LONG_AGO}, due_at = now() + interval '1 day'`;
  await recent.add(product);

  await purgeBatch(db);

  expect([await countOf('baskets'), await countOf('card_sessions')]).toEqual([3, 1]);
  expect((await buyer.visit(order.path)).status).toBe(200);
  expect((await recent.visit('/basket')).text).toContain(product.name);
  expect((await payer.pay(cardPage)).path).toMatch(/^\/orders\//);
});

test('a telephone order that is still listed keeps the visit that paid for it', async () => {
  await db`update baskets set expires_at = now() + interval '1 day'`;
  await db`insert into telephone_orders (basket_id, keyed_by) select basket_id, 'Clerk' from card_sessions`;
  await purgeBatch(db);
  expect([...(await db`select status from card_sessions`)]).toEqual([{ status: 'done' }]);
});

test('sessions, links, limits and API answers go once they have expired, and not before', async () => {
  await signedInStaff(shop);
  await shop.api.send('POST', '/suppliers', { name: 'Keyed', email: 'keyed@example.com' }, { 'idempotency-key': 'a' });
  await db`insert into invitations values ('a', null, now() + interval '1 hour')`;
  for (const table of ['customer_links', 'newsletter_links'])
    await db`insert into ${db(table)} values ('a', 'a@example.com', now() + interval '1 hour')`;
  const expiring = ['sessions', 'invitations', 'customer_links', 'newsletter_links'];
  const ends = [
    ...expiring.map((table) => [table, 'expires_at']),
    ['rate_limits', 'resets_at'],
    ['api_answers', 'created_at'],
  ];
  const counts = () => Promise.all(ends.map(([table]) => countOf(table)));
  const before = await counts();
  expect(before).not.toContain(0);
  expect(await db`select count(user_id) as users, count(customer_id) as customers from sessions`).toEqual([
    { users: 1, customers: 1 },
  ]);

  await purgeBatch(db);
  expect(await counts()).toEqual(before);
  for (const [table, column] of ends) await db`update ${db(table)} set ${db(column)} = ${LONG_AGO}`;
  await purgeBatch(db);
  expect(await counts()).toEqual(ends.map(() => 0));
});

test('the outbox keeps only what an unfinished subject is owed', async () => {
  const [open, finished] = [await shop.order([product]), await shop.order([product])];
  await db`update parts set finished_at = now() where id = ${finished.part.id}`;
  await db`
    insert into outbox (kind, subject_id, signal, due_at)
    select 'part', unnest(${[open.part.id, finished.part.id, 0]}::bigint[]), 'held back', now() + interval '1 day'`;
  await purgeBatch(db);
  expect([...(await db`select subject_id from outbox where signal = 'held back'`)]).toEqual([
    { subjectId: open.part.id },
  ]);
});

test("an old issue's settled copies go, a batch at a time, and its figures stay", async () => {
  const [{ id }] = await db`insert into newsletter_issues (subject, body, html) values ('News', '', '') returning id`;
  await db`insert into newsletter_mailings (id, stage, audience, finished_at) values (${id}, 'sent', 5, now())`;
  for (const [n, status] of ['sent', 'sent', 'rejected', 'kept', 'waiting'].entries()) {
    await db`
      with s as (insert into subscribers (email) values (${`reader-${n}@example.com`}) returning id),
      m as (
        insert into mail (key, message_id, recipient, subject, text_body, html_body, status, due_at)
        values (${`copy ${n}`}, '', '', '', '', '', ${status}, now() + interval '1 day') returning id)
      insert into newsletter_copies select ${id}, s.id, m.id from s, m`;
  }
  const [figures, mail] = [await progressOfMailing(db, id), await countOf('mail')];
  await purgeBatch(db);
  expect(await countOf('mail')).toBe(mail);

  await db`update newsletter_mailings set finished_at = ${LONG_AGO}`;
  expect([await purgeBatch(db, 3), await purgeBatch(db, 3)]).toEqual([true, false]);
  expect([await countOf('mail'), await countOf('newsletter_copies')]).toEqual([mail - 4, 1]);
  expect(await progressOfMailing(db, id)).toEqual({ ...figures, sent: 2, rejected: 1, kept: 1, waiting: 1 });
});

test('without Temporal the site is ready and a worker is only alive; with it, the worker keeps house', async () => {
  await db`insert into api_answers select 'owner', n, '', '', ${LONG_AGO} from generate_series(1, 1001) n`;
  await shop.temporal.stop();
  const { address, taskQueue } = shop.temporal.settings;
  const WORKER_PORT = String(await freePort());
  const env = {
    DATABASE_URL: shop.databaseUrl,
    TEMPORAL_ADDRESS: address,
    TEMPORAL_TASK_QUEUE: taskQueue,
    WORKER_PORT,
  };
  const worker = launch([...WAYBILL, 'worker'], env);
  const statusOf = async (path) => (await fetch(`http://127.0.0.1:${WORKER_PORT}${path}`)).status;
  await until(async () => expect(await statusOf('/healthz')).toBe(200));
  expect([await statusOf('/readyz'), (await fetch(`${shop.url}/readyz`)).status]).toEqual([503, 200]);

  await shop.temporal.start();
  await until(async () => expect(await statusOf('/readyz')).toBe(200));
  await until(() => shop.client.schedule.getHandle('housekeeping').trigger());
  await until(async () => expect(await countOf('api_answers')).toBe(0));
  expect(await countOf('daily_figures')).toBeGreaterThan(360);
  expect((await worker.signal('SIGTERM')).code).toBe(0);
});
