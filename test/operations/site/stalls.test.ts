import { describe, expect, onTestFinished, test } from 'vitest';
import { WAYBILL } from '../../../shop/foundation/access/actor.ts';
import { connect } from '../../../shop/foundation/database/connection.ts';
import { readTimeLimits } from '../../../shop/foundation/database/session-settings.ts';
import { cancelLongLockWaits, endStalledTransactions } from '../../../shop/operations/watchdog/watchdog.ts';
import { issueInvoice } from '../../../shop/orders/invoices/issue.ts';
import { lockPart } from '../../../shop/orders/parts/lock.ts';
import { WAYBILL as COMMAND, launch } from '../../support/command.ts';
import { newCustomer } from '../../support/customer.ts';
import { openShop } from '../../support/shop.ts';
import { anotherSite, until } from './fixtures.ts';

const shop = await openShop();
await shop.shippingMethod();

const waitersFor = async (text: string) =>
  (
    await shop.db`
    select from pg_stat_activity
    where datname = current_database() and wait_event_type = 'Lock' and query like ${`%${text}%`}`
  ).length;

/** Runs `work` while the test holds the product's offer, as a long transaction would. */
function holdingOffer(product, work) {
  return shop.db.begin(async (tx) => {
    await tx`select from offers where variant_id = ${product.variantId} for no key update`;
    await work();
  });
}

test('a web process that is frozen with an offer locked, and more waiting for it, holds up no other', async () => {
  const product = await shop.product();
  const web = launch([...COMMAND, 'web'], {
    DATABASE_URL: shop.databaseUrl,
    TEMPORAL_ADDRESS: shop.temporal.settings.address,
  });
  const [url] = await web.prints(/http:\/\/127[\d.]+:\d+/);
  onTestFinished(() => shop.db`update shop set url = ${shop.url}`.then(() => {}));
  const buyers = [1, 2, 3, 4].map(() => newCustomer({ url }));
  const reviews = await Promise.all(buyers.map((buyer) => buyer.review([product])));
  let accepting: Promise<{ status: number }[]>;
  await holdingOffer(product, async () => {
    accepting = Promise.all(buyers.map((buyer, i) => buyer.accept(reviews[i])));
    await until(async () => expect(await waitersFor('from offers')).toBe(4));
    process.kill(web.pid, 'SIGSTOP');
  });

  // One request, which is refused if it waits 30 seconds for the lock.
  const order = await shop.order([product]).finally(() => process.kill(web.pid, 'SIGCONT'));

  expect(order.part.lines).toMatchObject([{ variantId: product.variantId }]);
  expect((await accepting).map(({ status }) => status)).toEqual([503, 503, 503, 503]);
  expect(await shop.stockOf(product)).toEqual([99]);
  expect((await buyers[0].accept(reviews[0])).path).toMatch(/^\/sandbox\//);
});

test('a transaction that stalls after issuing an invoice holds up no capture, and leaves no gap', async () => {
  const [stalled, other] = [(await shop.order()).part, (await shop.order()).part];
  await shop.clear(other);
  await shop.db.begin(async (tx) => {
    await issueInvoice(tx, await lockPart(tx, WAYBILL, stalled.id), stalled.total);
    await shop.ship(other);
    await shop.reaches(other, 'completed');
  });
  expect(await shop.db`select part_id, number from invoices order by id`).toEqual([
    { partId: other.id, number: 'INV-000001' },
    { partId: stalled.id, number: 'INV-000002' },
  ]);
  await expect(shop.db`update invoices set total = 1`).rejects.toThrow('append-only');
});

test('checkouts that wait for a lock leave room and connections for browsing', async () => {
  const site = await anotherSite(shop, { MAX_REQUESTS: '12' });
  const product = await shop.product();
  const buyers = Array.from({ length: 13 }, () => newCustomer(site));
  const reviews = await Promise.all(buyers.map((buyer) => buyer.review([product])));
  let accepting: Promise<{ status: number }[]>;
  await holdingOffer(product, async () => {
    accepting = Promise.all(buyers.map((buyer, i) => buyer.accept(reviews[i])));
    await until(async () => expect(await waitersFor('from offers')).toBe(8));
    await until(async () => expect((await site.metrics())['waybill_requests{lane="trade",state="waiting"}']).toBe(4));
    for (const path of ['/', `/products/${product.slug}`, '/search?q=product']) {
      expect((await buyers[0].visit(path)).status).toBe(200);
    }
    expect(await waitersFor('from offers')).toBe(8);
  });
  expect(new Set((await accepting).map(({ status }) => status))).toEqual(new Set([200]));
});

describe('the watchdog', () => {
  const open = (application_name, settings = {}) => {
    const db = connect(shop.databaseUrl, 2, {
      settings: { ...(application_name && { application_name }), ...settings },
    });
    onTestFinished(() => db.end({ timeout: 0 }));
    return db;
  };
  async function holdLock(db, key) {
    const connection = await db.reserve();
    await connection`begin`;
    await connection`select pg_advisory_xact_lock(${key})`;
    return connection;
  }
  const waitForLock = (db, key) =>
    db`select pg_advisory_xact_lock(${key}) as waited`.then(
      () => 'granted',
      ({ code }) => code,
    );

  test("ends a stalled transaction of Waybill's only once it blocks another, and nobody else's", async () => {
    const [ours, theirs] = [await holdLock(open('waybill 0000beef'), 1), await holdLock(open('psql'), 2)];
    const waits = [waitForLock(open('report'), 2)];
    await until(async () => expect(await waitersFor('as waited')).toBe(1));
    expect(await endStalledTransactions(shop.db, 0)).not.toContain('waybill 0000beef');

    waits.push(waitForLock(open('report'), 1));
    await until(async () => expect(await endStalledTransactions(shop.db, 0)).toContain('waybill 0000beef'));
    await expect(ours`select 1`).rejects.toThrow();
    await theirs`commit`;
    expect(await Promise.all(waits)).toEqual(['granted', 'granted']);
  });

  test('limits the wait for a lock where PostgreSQL has not been told to', async () => {
    expect(await readTimeLimits(open(undefined))).toEqual({ lockWaitMs: 30_000, idleTransactionMs: 30_000 });
    await holdLock(open('psql'), 3);
    const unlimited = open(undefined, { lock_timeout: '0' });
    const wait = waitForLock(unlimited, 3);
    await until(async () => {
      await cancelLongLockWaits(unlimited, 0);
      expect(await Promise.race([wait, 'waiting'])).toBe('57014');
    });
  });
});
