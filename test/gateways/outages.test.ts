import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { openPayments } from '../../gateways/payments.ts';
import { stripeGateway } from '../../gateways/stripe/gateway.ts';
import { createEmptyDatabase } from '../support/database.ts';
import { key, log, sandboxFixture } from './fixtures.ts';

const { databaseUrl, gateway, sandbox, stripe, hold, holdRequest, capture, statusesFor } = await sandboxFixture();
const outage = (keySpent) => ({ name: 'GatewayOutage', keySpent });

async function anotherProcess(url = databaseUrl) {
  const payments = await openPayments({ databaseUrl: url, log });
  onTestFinished(() => payments.close());
  return payments;
}

function database() {
  const db = postgres(databaseUrl, { max: 1 });
  onTestFinished(() => db.end());
  return db;
}

async function aKeyIsHeld(db) {
  const locks = await db`
    select from pg_locks join pg_database on oid = database where locktype = 'advisory' and datname = current_database()`;
  return locks.length > 0;
}

test('two lost replies make one hold', async () => {
  const request = await holdRequest();
  await sandbox.disturb({ kind: 'lose_reply', operation: 'authorise', times: 2 });
  await expect(gateway.authorise(request)).rejects.toMatchObject(outage(false));
  expect(await gateway.authorise(request)).toMatchObject({ status: 'held' });
  expect(await statusesFor(request)).toEqual(['requires_capture']);
});

test('a reply that never comes is an outage, though the effect happened', async () => {
  const request = await holdRequest();
  await sandbox.disturb({ kind: 'hang', operation: 'authorise' });
  await expect(stripeGateway({ ...sandbox.account, timeoutMs: 200 }).authorise(request)).rejects.toMatchObject(
    outage(false),
  );
  await expect.poll(() => statusesFor(request)).toEqual(['requires_capture']);
});

test.each([
  ['fail_before', undefined],
  ['fail_after', 'held'],
])('a stored 500 (%s) spends the key, and only looking tells the outcome', async (kind, status) => {
  const request = await holdRequest();
  await sandbox.disturb({ kind, operation: 'authorise', times: 1 });
  await expect(gateway.authorise(request)).rejects.toMatchObject(outage(true));
  await expect(gateway.authorise(request)).rejects.toMatchObject(outage(true));
  expect((await gateway.findCharge(request.card.gatewayCustomerId, request.reference))?.status).toBe(status);
});

test('a 429 is backed off a few times, and then is an outage', async () => {
  const held = await hold();
  await sandbox.disturb({ kind: 'rate_limit', operation: 'capture', times: 5 });
  await expect(capture(held)).rejects.toMatchObject(outage(false));
  expect(await capture(held)).toMatchObject({ status: 'captured' });
});

test('a twin in another process gets 409, and the first has no effect if it dies', async () => {
  const [request, other, db] = [await holdRequest(), await anotherProcess(), database()];
  await sandbox.disturb({ kind: 'slow', operation: 'authorise', times: 1, ms: 100_000 });
  const first = other.gateway.authorise(request).catch((error) => error);
  await expect.poll(async () => (await db`select from sandbox.faults`).length === 0 && aKeyIsHeld(db)).toBe(true);
  await expect(gateway.authorise(request)).rejects.toThrow('HTTP 409');
  await other.close();
  expect(await first).toMatchObject(outage(false));
  expect(await statusesFor(request)).toEqual([]);
  expect(await gateway.authorise(request)).toMatchObject({ status: 'held' });
});

test('twins in two processes make one hold', async () => {
  const [request, other] = [await holdRequest(), await anotherProcess()];
  await Promise.allSettled([gateway, other.gateway, gateway, other.gateway].map((each) => each.authorise(request)));
  expect(await statusesFor(request)).toEqual(['requires_capture']);
});

test('a key refuses other parameters, and executes again once forgotten or a day old', async () => {
  const request = await holdRequest();
  await gateway.authorise(request);
  await expect(gateway.authorise({ ...request, amount: 4001 })).rejects.toThrow('idempotency_error');
  await sandbox.forgetKeys();
  await gateway.authorise(request);
  await database()`update sandbox.answers set created_at = now() - interval '25 hours'`;
  await gateway.authorise(request);
  await gateway.authorise(request);
  expect(await statusesFor(request)).toHaveLength(3);
});

test('a seeded fault strikes the same calls every time', async () => {
  const { gatewayId } = await hold();
  async function struck(seed) {
    await sandbox.calm();
    await sandbox.disturb({ kind: 'fail_before', probability: 0.5, seed });
    let pattern = '';
    while (pattern.length < 16)
      pattern += await gateway.readCharge(gatewayId).then(
        () => '.',
        () => 'x',
      );
    return pattern;
  }
  const pattern = await struck(1);
  expect(await struck(1)).toBe(pattern);
  expect(await struck(2)).not.toBe(pattern);
});

test('a wrong API key is an outage, not a decline, and is not quoted', async () => {
  const stranger = stripeGateway({ ...sandbox.account, secretKey: 'sk_test_wrong' });
  const message = 'The payment gateway could not authorise a card: it refused the API key';
  await expect(stranger.authorise(await holdRequest())).rejects.toMatchObject({ ...outage(false), message });
});

test('the sandbox refuses what it does not know, and stores nothing for it', async () => {
  const options = { idempotencyKey: key() };
  await expect(stripe.customers.create({ colour: 'red' }, options)).rejects.toMatchObject({
    code: 'parameter_unknown',
    param: 'colour',
  });
  await expect(stripe.customers.create({ expand: ['email'] }, options)).rejects.toMatchObject({ param: 'expand' });
  expect(await stripe.customers.create({}, options)).toMatchObject({ object: 'customer' });
  await expect(stripe.paymentIntents.create({ payment_method_types: ['card'] })).rejects.toMatchObject({
    param: 'payment_method_types',
  });
  await expect(stripe.customers.create({}, { idempotencyKey: 'k'.repeat(256) })).rejects.toThrow('255');
  await expect(stripe.customers.create({}, { apiVersion: '2020-08-27' })).rejects.toThrow('version');
  await expect(stripe.products.list()).rejects.toMatchObject({ statusCode: 404 });
});

test('while PostgreSQL is away calls get 503, which is not stored', async () => {
  const url = new URL(databaseUrl);
  const [upstream, sockets] = [Number(url.port), []];
  const relay = createServer((near) => {
    const far = connect(upstream, '127.0.0.1');
    sockets.push(
      near.on('error', () => {}),
      far.on('error', () => {}),
    );
    near.pipe(far).pipe(near);
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  onTestFinished(() => void relay.close());
  url.port = relay.address().port;
  const [request, other] = [await holdRequest(), await anotherProcess(url.href)];

  relay.close();
  for (const socket of sockets) socket.destroy();
  await expect(other.gateway.authorise(request)).rejects.toMatchObject({
    ...outage(false),
    message: expect.stringContaining('503'),
  });
  await once(relay.listen(Number(url.port), '127.0.0.1'), 'listening');
  await expect.poll(() => other.gateway.authorise(request)).toMatchObject({ status: 'held' });
});

test('processes that open a new sandbox at once share one account', async () => {
  const url = await createEmptyDatabase();
  const opened = await Promise.all([anotherProcess(url), anotherProcess(url), anotherProcess(url)]);
  expect(new Set(opened.map((payments) => payments.sandbox.account.secretKey)).size).toBe(1);
});

test('with Stripe’s keys there is no sandbox', async () => {
  const stripe = { secretKey: 'sk_test_unused', webhookSecret: 'whsec_unused' };
  expect((await openPayments({ databaseUrl: 'unused', stripe, log })).sandbox).toBeUndefined();
});
