import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { afterAll, expect, test } from 'vitest';
import { loadCustomSteps } from '../../../worker/custom-steps.ts';
import { signedInStaff } from '../../foundation/access/fixtures.ts';
import { openShop } from '../../support/shop.ts';
import { REVIEW, restartWith, stepsFile } from './fixtures.ts';

const shop = await openShop({ worker: false });

/** A merchant's own service. Its first answer to each key is nonsense, and it then does as the product's name says. */
const asked = [];
const service = createServer(async (request, response) => {
  const { key, point, part } = await json(request);
  const isRepeat = asked.some((earlier) => earlier.key === key);
  asked.push({ key, point, partId: part.id });
  const [when, answer] = part.lines[0].name.split(' ');
  response.end(JSON.stringify(isRepeat ? { answer: when === point ? answer : 'go_on', reason: 'Not today' } : {}));
}).listen(0, '127.0.0.1');
await once(service, 'listening');
afterAll(() => service.close());

const MODULES = {
  'ask.mjs': `export default ({ url }) => async ({ signal, ...question }) =>
    (await fetch(url, { method: 'POST', body: JSON.stringify(question), signal })).json();`,
};
const POINTS = ['before_asking_supplier', 'before_authorising', 'after_shipment'];
const OWN = POINTS.map((at, i) => ({
  name: `own-${i}`,
  at,
  module: './ask.mjs',
  settings: { url: `http://127.0.0.1:${service.address().port}` },
}));

const pausedBy = async (part) => (await shop.api.get(`/parts/${part.id}`)).pausedBy;

test('a large first order is held until the owner lets it go on, and a later one is not', async () => {
  await restartWith(shop, [REVIEW]);
  const goods = [await shop.product({ price: 30_000 }), await shop.product({ price: 30_000 })];
  const { parts, email } = await shop.order(goods);
  const small = await shop.order();
  await shop.confirm(parts[1]);
  await expect.poll(() => Promise.all(parts.map(pausedBy))).toEqual(['review', 'review']);
  await shop.reaches(small.part, 'awaiting_stock');
  expect([await shop.mailTo(goods[0].supplier.email), await shop.paymentsFor(parts[1])]).toEqual([[], []]);

  const owner = await signedInStaff(shop);
  expect((await owner.get('/office/attention')).text).toContain('A large first order');
  await owner.post(`/office/parts/${parts[0].id}/resumption`);
  await Promise.all([shop.reaches(parts[0], 'awaiting_stock'), shop.reaches(parts[1], 'awaiting_shipment')]);
  await shop.ship(parts[1]);
  await shop.finished(parts[1]);

  await shop.reaches((await shop.order(goods, { email })).part, 'awaiting_stock');
});

test('the owner is told once of a part that is still paused after a day', async () => {
  const { part } = await shop.order([await shop.product({ price: 60_000 })]);
  await expect.poll(() => pausedBy(part)).toBe('review');
  const [{ hours }] = await shop.db`
    select round(extract(epoch from pause_due_at - paused_at) / 3600)::int as hours from parts where id = ${part.id}`;
  expect(hours).toBe(24);

  // The signal only makes the workflow read the new time. Its own timer does the rest.
  await shop.db`update parts set pause_due_at = now() + interval '1 second' where id = ${part.id}`;
  await shop.workflowOf(part).signal('recordChanged');
  const reminders = () =>
    shop.db`select subject from mail where part_id = ${part.id} and subject like '%still paused%'`;
  await expect.poll(reminders).toEqual([{ subject: `Part ${part.reference} is still paused by review` }]);
  expect(await shop.db`select stage, paused_by, pause_due_at from parts where id = ${part.id}`).toEqual([
    { stage: 'placed', pausedBy: 'review', pauseDueAt: null },
  ]);
  await shop.api.post(`/parts/${part.id}/resumption`);
  await shop.reaches(part, 'awaiting_stock');
});

test('steps that are added or removed with parts in flight break none of them', async () => {
  const { part: held } = await shop.order([await shop.product({ price: 60_000 })]);
  const { part: waiting } = await shop.order();
  await Promise.all([expect.poll(() => pausedBy(held)).toBe('review'), shop.reaches(waiting, 'awaiting_stock')]);

  await restartWith(shop, OWN, MODULES);

  await shop.api.post(`/parts/${held.id}/resumption`);
  await Promise.all(
    [held, waiting].map(async (part) => {
      await shop.clear(part);
      await shop.ship(part);
      expect(await shop.finished(part)).toBe('completed');
    }),
  );
  const calls = asked.filter(({ partId }) => partId === waiting.id);
  expect(calls.map(({ point }) => point)).toEqual(POINTS.flatMap((point) => [point, point]));
  expect(new Set(calls.map(({ key }) => key)).size).toBe(3);
});

test('a step can cancel, and the customer is told its reason', async () => {
  const { part, email } = await shop.order([await shop.product({ name: 'before_authorising cancel' })]);
  await shop.confirm(part);

  expect(await shop.finished(part)).toBe('cancelled');
  expect(await shop.paymentsFor(part)).toEqual([]);
  expect((await shop.mailTo(email)).at(-1).text).toContain('Not today');
});

test('after shipment a step cannot cancel, so the owner is asked; the customer has the tracking number by then', async () => {
  const { part, email, number } = await shop.order([await shop.product({ name: 'after_shipment cancel' })]);
  await shop.clear(part);
  await shop.ship(part);
  await expect.poll(() => pausedBy(part)).toBe('own-2');
  expect(await shop.subjectsTo(email)).toContain(`Your order ${number}-1 has shipped`);

  await shop.api.post(`/parts/${part.id}/resumption`);
  expect(await shop.finished(part)).toBe('completed');
});

test.each([
  [[{ ...REVIEW, at: 'never' }], /0.at: Invalid option/],
  [[REVIEW, REVIEW], /a name of its own/],
  [[{ ...REVIEW, settings: {} }], /step review: .*smallest total/],
  [[{ ...REVIEW, module: './missing.mjs' }], /step review: Cannot find module/],
  [[{ ...REVIEW, module: './flat.mjs' }], /must take the settings and return a function/],
])('the list %j is refused with the cause', async (steps, cause) => {
  await expect(loadCustomSteps(await stepsFile(steps, { 'flat.mjs': 'export default 1' }))).rejects.toThrow(cause);
});
