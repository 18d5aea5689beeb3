import type { Sql } from '../database/connection.ts';
import { MINUTE } from '../time/duration.ts';
import type { WatchedQueue } from './attention.ts';
import { doubling } from './queue.ts';

/** One workflow runs, as `<kind>-<id>`, for each subject that has not finished. */
export type WorkflowKind = 'part' | 'return' | 'refund' | 'newsletter';

export interface WorkflowSubject {
  kind: WorkflowKind;
  id: number;
}

/** Starts and signals not yet sent to Temporal. A workflow's signals go out in order, whichever relay sends them. */
export const OUTBOX: WatchedQueue = {
  table: 'outbox',
  inOrderBy: ['kind', 'subject_id'],
  leaseMs: 8000,
  pausesMs: doubling(500, MINUTE),
  trouble: 'Temporal keeps refusing some decisions, so their orders cannot move on',
};

/** Queues a signal for the relay, or the workflow's start. The caller holds the subject's lock, which keeps the order. */
export async function addToOutbox(
  sql: Sql,
  { kind, id }: WorkflowSubject,
  signal: string | null = null,
): Promise<void> {
  await sql`insert into outbox (kind, subject_id, signal) values (${kind}, ${id}, ${signal})`;
}
