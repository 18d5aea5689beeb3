/** What a shopper typed, as full-text queries on `listings`. */
import type { Fragment, Sql } from '../../foundation/database/connection.ts';

export interface SearchTerms {
  words: string;
  /** Each word need only begin one of the product's. */
  arePartial: boolean;
}

export const RANKS = 3;

/**
 * Opens a statement with `terms`, made once: `sku` is a whole SKU, `every` has all the words, and `loose` takes
 * the beginning of a SKU, or the words without "the" and the like.
 */
export function withTerms(sql: Sql, terms: SearchTerms | undefined): Fragment {
  if (!terms) return sql``;
  const every = sql`search_query('every_word', words, ${terms.arePartial ? sql`true` : sql`false`})`;
  return sql`
    with terms as materialized (
      select sku::tsquery, every, case when english = every then every else every || english end
        || (sku || case when length(sku) > 3 then ':*' else '' end)::tsquery as loose
      from (select search_words(typed) as words from (select (select ${terms.words}::text) as typed) given offset 0) plain,
        lateral (select '#' || translate(words, ' -', '') as sku, ${every} as every,
          search_query('english', words, false) as english offset 0) made)`;
}

export function matching(sql: Sql): Fragment {
  return sql`words @@ (select loose from terms)`;
}

/** A query for the facts of all that matches. `materialized` keeps the planner from scanning in the hope of an early match. */
export function selectMatches(sql: Sql, condition = matching(sql)): Fragment {
  return sql`with matches as materialized (select facts from listings where ${condition}) select * from matches`;
}

/** What `matching` finds, divided from best to worst: the SKU itself; name, manufacturer and SKU; anywhere. */
export function ranksOf(sql: Sql): { condition: Fragment; isRare: boolean }[] {
  return [
    { condition: sql`heading @@ (select sku from terms)`, isRare: true },
    { condition: sql`heading @@ (select every from terms) and not heading @@ (select sku from terms)`, isRare: false },
    { condition: sql`${matching(sql)} and not heading @@ (select every || sku from terms)`, isRare: false },
  ];
}
