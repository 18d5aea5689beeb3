import postgres from 'postgres';

/** A pool or a transaction: enough to read, or to write with one statement. */
export type Sql = postgres.ISql;
/** The pool, from which transactions begin. */
export type Database = postgres.Sql;
/** An open transaction. A function that writes more than one row takes this, so all of it commits or none does. */
export type Transaction = postgres.TransactionSql;
export type Fragment = postgres.Fragment;

const BIGINT = 20;
const DATE = 1082;

/**
 * For a pool whose statements all look a few rows up by key. PostgreSQL would otherwise plan one with an array parameter
 * afresh each time, which costs ten times its running, and keep for a young shop's empty tables a plan that scans them.
 */
export const BY_KEY = { plan_cache_mode: 'force_generic_plan', enable_seqscan: 'off' };

/** Opens a pool. Columns arrive in camelCase, `bigint` as a number and `date` as `YYYY-MM-DD`. */
export function connect(url: string, max = 10, settings: Partial<postgres.ConnectionParameters> = {}): Database {
  return postgres(url, {
    max,
    transform: postgres.camel,
    connect_timeout: 10,
    onnotice: () => {},
    connection: { application_name: 'waybill', jit: 'off', ...settings },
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
