import { describe, expect, test } from 'vitest';
import { backOff, claimJobs, doubling, removeJob, tryJobs } from '../../shop/foundation/queues/queue.ts';
import { bookNextCommission } from '../../shop/marketing/associates/bookings.ts';
import { openShop } from '../support/shop.ts';
import { signedInStaff } from './access/fixtures.ts';

const shop = await openShop({ worker: false });
const { db } = shop;
const log = { warn() {} };
const reasons = async () => (await shop.api.get('/attention')).items.map(({ reason }) => reason).join('\n');

describe('any queue', () => {
  let count = 0;
  async function queueOf(lanes: string[], settings = {}) {
    const table = `jobs_${++count}`;
    await db`
      create table ${db(table)} (
        id serial, lane text, status text default 'waiting', due_at timestamptz default now(),
        tries integer default 0, last_error text, failing_since timestamptz)`;
    await db`insert into ${db(table)} (lane) select unnest(${lanes}::text[])`;
    const queue = { table, openStatus: 'waiting', leaseMs: 3_600_000, pausesMs: [60_000, 600_000], ...settings };
    return {
      queue,
      claim: (limit = 10) => claimJobs(db, queue, limit),
      makeDue: () => db`update ${db(table)} set due_at = now()`,
      rows: () => db`
        select status, tries, last_error, ceil(extract(epoch from due_at - now()) / 60)::int as minutes
        from ${db(table)} order by id`,
    };
  }
  const failing = (message) => () => Promise.reject(new Error(message));

  test('gives a job to one claimant, until its lease ends', async () => {
    const { claim, makeDue } = await queueOf([...'abcdefgh']);
    const claims = await Promise.all([claim(3), claim(3), claim(3), claim(3)]);
    expect(claims.flatMap((jobs) => jobs.map(({ id }) => id)).sort()).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
    expect(await claim()).toEqual([]);
    await makeDue();
    expect(await claim(1)).toMatchObject([{ id: 1, tries: 2 }]);
  });

  test('keeps the jobs of one subject in order, and lets the others by', async () => {
    const { queue, claim } = await queueOf(['a', 'a', 'b'], { inOrderBy: ['lane'] });
    const [first, ...others] = await claim();
    expect([first, ...others]).toMatchObject([{ id: 1 }, { id: 3 }]);
    expect(await claim()).toEqual([]);
    await removeJob(db, queue, first);
    expect(await claim()).toMatchObject([{ id: 2 }]);
  });

  test.each([
    [false, { status: 'waiting', minutes: 10 }],
    [true, { status: 'failed' }],
  ])('backs a failure off by its pauses (gives up: %s)', async (givesUp, atLast) => {
    const { queue, claim, makeDue, rows } = await queueOf(['a'], { givesUp });
    for (const expected of [{ minutes: 1 }, { minutes: 10 }, atLast]) {
      await makeDue();
      await tryJobs(db, queue, await claim(), failing('No\0 luck'), { log });
      expect(await rows()).toMatchObject([{ ...expected, lastError: 'No luck' }]);
    }
  });

  test('gives up a job that ends its process each time', async () => {
    const { claim, makeDue, rows } = await queueOf(['a'], { givesUp: true });
    for (const length of [1, 1, 1, 0]) {
      await makeDue();
      expect(await claim()).toHaveLength(length);
    }
    expect(await rows()).toMatchObject([{ status: 'failed', lastError: 'The last try was interrupted' }]);
  });

  test('charges an outage to no job', async () => {
    const { queue, claim } = await queueOf(['a']);
    const tried = tryJobs(db, queue, await claim(), failing('Down'), { log, isOutage: () => true });
    await expect(tried).rejects.toThrow('Down');
    expect(await claim()).toMatchObject([{ tries: 1, lastError: null }]);
  });

  test('ignores the failure of a try whose lease another has taken over', async () => {
    const { queue, claim, makeDue, rows } = await queueOf(['a']);
    const [stale] = await claim();
    await makeDue();
    await claim();
    expect(await backOff(db, queue, stale, 'Too late')).toBe(false);
    expect(await rows()).toMatchObject([{ tries: 2, lastError: null, minutes: 60 }]);
  });

  test('doubles a pause up to its limit', () => expect(doubling(1, 5)).toEqual([1, 2, 4, 5]));
});

test('outbox rows that Temporal always rejects hold up no other order, and reach the attention list', async () => {
  const product = await shop.product();
  const { card } = await shop.order([product]);
  const orders = await Promise.all(Array.from({ length: 32 }, () => shop.order([product], { card })));
  await expect.poll(() => db`select from outbox`).toHaveLength(0);
  // Temporal refuses a signal with so long a name.
  await db`
    insert into outbox (kind, subject_id, signal)
    select 'part', unnest(${orders.map(({ part }) => part.id)}::bigint[]), repeat('x', 5000)`;

  const { part } = await shop.order([product], { card });
  await expect.poll(() => shop.workflowOf(part).describe()).toMatchObject({ type: 'fulfilPart' });
  await expect.poll(() => db`select from outbox where last_error is not null`).toHaveLength(32);
  expect(await reasons()).toBe('');
  await db`update outbox set failing_since = now() - interval '1 hour', created_at = now() - interval '1 hour'`;
  expect(await reasons()).toMatch(/^Temporal keeps refusing .* \(32 in all\)\. The last error: .*length.*$/);

  await db`update outbox set signal = 'recordChanged', tries = 1000, due_at = now() + interval '1 hour'`;
  const owner = await signedInStaff(shop);
  expect((await owner.post('/office/attention/queues/outbox/retry')).text).toContain('being tried again');
  await expect.poll(reasons).toBe('');
  expect((await owner.post('/office/attention/queues/orders/retry')).status).toBe(404);
});

test('a commission row that always throws holds up no other, and reaches the attention list', async () => {
  const [broken, sound] = [await shop.order(), await shop.order()];
  await db`
    with associate as (insert into associates (status, plan, pay_to) values ('erased', '', '') returning id)
    insert into referred_orders (order_id, associate_id, associate_status, linked_rate, other_rate, held_for)
    select order_id, associate.id, 'approved', 1, 1, '1 day' from parts, associate where parts.id = ${sound.part.id}`;
  // The first is of an order that nobody referred.
  await db`insert into commission_queue (part_id) values (${broken.part.id}), (${sound.part.id})`;

  while (await bookNextCommission(db, log));
  expect(await db`select part_id from commission_queue`).toEqual([{ partId: broken.part.id }]);
  await db`update commission_queue set failing_since = failing_since - interval '1 hour'`;
  expect(await reasons()).toMatch(/^Some commission could not be booked \(1 in all\)/);
});
