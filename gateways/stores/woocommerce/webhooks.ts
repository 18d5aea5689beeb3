import { createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { z } from 'zod';
import type { WooApi } from './api.ts';

/** There is none for a payment or a refund: both come as `order.updated`. */
const TOPICS = ['order.created', 'order.updated', 'order.deleted', 'order.restored'];

const webhook = z.object({ id: z.number(), status: z.string(), topic: z.string(), delivery_url: z.string() });
const delivery = z.object({ id: z.coerce.number().int().positive() });

/** One that the merchant has paused is left so. WooCommerce itself only ever disables them. */
export async function ensureWebhooks(api: WooApi, url: string, secret: string): Promise<number> {
  const ours = await webhooksTo(api, url);
  let changed = 0;
  for (const topic of TOPICS) {
    const [kept, ...copies] = ours.filter((one) => one.topic === topic);
    for (const { id } of copies) await api.delete(`webhooks/${id}`);
    if (kept && kept.status !== 'disabled') continue;
    if (kept) await api.write('PUT', `webhooks/${kept.id}`, { status: 'active', secret }, webhook);
    else await api.write('POST', 'webhooks', { name: `Waybill: ${topic}`, topic, delivery_url: url, secret }, webhook);
    changed++;
  }
  return changed;
}

export async function removeWebhooks(api: WooApi, url: string): Promise<void> {
  for (const { id } of await webhooksTo(api, url)) await api.delete(`webhooks/${id}`);
}

async function webhooksTo(api: WooApi, url: string) {
  const all = await api.all('webhooks', webhook, { status: 'all', orderby: 'id', order: 'asc' });
  return all.filter(({ delivery_url }) => delivery_url === url);
}

/** The delivery's id is ignored: it is made from the second, so two orders can share one. */
export function readWebhook(headers: IncomingHttpHeaders, body: Buffer, secret: string): { orderIds: string[] } | null {
  const signature = headers['x-wc-webhook-signature'];
  // The ping is not signed, and asks for nothing but a 200.
  if (typeof signature !== 'string') return /^webhook_id=\d+$/.test(body.toString()) ? { orderIds: [] } : null;
  const [given, expected] = [Buffer.from(signature, 'base64'), createHmac('sha256', secret).update(body).digest()];
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return null;
  try {
    return { orderIds: [String(delivery.parse(JSON.parse(body.toString())).id)] };
  } catch {
    // If the webhook's user has lost access to orders, WooCommerce signs and sends the error. Polling finds the order.
    return { orderIds: [] };
  }
}
