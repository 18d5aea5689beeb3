/** A WooCommerce store on loopback, in memory. It is written from the plug-in's source and documentation. */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { deliveries } from '../deliveries.ts';
import { faultList, type Operation } from '../faults.ts';
import { keyCheck } from './access.ts';
import { admin } from './admin.ts';
import { type Reply, routes } from './routes.ts';
import { emptyState, type Options, RestError } from './state.ts';
import { webhookSender } from './webhooks.ts';

const page = (status: number, title: string, headers = {}): Reply => ({ status, body: `<h1>${title}</h1>`, headers });

export async function startWooCommerce(options: Options = {}) {
  const [consumerKey, consumerSecret] = ['ck_', 'cs_'].map((prefix) => prefix + randomBytes(20).toString('hex'));
  const key = { consumerKey, consumerSecret };
  const faults = faultList();
  const sender = deliveries(faults);
  const webhooks = webhookSender(sender, () => state);
  const state = emptyState(options, webhooks.publish);
  const checkKey = keyCheck(state, key);
  const table = routes(state, webhooks).map(([method, path, operation, handler]) => {
    const pattern = new RegExp(`^/wp-json/${path.replaceAll('#', '([\\da-f]+)')}$`);
    return { method, pattern, operation, handler, isPlugins: !path.startsWith('wc/') };
  });
  const requests: { operation: Operation; method: string; url: URL; body: string; outcome: string }[] = [];
  let beforeRequest: ((url: URL) => void) | undefined;

  async function carryOut({ method, headers }: IncomingMessage, url: URL, body: string, route): Promise<Reply> {
    if (state.movedTo) return page(301, 'Moved', { location: state.movedTo + url.pathname + url.search });
    if (state.hasPlainPermalinks || !url.pathname.startsWith('/wp-json')) return page(404, 'Not found');
    if (url.pathname === '/wp-json/') return { status: 200, body: { name: state.name } };
    if (!route || state.isDeactivated || (route.isPlugins && !state.hasTrackingPlugin)) {
      throw new RestError(404, 'rest_no_route', 'No route was found matching the URL and request method.');
    }
    checkKey(method, url, headers.authorization);
    const query = Object.fromEntries(url.searchParams);
    const ids = route.pattern.exec(url.pathname).slice(1);
    const given = body && headers['content-type'] === 'application/json' ? JSON.parse(body) : {};
    const reply = await route.handler({ ids, query, body: given });
    return { ...reply, body: onlyFields(reply.body, query._fields?.split(',')) };
  }

  /** Null stands for a reply that is lost. */
  async function respond(request: IncomingMessage, body: string): Promise<Reply | null> {
    const { method, headers } = request;
    const url = new URL(request.url, `http://${headers.host}`);
    const route = table.find((one) => one.method === method && one.pattern.test(url.pathname));
    const operation = route?.operation ?? 'read';
    beforeRequest?.(url);
    const kind = faults.strike(['down', 'rate_limit', 'throttle', 'lose_reply', 'fail_after'], operation)?.kind;
    let reply = page(503, 'Briefly unavailable for scheduled maintenance');
    if (kind === 'rate_limit' || kind === 'throttle') reply = page(429, 'Too many requests', { 'retry-after': '1' });
    else if (kind !== 'down') reply = await carryOut(request, url, body, route).catch(errorReply);
    requests.push({ operation, method, url, body, outcome: kind ?? String(reply.status) });
    if (kind === 'fail_after') return page(500, 'There has been a critical error on this website');
    return kind === 'lose_reply' ? null : reply;
  }

  const server = createServer(async (request, response) => {
    const reply = await text(request).then((body) => respond(request, body), errorReply);
    if (!reply) return request.socket.resetAndDestroy();
    const { status, body, headers } = reply;
    response.writeHead(status, {
      'content-type': typeof body === 'string' ? 'text/html' : 'application/json',
      ...headers,
    });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(options.port ?? 0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    url,
    /** The office's form. */
    credentials: { address: url, 'values.consumerKey': consumerKey, 'values.consumerSecret': consumerSecret },
    ...admin(state),
    /** Everything that it holds, and its options, which may be changed while it runs. */
    state,
    requests,
    /** Lets a test change the store between two of a caller's requests. */
    beforeRequest(act?: (url: URL) => void): void {
      beforeRequest = act;
    },
    /** Those that are active. */
    webhooks: () => webhooks.all.filter(({ status }) => status === 'active'),
    loseWebhooks: webhooks.disableAll,
    /** The merchant revokes the key. */
    uninstall(): void {
      key.consumerKey = 'revoked';
    },
    reinstall(): void {
      key.consumerKey = consumerKey;
    },
    delivered: sender.delivered,
    disturb: faults.add,
    struck: faults.struck,
    calm(): void {
      faults.clear();
      sender.releaseHeld();
    },
    async close(): Promise<void> {
      sender.stop();
      server.closeAllConnections();
      await Promise.all([sender.delivered(), once(server.close(), 'close')]);
    },
  };
}

export type WooCommerceStandIn = Awaited<ReturnType<typeof startWooCommerce>>;

function errorReply(error: Error): Reply {
  const { status, code } = error instanceof RestError ? error : { status: 500, code: 'internal_server_error' };
  return { status, body: { code, message: error.message, data: { status } } };
}

function onlyFields(body: unknown, fields?: string[]): unknown {
  if (!fields) return body;
  if (Array.isArray(body)) return body.map((item) => onlyFields(item, fields));
  return Object.fromEntries(Object.entries(body).filter(([name]) => fields.includes(name)));
}
