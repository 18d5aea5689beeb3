import type { Fragment, Sql } from '../database/connection.ts';
import { wordPatterns } from '../database/patterns.ts';

/**
 * A condition on the product `p`, for staff, who look for drafts too and for pieces of words: it has that slug,
 * or every word is in its name or its manufacturer's, or in one of its SKUs.
 */
export function merchantSearch(sql: Sql, search: string): Fragment {
  const patterns = wordPatterns(search);
  // An index takes one pattern, not a list, and the longest finds the fewest rows.
  const longest = patterns.reduce((a, b) => (b.length > a.length ? b : a));
  const lead = sql`(select folded(${longest}))`;
  const every = sql`all(array(select folded(unnest(${patterns}::text[]))))`;
  return sql`p.id = any(array(
    select id from (
      select id, name, manufacturer_id from products where folded(name) like ${lead}
      union all
      select id, name, manufacturer_id from products
      where manufacturer_id = any(array(select id from manufacturers where folded(name) like ${lead}))) named
    where ${patterns.length === 1} or
      folded(concat_ws(' ', name, (select name from manufacturers where id = manufacturer_id))) like ${every}
    union all
    select product_id from variants where folded(sku) like ${lead} and folded(sku) like ${every} and archived_at is null
    union all select id from products where slug = ${search}))`;
}
