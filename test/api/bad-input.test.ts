import { expect, test } from 'vitest';
import { CARDS, PARCEL } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';
import { expectProblem, operationsOf, orderBody } from './fixtures.ts';

const shop = await openShop({ worker: false });

async function postRaw(path, body, type = 'application/json') {
  const headers = { authorization: `Bearer ${shop.api.token}`, 'content-type': type };
  const response = await fetch(`${shop.url}/api/v1${path}`, { method: 'POST', headers, body });
  return { status: response.status, headers: response.headers, body: await response.json() };
}

test.each([
  ['malformed JSON', '{"name":', 'application/json', 400, /not valid JSON/],
  ['another encoding', Buffer.from('{"name":"Crème"}', 'latin1'), 'application/json', 400, /UTF-8/],
  ['a form', 'name=Kiln', 'application/x-www-form-urlencoded', 415, /application\/json/],
  ['plain text', '{}', 'text/plain', 415, /text\/plain/],
  ['an oversize body', ' '.repeat(4 * 2 ** 20 + 1), 'application/json', 413, /4 MiB/],
  ['a list', '[]', 'application/json', 422, /The body: .*object/],
  ['deep nesting', `{"name":${'['.repeat(200_000)}${']'.repeat(200_000)}}`, 'application/json', 422, /name:/],
  ['a prototype', '{"name":"A","email":"a@example.com","__proto__":{}}', 'application/json', 422, /__proto__/],
])('%s is refused with its cause', async (_, body, type, status, cause) => {
  expectProblem(await postRaw('/suppliers', body, type), status, cause);
});

test('an unknown route is not found, whatever its body', async () => {
  expectProblem(await postRaw('/nothing', '{'), 404, /no route POST \/api\/v1\/nothing/);
  expectProblem(await shop.api.send('DELETE', '/settings'), 404, /no route DELETE/);
});

test('every wrong or unknown field is named', async () => {
  const variants = [{ price: 1.5, offers: [], colour: 'blue' }];
  const { body } = await shop.api.send('POST', '/products', { variants });
  expect(body.errors.map(({ field }) => field)).toEqual(['name', 'variants.0.price', 'variants.0.colour']);
});

test('a vast list of wrong things gets a short answer', async () => {
  const variants = [{ price: 1, offers: Array(200_000).fill(0) }];
  const { status, body } = await shop.api.send('POST', '/products', { name: 'Mug', variants });
  expect(status).toBe(422);
  expect(body.errors.length).toBeLessThanOrEqual(50);
});

test.each([
  'limit=0',
  'limit=251',
  'limit=1&limit=2',
  'cursor=x',
  `cursor=${'9'.repeat(20)}`,
  'q=%00',
  'stage=lost',
  'page=2',
])('every list refuses ?%s by name', async (query) => {
  for (const { path, parameters } of await operationsOf(shop)) {
    if (!parameters?.some(({ name }) => name === 'cursor')) continue;
    expectProblem(await shop.api.send('GET', `${path}?${query}`), 422, new RegExp(`^${query.split('=')[0]}`));
  }
});

test.each(['0', '-1', '1.5', 'x', '%00', '999999999999999', '9'.repeat(30)])('nothing has the id %s', async (id) => {
  for (const path of ['/parts', '/products', '/orders'])
    expectProblem(await shop.api.send('GET', `${path}/${id}`), 404, /./);
});

const AWKWARD = [null, true, -1, 0.5, 2 ** 31, 2 ** 53 - 1, 1e308, '', 'a\0b', '\ud800', 'x'.repeat(3000), [], {}];

/** Copies of a value, in each of which one field, at any depth, holds something awkward. */
function* spoilt(value) {
  yield* AWKWARD;
  if (typeof value !== 'object' || value === null) return;
  for (const [key, inner] of Object.entries(value)) {
    for (const bad of spoilt(inner)) yield Object.assign(structuredClone(value), { [key]: bad });
  }
}

test('no awkward value in any field causes a fault', async () => {
  const product = await shop.product();
  const { part } = await shop.order([product]);
  const offers = [{ supplierId: product.supplier.id, cost: 1, stock: 1, code: 'A', leadDays: 1, preference: 1 }];
  const variants = [{ name: 'Blue', sku: 'M', price: 1, offers }];
  const extras = {
    slug: undefined,
    description: 'A mug',
    departmentId: null,
    manufacturer: 'Kiln',
    taxClass: 'standard',
  };
  const requests = [
    ['POST', '/orders', await orderBody(shop, product)],
    ['POST', '/suppliers', { name: 'Kiln', email: 'kiln@example.com' }],
    ['POST', '/products', { name: 'Mug', ...extras, variants }],
    ['POST', '/tax-rates', { country: 'FR', region: 'A', taxClass: 'b', rate: '5', onShipping: true }],
    ['POST', '/shipping-methods', { name: 'Post', perPart: 1, perItem: 1, countries: ['GB'] }],
    ['POST', '/sandbox/cards', { number: CARDS.good }],
    ['POST', `/parts/${part.id}/shipment`, PARCEL],
    ['POST', `/parts/${part.id}/cancellation`, { reason: 'Gone' }],
    ['PATCH', '/settings', await shop.api.get('/settings')],
  ];
  for (const [method, path, valid] of requests) {
    for (const body of spoilt(valid)) {
      const { status } = await shop.api.send(method, path, body);
      expect(status, `${path} ${JSON.stringify(body)}`).toBeLessThan(500);
    }
  }
});

test.each(['/parts/%zz', `/parts/${'9'.repeat(400)}`])(
  'an address that cannot be read is a problem too',
  async (path) => {
    const { headers, body } = await shop.api.send('GET', path);
    expect(headers.get('content-type')).toContain('application/problem+json');
    expect(body.status).toBeLessThan(500);
  },
);
