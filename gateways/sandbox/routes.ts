import type { z } from 'zod';
import { readBalance } from './balance.ts';
import { createCustomer } from './cards.ts';
import { withFunds } from './disputes.ts';
import { ApiError } from './errors.ts';
import { expand } from './expand.ts';
import { cancelIntent, captureIntent, createIntent } from './intents.ts';
import type { Kind, OfKind } from './objects.ts';
import * as params from './params.ts';
import { createRefund } from './refunds.ts';
import { createSession, expireSession } from './sessions.ts';
import type { Store } from './store.ts';
import type { Operation } from './types.ts';
import { endpointListParams, listWebhookEndpoints } from './webhook-endpoints.ts';

export interface Route {
  /** The name that a fault uses to target this route. */
  operation: Operation | undefined;
  /** An error that is returned keeps the call's changes; one that is thrown loses them. */
  run(store: Store, given: unknown, id: string): Promise<object | ApiError>;
}

export const ROUTES: Record<string, Route> = {
  'GET /v1/webhook_endpoints': route(endpointListParams, listWebhookEndpoints),

  'POST /v1/customers': route(params.customerParams, async (store, { email }) => createCustomer(store, email ?? null)),
  'GET /v1/payment_methods/:id': retrieve('payment_method'),

  'POST /v1/checkout/sessions': route(params.sessionParams, createSession),
  'GET /v1/checkout/sessions/:id': retrieve('checkout.session'),
  'POST /v1/checkout/sessions/:id/expire': route(params.none, async (store, _, id) =>
    expireSession(store, await store.lock('checkout.session', id)),
  ),

  'POST /v1/payment_intents': route(params.intentParams, createIntent, 'authorise'),
  'GET /v1/payment_intents': route(params.intentListParams, async (store, page) => {
    if (page.customer) await store.get('customer', page.customer, 'customer');
    return list(store, 'payment_intent', page.customer, page);
  }),
  'GET /v1/payment_intents/:id': retrieve('payment_intent'),
  'POST /v1/payment_intents/:id/capture': route(
    params.captureParams,
    (store, { amount_to_capture }, id) => captureIntent(store, id, amount_to_capture),
    'capture',
  ),
  'POST /v1/payment_intents/:id/cancel': route(
    params.none,
    async (store, _, id) => cancelIntent(store, await store.lock('payment_intent', id), null),
    'release',
  ),

  'POST /v1/refunds': route(params.refundParams, createRefund, 'refund'),
  'GET /v1/refunds': route(params.refundListParams, async (store, page) => {
    if (page.payment_intent) await store.get('payment_intent', page.payment_intent, 'payment_intent');
    return list(store, 'refund', page.payment_intent, page);
  }),
  'GET /v1/refunds/:id': retrieve('refund'),
  'GET /v1/disputes': route(params.datedListParams, async (store, page) => {
    const disputes = await list(store, 'dispute', undefined, page);
    return { ...disputes, data: disputes.data.map(withFunds) };
  }),
  'GET /v1/disputes/:id': route(params.none, async (store, _, id) => withFunds(await store.get('dispute', id))),

  'GET /v1/balance': route(params.none, (store) => readBalance(store.sql)),
  'GET /v1/balance_transactions': route(params.datedListParams, (store, page) =>
    list(store, 'balance_transaction', undefined, page),
  ),
};

function route<Params>(
  schema: z.ZodType<Params>,
  act: (store: Store, params: Params, id: string) => Promise<object>,
  operation?: Operation,
): Route {
  return {
    operation,
    async run(store: Store, given: unknown, id: string): Promise<object> {
      const { expand: paths, ...rest } = params.checked(params.expandParams, given);
      const answer = await act(store, params.checked(schema, rest), id);
      return answer instanceof ApiError ? answer : expand(store, answer, paths);
    },
  };
}

function retrieve(kind: Kind): Route {
  return route(params.none, (store, _, id) => store.get(kind, id));
}

interface ListParams {
  limit: number;
  starting_after?: string | undefined;
  created?: { gte: number } | undefined;
}

async function list<Name extends Kind>(
  store: Store,
  kind: Name,
  parent: string | undefined,
  { limit, starting_after: after, created }: ListParams,
): Promise<{ object: 'list'; data: OfKind<Name>[]; has_more: boolean }> {
  const { sql } = store;
  if (after) await store.get(kind, after, 'starting_after');
  const rows = await sql<{ body: OfKind<Name> }[]>`
    select body from sandbox.objects
    where kind = ${kind}
      ${parent ? sql`and parent = ${parent}` : sql``}
      ${created ? sql`and (body->>'created')::bigint >= ${created.gte}` : sql``}
      ${after ? sql`and position < (select position from sandbox.objects where id = ${after})` : sql``}
    order by position desc limit ${limit + 1}`;
  return { object: 'list', data: rows.slice(0, limit).map((row) => row.body), has_more: rows.length > limit };
}
