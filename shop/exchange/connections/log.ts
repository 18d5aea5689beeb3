/** The log of a connection's exchanges, and the health that follows from it. */
import type { Sql } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';

const MAX_TEXT = 500;
const MAX_DETAILS = 50;

/** None of its text may hold a credential or anything about a customer. */
export interface Exchange {
  /** One of a few fixed headings, such as "Orders" or "Stock". A failure lasts until the same topic succeeds. */
  topic: string;
  /** A warning is for an exchange that worked but has something to be read, such as rows that were left out. */
  outcome: 'done' | 'warning' | 'failed';
  /** In whole sentences. */
  summary: string;
  details?: string[];
  /** A test by the owner is logged, but says nothing of whether the real work is getting done. */
  isTrial?: boolean;
}

export interface LoggedExchange extends Required<Omit<Exchange, 'isTrial'>> {
  id: number;
  times: number;
  firstAt: Date;
  lastAt: Date;
}

export interface Health {
  /** The last time that anything worked. */
  succeededAt: Date | null;
  /** Oldest first. Empty when all is well. */
  failures: { topic: string; since: Date; error: string }[];
}

/** An exchange that repeats the last of its topic is counted on that row. Does nothing if the connection has gone. */
export async function recordExchange(sql: Sql, connectionId: number, exchange: Exchange): Promise<void> {
  const { topic, outcome } = exchange;
  const [summary, details] = [storable(exchange.summary), few(exchange.details ?? [])];
  const hasFailed = outcome === 'failed';
  await sql`
    with connection as (select id from connections where id = ${connectionId} for key share),
    health as (
      insert into connection_health as h (connection_id, topic, succeeded_at, failing_since, last_error)
      select id, ${topic}, case when not ${hasFailed} then now() end, case when ${hasFailed} then now() end,
        ${hasFailed ? summary : null}
      from connection where not ${exchange.isTrial ?? false}
      on conflict (connection_id, topic) do update set last_error = excluded.last_error,
        succeeded_at = coalesce(excluded.succeeded_at, h.succeeded_at),
        failing_since = case when ${hasFailed} then coalesce(h.failing_since, now()) end),
    repeated as (
      update connection_exchanges set times = times + 1, last_at = now()
      where id = (select max(id) from connection_exchanges where connection_id = ${connectionId} and topic = ${topic})
        and outcome = ${outcome} and summary = ${summary} and details = ${details}::text[]
      returning id)
    insert into connection_exchanges (connection_id, topic, outcome, summary, details)
    select id, ${topic}, ${outcome}, ${summary}, ${details}::text[] from connection
    where not exists (select from repeated)`;
}

/** Newest first. */
export async function listExchanges(sql: Sql, connectionId: number, page: PageRequest): Promise<Page<LoggedExchange>> {
  const rows = await sql<LoggedExchange[]>`
    select id, topic, outcome, summary, details, times, first_at, last_at from connection_exchanges
    where connection_id = ${connectionId} and ${page.cursor === undefined ? sql`true` : sql`id < ${page.cursor}`}
    order by id desc limit ${page.limit + 1}`;
  return toPage(rows, page);
}

export async function readHealth(sql: Sql, connectionId: number): Promise<Health> {
  const topics = await sql<{ topic: string; succeededAt: Date | null; since: Date | null; error: string }[]>`
    select topic, max(succeeded_at) over () as succeeded_at, failing_since as since, last_error as error
    from connection_health where connection_id = ${connectionId} order by failing_since`;
  return {
    succeededAt: topics[0]?.succeededAt ?? null,
    failures: topics.flatMap(({ topic, since, error }) => (since ? { topic, since, error } : [])),
  };
}

/** The log keeps them, and the next failure counts afresh. */
export async function dismissFailures(sql: Sql, connectionId: number, topic?: string): Promise<void> {
  await sql`update connection_health set failing_since = null, last_error = null
    where connection_id = ${connectionId} and ${topic ? sql`topic = ${topic}` : sql`true`}`;
}

function few(details: string[]): string[] {
  const more = details.length - MAX_DETAILS;
  return [...details.slice(0, MAX_DETAILS).map(storable), ...(more > 0 ? [`And ${more} more.`] : [])];
}

/** The text may quote another system. */
function storable(text: string): string {
  return (text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text).replace(/[\0\p{Cs}]/gu, '');
}
