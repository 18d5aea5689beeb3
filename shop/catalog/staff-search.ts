/**
 * Searches for staff and suppliers, who look for drafts too and for pieces of words. Each first asks the trigram indexes for
 * a few hundred matches. If there are no more, those are the answer. Otherwise scanning the list soon fills a page.
 */

import type { Fragment, Sql } from '../foundation/database/connection.ts';
import { wordPatterns } from '../foundation/database/patterns.ts';
import { holdsLongestWord } from '../foundation/database/trigrams.ts';

const MAX_INDEXED_MATCHES = 300;

/** A fragment runs when it is awaited, so it is returned inside an object. */
export interface Search {
  condition: Fragment;
}

/**
 * For the product `p`: it has that slug, tag or barcode, or every word is in its name or its manufacturer's, or in one
 * of its SKUs.
 */
export async function productSearch(sql: Sql, search: string): Promise<Search> {
  const prefilter = (text: Fragment): Fragment => holdsLongestWord(sql, sql`folded(${text})`, search);
  const every = sql`all(array(select folded(unnest(${wordPatterns(search)}::text[]))))`;
  const makers = sql`any(array(select id from manufacturers where ${prefilter(sql`name`)}))`;
  const title = sql`folded(concat_ws(' ', p.name, (select name from manufacturers where id = p.manufacturer_id)))`;
  const isNamed = sql`(${prefilter(sql`p.name`)} or p.manufacturer_id = ${makers}) and ${title} like ${every}`;
  const isTagged = sql`p.tags <> '{}' and folded_tags(p.tags) @> (select array[folded(${search})])`;
  const hasCode = sql`
    (${prefilter(sql`sku`)} and folded(sku) like ${every} or barcode = ${search}) and archived_at is null`;
  const ids = await idsIfFew(
    sql,
    sql`
      select id from products p where ${isNamed} union all select product_id from variants where ${hasCode}
      union all select id from products where slug = ${search} union all select id from products p where ${isTagged}`,
  );
  if (ids) return { condition: sql`p.id = any(${ids}::bigint[])` };
  const code = sql`(select true from variants where product_id = p.id and ${hasCode} limit 1)`;
  return { condition: sql`(${isNamed} or p.slug = ${search} or ${isTagged} or ${code})` };
}

/** For the offer `o` on the variant `v` of the product `p`: every word is in their names, the SKU or the supplier's code. */
export async function offerSearch(sql: Sql, search: string): Promise<Search> {
  const prefilter = (text: Fragment): Fragment => holdsLongestWord(sql, sql`folded(${text})`, search);
  const text = sql`folded(concat_ws(' ', p.name, v.name, v.sku, o.code))`;
  const every = sql`${text} like all(array(select folded(unnest(${wordPatterns(search)}::text[]))))`;
  const ids = await idsIfFew(
    sql,
    sql`
      select unnest(array(select id from variants where product_id = p.id)) as id from products p where ${prefilter(sql`name`)}
      union all select id from variants where ${prefilter(sql`sku`)}
      union all select id from variants where name <> '' and ${prefilter(sql`name`)}
      union all select variant_id from offers where code is not null and ${prefilter(sql`code`)}`,
  );
  if (ids) return { condition: sql`o.variant_id = any(${ids}::bigint[]) and ${every}` };
  // As a subquery, so that the planner walks the offers in order instead of joining them all.
  return {
    condition: sql`(
      select ${holdsLongestWord(sql, text, search)} and ${every}
      from variants v join products p on p.id = v.product_id where v.id = o.variant_id)`,
  };
}

/** `materialized` keeps the planner from scanning in the hope of an early match. */
async function idsIfFew(sql: Sql, matches: Fragment): Promise<number[] | undefined> {
  const rows = await sql<{ id: number }[]>`
    with matches as materialized (${matches}) select id from matches limit ${MAX_INDEXED_MATCHES + 1}`;
  return rows.length > MAX_INDEXED_MATCHES ? undefined : rows.map(({ id }) => id);
}
