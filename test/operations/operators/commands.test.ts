import { NativeConnection, Worker } from '@temporalio/worker';
import { describe, expect, onTestFinished, test } from 'vitest';
import { stripeGateway } from '../../../gateways/stripe/gateway.ts';
import { temporalClient } from '../../../gateways/temporal.ts';
import { readShop } from '../../../shop/foundation/settings/settings.ts';
import { checkShop } from '../../../web/temporal/checks.ts';
import { reconcile } from '../../../web/temporal/reconcile.ts';
import { waybill } from '../../support/command.ts';
import { CARDS } from '../../support/fixtures.ts';
import { openShop } from '../../support/shop.ts';
import { startTemporal } from '../../support/temporal.ts';
import { AGREES, operating } from './fixtures.ts';
import { incompatibleBundle } from './histories.ts';

const shop = await openShop();
const { temporal, partAt, waitsAt, ends, refundOf, returnOf, check } = operating(shop);
const env = { DATABASE_URL: shop.databaseUrl, TEMPORAL_ADDRESS: shop.temporal.settings.address };

const [asked, held, sold, refunded] = await Promise.all(
  ['awaiting_stock', 'awaiting_shipment', 'completed', 'completed'].map((stage) => partAt(stage)),
);
const [refund, goods] = await Promise.all([refundOf(refunded), returnOf(sold)]);
await Promise.all([waitsAt(refund, 'succeeded'), waitsAt(goods, 'requested')]);

const problem = (check, words) => ({ check, message: expect.stringMatching(words) });

/** The audit of a record that has been damaged, in a transaction that is then rolled back. */
async function checkAfter(damage: string, options = {}) {
  const db = await shop.db.reserve();
  try {
    await db.unsafe(`begin; set local session_replication_role = replica; ${damage}`);
    return await check({ db, pauseMs: 0, ...options });
  } finally {
    await db`rollback`;
    db.release();
  }
}

describe('check', () => {
  test('raises no alarm while the shop trades', async () => {
    let trading = true;
    const trade = Promise.all([
      ...[1, 2, 3].map(() => partAt('completed')),
      partAt('awaiting_shipment').then(shop.cancel).then(ends),
      partAt('completed', { card: CARDS.refundsSlowly }).then(refundOf),
      partAt('awaiting_stock', { card: CARDS.declinesCharges }).then(shop.confirm),
    ]).finally(() => (trading = false));

    while (trading) expect(await check({ pauseMs: 5000 })).toEqual(AGREES);
    await trade;
  });

  const of = (part) => `where part_id = ${part.id}`;
  const entry = (key) => `where entry_id = (select id from ledger_entries where key = '${key}')`;
  const LONG_AGO = `now() - interval '1 hour'`;
  const quiet = `update events set at = ${LONG_AGO};`;

  test.each([
    ['orders', /accepted at 4001/, 'update orders set total = total + 1'],
    ['orders', /lines and shipping make them/, `update lines set unit_price = 1 ${of(asked)}`],
    ['orders', /finished while still at awaiting_stock/, `update parts set finished_at = now() where id = ${asked.id}`],
    ['stock', /has 2 reserved.* claim 1/, 'update offers set reserved = reserved + 1'],
    ['payments', /at cancelled.* 4000 was captured/, `update parts set stage = 'cancelled' where id = ${sold.id}`],
    ['payments', /is still held/, `update parts set stage = 'cancelled', finished_at = now() where id = ${held.id}`],
    ['payments', /not written off/, `update payments set captured = 1 ${of(sold)}`],
    ['refunds', /refunds of 4001/, 'update refunds set amount = 4001'],
    ['refunds', /only 1 were sold/, 'update refund_lines set quantity = 2'],
    ['invoices', /invoice numbers should run from 1/, `update invoices set number = 'INV-999999' ${of(sold)}`],
    ['invoices', /invoiced for 0/, `delete from invoices ${of(sold)}`],
    ['invoices', /credit note for 1\./, `update invoices set total = 1 where kind = 'credit_note'`],
    ['bookings', /its sale should have put 4000/, `delete from ledger_postings ${entry(`sale:${sold.id}`)}`],
    ['bookings', /shipped should have put 2500/, `delete from ledger_postings ${entry(`shipment:${sold.id}`)}`],
    ['bookings', /less refunds and disputes, should have put 4000/, `update refunds set stage = 'failed'`],
    ['bookings', /unpaid refunds should have put -4000/, `update refunds set stage = 'failed'`],
    ['ledger', /add up to/, `update ledger_postings set amount = amount + 1 ${entry(`sale:${sold.id}`)}`],
    ['stalls', /next step/, `${quiet} update parts set stage = 'authorising' where id = ${held.id}`],
    ['stalls', /deadline has gone by/, `${quiet} update parts set due_at = ${LONG_AGO} where id = ${asked.id}`],
    ['stalls', /no answer/, `${quiet} update payments set calls = 3 ${of(held)}`],
    ['stalls', /does not need/, `${quiet} update parts set stage = 'backordered' where id = ${held.id}`],
    ['stalls', /not been renewed/, `${quiet} update payments set renew_at = ${LONG_AGO} ${of(held)}`],
    ['stalls', /refund that is stuck/, `update refunds set stage = 'requested', stage_since = ${LONG_AGO}`],
    ['stalls', /return that is stuck/, `update returns set due_at = ${LONG_AGO}`],
    ['stalls', /not been told/, `insert into outbox (kind, subject_id, created_at) values ('part', 1, ${LONG_AGO})`],
    ['gateway', /4000 held in pi_.* no record of. Cancel/, `delete from payments ${of(held)}`],
    ['gateway', /4000 held, and the shop has nothing/, `update payments set status = 'released' ${of(held)}`],
    ['gateway', /4000 captured, and the shop has 4000 held/, `update payments set status = 'held' ${of(sold)}`],
    ['gateway', /refunded 4000, and the shop has booked 0/, `update refunds set stage = 'failed'`],
    ['gateway', /no such charge/, `update payments set gateway_id = 'pi_other' ${of(sold)}`],
    ['workflows', /is not running/, `update parts set finished_at = null where id = ${sold.id}`],
    ['workflows', /another stage/, `update parts set stage = 'backordered' where id = ${asked.id}`],
    ['workflows', /nothing left for it/, 'update returns set finished_at = now()'],
  ])('finds a fault in %s: %s', async (kind, words, damage) => {
    const { ok, problems, unchecked } = await checkAfter(damage);

    expect({ ok, unchecked }).toEqual({ ok: false, unchecked: [] });
    expect(problems).toContainEqual(problem(kind, words));
  });

  test("finds a second hold at the gateway, and ignores another shop's", async () => {
    const [{ reference }] = await shop.db`select reference from payments where part_id = ${held.id}`;
    const card = await shop.gateway.findCard(held.card);
    const hold = (reference) =>
      shop.gateway.authorise({
        key: reference,
        reference,
        card,
        amount: 4000,
        currency: 'GBP',
        partId: 0,
        description: 'x',
      });
    await hold(`not-${(await readShop(shop.db)).uid}:1`);
    const { gatewayId } = await hold(reference);
    onTestFinished(() => shop.gateway.release({ key: 'undo', gatewayId }));

    expect((await check({ pauseMs: 0 })).problems).toContainEqual(
      problem('gateway', `${gatewayId} as an extra charge`),
    );
    expect(JSON.stringify(await check({ pauseMs: 0 }))).not.toContain('not-');
  });

  test('does not pass a shop whose gateway it could not read', async () => {
    const gateway = stripeGateway({ ...shop.sandbox.account, secretKey: 'sk_test_wrong' });

    expect(await checkShop({ db: shop.db, gateway, ...temporal })).toMatchObject({
      ok: false,
      unchecked: [problem('gateway', /refused the API key/)],
    });
  });
});

test('check and replay pass a sound shop', async () => {
  const [checked, replayed] = await Promise.all([waybill(['check', '--json'], env), waybill(['replay'], env)]);

  expect([checked.code, JSON.parse(checked.stdout)]).toEqual([0, AGREES]);
  expect(replayed).toMatchObject({ code: 0, stdout: expect.stringMatching(/replayed: [1-9]/) });
});

test('with an empty Temporal, reconcile starts what check finds missing; with none, check says so', async () => {
  const other = await startTemporal();
  const client = temporalClient(other.settings);
  onTestFinished(() => client.connection.close().then(other.stop));
  const there = { ...env, TEMPORAL_ADDRESS: other.settings.address };
  const { problems } = await checkShop({ db: shop.db, gateway: shop.gateway, ...temporal, client }, { pauseMs: 0 });
  expect(problems).toContainEqual(problem('workflows', `part-${asked.id} .* is not running`));
  expect(problems).toContainEqual(problem('workflows', /No worker/));

  const started = problems.length - 1;
  expect(await waybill(['reconcile'], there)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`: ${started}.`),
  });
  expect(await reconcile(shop.db, { ...temporal, client })).toEqual({ started: 0, woken: 0 });
  expect(await reconcile(shop.db, { ...temporal, client }, { all: true })).toEqual({ started: 0, woken: started });

  await other.stop();
  expect(await waybill(['check'], there)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(
      `workflows: NOT CHECKED. Cannot use Temporal at ${other.settings.address}: it does not answer`,
    ),
  });
});

test('replay names a running workflow that this code could not carry on', async () => {
  await shop.stopWorker();
  const connection = await NativeConnection.connect({ address: env.TEMPORAL_ADDRESS });
  const workflowBundle = { codePath: await incompatibleBundle() };
  const older = await Worker.create({ connection, workflowBundle, taskQueue: temporal.taskQueue });
  const { part } = await older.runUntil(async () => {
    const order = await shop.order();
    await expect
      .poll(async () => (await shop.workflowOf(order.part).describe().catch(String)).historyLength)
      .toBeGreaterThan(4);
    return order;
  });
  await connection.close();

  const { code, stdout } = await waybill(['replay'], env);

  expect(code).toBe(1);
  expect(stdout).toMatch(new RegExp(`^part-${part.id}: .*Nondeterminism.*\n$`, 'i'));
});
