import type { Fragment, Sql } from '../database/connection.ts';

export interface Terms {
  /** The moment since which anything that needs no person should have been done. */
  longAgo: Fragment;
  minimumCharge: number;
}

/**
 * Selects a `problem`, in words, for each row that breaks the rule. It is one statement, so it sees one instant;
 * and it holds at every commit, so a shop that is trading cannot trip it.
 */
export type Rule = (sql: Sql, terms: Terms) => Fragment;

/** The parts as `p`, each with the `name` that people know it by. */
export function namedParts(sql: Sql): Fragment {
  return sql`(
    select parts.*, 'Part ' || o.number || '-' || parts.position as name, o.prices_include_tax
    from parts join orders o on o.id = parts.order_id) p`;
}
