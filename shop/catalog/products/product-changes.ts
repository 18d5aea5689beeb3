import { z } from 'zod';
import type { Transaction } from '../../foundation/database/connection.ts';
import { id } from '../../foundation/fields.ts';
import { invalid } from '../../foundation/refusal.ts';
import { requireDepartment } from '../departments/departments.ts';
import { cleanDescription } from '../description.ts';
import { lockRow, updateRow } from '../rows.ts';
import { changeSlug } from '../slugs.ts';
import { customsColumns } from './customs.ts';
import { manufacturerNamed } from './names.ts';
import { setAttributes, valuesOf } from './product-types.ts';
import { newProduct, type Product, readProduct } from './products.ts';
import { setKeepsPrices } from './selection.ts';
import { distinctTags } from './tags.ts';

export const STATUS_NAMES = { published: 'Published', draft: 'Draft', archived: 'Archived' };

export const productStatus = z.enum(['draft', 'published', 'archived'], 'Choose draft, published or archived');

export const productChange = newProduct
  .omit({ variants: true })
  .extend({
    status: productStatus,
    productTypeId: id.nullable().describe("A change of type drops the values of the old type's attributes"),
    attributes: z
      .record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()]))
      .describe('By attribute name. Null removes a value, and one that is left out stays'),
  })
  .partial();

type ProductChange = z.infer<typeof productChange>;

/** Changes what is given and leaves the rest. A product may keep a department, manufacturer or type that is archived. */
export async function changeProduct(tx: Transaction, productId: number, change: ProductChange): Promise<Product> {
  await lockRow(tx, 'products', productId);
  const stored = await readProduct(tx, productId);
  const { name, status, departmentId, taxClass, featured = stored.featured } = change;
  if (departmentId && departmentId !== stored.departmentId) await requireDepartment(tx, departmentId, 'departmentId');
  if (change.slug) await changeSlug(tx, 'products', stored, change.slug);
  const description = change.description && cleanDescription(change.description);
  const manufacturerId = await newManufacturer(tx, stored, change);
  await updateRow(tx, 'products', productId, {
    name,
    status,
    departmentId,
    taxClass,
    description,
    manufacturerId,
    ...customsColumns(change),
  });
  if (change.tags) await tx`update products set tags = ${distinctTags(change.tags)}::text[] where id = ${productId}`;
  if (change.keepsPrices !== undefined) await setKeepsPrices(tx, [productId], change.keepsPrices);
  if (featured !== stored.featured)
    await tx`update products set featured_at = case when ${featured} then clock_timestamp() end where id = ${productId}`;
  if (change.productTypeId !== undefined || change.attributes) await changeAttributes(tx, stored, change);
  return readProduct(tx, productId);
}

async function newManufacturer(
  tx: Transaction,
  stored: Product,
  { manufacturer }: ProductChange,
): Promise<number | null | undefined> {
  if (manufacturer === undefined || manufacturer === stored.manufacturer) return undefined;
  return manufacturer ? manufacturerNamed(tx, manufacturer) : null;
}

async function changeAttributes(tx: Transaction, stored: Product, change: ProductChange): Promise<void> {
  const { productTypeId: typeId = stored.productTypeId } = change;
  const isSameType = typeId === stored.productTypeId;
  if (typeId && !isSameType) {
    const [type] = await tx`select 1 from product_types where id = ${typeId} and archived_at is null`;
    if (!type) throw invalid('productTypeId', `There is no product type ${typeId}`);
  }
  const kept = isSameType ? await valuesOf(tx, stored.id) : [];
  const values = { ...Object.fromEntries(kept.map(({ name, value }) => [name, value])), ...change.attributes };
  await setAttributes(tx, stored.id, typeId, values);
}

/** Makes a form that adds a product safe to send twice: for one form token (`mark`), only the first call adds. */
export async function addOnce(tx: Transaction, mark: string, add: () => Promise<number>): Promise<number> {
  await tx`select pg_advisory_xact_lock(hashtext(${`waybill product ${mark}`}))`;
  const [earlier] = await tx<{ id: number }[]>`select id from products where form_mark = ${mark}`;
  if (earlier) return earlier.id;
  const productId = await add();
  await updateRow(tx, 'products', productId, { formMark: mark });
  return productId;
}
