/**
 * Picks from a store's catalog what the shop lacks. The import finds a product by its handle, and orders find it by SKU.
 * Given the whole catalog, it would make a second variant of a SKU, and put the store's stock in place of a supplier's.
 */
import { slugAfter } from '../../catalog/slugs.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import type { Row } from '../import/export.ts';
import { slugFor } from '../import/staging.ts';

/** A variant, with its product's fields if it is the first. */
export type CatalogRow = Omit<Row, 'id' | 'attributes'>;

export const PRODUCT_FIELDS = [
  'name',
  'description',
  'status',
  'department',
  'manufacturer',
  'tags',
  'images',
] as const;

/** The slug of the product that has each SKU. Null for one that staff have matched or ship themselves. */
type KnownSkus = Map<string, string | null>;

export async function newGoodsAmong(sql: Sql, storeId: number, rows: CatalogRow[]): Promise<CatalogRow[]> {
  const known = await knownSkus(sql, rows.map(skuOf).filter(Boolean));
  const fresh: CatalogRow[] = [];
  for (const handle of new Set(rows.map((row) => row.handle))) {
    const variants = rows.filter((row) => row.handle === handle);
    fresh.push(...(await newVariants(sql, storeId, variants, known)));
  }
  return fresh;
}

async function knownSkus(sql: Sql, skus: string[]): Promise<KnownSkus> {
  const rows = await sql<{ sku: string; slug: string | null }[]>`
    select given.sku, known.slug from unnest(${skus}::text[]) as given (sku), lateral (
      select p.slug from variants v join products p on p.id = v.product_id
      where lower(v.sku) = lower(given.sku) and v.archived_at is null
      union all select null from sku_matches where lower(code) = lower(given.sku) and channel_id is null
      order by slug limit 1) known`;
  return new Map(rows.map(({ sku, slug }) => [sku, slug]));
}

/** Of one product. A variant with no SKU cannot be told from one that the shop has, so it comes only with a new product. */
async function newVariants(sql: Sql, storeId: number, variants: CatalogRow[], known: KnownSkus): Promise<CatalogRow[]> {
  const unknown = variants.filter((row) => !known.has(skuOf(row)));
  const [first] = variants;
  if (!first || unknown.length === 0) return [];
  const under = (handle: string, rows: CatalogRow[]): CatalogRow[] => {
    const described = Object.fromEntries(PRODUCT_FIELDS.map((field) => [field, first[field]]));
    return rows.map((row, index) => ({ ...row, ...(index === 0 && described), handle }));
  };

  const sameProduct = variants.map((row) => known.get(skuOf(row))).find(Boolean);
  if (sameProduct) return under(sameProduct, unknown.filter(skuOf));
  const handle = String(first.handle);
  const namesake = await productAt(sql, slugFor(handle));
  if (!namesake) return under(handle, unknown);
  // Two stores can give one handle to different goods. Under it, these would take the place of the other's SKUs.
  return under(namesake.hasSkus ? `${slugFor(handle)}-store-${storeId}` : handle, unknown.filter(skuOf));
}

async function productAt(sql: Sql, slug: string): Promise<{ hasSkus: boolean } | undefined> {
  const [product] = await sql<{ hasSkus: boolean }[]>`
    select exists (select from variants where product_id = p.id and sku is not null and archived_at is null) as has_skus
    from products p where slug in (${slug}, ${(await slugAfter(sql, 'products', slug)) ?? slug})`;
  return product;
}

/** PostgreSQL refuses a null character, which the import reports in its turn. */
function skuOf({ sku }: CatalogRow): string {
  return String(sku ?? '')
    .replaceAll('\0', '')
    .trim();
}
