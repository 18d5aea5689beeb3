/** How the office's form names the products that a coupon is for. */
import type { Sql } from '../../foundation/database/connection.ts';
import { invalid } from '../../foundation/refusal.ts';
import { MAX_COUPON_SUBJECTS } from './coupons.ts';

/** Each line is a SKU, a slug, the address of a product's page, or a name that only one product has. */
export async function productIdsIn(sql: Sql, typed: string, field: string): Promise<number[]> {
  const words = typed.split('\n').flatMap((line) => line.replace(/^.*\/products\/([^/?#]+).*/s, '$1').trim() || []);
  if (words.length > MAX_COUPON_SUBJECTS) throw invalid(field, `Enter at most ${MAX_COUPON_SUBJECTS} products`);
  if (words.some((word) => word.includes('\0'))) throw invalid(field, 'Enter the products without hidden characters');
  const matches = await sql<{ word: string; id: number; rank: number }[]>`
    with given (word) as (select distinct unnest(${words}::text[]))
    select word, id, 1 as rank from given join products on slug = word
    union select word, product_id, 2 from given join variants on lower(sku) = lower(word)
    union select word, id, 3 from given join products on lower(name) = lower(word)
    order by rank`;
  return words.map((word) => {
    const [best, next] = matches.filter((match) => match.word === word);
    if (best && best.rank !== next?.rank) return best.id;
    const problem = best
      ? 'fits several products. Give the address of its page'
      : 'is not the name, SKU or address of a product';
    throw invalid(field, `“${word.slice(0, 60)}” ${problem}`);
  });
}

export async function slugsOfProducts(sql: Sql, ids: number[]): Promise<string[]> {
  const rows = await sql<{ slug: string }[]>`select slug from products where id = any(${ids}) order by slug`;
  return rows.map(({ slug }) => slug);
}
