import type Stripe from 'stripe';
import { read } from './client.ts';
import type { WebhookEndpoint } from './types.ts';

/** Stripe allows an account 16 endpoints, so one page holds them all. */
export async function listWebhookEndpoints(stripe: Stripe): Promise<WebhookEndpoint[] | null> {
  const list = await read(
    'list the webhook endpoints',
    () => stripe.webhookEndpoints.list({ limit: 100 }),
    (error) => (error.statusCode === 403 ? null : undefined),
  );
  if (!list) return null;
  return list.data.map(({ url, status, api_version, enabled_events }) => ({
    url,
    isEnabled: status === 'enabled',
    apiVersion: api_version,
    events: enabled_events,
  }));
}
