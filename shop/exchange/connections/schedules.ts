/** The Temporal schedules that connections ask for. Workers follow these rows within seconds: see worker/schedules.ts. */
import type { Sql } from '../../foundation/database/connection.ts';
import { allConnections } from './connections.ts';

export interface ConnectionSchedule {
  connectionId: number;
  /** The name under which workflows/index.ts exports it. It is started with `{ connectionId }`. */
  workflowType: string;
  everyMs: number;
  title: string;
  supplierId: number | null;
  runsAsked: number;
}

/** A connection may have one for each type of workflow. With null it no longer has this one. */
export async function setSchedule(
  sql: Sql,
  connectionId: number,
  workflowType: string,
  everyMs: number | null,
): Promise<void> {
  await (everyMs === null
    ? sql`delete from connection_schedules where connection_id = ${connectionId} and workflow_type = ${workflowType}`
    : sql`insert into connection_schedules ${sql({ connectionId, workflowType, everyMs })}
        on conflict (connection_id, workflow_type) do update set every_ms = excluded.every_ms`);
}

/** Has one of a connection's schedules, or each of them, run now, or straight after the run that is under way. */
export async function askForRun(sql: Sql, connectionId: number, workflowType?: string): Promise<void> {
  await sql`
    update connection_schedules set runs_asked = runs_asked + 1
    where connection_id = ${connectionId} and ${workflowType ? sql`workflow_type = ${workflowType}` : sql`true`}`;
}

export async function listActiveSchedules(sql: Sql): Promise<ConnectionSchedule[]> {
  return sql<ConnectionSchedule[]>`
    select s.connection_id, s.workflow_type, s.every_ms, s.runs_asked, c.title, c.supplier_id
    from connection_schedules s join (${allConnections(sql)}) c on c.id = s.connection_id
    where c.is_active order by s.connection_id, s.workflow_type`;
}

/** A request that has come since the schedule was read is left standing. */
export async function recordRunStarted(
  sql: Sql,
  { connectionId, workflowType, runsAsked }: ConnectionSchedule,
): Promise<void> {
  await sql`
    update connection_schedules set runs_asked = 0
    where connection_id = ${connectionId} and workflow_type = ${workflowType} and runs_asked = ${runsAsked}`;
}
