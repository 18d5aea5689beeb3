/** A Shopify store on loopback, in memory. It runs the GraphQL that it is sent against schema.graphql. */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { buildSchema, type DocumentNode, executeSync, getOperationAST, parse, validate } from 'graphql';
import { type Fault, faultList, type Operation } from '../faults.ts';
import { admin } from './admin.ts';
import { bucket, MAXIMUM_COST, objectsIn, requestedCost } from './cost.ts';
import { mutations } from './mutations.ts';
import { queries } from './queries.ts';
import { emptyState, type Options } from './state.ts';
import { webhookSender } from './webhooks.ts';

const GRAPHQL_PATH = '/admin/api/2026-10/graphql.json';
const TOKEN_PATH = '/admin/oauth/access_token';
const TOKEN_SECONDS = 86_399;
const OPERATIONS: [RegExp, Operation][] = [
  [/^fulfillmentCreate/, 'fulfil'],
  [/^fulfillmentTracking/, 'track'],
  [/^refund/, 'refund'],
  [/^inventory/, 'stock'],
  [/^webhook/, 'webhooks'],
];

export const schema = buildSchema(readFileSync(new URL('schema.graphql', import.meta.url), 'utf8'));

type Answer = { status: number; body: object | string; outcome?: string };
type Call = { operation: Operation; answer(isThrottled: boolean): Answer; query?: string; variables?: object };

export async function startShopify(options: Options = {}) {
  const secret = (prefix: string) => prefix + randomBytes(16).toString('hex');
  const [clientId, clientSecret, permanentToken] = [secret(''), secret('shpss_'), secret('shpat_')];
  const faults = faultList();
  const webhooks = webhookSender(clientSecret, faults, options.retryMs);
  const state = emptyState(options, webhooks.publish);
  const rootValue = { ...queries(state, webhooks), ...mutations(state, webhooks) };
  const points = bucket(options.restoreRate);
  const tokens = new Map<string, number>();
  const requests: (Omit<Call, 'answer'> & { outcome: string })[] = [];
  let isInstalled = true;

  function grantToken(request: IncomingMessage, body: string): Answer {
    const form = new URLSearchParams(
      request.headers['content-type'] === 'application/x-www-form-urlencoded' ? body : '',
    );
    const refuse = (error: string) => ({ status: 400, body: `<html><title>400 - Oauth error ${error}</title></html>` });
    if (form.get('grant_type') !== 'client_credentials') return refuse('unsupported_grant_type');
    if (form.get('client_id') !== clientId) return refuse('application_cannot_be_found');
    if (form.get('client_secret') !== clientSecret) return refuse('invalid_request');
    if (options.isForeignApp) return refuse('shop_not_permitted');
    if (!isInstalled) return refuse('app_not_installed');
    const token = secret('shpat_');
    tokens.set(token, Date.now() + TOKEN_SECONDS * 1000);
    return { status: 200, body: { access_token: token, scope: state.scopes.join(','), expires_in: TOKEN_SECONDS } };
  }

  function run(token: string, query: string, variables: Record<string, unknown>, isThrottled: boolean): Answer {
    if (!isInstalled || (token !== permanentToken && (tokens.get(token) ?? 0) < Date.now()))
      return { status: 401, body: { errors: '[API] Invalid API key or access token' } };
    const { document, errors } = checked(query);
    if (!document || errors.length > 0) return { status: 200, body: { errors }, outcome: 'invalid' };
    const requestedQueryCost = requestedCost(schema, document, variables);
    const cost = (actualQueryCost: number | null) => ({
      cost: { requestedQueryCost, actualQueryCost, throttleStatus: points.status() },
    });
    const refuse = (code: string, message: string) => ({
      status: 200,
      body: { errors: [{ message, extensions: { code } }], extensions: cost(null) },
      outcome: code.toLowerCase(),
    });
    if (requestedQueryCost > MAXIMUM_COST) return refuse('MAX_COST_EXCEEDED', `Query cost is ${requestedQueryCost}.`);
    if (isThrottled || requestedQueryCost > points.available()) return refuse('THROTTLED', 'Throttled');
    const result = executeSync({ schema, document, rootValue, variableValues: variables });
    const actual = Math.min(requestedQueryCost, objectsIn(result.data) + (operationOf(query) === 'read' ? 0 : 10));
    points.spend(actual);
    return { status: 200, body: { ...result, extensions: cost(actual) } };
  }

  function callOf(request: IncomingMessage, body: string): Call {
    const fixed = (status: number, errors: string): Call => ({
      operation: 'read',
      answer: () => ({ status, body: { errors } }),
    });
    if (request.method === 'POST' && request.url === TOKEN_PATH)
      return { operation: 'token', answer: () => grantToken(request, body) };
    if (request.method !== 'POST' || request.url !== GRAPHQL_PATH) return fixed(404, 'Not Found');
    if (request.headers['content-type'] !== 'application/json') return fixed(406, 'Not Acceptable');
    const { query, variables = {} } = JSON.parse(body);
    const token = String(request.headers['x-shopify-access-token']);
    return {
      operation: operationOf(query),
      query,
      variables,
      answer: (isThrottled) => run(token, query, variables, isThrottled),
    };
  }

  /** Null stands for a reply that is lost. */
  function respond({ answer, ...call }: Call): Answer | null {
    const kinds: Fault['kind'][] = ['down', 'rate_limit', 'lose_reply', 'fail_after'];
    const kind = faults.strike(call.query ? [...kinds, 'throttle'] : kinds, call.operation)?.kind;
    let given: Answer = { status: 503, body: '<html><title>Service unavailable</title></html>' };
    if (kind === 'rate_limit') given = { ...(call.query ? answer(true) : { body: '' }), status: 429 };
    else if (kind !== 'down') given = answer(kind === 'throttle');
    requests.push({ ...call, outcome: kind ?? given.outcome ?? String(given.status) });
    if (kind === 'fail_after') return { status: 500, body: { errors: 'Internal Server Error' } };
    return kind === 'lose_reply' ? null : given;
  }

  const server = createServer(async (request, response) => {
    const answer = await text(request)
      .then((body) => respond(callOf(request, body)))
      .catch((error): Answer => ({ status: 400, body: { errors: String(error) } }));
    if (!answer) return request.socket.resetAndDestroy();
    const { status, body } = answer;
    response.writeHead(status, { 'content-type': typeof body === 'string' ? 'text/html' : 'application/json' });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(options.port ?? 0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    url,
    /** The office's form, for an app from the Dev Dashboard. */
    credentials: { address: url, 'values.clientId': clientId, 'values.clientSecret': clientSecret },
    /** The same for an older app, with a token that does not expire. */
    olderCredentials: { address: url, 'values.accessToken': permanentToken, 'values.clientSecret': clientSecret },
    ...admin(state),
    state,
    requests,
    webhooks: webhooks.subscriptions,
    delivered: webhooks.delivered,
    disturb: faults.add,
    struck: faults.struck,
    calm(): void {
      faults.clear();
      webhooks.releaseHeld();
    },
    loseWebhooks: webhooks.unsubscribeAll,
    expireTokens: () => tokens.clear(),
    /** Another job of the same app has used up the bucket. */
    emptyBucket: () => points.spend(Number.POSITIVE_INFINITY),
    uninstall(): void {
      webhooks.publish('APP_UNINSTALLED', { id: 548380009, name: state.name });
      webhooks.unsubscribeAll();
      tokens.clear();
      isInstalled = false;
    },
    reinstall(): void {
      isInstalled = true;
    },
    async close(): Promise<void> {
      webhooks.stop();
      server.closeAllConnections();
      await Promise.all([webhooks.delivered(), once(server.close(), 'close')]);
    },
  };
}

export type ShopifyStandIn = Awaited<ReturnType<typeof startShopify>>;

const documents = new Map<string, { document?: DocumentNode; errors: readonly unknown[] }>();

function checked(query: string) {
  let result = documents.get(query);
  if (result) return result;
  try {
    const document = parse(query);
    result = { document, errors: validate(schema, document) };
  } catch (error) {
    result = { errors: [error] };
  }
  documents.set(query, result);
  return result;
}

function operationOf(query: string): Operation {
  const { document } = checked(query);
  const operation = document && getOperationAST(document);
  const [first] = operation?.operation === 'mutation' ? operation.selectionSet.selections : [];
  return OPERATIONS.find(([names]) => first?.kind === 'Field' && names.test(first.name.value))?.[1] ?? 'read';
}
