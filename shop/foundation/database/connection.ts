import postgres from 'postgres';
import { type SessionSettings, sessionOptions } from './session-settings.ts';

/** A pool or a transaction: enough to read, or to write with one statement. */
export type Sql = postgres.ISql;
/** The pool, from which transactions begin. */
export type Database = postgres.Sql;
/** An open transaction. A function that writes more than one row takes this, so all of it commits or none does. */
export type Transaction = postgres.TransactionSql;
export type Fragment = postgres.Fragment;
/** Runs some work in a transaction of its own. For a batch, whose items each commit by themselves. */
export type Commit = <Result>(work: (tx: Transaction) => Promise<Result>) => Promise<Result>;

const BIGINT = 20;
const DATE = 1082;

interface PoolOptions {
  settings?: SessionSettings;
  /** How long a statement may wait for its answer, which also bounds the wait for a server that has frozen. */
  maxQueryMs?: number;
}

/** Opens a pool. Columns arrive in camelCase, `bigint` as a number and `date` as `YYYY-MM-DD`. */
export function connect(url: string, max = 10, { settings = {}, maxQueryMs = 0 }: PoolOptions = {}): Database {
  return postgres(url, {
    ...sessionOptions(url, settings),
    max,
    transform: postgres.camel,
    connect_timeout: 10,
    queue_timeout: 60,
    query_timeout: maxQueryMs / 1000,
    onnotice: () => {},
    types: {
      bigint: { to: BIGINT, from: [BIGINT], serialize: String, parse: parseBigint },
      date: { to: DATE, from: [DATE], serialize: String, parse: String },
    },
  });
}

function parseBigint(text: string): number {
  const value = Number(text);
  if (!Number.isSafeInteger(value)) throw new RangeError(`${text} is too large to be held exactly`);
  return value;
}

/** One of a fixed set of words, written into the statement, so that each gets a plan to suit how common it is. */
export function constant(sql: Sql, word: string): Fragment {
  if (!/^[a-z_]+$/.test(word)) throw new RangeError(`${word} cannot be written into a statement`);
  return sql.unsafe(`'${word}'`);
}

/** The row of a statement that always returns one. */
export function only<Row>(rows: readonly Row[]): Row {
  const [row] = rows;
  if (row === undefined) throw new Error('A query that must return a row returned none');
  return row;
}
