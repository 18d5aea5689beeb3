import type { Sql } from '../../foundation/database/connection.ts';
import { OTHER_SOURCES } from './sources.ts';

/** Anybody can make a referrer up, so a process counts at most this many distinct ones a day. */
export const SOURCES_A_DAY = 2000;

export interface Tally {
  count(day: string, source: string): void;
  /** Adds the counts to the database. If that fails, the counts wait for the next time. */
  flush(sql: Sql): Promise<void>;
}

/** Counts visits in memory. Each process adds its own counts to the same rows, so there may be any number. */
export function startTally(): Tally {
  const days = new Map<string, Map<string, number>>();
  let today = '';

  function count(day: string, source: string): void {
    today = day;
    const sources = days.get(day) ?? new Map<string, number>();
    const counted = sources.has(source) || sources.size < SOURCES_A_DAY ? source : OTHER_SOURCES;
    days.set(day, sources.set(counted, (sources.get(counted) ?? 0) + 1));
  }

  async function flush(sql: Sql): Promise<void> {
    const rows = [...days].flatMap(([day, sources]) =>
      [...sources].flatMap(([source, visits]) => (visits > 0 ? { day, source, visits } : [])),
    );
    if (rows.length === 0) return;
    // Every process takes the rows in one order, so two cannot deadlock.
    await sql`
      insert into daily_visits (day, source, visits)
      select * from jsonb_to_recordset(${sql.json(rows)}) as v (day date, source text, visits bigint) order by day, source
      on conflict (day, source) do update set visits = daily_visits.visits + excluded.visits`;
    for (const { day, source, visits } of rows) {
      const sources = days.get(day);
      sources?.set(source, (sources.get(source) ?? 0) - visits);
    }
    for (const [day, sources] of days) {
      if (day !== today && [...sources.values()].every((visits) => visits === 0)) days.delete(day);
    }
  }

  return { count, flush };
}
