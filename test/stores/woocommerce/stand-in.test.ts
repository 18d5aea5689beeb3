/** The traps that the connector avoids. They must be there for its tests to prove anything. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { startWooCommerce } from './stand-in.ts';
import type { Options } from './state.ts';

const MUGS = { sku: 'MUG', price: 1000, quantity: 3 };

async function open(options: Options = {}) {
  const woo = await startWooCommerce({ seesHttps: true, ...options });
  onTestFinished(woo.close);
  const { 'values.consumerKey': key, 'values.consumerSecret': secret } = woo.credentials;
  const headers = { authorization: `Basic ${btoa(`${key}:${secret}`)}`, 'content-type': 'application/json' };
  async function call(path: string, body?: object) {
    const method = body ? 'POST' : 'GET';
    return (await fetch(`${woo.url}/wp-json/wc/v3/${path}`, { method, headers, body: JSON.stringify(body) })).json();
  }
  woo.addProduct({ title: 'Mug', variants: [{ ...MUGS, stock: 100 }] });
  return { woo, call };
}

test.each([{ seesHttps: false }, { dropsAuthorization: true }])('with %j, Basic is ignored', async (options) => {
  expect(await (await open(options)).call('orders')).toMatchObject({
    code: 'woocommerce_rest_cannot_view',
    data: { status: 401 },
  });
});

test('lists are short, and a date is misread unless it has no zone and is said to be GMT', async () => {
  const { woo, call } = await open();
  for (let count = 0; count < 11; count++) woo.placeOrder({ lines: [MUGS] });
  expect(await call('orders')).toHaveLength(10);
  expect(await call('orders?per_page=101')).toMatchObject({ code: 'rest_invalid_param' });
  const hourAgo = new Date(Date.now() - 3_600_000).toISOString().slice(0, 19);
  expect(await call(`orders?dates_are_gmt=true&modified_after=${hourAgo}`)).toHaveLength(10);
  expect(await call(`orders?dates_are_gmt=true&modified_after=${hourAgo}Z`)).toHaveLength(0);
});

test('a refund moves money and restocks by default, its amount outranks its lines, and it can be made twice', async () => {
  const { woo, call } = await open();
  const { id } = woo.placeOrder({ lines: [MUGS] });
  const line_items = [{ id: woo.state.orders[0].lines[0].id, quantity: 3, refund_total: 30 }];
  for (const _try of [1, 2]) {
    expect(await call(`orders/${id}/refunds`, { amount: '5.00', line_items })).toMatchObject({
      amount: '5.00',
      refunded_payment: true,
    });
  }
  expect(woo.stock('MUG')).toBe(103);
  expect(await call(`orders/${id}/fulfillments`, {})).toMatchObject({ code: 'rest_no_route' });
});

test('different orders share a delivery id, a failure is not retried, and WordPress can refuse to call at all', async () => {
  const { woo, call } = await open({ queueMs: 10 });
  const ids = [];
  const server = createServer(({ headers }, response) => {
    ids.push(headers['x-wc-webhook-delivery-id']);
    response.writeHead(500).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  await call('webhooks', { topic: 'order.created', delivery_url: `http://127.0.0.1:${server.address().port}/` });
  for (let count = 0; count < 5; count++) woo.placeOrder({ lines: [MUGS] });
  await woo.delivered();
  woo.state.refusesPrivateAddresses = true;
  woo.placeOrder({ lines: [MUGS] });
  await woo.delivered();
  const [ping, ...deliveries] = ids;
  expect([ping, deliveries.length]).toEqual([undefined, 5]);
  expect(new Set(deliveries).size).toBeLessThan(5);
});
