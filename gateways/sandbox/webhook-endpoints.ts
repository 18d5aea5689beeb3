/** The account's list of webhook endpoints. It is only a list: events go where `deliverWebhooksTo` sends them. */
import type Stripe from 'stripe';
import { z } from 'zod';
import { API_VERSION } from '../stripe/client.ts';
import { EVENTS } from '../stripe/webhooks.ts';
import type { Sql } from './database.ts';
import type { Store } from './store.ts';
import type { NewWebhookEndpoint } from './types.ts';

export const endpointListParams = z.strictObject({
  limit: z.coerce.number().int().min(1).max(100).default(10),
});

export async function setWebhookEndpoints(sql: Sql, given: NewWebhookEndpoint[]): Promise<void> {
  const endpoints = given.map(
    (endpoint, index): Stripe.WebhookEndpoint => ({
      id: `we_sandbox${index + 1}`,
      object: 'webhook_endpoint',
      api_version: API_VERSION,
      application: null,
      created: Math.floor(Date.now() / 1000),
      description: null,
      enabled_events: Object.keys(EVENTS),
      livemode: false,
      metadata: {},
      status: 'enabled',
      ...endpoint,
    }),
  );
  await sql`update sandbox.account set webhook_endpoints = ${JSON.stringify(endpoints)}::text::json`;
}

/** As at Stripe, no endpoint's signing secret is shown. */
export async function listWebhookEndpoints({ sql }: Store, { limit }: { limit: number }): Promise<object> {
  const [{ all }] = await sql<
    [{ all: Stripe.WebhookEndpoint[] }]
  >`select webhook_endpoints as all from sandbox.account`;
  return { object: 'list', data: all.slice(0, limit), has_more: all.length > limit };
}
