import { type Fragment, only, type Sql } from '../../foundation/database/connection.ts';

/** How the whole shop is keeping up. Ages are in seconds, and 0 when nothing waits. */
export interface ShopMetrics {
  outboxRows: number;
  outboxAge: number;
  /** Unfinished parts. A stage that has none is missing. */
  stages: Record<string, number>;
  /** Past the deadline of their present wait. */
  overdueParts: number;
  /** Something fell due over a minute ago, and no workflow has acted on it. */
  lateParts: number;
  gatewayErrors: number;
  mail: { isBulk: boolean; waiting: number; age: number }[];
}

/** Each figure comes from a partial index or a short table, so finished orders add nothing to the cost. */
export async function readShopMetrics(sql: Sql): Promise<ShopMetrics> {
  const ageOf = (since: Fragment): Fragment => sql`coalesce(extract(epoch from now() - min(${since})), 0)::float8`;
  const [figures, parts, mail] = await Promise.all([
    sql<Pick<ShopMetrics, 'outboxRows' | 'outboxAge' | 'lateParts' | 'gatewayErrors'>[]>`
      select count(*) as outbox_rows, ${ageOf(sql`created_at`)} as outbox_age,
        (select count(*) from parts where due_at < now() - interval '1 minute') as late_parts,
        (select coalesce(sum(times), 0) from events where kind = 'gateway_failed') as gateway_errors
      from outbox`,
    sql<{ stage: string; count: number; overdue: number }[]>`
      select stage, count(*), count(*) filter (where deadline_at < now()) as overdue
      from parts where finished_at is null group by stage`,
    sql<ShopMetrics['mail']>`
      select is_bulk, count(*) as waiting, ${ageOf(sql`case when tries = 0 then due_at else created_at end`)} as age
      from mail where status = 'waiting' and (due_at <= now() or tries > 0) group by is_bulk`,
  ]);
  return {
    ...only(figures),
    stages: Object.fromEntries(parts.map(({ stage, count }) => [stage, count])),
    overdueParts: parts.reduce((sum, { overdue }) => sum + overdue, 0),
    mail,
  };
}
