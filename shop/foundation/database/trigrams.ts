import type { Fragment, Sql } from './connection.ts';
import { wordPatterns } from './patterns.ts';

/**
 * A condition that a trigram index on some folded text can answer. An index takes one word, and the longest finds the fewest
 * rows. One or two letters make no trigram in the middle of a word, so they must begin one. Unless it is `planned`, the word is
 * hidden from the planner, which then takes the index however common the word is.
 */
export function holdsLongestWord(sql: Sql, text: Fragment, search: string, planned?: 'planned'): Fragment {
  const anywhere = wordPatterns(search).reduce((a, b) => (b.length > a.length ? b : a));
  const rest = anywhere.slice(1);
  const patterns = /^[a-z\d]{1,2}%$/i.test(rest) ? [rest, `% ${rest}`, `%-${rest}`] : [anywhere];
  const fold = (pattern: string): Fragment => (planned ? sql`folded(${pattern})` : sql`(select folded(${pattern}))`);
  return sql`(${sql`or`.join(patterns.map((pattern) => sql`${text} like ${fold(pattern)}`))})`;
}
