import { afterAll, expect, test } from 'vitest';
import { signedInStaff } from '../foundation/access/fixtures.ts';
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
  smtp.refuse('nobody@example.com', 550, '5.1.1 No mailbox of that name');
  await shop.order(undefined, { email: 'nobody@example.com' });

  await expect.poll(() => shop.mailTo('nobody@example.com')).toMatchObject([{ status: 'rejected' }]);
});

test('mail that the server refuses to take from the shop is kept and retried, with one attention item', async () => {
  const owner = await signedInStaff(shop);
  const items = async () => (await owner.get('/office/attention')).text.match(/SendAsDenied/g) ?? [];
  let replies = 0;
  smtp.refuseData(() => `554 5.2.252 SendAsDenied; reply ${++replies}`);
  const { part, email } = await shop.order();
  await shop.reaches(part, 'awaiting_stock');
  const retried = () =>
    shop.db`select status from mail where part_id = ${part.id} and last_error is not null and tries > 2`;
  await expect.poll(retried).toMatchObject(Array(3).fill({ status: 'waiting' }));

  // As after a day of refusals, when each would otherwise have an item of its own.
  await shop.db`update mail set tries = 300 where part_id = ${part.id}`;
  expect(await items()).toHaveLength(1);
  expect(await shop.db`select from events where part_id = ${part.id} and kind = 'mail_failed'`).toHaveLength(3);

  // An outage in between does not show that the refusal is over.
  smtp.refuseData(() => '421 Too many errors');
  await shop.db`update mail set due_at = now() where part_id = ${part.id} and status = 'waiting'`;
  const triedAgain = () =>
    shop.db`
      select last_error from mail
      where part_id = ${part.id} and tries > 300 and due_at > now() + interval '1 minute'`;
  await expect.poll(triedAgain).toEqual(Array(3).fill({ lastError: expect.stringMatching(/^554 .*SendAsDenied/) }));
  expect(await items()).toHaveLength(1);

  smtp.refuseData();
  await owner.post('/office/attention/mail-server/retry');
  await expect.poll(items).toEqual([]);
  await expect.poll(() => received(email)).toHaveLength(1);
});

test('an outage of the mail server is one item after two minutes, which can be dismissed', async () => {
  const owner = await signedInStaff(shop);
  const list = async () => (await owner.get('/office/attention')).text;
  await shop.db`
    insert into mail (key, message_id, recipient, subject, text_body, html_body, due_at, server_fault, last_error, failing_since)
    select 'held ' || n, n, 'held@example.com', '', '', '', now() + interval '1 day', 'outage', 'No route', now()
    from generate_series(1, 2) n`;
  expect(await list()).not.toContain('No route');
  await shop.db`update mail set failing_since = now() - interval '3 minutes' where recipient = 'held@example.com'`;
  expect(await list()).toMatch(/not taking mail.* messages are kept.*No route/);
  expect((await owner.post('/office/attention/mail-server/dismissal')).text).not.toContain('No route');
  expect(await shop.mailTo('held@example.com')).toMatchObject([{ status: 'waiting' }, { status: 'waiting' }]);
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
