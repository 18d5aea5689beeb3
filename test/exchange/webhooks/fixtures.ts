import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { onTestFinished, vi } from 'vitest';
import type { TestShop } from '../../support/shop.ts';

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });

/** A server on loopback, which the owner adds as a webhook. It refuses a bad signature, and otherwise asks `answer`. */
export async function receiver(shop: TestShop, details = {}, answer = (_event) => 204) {
  const events = [];
  const server = createServer(async (request, response) => {
    try {
      const payload = new Webhook(self.secret).verify(await text(request), request.headers);
      events.push({ ...payload, id: request.headers['webhook-id'] });
      response.writeHead(await answer(payload)).end();
    } catch {
      response.writeHead(400).end();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const endpoint = await shop.api.post('/webhooks', { url: `http://127.0.0.1:${server.address().port}/`, ...details });
  const path = `/webhooks/${endpoint.id}`;
  const self = {
    ...endpoint,
    path,
    events,
    types: () => events.map(({ type }) => type),
    hears: (type) => vi.waitUntil(() => events.find((event) => event.type === type), { timeout: 60_000 }),
    log: async () => (await shop.api.all(`${path}/deliveries`)).reverse(),
  };
  onTestFinished(async () => {
    await shop.api.patch(path, { isArchived: true });
    server.close().closeAllConnections();
  });
  return self;
}
