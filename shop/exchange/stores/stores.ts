/** A store is a channel that Waybill talks to, through a connection. It has its channel's id and name. */
import type { Vault } from '../../foundation/credentials/vault.ts';
import type { Fragment, Sql } from '../../foundation/database/connection.ts';
import { conflict, found } from '../../foundation/refusal.ts';
import { readCredentials } from '../connections/connections.ts';

export interface StoreRecord {
  id: number;
  name: string;
  /** Null once it is disconnected. */
  connectionId: number | null;
  isPaused: boolean;
  kind: string;
  address: string;
  mayBePrivate: boolean;
  uid: string;
  ordersFrom: Date;
  sendsStock: boolean;
  refundsAutomatically: boolean;
  webhookUrl: string | null;
  stockCursor: string | null;
  /** By the database's clock. */
  readAt: Date;
}

export interface ConnectedStore extends StoreRecord {
  connectionId: number;
}

/** All that it takes to talk to a store. */
export interface Access extends Pick<StoreRecord, 'kind' | 'address' | 'mayBePrivate'> {
  values: Record<string, string>;
  webhookSecret: string;
}

export function listStores(sql: Sql): Promise<StoreRecord[]> {
  return selectStores(sql, sql`true order by s.connection_id is null, lower(h.name)`);
}

export async function readStore(sql: Sql, id: number): Promise<StoreRecord> {
  return found((await selectStores(sql, sql`s.id = ${id}`))[0], 'The store');
}

export async function findStoreAt(sql: Sql, address: string): Promise<StoreRecord | undefined> {
  return (await selectStores(sql, sql`s.address = ${address}`))[0];
}

export async function findStoreOfConnection(sql: Sql, connectionId: number): Promise<ConnectedStore | undefined> {
  return (await selectStores(sql, sql`s.connection_id = ${connectionId}`)).find(isConnected);
}

export async function readStoreByUid(sql: Sql, uid: string): Promise<ConnectedStore> {
  const stores = /^[\da-f-]{36}$/.test(uid) ? await selectStores(sql, sql`s.uid::text = ${uid}`) : [];
  return found(stores.find(isConnected), 'The store');
}

export function isConnected(store: StoreRecord): store is ConnectedStore {
  return store.connectionId !== null;
}

export function requireRunning(store: StoreRecord): ConnectedStore {
  if (!isConnected(store)) throw conflict(`${store.name} is disconnected. Connect it again first.`);
  if (store.isPaused) throw conflict(`${store.name} is paused. Resume it first.`);
  return store;
}

export async function readAccess(sql: Sql, vault: Vault, store: ConnectedStore): Promise<Access> {
  const { webhookSecret = '', ...values } = await readCredentials(sql, vault, store.connectionId);
  return { kind: store.kind, address: store.address, mayBePrivate: store.mayBePrivate, values, webhookSecret };
}

export function storePath(id: number): string {
  return `/office/channels/${id}`;
}

function selectStores(sql: Sql, rest: Fragment): Promise<StoreRecord[]> {
  return sql<StoreRecord[]>`
    select s.id, h.name, s.connection_id, c.is_paused is true as is_paused, s.kind, s.address, s.may_be_private, s.uid,
      s.orders_from, s.sends_stock, s.refunds_automatically, s.webhook_url, s.stock_cursor, now() as read_at
    from stores s join channels h on h.id = s.id left join connections c on c.id = s.connection_id
    where ${rest}`;
}
