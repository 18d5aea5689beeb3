/** The stand-in's subscriptions and their deliveries. It calls loopback addresses only. */
import { createHmac, randomUUID } from 'node:crypto';
import { deliveries, isLoopback } from '../deliveries.ts';
import type { FaultList } from '../faults.ts';

const RETRIES = 8;
const TIMEOUT_MS = 5000;

interface Subscription {
  id: string;
  topic: string;
  uri: string;
}

export function webhookSender(secret: string, faults: FaultList, retryMs = 1000) {
  const subscriptions = new Map<string, Subscription>();
  const { post, pause, start, isStopped, releaseHeld, delivered, stop } = deliveries(faults);

  /** A subscription whose every try fails is deleted. */
  async function deliver({ id, uri }: Subscription, headers: Record<string, string>, body: string): Promise<void> {
    for (let tries = 0; tries <= RETRIES && !isStopped(); tries++) {
      if (tries > 0) await pause(retryMs);
      const status = await post(uri, headers, body, TIMEOUT_MS);
      if (status >= 200 && status < 300) return;
    }
    subscriptions.delete(id);
  }

  return {
    subscriptions: () => [...subscriptions.values()],
    problemWith(topic: string, uri: string): string | undefined {
      if (!uri.startsWith('https://') && !isLoopback(uri)) return 'Address protocol is not supported';
      const isTaken = [...subscriptions.values()].some((each) => each.topic === topic && each.uri === uri);
      return isTaken ? 'Address for this topic has already been taken' : undefined;
    },
    subscribe(subscription: Subscription): Subscription {
      subscriptions.set(subscription.id, subscription);
      return subscription;
    },
    unsubscribe: (id: string) => subscriptions.delete(id),
    unsubscribeAll: () => subscriptions.clear(),

    publish(topic: string, payload: object): void {
      const body = jsonWithLargeNumbers(payload);
      const eventId = randomUUID();
      for (const subscription of subscriptions.values()) {
        if (subscription.topic !== topic || !isLoopback(subscription.uri)) continue;
        const headers = {
          'content-type': 'application/json',
          'x-shopify-topic': topic.toLowerCase().replace(/^(fulfillment_orders|[a-z]+)_/, '$1/'),
          'x-shopify-hmac-sha256': createHmac('sha256', secret).update(body).digest('base64'),
          'x-shopify-shop-domain': 'stand-in.myshopify.com',
          'x-shopify-webhook-id': randomUUID(),
          'x-shopify-event-id': eventId,
          'x-shopify-triggered-at': new Date().toISOString(),
        };
        start(() => deliver(subscription, headers, body));
      }
    },
    releaseHeld,
    delivered,
    stop,
  };
}

export type Webhooks = ReturnType<typeof webhookSender>;

/** Writes a bigint as a bare number, which `JSON.parse` cannot read back exactly. */
function jsonWithLargeNumbers(payload: object): string {
  const marked = JSON.stringify(payload, (_key, value) => (typeof value === 'bigint' ? `bigint:${value}` : value));
  return marked.replace(/"bigint:(\d+)"/g, '$1');
}
