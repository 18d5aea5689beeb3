import { type Action, type AttentionSource, FETCH_LIMIT, SHOWN_PER_SOURCE } from '../attention/item.ts';
import type { Fragment, Sql } from '../database/connection.ts';
import { isOpenJob, type Queue } from './queue.ts';

/** A queue whose failures share one item on the attention list. */
export interface WatchedQueue extends Queue {
  /** Says what is not getting done, without a full stop. */
  trouble: string;
  /** Where to deal with its jobs, if not by trying them again. */
  action?: Action;
}

/** Every page of the office counts the attention list, so all the queues are read in one statement. */
export function failingJobs(queues: WatchedQueue[]): AttentionSource {
  return async (sql) => {
    const oldest = queues.map(
      (queue, index) => sql`(
        select ${index}::int as index, failing_since as since, last_error, count(*) over () from (
          select failing_since, last_error from ${sql(queue.table)} where ${keepsFailing(sql, queue)}
          order by failing_since limit ${FETCH_LIMIT}) failing
        order by failing_since limit 1)`,
    );
    const rows = await sql<{ index: number; since: Date; lastError: string; count: number }[]>`
      ${sql`union all`.join(oldest)}`;
    return queues.flatMap(({ table, trouble, action }, index) =>
      rows
        .filter((row) => row.index === index)
        .map(({ since, lastError, count }) => ({
          partId: null,
          orderNumber: null,
          since,
          reason: `${trouble} (${count < FETCH_LIMIT ? count : `over ${SHOWN_PER_SOURCE}`} in all). The last error: ${lastError}`,
          actions: [
            action ?? { label: 'Try again now', href: `/office/attention/queues/${table}/retry`, method: 'post' },
          ],
        })),
    );
  };
}

/** Ends the pause of each job that keeps failing. One that fails again stays on the list. */
export async function retryFailingJobs(sql: Sql, queue: Queue): Promise<void> {
  await sql`update ${sql(queue.table)} set due_at = now() where ${isOpenJob(sql, queue)} and ${keepsFailing(sql, queue)}`;
}

/** In a queue that gives up, only the jobs that it has given up need a person. */
function keepsFailing(sql: Sql, queue: Queue): Fragment {
  return queue.givesUp
    ? sql`status = 'failed'`
    : sql`${isOpenJob(sql, queue)} and failing_since < now() - interval '2 minutes'`;
}
