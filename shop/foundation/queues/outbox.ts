import type { Sql } from '../database/connection.ts';

/** One workflow runs, as `<kind>-<id>`, for each subject that has not finished. */
export type WorkflowKind = 'part' | 'return' | 'refund' | 'newsletter';

export interface Subject {
  kind: WorkflowKind;
  id: number;
}

/** Leaves the relay word to signal a workflow, or to start it. The caller holds the subject's lock, which keeps the order. */
export async function addToOutbox(sql: Sql, { kind, id }: Subject, signal: string | null = null): Promise<void> {
  await sql`insert into outbox (kind, subject_id, signal) values (${kind}, ${id}, ${signal})`;
}
