import { afterEach, expect, test } from 'vitest';
import { createActivities } from '../../activities/index.ts';
import { pollGateway } from '../../web/payments/poll.ts';
import { newCustomer } from '../support/customer.ts';
import { CARDS } from '../support/fixtures.ts';
import { log, openShop } from '../support/shop.ts';

const shop = await openShop();
const { sandbox } = shop;
await shop.api.patch('/settings', { email: 'owner@example.com' });

afterEach(async () => {
  await Promise.all([sandbox.calm(), sandbox.setHoldLifetime(null), shop.api.patch('/settings', { payWithin: 'P3D' })]);
});

const statuses = async (part) => (await shop.paymentsFor(part)).map(({ status }) => status);

async function shipAndFinish(part) {
  await shop.ship(part);
  expect(await shop.finished(part)).toBe('completed');
}

async function giveNewCard(order) {
  const customer = newCustomer(shop);
  await customer.pay(await customer.visit(`${order.url}/card`, {}));
}

async function booked(part, account) {
  const entries = await shop.api.all(`/ledger/entries?account=${account}`);
  return entries
    .filter(({ partId }) => partId === part.id)
    .flatMap(({ postings }) => postings.filter((posting) => posting.account === account).map(({ amount }) => amount));
}

test.each([
  ['two replies are lost', { kind: 'lose_reply', times: 2 }],
  ['the gateway fails before acting', { kind: 'fail_before', times: 1 }],
  ['the gateway fails after acting', { kind: 'fail_after', times: 1 }],
  ['the gateway is too busy', { kind: 'rate_limit', times: 2 }],
])('there is one hold and one capture of 40.00 when %s', async (_, fault) => {
  for (const operation of ['authorise', 'capture']) await sandbox.disturb({ ...fault, operation });
  const { part } = await shop.order();
  await shop.clear(part);
  await shipAndFinish(part);

  expect(await shop.paymentsFor(part)).toMatchObject([{ status: 'succeeded', amount: 4000, captured: 4000 }]);
});

test.each([
  ['authorise', 'authoriseCard', (part) => shop.confirm(part)],
  ['capture', 'capturePayment', (part) => shop.ship(part)],
])(
  'a worker that dies unrecorded after it calls %s, and is back when the key is forgotten, charges once',
  async (operation, activity, decide) => {
    const { part } = await shop.order();
    if (operation === 'capture') await shop.clear(part);
    await shop.stopWorker();
    await decide(part);
    const dying = {
      ...shop.gateway,
      [operation]: (request) => shop.gateway[operation](request).then(() => Promise.reject(new Error('Killed'))),
    };
    await expect(createActivities({ db: shop.db, gateway: dying })[activity](part.id)).rejects.toThrow();
    expect(await statuses(part)).toEqual([operation === 'capture' ? 'succeeded' : 'requires_capture']);

    await sandbox.forgetKeys();
    await shop.startWorker();

    if (operation === 'authorise') await shop.reaches(part, 'awaiting_shipment');
    await shipAndFinish(part);
    expect(await shop.paymentsFor(part)).toMatchObject([{ status: 'succeeded', captured: 4000 }]);
  },
);

test('a hold made as the part is cancelled is found and released', async () => {
  await sandbox.disturb({ kind: 'lose_reply', operation: 'authorise' });
  const { part } = await shop.order();
  await shop.confirm(part);
  await expect.poll(() => statuses(part)).toEqual(['requires_capture']);
  await shop.cancel(part);

  expect(await shop.finished(part)).toBe('cancelled');
  expect(await statuses(part)).toEqual(['canceled']);
});

test("the first card's failure, arriving after the second card was authorised, changes nothing", async () => {
  await sandbox.disturb({ kind: 'hold_webhook' });
  const order = await shop.order(undefined, { card: CARDS.declinesCharges });
  await shop.confirm(order.part);
  await shop.reaches(order.part, 'payment_needed');
  await giveNewCard(order);
  await shop.reaches(order.part, 'awaiting_shipment');
  expect(await sandbox.pendingWebhooks()).toBeGreaterThan(0);

  await sandbox.calm();

  // The sandbox keeps an event until it has been answered with 2xx.
  await expect.poll(() => sandbox.pendingWebhooks()).toBe(0);
  expect(await shop.api.get(`/parts/${order.part.id}`)).toMatchObject({
    stage: 'awaiting_shipment',
    declineCode: null,
  });
});

test('a customer who does not mend a decline is reminded, and then the part is cancelled', async () => {
  await shop.api.patch('/settings', { payWithin: 'PT5S' });
  const { part, email, number } = await shop.order(undefined, { card: CARDS.declinesCharges });
  await shop.confirm(part);

  expect(await shop.finished(part)).toBe('cancelled');
  expect(await shop.subjectsTo(email)).toContain(`Reminder: order ${number}-1 is waiting for your payment`);
  expect(await statuses(part)).toEqual(['requires_payment_method']);
});

test('the owner can have a declined card tried again, once a click', async () => {
  const { part } = await shop.order(undefined, { card: CARDS.declinesCharges });
  await shop.confirm(part);
  await shop.reaches(part, 'payment_needed');
  await shop.api.post(`/parts/${part.id}/payment-retry`);

  await shop.reaches(part, 'payment_needed');
  expect(await statuses(part)).toEqual(['requires_payment_method', 'requires_payment_method']);
});

test('a hold is renewed before it lapses, and the old one released', async () => {
  await sandbox.setHoldLifetime(6000);
  const { part } = await shop.order();
  await shop.clear(part);
  await sandbox.setHoldLifetime(null);

  await expect.poll(() => statuses(part)).toEqual(['canceled', 'requires_capture']);
  await shipAndFinish(part);
  expect(await statuses(part)).toEqual(['canceled', 'succeeded']);
});

test('if renewal is declined the supplier is told to wait, and the customer is asked for a card', async () => {
  await sandbox.setHoldLifetime(4000);
  const product = await shop.product();
  const order = await shop.order([product]);
  const { part, number } = order;
  await shop.clear(part);
  await Promise.all([sandbox.declineFromNow(order.card), sandbox.setHoldLifetime(null)]);

  await shop.reaches(part, 'payment_needed');
  expect(await shop.subjectsTo(order.email)).toContain(`Your card was declined for order ${number}-1`);
  await giveNewCard(order);
  await expect
    .poll(async () => (await shop.subjectsTo(product.supplier.email)).slice(-2))
    .toEqual([`Wait: do not ship order ${number}-1 yet`, `Please ship order ${number}-1`]);
  await shipAndFinish(part);
  expect((await statuses(part)).filter((status) => status !== 'canceled')).toEqual([
    'requires_payment_method',
    'succeeded',
  ]);
});

test('a hold that the gateway drops early is replaced', async () => {
  const { part } = await shop.order();
  await shop.clear(part);
  await sandbox.lapse((await shop.paymentsFor(part))[0].id);

  await expect.poll(() => statuses(part)).toEqual(['canceled', 'requires_capture']);
});

async function shippedUnpaid() {
  const order = await shop.order();
  await shop.clear(order.part);
  await Promise.all([sandbox.disturb({ kind: 'drop_webhook' }), sandbox.declineFromNow(order.card)]);
  await sandbox.lapse((await shop.paymentsFor(order.part))[0].id);
  await shop.ship(order.part);
  await expect.poll(() => shop.subjectsTo('owner@example.com')).toContain(`Part ${order.number}-1 has shipped unpaid`);
  return order;
}

test('a capture that fails after shipment is chased, and a new card pays it', async () => {
  const order = await shippedUnpaid();
  expect((await shop.mailTo(order.email)).at(-1).text).toContain('PP123456789');
  await giveNewCard(order);

  expect(await shop.finished(order.part)).toBe('completed');
  expect(await statuses(order.part)).toEqual(['canceled', 'requires_payment_method', 'succeeded']);
});

test.each(['requires_payment_method', 'requires_capture', 'canceled'])(
  'a declined capture that leaves the hold at %s is chased, with nothing held, and a new card pays it',
  async (leaves) => {
    const order = await shop.order();
    await shop.clear(order.part);
    await sandbox.declineCapture((await shop.paymentsFor(order.part))[0].id, leaves);
    await shop.ship(order.part);
    await expect
      .poll(() => shop.subjectsTo(order.email))
      .toContain(`Your card was declined for order ${order.number}-1`);
    const ended = leaves === 'requires_capture' ? 'canceled' : leaves;
    expect(await statuses(order.part)).toEqual([ended]);
    await giveNewCard(order);

    expect(await shop.finished(order.part)).toBe('completed');
    expect(await statuses(order.part)).toEqual([ended, 'succeeded']);
  },
);

test('a hold that is made after its call failed, and after the part has ended, is found and released', async () => {
  await sandbox.disturb({ kind: 'fail_then_act', operation: 'authorise', times: 1, ms: 3_600_000 });
  const { part } = await shop.order();
  await shop.clear(part);
  await shipAndFinish(part);
  await sandbox.hurry();
  expect(await statuses(part)).toEqual(['succeeded', 'requires_capture']);

  await pollGateway({ ...shop, decide: (decision) => shop.db.begin(decision) }, log);

  await expect.poll(() => statuses(part)).toEqual(['succeeded', 'canceled']);
});

test('an unpaid shipment goes to the owner at its deadline, who can write it off', async () => {
  await shop.api.patch('/settings', { payWithin: 'PT1S' });
  const { part, number } = await shippedUnpaid();
  await expect.poll(() => shop.subjectsTo('owner@example.com')).toContain(`Part ${number}-1 needs you: still unpaid`);
  await shop.api.post(`/parts/${part.id}/write-off`);

  expect(await shop.finished(part)).toBe('completed');
  expect(await booked(part, 'write_offs')).toEqual([4000]);
});

test.each([0, 29])('a part of %i pence ships with no gateway call, and the shortfall is written off', async (price) => {
  const { part } = await shop.order([await shop.product({ price, cost: 0 })]);
  await shop.clear(part);
  await shipAndFinish(part);

  expect(await shop.paymentsFor(part)).toEqual([]);
  expect(await booked(part, 'write_offs')).toEqual(price ? [price] : []);
});
