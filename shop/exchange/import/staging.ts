/** Reads a catalog into temporary tables, numbering its products and variants in the order that they appear. */
import { slug as givenSlug, slugOf } from '../../catalog/slugs.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { Batches } from './batches.ts';
import { departmentFinder } from './departments.ts';
import type { ImportEntry } from './entries.ts';
import { Grouping } from './grouping.ts';
import { SheetLine } from './line.ts';
import { supplyIn } from './offer-cells.ts';
import { picturesIn } from './product-cells.ts';
import type { Run } from './run.ts';
import { sheetReader } from './sheet-entries.ts';
import { supplierFinder } from './suppliers.ts';
import { rowsOf } from './table.ts';
import { wooCommerceReader } from './woocommerce/entries.ts';

const TABLES = `
  create temp table given_products (
    key integer, row integer, slug text, base_slug text, name text, patch jsonb, description_hash text,
    department_ids bigint[], manufacturer text, product_type text, is_described boolean, may_be_title boolean) on commit drop;
  create temp table given_attributes (
    product integer, row integer, heading text, position integer, name text, kind text, unit text, value text) on commit drop;
  create temp table given_variants (
    key integer, product integer, row integer, name text, sku text, patch jsonb, picture text,
    is_continued boolean) on commit drop;
  create temp table given_offers (variant integer, supplier_id bigint, row integer, patch jsonb) on commit drop;
  create temp table given_pictures (product integer, position integer, url text, alt text) on commit drop`;

export async function stageCatalog(tx: Transaction, run: Run): Promise<void> {
  const { table, options } = run;
  await tx.unsafe(TABLES);
  const batches = new Batches(tx);
  const grouping = new Grouping();
  const isWooCommerce = table.format === 'WooCommerce' || table.byUse.has('rowType');
  const readEntry = isWooCommerce ? await wooCommerceReader(table) : sheetReader();
  const [findDepartment, findSupplier] = [await departmentFinder(tx), await supplierFinder(tx, run)];
  let pictures = 0;

  async function stageProduct(
    line: SheetLine,
    key: number,
    { product, handle, mayBeTitle }: ImportEntry,
  ): Promise<void> {
    if (!product || !grouping.describe(key, line)) return;
    const { patch, descriptionHash, department, manufacturer, productType, attributes } = product();
    const row = line.row.number;
    batches.add('given_products', {
      key,
      row,
      slug: handle && slugFor(handle),
      base_slug: handle ? undefined : slugOf(patch.name ?? '') || 'item',
      name: patch.name,
      patch,
      description_hash: descriptionHash,
      department_ids: department && (await findDepartment(department)),
      manufacturer,
      product_type: productType,
      is_described: true,
      may_be_title: mayBeTitle,
    });
    for (const attribute of attributes) batches.add('given_attributes', { product: key, row, ...attribute });
  }

  for await (const row of rowsOf(table)) {
    await run.readRow();
    const line = new SheetLine(table, row);
    const entry = readEntry(line);
    if (!entry) continue;
    const supplierId = entry.variant && (await findSupplier(line));
    const { product, variant, isNewVariant } = grouping.place(line, entry, supplierId);
    await stageProduct(line, product, entry);
    if (entry.variant) {
      const { name, sku } = entry.variant;
      if (isNewVariant)
        batches.add('given_variants', {
          key: variant,
          product,
          row: row.number,
          name,
          sku,
          patch: entry.variant,
          picture: ownPictureIn(line, entry),
          is_continued: entry.isContinued,
        });
      const patch = {
        ...supplyIn(line, entry.stock),
        code: line.code('code'),
        preference: line.whole('preference', -1000, 1000) ?? undefined,
      };
      const isOffer =
        supplierId || !table.byUse.has('supplier') || Object.values(patch).some((value) => (value ?? null) !== null);
      if (isOffer) batches.add('given_offers', { variant, supplier_id: supplierId, row: row.number, patch });
    }
    if (options.images) {
      for (const picture of picturesIn(line))
        batches.add('given_pictures', { product, position: pictures++, ...picture });
    } else if (line.peek('images'))
      table.findings.warnOnce('The file names images. They are downloaded only if you ask.');
    await batches.sendIfFull();
  }
  for (const { key, row, handle } of grouping.undescribed()) {
    batches.add('given_products', { key, row, slug: handle && slugFor(handle), patch: {} });
    await batches.sendIfFull();
  }
  await batches.send();
  await tx`
    create temp table given_suppliers on commit drop as
    select distinct v.product, o.supplier_id from given_offers o join given_variants v on v.key = o.variant
    where o.supplier_id is not null`;
  await tx`create index on given_suppliers (product)`;
  await tx`analyze given_products, given_attributes, given_variants, given_offers, given_pictures, given_suppliers`;
}

function ownPictureIn(line: SheetLine, { pictureField = 'variantImage' }: ImportEntry): string | undefined {
  return line.peek(pictureField) ? picturesIn(line.quietly(), [pictureField])[0]?.url : undefined;
}

export function slugFor(handle: string): string {
  return givenSlug.safeParse(handle).data ?? (slugOf(handle) || 'item');
}
