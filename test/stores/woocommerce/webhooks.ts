/** The store's webhooks. A delivery is tried once, and the seventh failure in a row disables its webhook. */
import { createHash, createHmac } from 'node:crypto';
import type { Deliveries } from '../deliveries.ts';
import { orderJson } from './json.ts';
import { type Order, RestError, type State } from './state.ts';

const TOPICS = ['order.created', 'order.updated', 'order.deleted', 'order.restored'];
const FAILURES_ALLOWED = 6;
const TIMEOUT_MS = 60_000;

export interface Webhook {
  id: number;
  name: string;
  topic: string;
  delivery_url: string;
  status: 'active' | 'paused' | 'disabled';
  secret: string;
  /** Making a webhook active again does not clear these. Only a success does. */
  failures: number;
  /** What the ping was answered with. */
  ping?: number;
}

export function webhookSender(sender: Deliveries, stateOf: () => State) {
  const all: Webhook[] = [];

  const post = async (url: string, headers: Record<string, string>, body: string) =>
    stateOf().refusesPrivateAddresses ? 0 : sender.post(url, headers, body, TIMEOUT_MS);

  async function deliver(webhook: Webhook, body: string): Promise<void> {
    await sender.pause(stateOf().queueMs ?? 0);
    const [resource, event] = webhook.topic.split('.');
    const secret = webhook.secret.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
    const second = Math.floor(Date.now() / 1000);
    const headers = {
      'content-type': 'application/json',
      'x-wc-webhook-source': 'http://127.0.0.1/',
      'x-wc-webhook-topic': webhook.topic,
      'x-wc-webhook-resource': resource,
      'x-wc-webhook-event': event,
      'x-wc-webhook-signature': createHmac('sha256', secret).update(body).digest('base64'),
      'x-wc-webhook-id': String(webhook.id),
      'x-wc-webhook-delivery-id': createHash('md5').update(`${webhook.id}${second}`).digest('hex'),
    };
    const status = await post(webhook.delivery_url, headers, body);
    if (status >= 200 && status <= 302) webhook.failures = 0;
    else if (webhook.failures >= FAILURES_ALLOWED) webhook.status = 'disabled';
    else webhook.failures++;
  }

  return {
    all,

    async add({ name = '', topic, delivery_url, secret = '' }: Partial<Webhook>): Promise<Webhook> {
      if (!TOPICS.includes(topic)) {
        throw new RestError(
          400,
          'woocommerce_rest_shop_webhook_invalid_topic',
          'Webhook topic is required and must be valid.',
        );
      }
      const webhook: Webhook = {
        id: stateOf().newId(),
        name,
        topic,
        delivery_url,
        secret,
        status: 'active',
        failures: 0,
      };
      all.push(webhook);
      const form = { 'content-type': 'application/x-www-form-urlencoded' };
      webhook.ping = await post(delivery_url, form, `webhook_id=${webhook.id}`);
      return webhook;
    },

    publish(topic: string, order: Order): void {
      for (const webhook of all.filter((one) => one.topic === topic && one.status === 'active')) {
        const body = JSON.stringify(topic === 'order.deleted' ? { id: order.id } : orderJson(stateOf(), order));
        sender.start(() => deliver(webhook, body));
      }
    },

    disableAll(): void {
      for (const webhook of all) Object.assign(webhook, { status: 'disabled', failures: FAILURES_ALLOWED });
    },
  };
}

export type Webhooks = ReturnType<typeof webhookSender>;
