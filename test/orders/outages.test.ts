import { afterAll, expect, test } from 'vitest';
import { openShop } from '../support/shop.ts';
import { startSmtp } from '../support/smtp.ts';

const smtp = await startSmtp();
afterAll(() => smtp.close());
const shop = await openShop({ smtpUrl: smtp.url });
await shop.api.patch('/settings', { name: 'Bean & Leaf', email: 'owner@example.com' });

const received = (address) => smtp.messages.filter((message) => message.recipients.includes(address));

test('mail goes out as text and HTML, from the shop', async () => {
  const { email, number } = await shop.order([await shop.product({ name: 'Mug <b>&</b> spoon' })]);

  await expect.poll(() => received(email)).toHaveLength(1);
  const [{ subject, from, text, html }] = received(email);
  expect([subject, from.value]).toEqual([
    `Your order ${number}`,
    [{ name: 'Bean & Leaf', address: 'owner@example.com' }],
  ]);
  expect(text).toContain('Mug <b>&</b> spoon');
  expect(html).toContain('Mug &lt;b&gt;&amp;&lt;/b&gt; spoon');
});

test('a mail outage stalls no order and loses no mail', async () => {
  await smtp.stop();
  const { part, email } = await shop.order();
  await shop.confirm(part);
  await shop.reaches(part, 'awaiting_shipment');
  await shop.ship(part);
  expect(await shop.finished(part)).toBe('completed');

  await smtp.start();
  await expect.poll(() => received(email), { timeout: 90_000 }).toHaveLength(2);
  await expect
    .poll(() => shop.mailTo(email))
    .toMatchObject([{ status: 'sent' }, { status: 'sent' }, { status: 'waiting' }]);
});

test('an address that the server refuses for good is not tried again', async () => {
  smtp.refuse('nobody@example.com');
  await shop.order(undefined, { email: 'nobody@example.com' });

  await expect.poll(() => shop.mailTo('nobody@example.com')).toMatchObject([{ status: 'rejected' }]);
});

test('a shipment is taken while the worker is stopped, and captured once it is back', async () => {
  const { part } = await shop.order();
  await shop.confirm(part);
  await shop.reaches(part, 'awaiting_shipment');
  await shop.stopWorker();

  expect(await shop.ship(part)).toMatchObject({ stage: 'shipped' });

  await shop.startWorker();
  expect(await shop.finished(part)).toBe('completed');
});

test('a slow step shows Temporal that its worker is alive', async () => {
  const { part } = await shop.order();
  await shop.sandbox.disturb({ kind: 'slow', operation: 'authorise', ms: 5000, times: 1 });
  await shop.confirm(part);

  const pending = async () => (await shop.workflowOf(part).describe()).raw.pendingActivities;
  await expect.poll(pending).toMatchObject([{ lastHeartbeatTime: expect.anything() }]);
});
