import { request as forward } from 'node:http';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../cli/embedded/ports.ts';
import { API_VERSION } from '../../gateways/stripe/client.ts';
import { openConnections } from '../../web/doctor/connections.ts';
import { runDoctor } from '../../web/doctor/doctor.ts';
import { checkWebhookDelivery, openAndExpireCardPage } from '../../web/doctor/payments.ts';
import { localServer } from '../cli/fixtures.ts';
import { PASSWORD, signedInStaff, staffMember } from '../foundation/access/fixtures.ts';
import { waybill } from '../support/command.ts';
import { newCustomer } from '../support/customer.ts';
import { createEmptyDatabase } from '../support/database.ts';
import { log, openShop } from '../support/shop.ts';
import { startSmtp } from '../support/smtp.ts';
import { tcpServer } from '../support/tcp.ts';
import { anotherSite, until } from './site/fixtures.ts';

const smtp = await startSmtp({ password: 'right' });
afterAll(() => smtp.close());
const shop = await openShop({ smtpUrl: smtp.url });
const taskQueue = { namespace: 'default', taskQueue: { name: shop.temporal.settings.taskQueue } };
await until(async () =>
  expect((await shop.client.workflowService.describeTaskQueue(taskQueue)).pollers).not.toEqual([]),
);
const ENDPOINT = { url: `${shop.url}/webhooks/stripe` };
const ENV = { DATABASE_URL: shop.databaseUrl, TEMPORAL_ADDRESS: shop.temporal.settings.address, SMTP_URL: smtp.url };

/** The results by check, with the shop's own settings but for these. */
async function diagnose(changes = {}) {
  const settings = { databaseUrl: shop.databaseUrl, temporal: shop.temporal.settings, smtpUrl: smtp.url, log };
  const results = await runDoctor({ ...settings, timeoutMs: 60_000, ...changes }, 'A test');
  for (const { status, fix } of results) expect(Boolean(fix)).toBe(status === 'failed' || status === 'warning');
  return Object.fromEntries(results.map((result) => [result.check, result]));
}

const finding = (status, message, fix = /./) => ({
  status,
  message: expect.stringMatching(message),
  fix: expect.stringMatching(fix),
});

async function listEndpoints(endpoints) {
  onTestFinished(() => shop.sandbox.setWebhookEndpoints([ENDPOINT]));
  await shop.sandbox.setWebhookEndpoints(endpoints);
}

async function moveShopTo(url) {
  onTestFinished(() => shop.db`update shop set url = ${shop.url}`);
  await shop.db`update shop set url = ${url}`;
}

function passOn(port, request, response, changedHeaders = {}) {
  const options = { method: request.method, path: request.url, headers: { ...request.headers, ...changedHeaders } };
  const reply = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
  request.pipe(forward({ host: '127.0.0.1', port, ...options }, reply));
}

/** An HTTP proxy to a port on loopback. `headersFor` gives the headers that it changes. */
function proxyTo(port, headersFor = (_request) => ({})) {
  return localServer((request, response) => passOn(port, request, response, headersFor(request)));
}

describe('a shop that works', () => {
  test('the office runs the checks by a button, and shows the last results without running them', async () => {
    const owner = await signedInStaff(shop);
    const pages = () => shop.db`select body->>'status' as status from sandbox.objects where kind = 'checkout.session'`;
    expect((await owner.get('/office/set-up')).text).toContain('They have not been run yet');
    expect(await pages()).toEqual([]);

    expect((await owner.post('/office/set-up/checks')).text).toContain('No check failed');

    const { text } = await owner.get('/office/set-up');
    expect(text).toContain(`(${owner.name})`);
    expect(text).toMatch(
      /Card page Warning .*in the sandbox.*Webhook endpoint Works .*Webhook delivery Works .*Mail Works Signed in/,
    );
    expect(await pages()).toEqual([{ status: 'expired' }]);
    expect(smtp.messages).toEqual([]);
  });

  test('the command exits with 0, and with 1 and the fix once something is wrong', async () => {
    const good = await waybill(['doctor', '--json'], ENV);
    expect(good.code).toBe(0);
    expect(JSON.parse(good.stdout).results.map(({ check, status }) => `${check} ${status}`)).toEqual([
      'database warning',
      'temporal warning',
      'address warning',
      'proxy ok',
      'card-page warning',
      'webhook-endpoint ok',
      'webhook-delivery ok',
      'mail ok',
    ]);

    const bad = await waybill(['doctor'], { ...ENV, SMTP_URL: smtp.url.replace('right', 'mistyped') });
    expect(bad).toMatchObject({ code: 1, stderr: expect.stringMatching(/\nwaybill: Failed: Mail\.\n$/) });
    expect(bad.stdout).toMatch(
      /FAILED +Mail: .* refuses the sign-in: 535 .*\n +Correct the user and password in SMTP_URL/,
    );
    expect(bad.stdout).not.toContain('mistyped');
    const { text } = await (await signedInStaff(shop)).get('/office/set-up');
    expect(text).toMatch(/Mail Failed its last check.*The command line\) Failed: Mail .*Mail Failed/);
    expect(text).not.toContain('Sent by SMTP');
  });

  test('a failure and a warning of one check are given apart, each with its fix', async () => {
    const { stdout } = await waybill(['doctor'], { ...ENV, SMTP_URL: '' });
    expect(stdout).toMatch(
      /FAILED +Public address: [^.]*SMTP_URL\.\n +Give every [^.]*\.\nwarning +Public address: .*without HTTPS\.\n +To trade/,
    );
    expect((await (await signedInStaff(shop)).get('/office/set-up')).text).toMatch(
      /have SMTP_URL\. What to do: Give every [^.]*\. Warning .*without HTTPS\. What to do: To trade/,
    );
  });

  test('the button leads to the results', async () => {
    const owner = newCustomer(shop);
    await owner.visit('/office/sign-in', { email: (await staffMember(shop, 'owner')).email, password: PASSWORD });
    expect((await owner.send('/office/set-up/checks', {})).headers.get('location')).toBe('/office/set-up#checks');
  });
});

describe('payments', () => {
  test.each([
    ['none', [], finding('failed', /^No webhook endpoint is at http.*\/webhooks\/stripe\.$/, /refund\.failed/)],
    [
      'another address',
      [{ url: 'https://u:secret@old.example/hook?key=secret' }],
      finding('failed', /The account has https:\/\/old\.example\/hook\.$/),
    ],
    ['disabled', [{ ...ENDPOINT, status: 'disabled' }], finding('failed', /disabled/, /Enable/)],
    ['an old version', [{ ...ENDPOINT, api_version: '2020-08-27' }], finding('failed', `2020-08-27.*${API_VERSION}`)],
    ['no version', [{ ...ENDPOINT, api_version: null }], finding('failed', /default API version/)],
    ['a later version', [{ ...ENDPOINT, api_version: '2099-01-01.later' }], finding('warning', /2099/)],
    [
      'too few events',
      [{ ...ENDPOINT, enabled_events: ['checkout.session.completed'] }],
      finding('failed', /lacks the events checkout\.session\.expired/),
    ],
    ['all events', [{ url: `${ENDPOINT.url}/`, enabled_events: ['*'] }], { status: 'ok' }],
    ['an old one and its replacement', [{ ...ENDPOINT, status: 'disabled' }, ENDPOINT], { status: 'ok' }],
  ])('the webhook endpoint: %s', async (_name, endpoints, expected) => {
    await listEndpoints(endpoints);
    const results = await diagnose();
    expect(results['webhook-endpoint']).toMatchObject(expected);
    expect(results['webhook-delivery'].status).toBe(expected.status === 'failed' ? 'skipped' : 'ok');
  });

  test('a key that the gateway refuses', async () => {
    const results = await diagnose({ stripe: { ...shop.sandbox.account, secretKey: 'sk_test_wrong' } });
    expect(results['card-page']).toMatchObject(finding('failed', /refused the API key/, /STRIPE_SECRET_KEY/));
    expect(results.address).toMatchObject(finding('failed', /differ in whether they have STRIPE_SECRET_KEY\./));
  });

  test('a restricted key that may not read the endpoints still proves the delivery', async () => {
    const { port } = await localServer((request, response) => {
      if (!request.url.startsWith('/v1/webhook_endpoints')) return passOn(shop.sandbox.account.port, request, response);
      response.writeHead(403).end('{"error":{"type":"invalid_request_error"}}');
    });
    expect(await diagnose({ stripe: { ...shop.sandbox.account, port } })).toMatchObject({
      'webhook-endpoint': finding('warning', /restricted key/),
      'webhook-delivery': { status: 'ok' },
    });
  });

  test('with live keys, no HTTPS and no mail server are failures', async () => {
    const { port } = await proxyTo(shop.sandbox.account.port, () => ({
      authorization: `Bearer ${shop.sandbox.account.secretKey}`,
    }));
    expect(
      await diagnose({ stripe: { secretKey: 'sk_live_1', webhookSecret: 'whsec_1', port }, smtpUrl: undefined }),
    ).toMatchObject({
      'card-page': { status: 'ok' },
      address: { status: 'failed', others: [finding('failed', /without HTTPS/)] },
      mail: finding('failed', /No mail is sent/),
    });
  });

  test('a webhook that never arrives', async () => {
    await shop.sandbox.disturb({ kind: 'drop_webhook' });
    onTestFinished(() => shop.sandbox.calm());
    const connections = openConnections({ databaseUrl: shop.databaseUrl, log });
    onTestFinished(connections.close);
    const id = await openAndExpireCardPage(connections);
    await expect(checkWebhookDelivery(shop.db, id, AbortSignal.timeout(300))).rejects.toThrow('aborted');
  });
});

describe('the public address', () => {
  test.each([
    ['redirects', (response) => response.writeHead(301, { location: shop.url }).end(), /redirects/],
    ['is another site', (response) => response.end('<p>Parked</p>'), /answered 200, but not as this shop/],
    ['has no shop behind it', (response) => response.writeHead(502).end(), /answered 502/],
    ['hangs up', (response) => response.destroy(), /gave no answer.*ECONNRESET/],
  ])('fails if it %s', async (_name, answer, message) => {
    await moveShopTo((await localServer((_request, response) => answer(response))).url);
    expect(await diagnose()).toMatchObject({
      address: finding('failed', message, /PUBLIC_URL/),
      proxy: { status: 'skipped' },
    });
  });

  test('fails if the site was started with another', async () => {
    const { address } = await diagnose({ publicUrl: 'http://127.0.0.1:1' });
    expect(address).toMatchObject(finding('failed', `last started as ${shop.url}`, /Restart/));
  });

  const adds =
    (entries) =>
    ({ headers }) => ({ 'x-forwarded-for': `${headers['x-forwarded-for']}, ${entries}` });
  const replaces = () => ({ 'x-forwarded-for': '198.51.100.9' });
  test.each([
    ['', 'adds the visitor', adds('198.51.100.9'), { status: 'ok', message: expect.stringContaining('198.51.100.9') }],
    ['', 'adds this host', adds('127.0.0.1'), { status: 'ok' }],
    ['1', 'replaces the header', replaces, { status: 'ok' }],
    ['', 'adds nothing', undefined, finding('failed', /does not say who/, /X-Forwarded-For/)],
    ['10.0.0.0/8', 'adds the visitor', adds('198.51.100.9'), finding('failed', /share one/, /Add 127\.0\.0\.1 to/)],
    ['', 'is behind another', adds('198.51.100.9, 10.0.0.2'), finding('failed', /share one/, /Add 10\.0\.0\.2 to/)],
    ['1', 'is behind another', adds('198.51.100.9, 10.0.0.2'), finding('failed', /share one/, /TRUST_PROXY to 2/)],
    ['2', 'adds the visitor', adds('198.51.100.9'), finding('failed', /more proxies than there are/, /Set it to 1/)],
  ])('with TRUST_PROXY="%s" and a proxy that %s', async (TRUST_PROXY, _name, headersFor, expected) => {
    const port = await freePort();
    const proxy = await proxyTo(port, headersFor);
    await anotherSite(shop, { TRUST_PROXY, PUBLIC_URL: proxy.url }, { port, sendsMail: true });
    await listEndpoints([]);
    expect((await diagnose()).proxy).toMatchObject(expected);
  });
});

describe('the other services', () => {
  test('each that has frozen fails within the time limit, and the rest are skipped', async () => {
    const { address } = await tcpServer();
    const results = await diagnose({
      databaseUrl: `postgres://shop@${address}/shop`,
      temporal: { ...shop.temporal.settings, address },
      smtpUrl: `smtp://${address}`,
      timeoutMs: 300,
    });
    expect(results).toMatchObject({
      database: finding('failed', /Nothing came in 0.3 seconds/, /DATABASE_URL/),
      temporal: finding('failed', /Nothing came|Deadline exceeded/, /TEMPORAL_ADDRESS/),
      mail: finding('failed', /Nothing came/, /SMTP_URL/),
      address: { status: 'skipped' },
      'card-page': { status: 'skipped' },
    });
  });

  test('each that cannot be connected to fails with the cause', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    const results = await diagnose({
      databaseUrl: `postgres://shop:secret@${address}/shop`,
      temporal: { ...shop.temporal.settings, address },
      smtpUrl: smtp.url.replace('smtp:', 'smtps:'),
    });
    expect(results).toMatchObject({
      database: finding('failed', /ECONNREFUSED/),
      temporal: finding('failed', `ECONNREFUSED ${address}\\.$`),
      mail: finding('failed', /does not begin with TLS/, /465 needs smtps/),
    });
    expect(JSON.stringify(results)).not.toContain('secret');
  });

  test('no shop is running', async () => {
    expect(await diagnose({ databaseUrl: undefined, temporal: undefined })).toMatchObject({
      database: finding('failed', /No shop is running/),
      temporal: finding('failed', /No shop is running/),
      mail: { status: 'ok' },
    });
  });

  test('a database that is not migrated, is read-only, or has no time limits', async () => {
    const unlimited = `${shop.databaseUrl}?lock_timeout=0&idle_in_transaction_session_timeout=0`;
    const databaseAt = async (databaseUrl) => (await diagnose({ databaseUrl })).database;
    expect(await databaseAt(await createEmptyDatabase())).toMatchObject(
      finding('failed', /lacks migration 001/, /waybill migrate/),
    );
    expect(await databaseAt(`${shop.databaseUrl}?default_transaction_read_only=on`)).toMatchObject(
      finding('failed', /read-only/),
    );
    const findingsAt = (url) =>
      databaseAt(url).then(({ status, message, fix, others = [] }) => [{ status, message, fix }, ...others]);
    expect(await findingsAt(unlimited)).toContainEqual(
      finding('warning', /no limit on waiting for a lock or on an idle transaction/, /Take lock_timeout and/),
    );
    expect(JSON.stringify(await findingsAt(shop.databaseUrl))).not.toContain('no limit');
  });

  test('a namespace that is missing, or has no worker and no search attributes', async () => {
    const temporalIn = async (namespace) =>
      (await diagnose({ databaseUrl: undefined, temporal: { ...shop.temporal.settings, namespace } })).temporal;
    expect(await temporalIn('absent')).toMatchObject(finding('failed', /no namespace absent/));
    await shop.client.workflowService.registerNamespace({
      namespace: 'bare',
      workflowExecutionRetentionPeriod: { seconds: 86_400 },
    });
    await expect
      .poll(() => temporalIn('bare'))
      .toMatchObject({
        ...finding('failed', /No worker is serving/),
        others: [finding('failed', /lacks a search attribute/), finding('warning', /development server/)],
      });
  });

  test('a mail server that needs a sign-in which SMTP_URL lacks, with or without the database', async () => {
    const smtpUrl = smtp.url.replace('shop:right@', '');
    for (const databaseUrl of [shop.databaseUrl, undefined]) {
      expect((await diagnose({ smtpUrl, databaseUrl })).mail).toMatchObject(
        finding('failed', /needs a sign-in, and SMTP_URL has none: 530 /, /user and password/),
      );
    }
  });

  test("a mail server that needs no sign-in, and then refuses the shop's address", async () => {
    const open = await startSmtp();
    onTestFinished(() => open.close());
    await shop.api.patch('/settings', { email: 'sales@shop.example' });
    expect((await diagnose({ smtpUrl: open.url })).mail.status).toBe('ok');
    open.refuse('sales@shop.example', 553, 'Not your address');
    expect((await diagnose({ smtpUrl: open.url })).mail).toMatchObject(
      finding('failed', /refuses mail from sales@shop\.example: 553 Not your address/),
    );
    expect(open.messages).toEqual([]);
  });

  test("a mail server that takes the sign-in and refuses the shop's mail", async () => {
    smtp.refuseData(() => '554 5.2.252 SendAsDenied');
    await shop.order();
    await expect.poll(() => shop.db`select from mail where server_fault = 'refusal'`).not.toHaveLength(0);
    expect((await diagnose()).mail).toMatchObject(finding('failed', /SendAsDenied/, /may send from/));
  });
});
