/** A store's webhooks only make its orders arrive sooner. Without them, polling finds every one. */
import type { Sql } from '../../foundation/database/connection.ts';
import { readShop } from '../../foundation/settings/settings.ts';
import { MINUTE } from '../../foundation/time/duration.ts';
import { recordExchange } from '../connections/log.ts';
import { type AddressCheck, looksPublic } from '../webhooks/address.ts';
import type { ConnectedStore, StoreRecord } from './stores.ts';
import { dueAgain } from './work.ts';

interface WebhookCalls {
  ensureWebhooks(url: string): Promise<number>;
  removeWebhooks(url: string): Promise<void>;
}

/** Null if the store could not reach the shop, or could only in the clear. */
export function webhookUrlFor(shopUrl: string, store: StoreRecord, isPublicAddress: AddressCheck): string | null {
  const isReachable = store.mayBePrivate || (shopUrl.startsWith('https:') && looksPublic(shopUrl, isPublicAddress));
  return isReachable ? `${shopUrl}/webhooks/stores/${store.uid}` : null;
}

/** Has the store's webhooks point at the shop's present address, and revives any that it has dropped. */
export async function keepWebhooks(
  sql: Sql,
  store: ConnectedStore,
  calls: WebhookCalls,
  isPublicAddress: AddressCheck,
): Promise<void> {
  const url = webhookUrlFor((await readShop(sql)).url, store, isPublicAddress);
  const repaired = url ? await calls.ensureWebhooks(url) : 0;
  if (store.webhookUrl && store.webhookUrl !== url) await calls.removeWebhooks(store.webhookUrl);
  const wereLost = repaired > 0 && store.webhookUrl === url;
  await sql`
    update stores set webhook_url = ${url}, webhooks_due_at = ${dueAgain(sql, store, sql`webhooks_due_at`, 15 * MINUTE)}
    where id = ${store.id} and connection_id = ${store.connectionId}`;
  const working = wereLost
    ? 'The store had dropped or disabled webhooks, and they are put back. Polling finds whatever they missed.'
    : 'The webhooks are in place.';
  await recordExchange(sql, store.connectionId, {
    topic: 'Webhooks',
    outcome: wereLost ? 'warning' : 'done',
    summary: url ? working : 'The shop has no public https address, so orders come by polling alone.',
  });
}
