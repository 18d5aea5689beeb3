/** Connecting a store, changing it and disconnecting it. The caller has tried the credentials. */
import type { Vault } from '../../foundation/credentials/vault.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { invalid } from '../../foundation/refusal.ts';
import { readShop } from '../../foundation/settings/settings.ts';
import { MINUTE } from '../../foundation/time/duration.ts';
import { startOf, todayIn } from '../../foundation/time/period.ts';
import { openChannel } from '../../orders/paid-orders/channels.ts';
import { addConnection, removeConnection, saveCredentials } from '../connections/connections.ts';
import { dismissFailures } from '../connections/log.ts';
import { setSchedule } from '../connections/schedules.ts';
import { cancelCatalogRead } from './catalog.ts';
import { queueUnsuppliedOrders } from './jobs.ts';
import { pollBackTo } from './polling.ts';
import { type Access, findStoreAt, readStore, storePath } from './stores.ts';
import { checkStoreNow } from './work.ts';

export interface StoreChoices {
  /** A day. Without one, a store that is being connected takes orders from now on, and a connected one goes on as it was. */
  ordersFrom: string | undefined;
  sendsStock: boolean;
  refundsAutomatically: boolean;
}

/** Answers the store's id. One that was connected before at this address carries on under the name that it had. */
export async function connectStore(
  tx: Transaction,
  vault: Vault,
  name: string,
  access: Access,
  choices: StoreChoices,
): Promise<number> {
  await lockStores(tx);
  const known = await findStoreAt(tx, access.address);
  if (known?.connectionId) throw invalid('address', `This store is connected already, as ${known.name}`);
  const id = known?.id ?? (await addStore(tx, name, access));
  const oldest = await oldestOpenFiledOrder(tx, id);
  if (oldest) await pollBackTo(tx, id, oldest);
  await saveStore(tx, vault, id, access, choices);
  return id;
}

/** Saves a store's access and choices, and connects it if it is disconnected. */
export async function saveStore(
  tx: Transaction,
  vault: Vault,
  id: number,
  { kind, address, mayBePrivate, values, webhookSecret }: Access,
  { ordersFrom, sendsStock, refundsAutomatically }: StoreChoices,
): Promise<void> {
  await lockStores(tx);
  const [store, other] = [await readStore(tx, id), await findStoreAt(tx, address)];
  if (other && other.id !== id) throw invalid('address', `This is the address of ${other.name}`);
  const connectionId =
    store.connectionId ?? (await addConnection(tx, { kind: 'store', name: store.name, officePath: storePath(id) }));
  await saveCredentials(tx, vault, connectionId, { ...values, webhookSecret });
  const { timeZone } = await readShop(tx);
  if (ordersFrom && ordersFrom > todayIn(timeZone)) throw invalid('ordersFrom', 'Enter today or an earlier day');
  // A store's times are whole seconds.
  const unchosen = store.connectionId ? tx`orders_from` : tx`date_trunc('second', now())`;
  const from = ordersFrom ? startOf(tx, { from: ordersFrom, timeZone }) : unchosen;
  // Orders that were read and left may be wanted now.
  if (ordersFrom) await tx`delete from store_orders where store_id = ${id} and order_id is null`;
  await tx`
    update stores set ${tx({ connectionId, kind, address, mayBePrivate, sendsStock, refundsAutomatically })},
      orders_from = ${from}, polled_to = ${ordersFrom ? tx`least(polled_to, ${from})` : tx`polled_to`},
      poll_since = null, poll_cursor = null, stock_cursor = null, throttled_until = null
    where id = ${id}`;
  if (refundsAutomatically && !store.refundsAutomatically) await queueUnsuppliedOrders(tx, id);
  await setSchedule(tx, connectionId, 'syncStore', MINUTE);
  if (!sendsStock) await dismissFailures(tx, connectionId, 'Stock');
  await checkStoreNow(tx, { id, connectionId });
  // The caller sets the webhooks up now, and a worker that did so at the same time could make them twice.
  await tx`update stores set webhooks_due_at = now() + interval '45 seconds' where id = ${id}`;
}

/** Its orders carry on, and what it has yet to hear of them is kept in case it is connected again. */
export async function disconnectStore(tx: Transaction, id: number): Promise<void> {
  await lockStores(tx);
  const { connectionId } = await readStore(tx, id);
  if (connectionId === null) return;
  await cancelCatalogRead(tx, id);
  await tx`update stores set webhook_url = null where id = ${id}`;
  await removeConnection(tx, connectionId);
}

/** Names and addresses are unique among stores, so changes to any of them take turns. */
async function lockStores(tx: Transaction): Promise<void> {
  await tx`select pg_advisory_xact_lock(hashtext('stores'))`;
}

/** When it was placed. One that has no parts may be waiting for a person. */
async function oldestOpenFiledOrder(tx: Transaction, channelId: number): Promise<Date | undefined> {
  const [order] = await tx<{ placedAt: Date }[]>`
    select (report ->> 'placedAt')::timestamptz as placed_at from paid_orders x
    where channel_id = ${channelId} and not exists (select from store_orders where order_id = x.order_id)
      and (select bool_and(finished_at is not null) from parts where order_id = x.order_id) is not true
    order by 1 limit 1`;
  return order?.placedAt;
}

async function addStore(tx: Transaction, name: string, { kind, address, mayBePrivate }: Access): Promise<number> {
  const { id } = await openChannel(tx, name);
  const { count } = await tx`
    insert into stores (id, kind, address, may_be_private, orders_from, polled_to, sends_stock, refunds_automatically)
    values (${id}, ${kind}, ${address}, ${mayBePrivate}, now(), now(), false, false) on conflict do nothing`;
  // Two stores number their orders alike, so they cannot share a channel.
  if (count === 0) throw invalid('name', `Another store is called ${name}. Enter a name for this one`);
  return id;
}
