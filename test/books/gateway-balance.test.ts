import { readFile } from 'node:fs/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { stripeGateway } from '../../gateways/stripe/gateway.ts';
import { packageFile } from '../../shop/foundation/package-files.ts';
import { runChecks } from '../../shop/operations/checks/checks.ts';
import { readNextPage, readNow } from '../../shop/operations/gateway-balance/reading.ts';
import { addUp } from '../../shop/operations/reports/dashboard.ts';
import { closeDays, readDays } from '../../shop/operations/reports/figures.ts';
import { pollGateway } from '../../web/payments/poll.ts';
import { afterSales } from '../after-sales/fixtures.ts';
import { expectProblem } from '../api/fixtures.ts';
import { signedInStaff } from '../foundation/access/fixtures.ts';
import { CARDS } from '../support/fixtures.ts';
import { log, openShop } from '../support/shop.ts';
import { books } from './fixtures.ts';

const shop = await openShop();
const { api, sandbox, db, gateway } = shop;
const { sale, refundReaches } = await afterSales(shop);
const { bookedFor } = books(shop);
const owner = await signedInStaff(shop);
const schedule = shop.client.schedule.getHandle('gateway-balance');
// Or it would read in the middle of a test that runs on the hour.
await vi.waitFor(() => schedule.pause(), { timeout: 60_000 });
afterEach(() => sandbox.calm());

const PAGE = '/office/ledger/gateway';
const DAY = 86_400;
const dayIn = (days: number) =>
  new Date(Date.now() + days * DAY * 1000).toLocaleDateString('sv', { timeZone: 'Europe/London' });
const read = () => api.post('/ledger/gateway/readings');
const move = (type, amount, rest = {}) => sandbox.addBalanceTransaction({ type, amount, currency: 'gbp', ...rest });
const compared = async () => (await api.get('/ledger/gateway/balance')).balances;
const waiting = () => api.all('/ledger/gateway/transactions?waiting=true');
const explain = ({ id }, body) => api.send('POST', `/ledger/gateway/transactions/${id}/explanation`, body);
const attention = async () => (await owner.get('/office/attention')).text;
const chargeOf = async ({ part }) => (await shop.paymentsFor(part))[0].id;

async function check() {
  const notes = [];
  const options = { pauseMs: 0, onNote: (note) => notes.push(note) };
  const { problems, unchecked } = await runChecks(db, { gateway, workflows: async () => {} }, options);
  return [...[...problems, ...unchecked].map(({ message }) => message), ...notes];
}

/** What an act, once it has been read, does to each account. The books must agree both before and after the reading. */
async function effectOf(act: () => Promise<unknown>) {
  const balances = async () => Object.fromEntries((await api.all('/ledger/accounts')).map((a) => [a.code, a.balance]));
  await read();
  const before = await balances();
  await act();
  expect(await compared()).toMatchObject({ difference: 0 });
  await read();
  expect(await compared()).toMatchObject({ difference: 0, toCome: 0 });
  const changes = Object.entries(await balances()).map(([code, balance]) => [code, balance - (before[code] ?? 0)]);
  return Object.fromEntries(changes.filter(([, change]) => change !== 0));
}

test("the schedule books a sale's fee and a payout, and the check says that the balances are equal", async () => {
  expect(await check()).toEqual([expect.stringContaining('has taken no order')]);
  expectProblem(await api.send('POST', '/sandbox/payouts', {}), 409, /nothing to pay out/);
  await api.post('/sandbox/fees');
  const order = await sale();
  expectProblem(await api.send('POST', '/sandbox/payouts', { amount: 1600 }), 409, /only 1599/);
  await api.post('/sandbox/payouts', { amount: 1000 });
  expect(await check()).toEqual([expect.stringMatching(/equals .* 599 minor units, counting -1045/)]);

  await schedule.trigger();

  await expect.poll(compared).toEqual({ atGateway: 599, inLedger: 599, toCome: 0, otherCurrencies: 0, difference: 0 });
  expect(await bookedFor(order)).toMatchObject({ gateway: 1599, gateway_fees: 45 });
  expect(await check()).toEqual(["The gateway account equals the gateway's balance of 599 minor units."]);
  expect((await owner.get(PAGE)).text).toMatch(/£5.99 The books agree.*Payout .* Bank -£10.00.*Charge .*£16.44 £0.45/);
});

test("a dispute's fee stays when it is won", async () => {
  const order = await sale();
  const charge = await chargeOf(order);
  const gatewayHas = (amount) => expect.poll(async () => (await bookedFor(order)).gateway).toBe(amount);

  const opened = await effectOf(() =>
    sandbox.openDispute(charge, { status: 'needs_response' }).then(() => gatewayHas(-45)),
  );
  const won = await effectOf(() => sandbox.closeDispute(charge, 'won').then(() => gatewayHas(-401)));

  expect(opened).toEqual({ gateway: -3644, disputes: 1644, gateway_fees: 2000 });
  expect(won).toEqual({ gateway: 1644, disputes: -1644 });
});

test('a refund that fails, and a capture of less than the hold, are booked only by their orders', async () => {
  const refund = await (await sale({ card: CARDS.refundFails })).refund(1);
  await expect
    .poll(() => sandbox.hurry().then(() => api.get(`/refunds/${refund.id}`)))
    .toMatchObject({ stage: 'failed' });
  const order = await shop.order();
  await shop.clear(order.part);

  const effect = await effectOf(async () => {
    await sandbox.captureInDashboard(await chargeOf(order), 1000);
    await expect.poll(() => bookedFor(order)).toMatchObject({ gateway: 1000 });
  });

  expect([effect, await waiting()]).toEqual([{ gateway: 965, gateway_fees: 35, prepayments: 1000 }, []]);
});

test('a refund that has left the balance and is not yet booked is no difference', async () => {
  const order = await sale();
  await read();
  await shop.stopWorker();
  const refund = await order.refund(1);
  await sandbox.disturb({ kind: 'drop_webhook' });
  await sandbox.refundInDashboard(await chargeOf(order), refund.amount);

  expect(await compared()).toMatchObject({ toCome: -refund.amount, difference: 0 });
  await read();
  expect(await compared()).toMatchObject({ toCome: -refund.amount, difference: 0 });

  await sandbox.calm();
  await shop.startWorker();
  await refundReaches(refund, 'succeeded');
  await pollGateway({ db, gateway, decide: (decision) => db.begin(decision) }, log);
  await expect.poll(compared).toMatchObject({ toCome: 0, difference: 0 });
});

test.each(['failed', 'canceled', 'reversed'])('a payout that is %s comes back from the bank', async (ending) => {
  await move('topup', 10_000);
  const { id } = await api.post('/sandbox/payouts', { amount: 700 });

  const effect = await effectOf(() => Promise.all([1, 2].map(() => sandbox.returnPayout(id, ending))));

  expect(effect).toEqual({ gateway: 700, bank: -700 });
  expect((await attention()).includes('A payout has failed')).toBe(ending === 'failed');
  expect((await owner.post(`${PAGE}/acknowledgement`)).text).not.toContain('A payout has failed');
});

test.each([
  ['stripe_fee', -30, {}, { gateway: -30, gateway_fees: 30 }],
  ['adjustment', 30, { reporting_category: 'fee' }, { gateway: 30, gateway_fees: -30 }],
  ['payout', -1000, { fee: 10 }, { gateway: -1010, bank: 1000, gateway_fees: 10 }],
  ['topup', 500, {}, { gateway: 500, bank: -500 }],
  ['reserve_hold', -400, {}, { gateway: -400, gateway_reserve: 400 }],
  ['reserve_release', 400, {}, { gateway: 400, gateway_reserve: -400 }],
  ['issuing_transaction', -900, { balance_type: 'issuing' }, {}],
])('a transaction of type %s for %i has its ending', async (type, amount, rest, effect) => {
  expect([await effectOf(() => move(type, amount, rest)), await waiting()]).toEqual([effect, []]);
});

test('what the shop did not cause is unexplained until the owner names an account', async () => {
  const strangers = () =>
    Promise.all([move('charge', 5000, { fee: 95 }), move('not_yet_invented', -70), move('transfer', -30)]);
  expect(await effectOf(strangers)).toEqual({ gateway: 4805, gateway_fees: 95, gateway_unexplained: -4900 });
  expect(await attention()).toContain('this shop did not cause');
  const charge = (await waiting()).find(({ kind }) => kind === 'charge');
  expect((await explain(charge, { account: 'bank', amount: 1 })).body.detail).toContain('Give no amount');

  const twice = () => Promise.all([1, 2].map(() => explain(charge, { account: 'other_income' })));
  expect(await effectOf(twice)).toEqual({ other_income: 5000, gateway_unexplained: 5000 });
  expectProblem(await explain(charge, { account: 'bank' }), 409, /booked already/);
  const rest = () => owner.post(`${PAGE}/explanation`, { account: 'other_costs' });
  expect(await effectOf(rest)).toEqual({ other_costs: 100, gateway_unexplained: -100 });
  expect(await attention()).not.toContain('this shop did not cause');
});

test('a charge that a restored shop finds again goes back to its order', async () => {
  const charge = await chargeOf(await sale());
  await db`update payments set gateway_id = 'forgotten' where gateway_id = ${charge}`;
  await read();
  expect(await waiting()).toMatchObject([{ kind: 'charge', amount: 1644 }]);
  await db`update payments set gateway_id = ${charge} where gateway_id = 'forgotten'`;

  await read();

  expect([await waiting(), await compared()]).toMatchObject([[], { difference: 0, toCome: 0 }]);
});

test('several pages are booked once, through rival readers, an outage and a transaction that is listed late', async () => {
  const effect = await effectOf(async () => {
    await Promise.all(Array.from({ length: 120 }, () => move('stripe_fee', -1)));
    expect(await readNextPage(db, gateway)).toBe(true);
    await sandbox.disturb({ kind: 'fail_before' });
    expect((await owner.post(`${PAGE}/reading`)).text).toMatch(/not compared.*Reading has failed since/);
    await db`update gateway_reading set failing_since = now() - interval '3 hours'`;
    expect(await attention()).toContain('cannot be read');
    await sandbox.calm();
    await Promise.all([read(), read(), readNow(db, gateway)]);
    await api.patch('/ledger/gateway', { readFrom: dayIn(-3) });
    await read();
    await move('stripe_fee', -7, { created: Math.floor(Date.now() / 1000) - DAY / 2 });
  });

  expect(effect).toEqual({ gateway: -127, gateway_fees: 127 });
  expect(await attention()).not.toContain('cannot be read');
});

test("a place in another account's list is given up, and a refused key is an outage", async () => {
  expect((await gateway.listBalanceTransactions(new Date(0), 'txn_elsewhere')).items).toHaveLength(100);
  const refused = stripeGateway({ ...sandbox.account, secretKey: 'sk_test_wrong' });
  await expect(readNextPage(db, refused)).rejects.toThrow('refused the API key');
});

test('a shop that has typed them in is read only from the day that it chooses', async () => {
  const daysAgo = (days) => ({ created: Math.floor(Date.now() / 1000) - days * DAY });
  await api.post('/ledger/transfers', { from: 'gateway', to: 'gateway_fees', amount: 11 });
  await Promise.all([move('stripe_fee', -11, daysAgo(20)), move('stripe_fee', -13, daysAgo(10))]);
  // The upgrade's own statement decides which shops must choose.
  const upgrade = await readFile(
    packageFile('shop/foundation/database/migrations/101-gateway-transactions.sql'),
    'utf8',
  );
  await db.unsafe(`delete from gateway_reading; ${upgrade.match(/insert into gateway_reading[^;]*/)[0]}`);

  await read();
  expect(await api.get('/ledger/gateway')).toEqual({ readFrom: null, readAt: null, failure: null });
  expect([await attention(), ...(await check())]).toEqual([
    expect.stringContaining('Choose the day'),
    expect.stringContaining('has not been chosen'),
  ]);
  expect((await owner.post(`${PAGE}/first-day`, { readFrom: dayIn(3) })).text).toContain('no later than tomorrow');

  expect((await owner.post(`${PAGE}/first-day`, { readFrom: dayIn(-5) })).text).toContain(
    '£0.13 less than the books say',
  );
  expect(await check()).toEqual([expect.stringContaining("balance is 13 less than the ledger's")]);
  expect((await owner.post(`${PAGE}/first-day`, { readFrom: dayIn(-15) })).text).toContain('The books agree');
  const [dated] = await api.all(`/ledger/entries?account=gateway_fees&to=${dayIn(-5)}`);
  expect(dated.postings[0]).toEqual({ account: 'gateway_fees', amount: 13 });
});

test("money in another currency waits for its amount in the shop's", async () => {
  expect(await effectOf(() => move('payout', -2300, { currency: 'eur' }))).toEqual({});
  const [payout] = await waiting();
  expect((await owner.get(`${PAGE}/transactions/${payout.id}`)).text).toContain('What €23.00 came to in GBP');
  expect((await explain(payout, { account: 'bank' })).body.detail).toContain('what it came to');

  const typed = () => owner.post(`${PAGE}/transactions/${payout.id}`, { account: 'bank', amount: '20' });
  expect([await effectOf(typed), await waiting()]).toEqual([{ gateway: -2000, bank: 2000 }, []]);
});

test("where the gateway converts the shop's charges, fees are converted back and no balance is compared", async () => {
  await sandbox.setSettlement({ currency: 'eur', rate: 1.2 });
  const order = await sale();

  await read();

  expect(await bookedFor(order)).toMatchObject({ gateway: 1599, gateway_fees: 45 });
  expect([await waiting(), await check()]).toEqual([[], [expect.stringContaining('from GBP to another currency')]]);
});

test("an order's fee that is read days late lowers its day's margin on the dashboard, and an overhead does not", async () => {
  await read();
  await sale();
  await move('stripe_fee', -7);
  await closeDays(db, 'Europe/London');
  const earlierMargin = async () => addUp((await readDays(db, 'Europe/London', 7)).slice(0, -1)).margin;
  const before = await earlierMargin();
  const at = new Date(Date.now() - 3 * DAY * 1000);

  await readNow(db, {
    readBalance: (currency) => gateway.readBalance(currency),
    async listBalanceTransactions(since, after) {
      const { items, next } = await gateway.listBalanceTransactions(since, after);
      return { items: items.map((item) => ({ ...item, at })), next };
    },
  });

  expect(await earlierMargin()).toBe(before - 45);
});
