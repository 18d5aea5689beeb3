import { expect, onTestFinished, test } from 'vitest';
import { temporalClient } from '../../gateways/temporal.ts';
import { dataFolder, launch, startShop, WAYBILL, waybill } from '../support/command.ts';
import { createDatabase, createEmptyDatabase } from '../support/database.ts';
import { startTemporal } from '../support/temporal.ts';
import { api, services } from './fixtures.ts';

async function outsideServers(databaseUrl) {
  const temporal = await startTemporal();
  onTestFinished(temporal.stop);
  return {
    temporal,
    env: { ...(await dataFolder()), DATABASE_URL: databaseUrl, TEMPORAL_ADDRESS: temporal.settings.address },
  };
}

test('migrate, web and worker run apart on outside servers, and carry an order between them', async () => {
  const { env, temporal } = await outsideServers(await createEmptyDatabase());
  expect(await waybill(['web'], env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Run "waybill migrate"'),
  });
  expect(await waybill(['migrate'], env)).toMatchObject({ code: 0, stdout: expect.stringContaining('Applied 001') });

  const [web, worker] = ['web', 'worker'].map((role) =>
    launch([...WAYBILL, role], { ...env, TEMPORAL_TASK_QUEUE: 'apart' }),
  );
  const [, url] = await web.prints(/Shop +(\S+)/);
  const { stdout: token } = await waybill(['token', '--owner'], env);
  const post = async (path, body) => (await api(url, token, path, body)).json();
  const supplier = await post('/suppliers', { name: 'Roastery', email: 'roastery@example.com' });
  const offers = [{ supplierId: supplier.id, cost: 500, stock: 5 }];
  const product = await post('/products', { name: 'Beans', variants: [{ price: 900, offers }] });
  const order = await post('/orders', {
    email: 'customer@example.com',
    shippingAddress: { name: 'A Customer', line1: '1 Mill Lane', city: 'Leeds', postcode: 'LS1 4AP', country: 'GB' },
    lines: [{ variantId: product.variants[0].id, quantity: 1 }],
    shippingMethodId: (await post('/shipping-methods', { name: 'Post', perPart: 300, perItem: 0 })).id,
    card: (await post('/sandbox/cards', { number: '4242424242424242' })).card,
  });

  const { id } = order.parts[0];
  const { stdout: supplierToken } = await waybill(['token', '--supplier', String(supplier.id)], env);
  await api(url, supplierToken, `/parts/${id}/confirmation`, {});
  const part = async () => (await api(url, supplierToken, `/parts/${id}`)).json();
  await expect.poll(part, { timeout: 60_000 }).toMatchObject({ stage: 'awaiting_shipment' });
  expect((await api(url, supplierToken, '/products')).status).toBe(403);
  const client = temporalClient(temporal.settings);
  onTestFinished(() => client.connection.close());
  expect(await client.workflow.getHandle(`part-${id}`).describe()).toMatchObject({ taskQueue: 'apart' });
  for (const role of [web, worker]) expect(await role.signal('SIGTERM')).toMatchObject({ code: 0 });
});

test('start embeds nothing when given outside servers, and opens while their Temporal is down', async () => {
  const { env, temporal } = await outsideServers(await createDatabase());
  await temporal.stop();

  const shop = await startShop(env);

  expect(shop.running).toMatchObject({ databaseUrl: env.DATABASE_URL, temporalAddress: env.TEMPORAL_ADDRESS });
  expect(services(shop.pid)).toMatchObject({ postgres: undefined, temporal: undefined, worker: expect.anything() });
  const secondWeb = launch([...WAYBILL, 'web'], { WAYBILL_DATA_DIR: env.WAYBILL_DATA_DIR });
  const [, secondUrl] = await secondWeb.prints(/Shop +(\S+)/);
  for (const url of [shop.running.url, secondUrl]) expect((await fetch(`${url}/healthz`)).status).toBe(200);
  expect(await shop.ctrlC()).toMatchObject({ code: 0 });
});

test('two commands at once on a stopped shop take turns, and each prints its token and nothing else', async () => {
  const env = await dataFolder();

  const results = await Promise.all([waybill(['token', '--owner'], env), waybill(['token', '--owner'], env)]);

  for (const result of results) expect(result).toMatchObject({ code: 0, stdout: expect.stringMatching(/^\S{20,}\n$/) });
  expect(results[0].stdout).not.toBe(results[1].stdout);
});

test.each([
  [['token'], /--owner or --supplier ID/],
  [['token', '--owner', '--supplier', '1'], /cannot be used with/],
  [['token', '--scope', 'everything'], /one of catalog:read/],
  [['token', '--supplier', 'x'], /whole number/],
  [['token', '--supplier', '99'], /supplier/i],
  [['worker'], /No shop is running/],
])('waybill %j fails with one clear line', async (args, cause) => {
  const { code, stdout, stderr } = await waybill(args, { DATABASE_URL: await createDatabase() });
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr.trimEnd().split('\n')).toEqual([expect.stringMatching(cause)]);
});

test('a database that refuses us is named, and its password is not', async () => {
  const url = new URL(await createDatabase());
  url.password = 'mistyped';
  const { code, stderr } = await waybill(['migrate'], { DATABASE_URL: url.href });
  expect(code).toBe(1);
  expect(stderr).toBe(
    `waybill: Cannot use PostgreSQL at ${url.host}: password authentication failed for user "waybill"\n`,
  );
});
