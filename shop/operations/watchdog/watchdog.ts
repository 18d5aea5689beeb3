/**
 * A process that freezes in a transaction keeps its locks. PostgreSQL's own idle limit is not enough for that: it misses
 * a process that stops halfway through sending a statement, and the frozen one's other transactions would each take the
 * lock in turn. So every web process and worker watches the others, and has PostgreSQL roll such transactions back.
 */

import { connect, type Sql } from '../../foundation/database/connection.ts';
import { MAX_IDLE_TRANSACTION_MS, MAX_LOCK_WAIT_MS, PROCESS_NAME } from '../../foundation/database/session-settings.ts';
import { type Repetition, repeat } from '../../foundation/queues/repeat.ts';

/** How long a transaction may wait for its own process while another waits for it. */
const MAX_BLOCKING_MS = 10_000;
const EVERY_MS = 2000;

interface Log {
  warn(detail: object, message: string): void;
}

export function startWatchdog(url: string, log: Log): Pick<Repetition, 'stop'> {
  // A connection of its own, since every other may be waiting for the lock.
  const db = connect(url, 1, { maxQueryMs: 10_000 });
  async function watch(): Promise<undefined> {
    const processes = await endStalledTransactions(db);
    if (processes.length > 0) log.warn({ processes }, 'Transactions of a stalled process were rolled back');
    await cancelLongLockWaits(db);
  }
  const watching = repeat(watch, { name: 'watch for stalled transactions', every: EVERY_MS, log });
  return { stop: () => Promise.all([watching.stop(), db.end({ timeout: 1 })]).then(() => {}) };
}

/** Touches only Waybill's own connections to this database. Answers with the process of each that it ended. */
export async function endStalledTransactions(sql: Sql, maxBlockingMs = MAX_BLOCKING_MS): Promise<string[]> {
  const ended = await sql<{ applicationName: string }[]>`
    with open as materialized (
      select pid, application_name, wait_event_type, case
        -- A copy goes back and forth for as long as it lasts.
        when wait_event_type = 'Client' and not (state = 'active' and query ~* '^\\s*copy ')
        then 1000 * extract(epoch from clock_timestamp() - state_change) else 0 end as stalled_ms
      from pg_stat_activity where datname = current_database() and usename = current_user and xact_start is not null),
    ours as (select * from open where application_name ~ '^waybill [0-9a-f]{8}$'),
    stalled as (
      select pid, application_name from ours
      where stalled_ms > ${MAX_IDLE_TRANSACTION_MS} or stalled_ms > ${maxBlockingMs} and exists (
        select from open waiter where wait_event_type = 'Lock' and ours.pid = any(pg_blocking_pids(waiter.pid)))),
    doomed as materialized (
      select pid, application_name from ours
      where pid in (select pid from stalled)
        or wait_event_type = 'Lock' and application_name in (select application_name from stalled))
    select application_name from doomed where pg_terminate_backend(pid)`;
  return ended.map(({ applicationName }) => applicationName);
}

/** Does for this process what `lock_timeout` would, where a pooler has kept that from PostgreSQL. */
export async function cancelLongLockWaits(sql: Sql, maxWaitMs = MAX_LOCK_WAIT_MS): Promise<void> {
  await sql`
    with overdue as materialized (
      select pid from pg_stat_activity join pg_locks using (pid)
      where current_setting('lock_timeout') = '0' and application_name = ${PROCESS_NAME}
        and waitstart < clock_timestamp() - make_interval(secs => ${maxWaitMs / 1000}))
    select pg_cancel_backend(pid) from overdue`;
}
