/** Subscribing to a store's webhooks, and reading from a delivery which order to look at. */
import { createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { z } from 'zod';
import type { WebhookHint } from '../store.ts';
import { allNodes, PAGE_INFO, pageOf, requireAccepted, USER_ERRORS, userErrors, withId } from './answers.ts';
import type { Ask } from './client.ts';

const TOPICS = [
  'ORDERS_PAID',
  'ORDERS_UPDATED',
  'ORDERS_EDITED',
  'ORDERS_CANCELLED',
  'ORDERS_RISK_ASSESSMENT_CHANGED',
  'REFUNDS_CREATE',
  'FULFILLMENT_ORDERS_ORDER_ROUTING_COMPLETE',
  'FULFILLMENT_ORDERS_PLACED_ON_HOLD',
  'FULFILLMENT_ORDERS_HOLD_RELEASED',
  'APP_UNINSTALLED',
];

/** Ids are read from the text, since `JSON.parse` would round one that is a bare number. */
const ORDER_ID = /"admin_graphql_api_id"\s*:\s*"gid:\\?\/\\?\/shopify\\?\/Order\\?\/(\d+)"|"order_id"\s*:\s*(\d+)/;

const SUBSCRIPTIONS = {
  text: `query Subscriptions($uri: String!, $after: String) {
    webhookSubscriptions(first: 50, after: $after, uri: $uri) { nodes { id topic uri } ${PAGE_INFO} }
  }`,
  answer: z.object({ webhookSubscriptions: pageOf(withId.extend({ topic: z.string(), uri: z.string() })) }),
};

const SUBSCRIBE = {
  text: `mutation Subscribe($topic: WebhookSubscriptionTopic!, $uri: String!) {
    webhookSubscriptionCreate(topic: $topic, webhookSubscription: { uri: $uri, format: JSON }) { ${USER_ERRORS} }
  }`,
  answer: z.object({ webhookSubscriptionCreate: z.object({ userErrors }) }),
};

const UNSUBSCRIBE = {
  text: `mutation Unsubscribe($id: ID!) { webhookSubscriptionDelete(id: $id) { ${USER_ERRORS} } }`,
  answer: z.object({ webhookSubscriptionDelete: z.object({ userErrors }) }),
};

export async function ensureWebhooks(ask: Ask, uri: string): Promise<number> {
  const present = await subscriptionsTo(ask, uri);
  const missing = TOPICS.filter((topic) => !present.some((subscription) => subscription.topic === topic));
  for (const topic of missing) {
    const { webhookSubscriptionCreate: made } = await ask(SUBSCRIBE, { topic, uri });
    // Another process may have made it meanwhile.
    requireAccepted({ userErrors: made.userErrors.filter(({ message }) => !message.includes('already been taken')) });
  }
  return missing.length;
}

export async function removeWebhooks(ask: Ask, uri: string): Promise<void> {
  for (const { id } of await subscriptionsTo(ask, uri))
    requireAccepted((await ask(UNSUBSCRIBE, { id })).webhookSubscriptionDelete);
}

async function subscriptionsTo(ask: Ask, uri: string) {
  const page = async (after?: string) => (await ask(SUBSCRIPTIONS, { uri, after })).webhookSubscriptions;
  return (await allNodes(await page(), page)).filter((subscription) => subscription.uri === uri);
}

export function readWebhook(secret: string, headers: IncomingHttpHeaders, body: Buffer): WebhookHint | null {
  const given = Buffer.from(String(headers['x-shopify-hmac-sha256']));
  const right = Buffer.from(createHmac('sha256', secret).update(body).digest('base64'));
  if (!secret || given.length !== right.length || !timingSafeEqual(given, right)) return null;
  const [, inGlobalId, bare] = ORDER_ID.exec(body.toString()) ?? [];
  const id = inGlobalId ?? bare;
  // Those about a fulfillment order do not name its order.
  return id ? { orderIds: [id] } : { orderIds: [], asksForPoll: true };
}
