import { z } from 'zod';
import { constant, type Fragment, type Sql } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';
import { id, optionalText } from '../../foundation/fields.ts';
import { selectSubtree } from '../departments/departments.ts';
import { type Picture, selectPictures } from '../pictures/pictures.ts';
import { productSearch, type Search } from '../staff-search.ts';
import { productStatus } from './product-changes.ts';
import type { Product } from './products.ts';

export const productFilter = z
  .object({
    q: optionalText('the search', 255).describe(
      "Words of the name or the manufacturer's, of a SKU, or a slug, tag or barcode",
    ),
    status: productStatus.describe('Drafts and published products when left out'),
    only: z.enum(['featured', 'sold_out', 'no_picture', 'failed_picture'], 'Choose what to show from the list'),
    departmentId: id.describe('Takes in the departments inside it'),
    supplierId: id,
    manufacturerId: id,
    productTypeId: id,
  })
  .partial();

export type ProductFilter = z.infer<typeof productFilter>;

export interface ProductSummary extends Pick<Product, 'id' | 'name' | 'status' | 'featured' | 'manufacturer'> {
  department: string | null;
  picture: Picture | null;
  variants: number;
  lowestPrice: number | null;
  highestPrice: number | null;
  /** What is left to sell of all its offers together; null when one of them is not counted. */
  stock: number | null;
}

/** The office's list, newest first. */
export async function findProducts(
  sql: Sql,
  filter: ProductFilter,
  request: PageRequest,
): Promise<Page<ProductSummary>> {
  const { condition } = await matching(sql, filter);
  const rows = await sql<ProductSummary[]>`
    select p.id, p.name, p.status, p.featured_at is not null as featured, prices.*,
      (select name from manufacturers where id = p.manufacturer_id) as manufacturer,
      (select name from departments where id = p.department_id) as department,
      (${selectPictures(sql)} limit 1) as picture,
      (select case when bool_or(o.stock is null) then null else coalesce(sum(o.stock), 0) end ${offers(sql)}) as stock
    from (
      select * from products p where ${condition} ${request.cursor ? sql`and p.id < ${request.cursor}` : sql``}
      order by p.id desc limit ${request.limit + 1}
    ) p, lateral (
      select count(*) as variants, min(price_now(v)) as lowest_price, max(price_now(v)) as highest_price
      from variants v where v.product_id = p.id and v.archived_at is null) prices
    order by p.id desc`;
  return toPage(rows, request);
}

export async function findProductIds(sql: Sql, filter: ProductFilter, limit: number): Promise<number[]> {
  const { condition } = await matching(sql, filter);
  const rows = await sql<
    { id: number }[]
  >`select p.id from products p where ${condition} order by p.id desc limit ${limit}`;
  return rows.map((row) => row.id);
}

async function matching(sql: Sql, filter: ProductFilter): Promise<Search> {
  const search = filter.q ? await productSearch(sql, filter.q) : undefined;
  return { condition: sql`and`.join([...conditionsOf(sql, filter), search?.condition]) };
}

function conditionsOf(sql: Sql, filter: ProductFilter): Fragment[] {
  const { status, only, departmentId, supplierId, manufacturerId, productTypeId } = filter;
  const kinds = {
    featured: sql`p.featured_at is not null`,
    sold_out: sql`not exists (select 1 ${offers(sql)} and o.stock is distinct from 0)`,
    no_picture: sql`not exists (select 1 from images where product_id = p.id)`,
    failed_picture: sql`p.id in (select product_id from pictures_to_fetch where status = 'failed')`,
  };
  const conditions = [status ? sql`p.status = ${constant(sql, status)}` : sql`p.status <> 'archived'`];
  if (only) conditions.push(kinds[only]);
  if (departmentId) conditions.push(sql`p.department_id in (${selectSubtree(sql, sql`${departmentId}`)})`);
  if (supplierId) conditions.push(sql`exists (select 1 ${offers(sql)} and o.supplier_id = ${supplierId})`);
  if (manufacturerId) conditions.push(sql`p.manufacturer_id = ${manufacturerId}`);
  if (productTypeId) conditions.push(sql`p.product_type_id = ${productTypeId}`);
  return conditions;
}

/** The live offers `o` of the product `p`. */
function offers(sql: Sql): Fragment {
  return sql`from variants v join live_offers o on o.variant_id = v.id where v.product_id = p.id and v.archived_at is null`;
}
