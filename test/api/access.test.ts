import { expect, test } from 'vitest';
import { applyTheme } from '../../shop/foundation/theme/apply.ts';
import { buildApp } from '../../web/app.ts';
import { apiClient } from '../support/api.ts';
import { PARCEL } from '../support/fixtures.ts';
import { log, openShop } from '../support/shop.ts';
import { expectProblem, operationsOf } from './fixtures.ts';

const shop = await openShop({ worker: false });
const operations = await operationsOf(shop);

test('every route refuses a missing or unknown token', async () => {
  for (const { method, path } of operations) {
    const missing = await fetch(`${shop.url}/api/v1${path}`, { method });
    expect([missing.status, missing.headers.get('www-authenticate')]).toEqual([
      401,
      expect.stringMatching(/^Bearer realm="Waybill"/),
    ]);
    expectProblem(await apiClient(shop.url, 'waybill_unknown').send(method, path), 401, /not known/);
  }
});

test('a supplier reaches only these routes, as the document says', async () => {
  const supplier = await shop.apiFor(await shop.supplier());
  const reached = [];
  for (const operation of operations) {
    if ((await supplier.send(operation.method, operation.path)).status !== 403) reached.push(operation);
  }
  expect(reached.map(({ operationId }) => operationId)).toEqual([
    'listParts',
    'readPart',
    'correctTracking',
    'confirmPart',
    'refusePart',
    'shipPart',
    'promiseLater',
    'acceptCancellation',
    'listOffers',
    'changeOffers',
    'readOffer',
    'changeOffer',
    'readStatement',
    'createWebhook',
    'listWebhooks',
    'readWebhook',
    'changeWebhook',
    'replaceWebhookSecret',
    'listWebhookDeliveries',
    'resendWebhookDelivery',
    'resendUndelivered',
    'shipFromFile',
  ]);
  expect(reached).toEqual(operations.filter(({ security }) => security.some((way) => way.supplierToken)));
});

test("another supplier's part is not found", async () => {
  const [a, b] = [await shop.product(), await shop.product()];
  const { parts } = await shop.order([a, b]);
  const supplier = await shop.apiFor(a.supplier);
  const other = `/parts/${parts[1].id}`;

  expect((await supplier.all('/parts')).map(({ id }) => id)).toEqual([parts[0].id]);
  expectProblem(await supplier.send('GET', other), 404, /not found/);
  expectProblem(await supplier.send('POST', `${other}/confirmation`), 404, /not found/);
  expectProblem(await supplier.send('POST', `${other}/refusal`, { reason: 'No' }), 404, /not found/);
  expectProblem(await supplier.send('POST', `${other}/shipment`, PARCEL), 404, /not found/);
  expect(await shop.stageOf(parts[1])).toBe('placed');
});

test('a supplier sees its cost, and neither the price nor the e-mail address', async () => {
  const product = await shop.product({ price: 987654, cost: 2500 });
  const { part, email } = await shop.order([product]);
  const supplier = await shop.apiFor(product.supplier);
  const views = [
    ...(await supplier.all('/parts')),
    await supplier.get(`/parts/${part.id}`),
    await supplier.post(`/parts/${part.id}/confirmation`),
  ];

  expect(views.map(({ cost }) => cost)).toEqual([2500, 2500, 2500]);
  for (const secret of ['987654', email, 'total']) expect(JSON.stringify(views)).not.toContain(secret);
});

test('the sandbox routes say so when there is no sandbox', async () => {
  const app = buildApp({ db: shop.db, gateway: shop.gateway, sandbox: undefined }, applyTheme(undefined, log), log);
  const api = apiClient(await app.listen({ host: '127.0.0.1', port: 0 }), shop.api.token);
  try {
    expectProblem(await api.send('GET', '/sandbox/payments'), 404, /sandbox is not in use/);
    expectProblem(await api.send('POST', '/sandbox/cards', { number: '4242' }), 404, /sandbox is not in use/);
  } finally {
    await app.close();
  }
});
