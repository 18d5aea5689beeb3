/**
 * Polling lists the orders that have changed, and queues those whose change has not been read. A store may list a change
 * late, so each poll overlaps the last by five minutes, and one poll an hour overlaps it by a day.
 */
import { only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import type { ConnectedStore } from './stores.ts';
import { dueAgain } from './work.ts';

/** Under a minute, so that each run of the schedule finds a poll due. */
const POLL_EVERY_MS = 45_000;

export interface PollPlace {
  since: Date;
  cursor: string | null;
}

/** Where the poll that is under way has got to, or the start of a new one. */
export async function pollPlace(sql: Sql, storeId: number): Promise<PollPlace> {
  const isLong = sql`(poll_cursor is null and long_poll_due_at <= now())`;
  return only(
    await sql<PollPlace[]>`
      update stores set
        poll_since = case when poll_cursor is not null then poll_since
          when ${isLong} then polled_to - interval '1 day' else least(poll_since, polled_to - interval '5 minutes') end,
        long_poll_due_at = case when ${isLong} then now() + interval '1 hour' else long_poll_due_at end
      where id = ${storeId} returning poll_since as since, poll_cursor as cursor`,
  );
}

export async function recordPolledPage(
  tx: Transaction,
  store: ConnectedStore,
  place: PollPlace,
  { items, next }: { items: { id: string; changedAt: Date }[]; next: string | null },
): Promise<void> {
  const storeId = store.id;
  const times = items.map(({ changedAt }) => changedAt.toISOString());
  await tx`
    insert into store_jobs (store_id, reference, changed_at)
    select ${storeId}, listed.reference, listed.changed_at::timestamptz
    from unnest(${items.map(({ id }) => id)}::text[], ${times}::text[]) listed (reference, changed_at)
    where not exists (
        select from store_orders s where store_id = ${storeId} and s.reference = listed.reference
          and s.changed_at >= listed.changed_at::timestamptz and is_read_again)
      and not exists (select from store_jobs j where store_id = ${storeId} and j.reference = listed.reference and tries = 0)`;
  // One order with a date in the future must not hide those that follow. The owner may have moved the start meanwhile.
  await tx`
    update stores set poll_cursor = ${next}, poll_since = case when ${next !== null} then poll_since end,
      poll_due_at = ${dueAgain(tx, store, tx`poll_due_at`, next === null ? POLL_EVERY_MS : 0)},
      polled_to = greatest(polled_to, (select max(least(listed::timestamptz, now())) from unnest(${times}::text[]) listed))
    where id = ${storeId} and date_trunc('milliseconds', poll_since) = ${place.since}
      and poll_cursor is not distinct from ${place.cursor}`;
}

/**
 * A store hears of an order that came in a file only once a poll has listed it, however old it is. A file may give the
 * day alone, so this goes back a day further. It does nothing to a channel that is not a store.
 */
export async function pollBackTo(tx: Transaction, channelId: number, placedAt: Date): Promise<void> {
  await tx`update store_orders set is_read_again = false where store_id = ${channelId} and order_id is null and is_read_again`;
  await tx`
    update stores set polled_to = least(polled_to, ${placedAt}::timestamptz - interval '1 day'), poll_since = null, poll_cursor = null
    where id = ${channelId}`;
}
