import type { Fragment, Sql } from '../database/connection.ts';

export interface CheckContext {
  /** The moment since which anything that needs no person should have been done. */
  longAgo: Fragment;
  minimumCharge: number;
}

/**
 * Selects a `problem`, in words, for each row that breaks the rule. It is one statement, so it sees one instant;
 * and it holds at every commit, so a shop that is trading cannot trip it.
 */
export type Rule = (sql: Sql, terms: CheckContext) => Fragment;
