import { expect, onTestFinished, test } from 'vitest';
import { CARDS } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';
import { expectProblem, orderBody } from './fixtures.ts';

const shop = await openShop({ worker: false });

const post = (key, path, body, api = shop.api) => api.send('POST', path, body, { 'Idempotency-Key': key });

test('twenty twins at once place one order and all get its answer', async () => {
  const product = await shop.product({ stock: 5 });
  const body = await orderBody(shop, product);
  const answers = await Promise.all(Array.from({ length: 20 }, () => post('twins', '/orders', body)));

  for (const answer of answers) expect([answer.status, answer.body]).toEqual([201, answers[0].body]);
  expect(answers.filter(({ headers }) => headers.has('idempotent-replayed'))).toHaveLength(19);
  expect(await shop.stockOf(product)).toEqual([4]);
});

test('an order is replayed while the gateway is down, and a new one is told to try again', async () => {
  const body = await orderBody(shop, await shop.product());
  const first = await post('before', '/orders', body);
  onTestFinished(() => shop.sandbox.calm());
  await shop.sandbox.disturb({ kind: 'fail_before' });

  expect(await post('before', '/orders', body)).toMatchObject({ status: 201, body: first.body });
  expectProblem(await post('during', '/orders', body), 503, /not answering/);
});

test('a repeat may give its fields in another order', async () => {
  const first = await post('spelling', '/suppliers', { name: 'Kiln', email: 'kiln@example.com' });
  const again = await post('spelling', '/suppliers', { email: 'kiln@example.com', name: 'Kiln' });
  expect([again.status, again.body]).toEqual([201, first.body]);
});

test('a sandbox card is replayed too', async () => {
  const save = () => post('card', '/sandbox/cards', { number: CARDS.good });
  expect((await save()).body.card).toBe((await save()).body.card);
});

test('a key cannot be used for another body or another part', async () => {
  const [{ part }, other] = [await shop.order(), await shop.order()];
  await post('used', `/parts/${part.id}/refusal`, { reason: 'Gone' });

  expectProblem(await post('used', `/parts/${part.id}/refusal`, { reason: 'Lost' }), 422, /different request/);
  expectProblem(await post('used', `/parts/${other.part.id}/refusal`, { reason: 'Gone' }), 422, /different request/);
  expect(await shop.stageOf(other.part)).toBe('placed');
});

test('each caller has its own keys', async () => {
  const product = await shop.product();
  const path = `/parts/${(await shop.order([product])).part.id}/confirmation`;

  expect((await post('shared', path)).body).toHaveProperty('total');
  const own = await post('shared', path, {}, await shop.apiFor(product.supplier));
  expect([own.status, own.body.total]).toEqual([200, undefined]);
  expectProblem(await post('shared', path, {}, await shop.apiFor(await shop.supplier())), 404, /not found/);
});

test('a refusal leaves the key free', async () => {
  const product = await shop.product({ stock: 1 });
  const { part } = await shop.order([product]);
  const body = await orderBody(shop, product);

  expect((await post('retry', '/orders', body)).status).toBe(409);
  await shop.cancel(part);
  expect((await post('retry', '/orders', body)).status).toBe(201);
});

test.each(['', 'k'.repeat(256)])('an empty or overlong key is refused', async (key) => {
  expectProblem(await post(key, '/suppliers', { name: 'Kiln', email: 'k@example.com' }), 422, /idempotency-key/);
});
