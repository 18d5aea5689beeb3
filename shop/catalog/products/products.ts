import { z } from 'zod';
import type { Fragment, Sql, Transaction } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';
import { id, optionalText, prose, text } from '../../foundation/fields.ts';
import { found } from '../../foundation/refusal.ts';
import { requireDepartment } from '../departments/departments.ts';
import { cleanDescription } from '../description.ts';
import { STANDARD } from '../pricing/tax-rates.ts';
import { insertWithSlug, slug } from '../slugs.ts';
import { productSearch } from '../staff-search.ts';
import { type CustomsDetails, customsColumns, customsFields } from './customs.ts';
import { manufacturerNamed } from './names.ts';
import { distinctTags, tags } from './tags.ts';
import { addVariants, MAX_VARIANTS, newVariant, type Variant } from './variants.ts';

export const newProduct = z.strictObject({
  name: text("the product's name", 255),
  slug: slug.optional(),
  description: prose('the description', 200_000).optional().describe('Plain text, or HTML, which is cleaned'),
  status: z.enum(['draft', 'published'], 'Give the status as draft or published').optional(),
  featured: z.boolean().optional().describe('Shows it on the home page'),
  keepsPrices: z.boolean().optional().describe('True keeps the markup rules from changing its prices'),
  departmentId: id.nullish(),
  manufacturer: optionalText("the manufacturer's name").nullish().describe('A name, which is added if it is new'),
  taxClass: text('the tax class', 50).toLowerCase().optional().describe('"standard" when left out'),
  tags: tags.optional().describe('Words that customers can search and filter by. A change replaces them all'),
  ...customsFields.shape,
  variants: z
    .array(newVariant, 'Give a list of variants')
    .min(1, 'Give at least one variant')
    .max(MAX_VARIANTS, `Give at most ${MAX_VARIANTS} variants`),
});

export type NewProduct = z.infer<typeof newProduct>;

/** A product as the merchant sees it, costs and all. */
export interface Product extends CustomsDetails {
  id: number;
  slug: string;
  name: string;
  description: string;
  status: 'draft' | 'published' | 'archived';
  featured: boolean;
  keepsPrices: boolean;
  taxClass: string;
  departmentId: number | null;
  productTypeId: number | null;
  manufacturer: string | null;
  tags: string[];
  variants: Variant[];
}

export async function createProduct(tx: Transaction, input: NewProduct): Promise<Product> {
  const { name, status = 'published', featured = false, departmentId = null, taxClass = STANDARD } = input;
  if (departmentId) await requireDepartment(tx, departmentId, 'departmentId');
  const manufacturerId = input.manufacturer ? await manufacturerNamed(tx, input.manufacturer) : null;
  const description = cleanDescription(input.description ?? '');
  const { customsDescription = null, hsCode = null, originCountry = null } = customsColumns(input);
  const product = await insertWithSlug(
    input,
    (slug) => tx<{ id: number }[]>`
      insert into products (slug, name, description, status, department_id, manufacturer_id, tax_class, tags, featured_at,
        customs_description, hs_code, origin_country, keeps_prices)
      values (${slug}, ${name}, ${description}, ${status}, ${departmentId}, ${manufacturerId}, ${taxClass},
        ${distinctTags(input.tags ?? [])}::text[], case when ${featured} then clock_timestamp() end,
        ${customsDescription}, ${hsCode}, ${originCountry}, ${input.keepsPrices ?? false})
      on conflict (slug) do nothing returning id`,
  );
  await addVariants(tx, product.id, input.variants);
  return readProduct(tx, product.id);
}

export async function readProduct(sql: Sql, productId: number): Promise<Product> {
  const [product] = await sql<Product[]>`${selectProducts(sql)} where p.id = ${productId}`;
  return found(product, 'The product');
}

/** Products and drafts, or those of one `status`, oldest first. `q` keeps those with that slug, or with all its words in their name, manufacturer or SKU. */
export async function listProducts(
  sql: Sql,
  request: PageRequest & { q?: string | undefined; status?: Product['status'] | undefined },
): Promise<Page<Product>> {
  const q = request.q?.trim();
  const search = q ? await productSearch(sql, q) : undefined;
  const rows = await sql<Product[]>`
    ${selectProducts(sql)}
    where ${request.status ? sql`p.status = ${request.status}` : sql`p.status <> 'archived'`}
      and p.id > ${request.cursor ?? 0} ${search ? sql`and ${search.condition}` : sql``}
    order by p.id limit ${request.limit + 1}`;
  return toPage(rows, request);
}

function selectProducts(sql: Sql): Fragment {
  return sql`
    select p.id, p.slug, p.name, p.description, p.status, p.tax_class, p.department_id, p.product_type_id, p.tags,
      p.featured_at is not null as featured, p.customs_description, p.hs_code, p.origin_country, p.keeps_prices,
      (select name from manufacturers where id = p.manufacturer_id) as manufacturer,
      to_json(array(
        select json_build_object('id', v.id, 'name', v.name, 'sku', v.sku, 'price', v.price,
          'options', v.options, 'barcode', v.barcode, 'weight', v.weight, 'offers', array(
          select json_build_object('id', o.id, 'supplierId', o.supplier_id, 'code', o.code, 'cost', o.cost,
            'stock', o.stock, 'leadDays', o.lead_days, 'preference', o.preference)
          from offers o where o.variant_id = v.id and o.archived_at is null order by o.id))
        from variants v where v.product_id = p.id and v.archived_at is null order by v.position, v.id)) as variants
    from products p`;
}
