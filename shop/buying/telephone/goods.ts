import { listProducts, type Product, readProduct } from '../../catalog/products/products.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import type { Page } from '../../foundation/database/paging.ts';
import { literally } from '../../foundation/database/patterns.ts';

const MAX_PRODUCTS = 10;

/**
 * The products on sale that a clerk's search finds. The form selects the first variant of the first, so a variant
 * with exactly that SKU or barcode is put there, however many older products hold the same characters.
 */
export async function findGoods(sql: Sql, q: string, drafts?: 'drafts too'): Promise<Page<Product>> {
  const [matches, [exact]] = await Promise.all([
    listProducts(sql, { q, status: drafts ? undefined : 'published', limit: MAX_PRODUCTS }),
    sql<{ id: number; productId: number }[]>`
      select v.id, v.product_id from variants v join products p on p.id = v.product_id
      where (folded(v.sku) like (select folded(${literally(q)})) or v.barcode = ${q})
        and v.archived_at is null and p.status = any(${drafts ? ['published', 'draft'] : ['published']})
      order by v.sku <> ${q}, v.id limit 1`,
  ]);
  if (!exact) return matches;
  const product = await readProduct(sql, exact.productId);
  const variants = product.variants.toSorted((a, b) => Number(b.id === exact.id) - Number(a.id === exact.id));
  return { ...matches, items: [{ ...product, variants }, ...matches.items.filter(({ id }) => id !== product.id)] };
}
