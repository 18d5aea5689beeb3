/** Which workflows should be running, according to the database. */
import { only, type Sql } from '../../foundation/database/connection.ts';
import type { WorkflowKind } from '../../foundation/queues/outbox.ts';

const TABLES: Record<WorkflowKind, string> = {
  part: 'parts',
  return: 'returns',
  refund: 'refunds',
  newsletter: 'newsletter_mailings',
};

/** How many workflows should be running. */
export async function countOpenWork(sql: Sql): Promise<number> {
  const counts = Object.values(TABLES).map(
    (table) => sql`(select count(*) from ${sql(table)} where finished_at is null)`,
  );
  return only(await sql<{ count: number }[]>`select ${sql`+`.join(counts)} as count`).count;
}

export interface SubjectState {
  /** Null once it has finished, or if there is no such thing: either way it needs no workflow. */
  stage: string | null;
  /** The outbox has a start or a signal for its workflow. */
  awaitsRelay: boolean;
}

/** The state of a workflow's subject, or undefined if the id is not one of Waybill's. */
export async function stateOfSubject(sql: Sql, workflowId: string): Promise<SubjectState | undefined> {
  const [, name, id] = /^([a-z]+)-(\d{1,15})$/.exec(workflowId) ?? [];
  const [kind, table] = Object.entries(TABLES).find(([kind]) => kind === name) ?? [];
  if (!kind || !table) return undefined;
  return only(
    await sql<SubjectState[]>`
      select (select stage from ${sql(table)} where id = ${Number(id)} and finished_at is null) as stage,
        exists (select 1 from outbox where kind = ${kind} and subject_id = ${Number(id)}) as awaits_relay`,
  );
}
