/** What is due for a store. Each step keeps its place in the database, so any run can take up where another stopped. */
import { type Fragment, only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import { recordExchange } from '../connections/log.ts';
import { askForRun } from '../connections/schedules.ts';
import { isFirstJob, queueOrders } from './jobs.ts';
import type { ConnectedStore } from './stores.ts';

export type StoreStep = 'orders' | 'poll' | 'webhooks' | 'catalog' | 'stock';

export interface DueStep {
  step: StoreStep;
  inMs: number;
}

/**
 * Of the steps that are due, the most urgent. Otherwise the next to fall due. One that has waited for 15 seconds goes
 * before the orders, or a busy store would never be polled.
 */
export async function nextStep(sql: Sql, id: number): Promise<DueStep> {
  return only(
    await sql<DueStep[]>`
      select step, ceil(1000 * extract(epoch from greatest(due_at, throttled_until, now()) - now()))::bigint as in_ms
      from stores s, lateral (values
        (1, 'orders', least(
          (select due_at from store_jobs job where store_id = s.id and ${isFirstJob(sql)} order by due_at limit 1),
          (select min(revisit_at) from store_orders where store_id = s.id))),
        (2, 'poll', poll_due_at),
        (3, 'webhooks', webhooks_due_at),
        (4, 'catalog', (select due_at from store_catalog_reads where store_id = s.id and import_id is null and not has_nothing_new)),
        (5, 'stock', case when sends_stock then stock_due_at end)) steps (rank, step, due_at)
      where s.id = ${id} and due_at is not null
      order by in_ms, step = 'orders' or due_at > now() - interval '15 seconds', rank limit 1`,
  );
}

/** Makes every step due, and asks for a run. */
export async function checkStoreNow(
  sql: Sql,
  { id, connectionId }: Pick<ConnectedStore, 'id' | 'connectionId'>,
): Promise<void> {
  await sql`update stores set poll_due_at = now(), webhooks_due_at = now(), stock_due_at = now() where id = ${id}`;
  await askForRun(sql, connectionId);
}

/** A webhook has named these orders, or has said only that something has changed. */
export async function recordHint(
  tx: Transaction,
  store: ConnectedStore,
  { orderIds, asksForPoll }: { orderIds: string[]; asksForPoll?: boolean },
): Promise<void> {
  if (asksForPoll) await tx`update stores set poll_due_at = now() where id = ${store.id}`;
  await queueOrders(tx, store.id, orderIds);
  if (asksForPoll || orderIds.length > 0) await askForRun(tx, store.connectionId);
}

/** When a step that is done falls due again: after a pause, unless it was asked for while it was being taken. */
export function dueAgain(sql: Sql, { readAt }: ConnectedStore, column: Fragment, pauseMs: number): Fragment {
  return sql`
    case when ${column} > ${readAt} and ${column} <= clock_timestamp() then ${column}
      else now() + ${pauseMs / 1000}::float8 * interval '1 second' end`;
}

/** A pause is no failure, until pauses have kept a poll waiting for minutes. */
export async function recordThrottling(sql: Sql, { id, connectionId }: ConnectedStore, pauseMs: number): Promise<void> {
  const [store] = await sql<{ isBehind: boolean }[]>`
    update stores set throttled_until = now() + least(${pauseMs / 1000}::float8, 3600) * interval '1 second'
    where id = ${id} returning poll_due_at < now() - interval '5 minutes' as is_behind`;
  await recordExchange(
    sql,
    connectionId,
    store?.isBehind
      ? {
          topic: 'Polling',
          outcome: 'failed',
          summary: 'The store keeps asking Waybill to slow down, so orders are late.',
        }
      : { topic: 'Pace', outcome: 'warning', summary: 'The store asked Waybill to slow down.' },
  );
}

/** A step that fails by itself makes way for the others. Its cursor may be what the store refused, so it starts afresh. */
export async function postponeStep(sql: Sql, id: number, step: StoreStep, error: string): Promise<void> {
  const later = sql`now() + interval '30 seconds'`;
  if (step === 'poll') await sql`update stores set poll_due_at = ${later}, poll_cursor = null where id = ${id}`;
  if (step === 'webhooks') await sql`update stores set webhooks_due_at = ${later} where id = ${id}`;
  if (step === 'stock') await sql`update stores set stock_due_at = ${later}, stock_cursor = null where id = ${id}`;
  if (step === 'catalog')
    await sql`update store_catalog_reads set due_at = ${later}, error = ${error} where store_id = ${id}`;
}
