/**
 * The record of each write to a store, which is why none is made twice.
 * 1. Its row is committed, with a key, before the store is called.
 * 2. The store is asked whether it has the write already.
 * 3. Of the workers that found nothing, only the first to count a try on the row may send it.
 * 4. A try with no answer may still be on its way, so nobody sends it again until `SETTLING_MS` has passed.
 */
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { hashOf } from '../../foundation/secrets.ts';
import { MINUTE } from '../../foundation/time/duration.ts';
import type { Parcel } from '../../orders/parts/parcels.ts';
import type { ConnectedStore } from './stores.ts';
import { recordHint } from './work.ts';

/** Three times as long as a call may take. */
const SETTLING_MS = MINUTE;

export interface Units {
  id: string;
  quantity: number;
}

export interface StoreWrite {
  id: number;
  kind: 'shipment' | 'refund' | 'completion';
  partId: number | null;
  key: string;
  lines: (Units & { name: string })[];
  parcels: Parcel[] | null;
  revision: number;
  status: 'waiting' | 'done' | 'refused' | 'left' | 'withdrawn';
  madeId: string | null;
  tries: number;
  /** How much longer its last try may be on its way. */
  settlesInMs: number;
  refusal: string | null;
}

/** Made of what the write is, so that a shop restored from a backup comes to the same key. */
export function keyOf(shop: { uid: string }, ...facts: unknown[]): string {
  return `waybill-${hashOf(JSON.stringify([shop.uid, ...facts]))
    .toString('hex')
    .slice(0, 20)}`;
}

export function writesOf(sql: Sql, orderId: number): Promise<StoreWrite[]> {
  return sql<StoreWrite[]>`
    select id, kind, part_id, key, lines, parcels, revision, status, made_id, tries, refusal,
      greatest(0, ${SETTLING_MS} - floor(1000 * extract(epoch from now() - tried_at)))::bigint as settles_in_ms
    from store_writes where order_id = ${orderId} order by id`;
}

/** Answers false if anybody has tried or changed the write since it was read. */
export async function beginTry(sql: Sql, { id, tries, revision }: StoreWrite): Promise<boolean> {
  const { count } = await sql`
    update store_writes set tries = tries + 1, tried_at = now()
    where id = ${id} and tries = ${tries} and revision = ${revision} and status = 'waiting'`;
  return count > 0;
}

/** The store has said that it did nothing with the try that `beginTry` counted. */
export async function recordUnmade(sql: Sql, { id, tries }: StoreWrite): Promise<void> {
  await sql`update store_writes set tried_at = null where id = ${id} and tries = ${tries + 1}`;
}

/** Answers false if another worker has recorded it. */
export async function recordMade(sql: Sql, { id, revision }: StoreWrite, madeId: string | null): Promise<boolean> {
  const { count } = await sql`
    update store_writes set status = 'done', made_id = ${madeId}, parcels = null, refusal = null, refused_at = null
    where id = ${id} and revision = ${revision} and status <> 'done'`;
  return count > 0;
}

export async function recordRefused(sql: Sql, { id }: StoreWrite, refusal: string): Promise<void> {
  await sql`
    update store_writes set status = 'refused', parcels = null, refused_at = coalesce(refused_at, now()),
      refusal = ${refusal.slice(0, 500).replace(/[\0\p{Cs}]/gu, '')}
    where id = ${id} and status = 'waiting'`;
}

export async function withdrawWrite(sql: Sql, { id, tries }: StoreWrite): Promise<void> {
  await sql`
    update store_writes set status = 'withdrawn' where id = ${id} and tries = ${tries} and status in ('waiting', 'refused')`;
}

/** A refused shipment is offered again whenever its order is read. A refund is asked for anew: see refunds.ts. */
export async function retryWrite(tx: Transaction, store: ConnectedStore, id: number): Promise<void> {
  await tx`
    update store_writes set status = 'waiting' where id = ${id} and status = 'refused' and kind = 'completion'
      and order_id in (select order_id from store_orders where store_id = ${store.id})`;
  const orders = await tx<{ reference: string }[]>`
    select reference from store_orders join store_writes w using (order_id) where w.id = ${id} and store_id = ${store.id}`;
  await recordHint(tx, store, { orderIds: orders.map(({ reference }) => reference) });
}

/** The owner has dealt with it in the store. */
export async function leaveWrite(sql: Sql, storeId: number, id: number): Promise<void> {
  await sql`
    update store_writes set status = 'left', parcels = null
    where id = ${id} and (status = 'refused' or (status = 'waiting' and refused_at is not null))
      and order_id in (select order_id from store_orders where store_id = ${storeId})`;
}
