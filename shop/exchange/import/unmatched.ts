/** Refuses rows that match nothing in the shop and lack what a new product needs, saying why they match nothing. */
import type { Fragment, Transaction } from '../../foundation/database/connection.ts';
import { labelOf } from './headings.ts';
import { isNew, isNewVariant, isNewWithNoVariant } from './matching.ts';
import { MAX_ERRORS } from './report.ts';
import { firstOf, refuseRows } from './row-findings.ts';
import type { Table } from './table.ts';

const MAX_LISTED = 5;

interface UnmatchedSku {
  sku: string;
  hasSupplier: boolean;
  /** How many of the shop's products have it, and the names of the first few. */
  products: number;
  names: string[] | null;
  /** The first few rows that have it, and how many prices the file gives it. */
  rows: number[];
  prices: number;
}

export async function requireNamesAndPrices(tx: Transaction, table: Table): Promise<void> {
  await refuseUnmatchedSkus(tx, table);
  await requireField(
    tx,
    table,
    'name',
    tx`select row, slug from given_products g where name is null and ${isNew(tx)}
      and not exists (select from given_variants v where v.product = g.key and ${hasOnlySku(tx)})`,
    table.format === 'WooCommerce'
      ? 'No row names the product that this belongs to, and it matches no one product in the shop.'
      : 'This row has no name, and matches no one product in the shop.',
  );
  // A row that is refused above was probably not meant to be new.
  const isRefused = tx`(g.name is null and ${isNew(tx)})`;
  await requireField(
    tx,
    table,
    'price',
    tx`select v.row from given_variants v join given_products g on g.key = v.product
      where not v.patch ? 'price' and ${isNewVariant(tx)} and not ${isRefused}
      union all select row from given_products g where ${isNewWithNoVariant(tx)} and not ${isRefused}`,
    'This is new to the shop, and has no price.',
  );
}

/** Of `given_variants v` and its `given_products g`. */
function hasOnlySku(tx: Transaction): Fragment {
  return tx`g.name is null and g.slug is null and g.is_described and v.sku is not null`;
}

async function refuseUnmatchedSkus(tx: Transaction, { findings, byUse, columns }: Table): Promise<void> {
  const unmatched = tx`
    with unmatched as (
      select v.sku, max(v.row) as row, bool_and(v.product in (select product from given_suppliers)) as has_supplier
      from given_variants v join given_products g on g.key = v.product
      where ${hasOnlySku(tx)} and (${isNew(tx)} or coalesce(v.name, '') = '' and ${isNewVariant(tx)}) group by v.sku
    ), given as (
      select sku, (array_agg(row order by row))[1:${MAX_LISTED}] as rows, count(distinct patch ->> 'price') as prices
      from given_variants join (select sku from unmatched) u using (sku) group by sku
    ), known as (
      select sku, count(*) as products, (array_agg(name order by id))[1:2] as names
      from (
        select distinct sku, p.id, p.name from unmatched join variants v using (sku) join products p on p.id = v.product_id
        where v.archived_at is null) each_product
      group by sku)
    select sku, row, has_supplier, rows, prices, coalesce(products, 0) as products, names
    from unmatched join given using (sku) left join known using (sku)`;
  const mayHaveNames = !byUse.has('name') && columns.some(({ use }) => use === 'ignore');
  for (const found of await firstOf<UnmatchedSku>(tx, unmatched, MAX_ERRORS)) {
    const place = { row: found.row, column: byUse.get('sku')?.heading };
    const unknown = `No product has the SKU ${found.sku}.`;
    if (found.products > 1) findings.error(sharedSku(found), place, found.hasSupplier ? undefined : 'supplier');
    else if (found.products === 1) findings.error(repeatedSku(found), place);
    else if (mayHaveNames)
      findings.mappingError(`${unknown} If it is new, say which column holds its name.`, 'name', place);
    else findings.error(`${unknown} Correct it, or give the row a name to add a product.`, place);
  }
}

function sharedSku({ sku, products, names, hasSupplier }: UnmatchedSku): string {
  const examples = `${products > 2 ? ', such as' : ':'} "${names?.join('" and "')}"`;
  const advice = hasSupplier ? 'Say which this is, in a Name or Handle column.' : 'Name the supplier, or the product.';
  return `${products === 2 ? 'Two' : products} products have the SKU ${sku}${examples}. ${advice}`;
}

function repeatedSku({ sku, rows, prices }: UnmatchedSku): string {
  const listed = `Rows ${rows.slice(0, -1).join(', ')} and ${rows.at(-1)}`;
  if (prices < 2) return `${listed} have the same SKU, ${sku}. Keep one row.`;
  return `${listed} give the SKU ${sku} ${prices === 2 ? 'two' : 'different'} prices. Keep one row.`;
}

async function requireField(
  tx: Transaction,
  table: Table,
  field: 'name' | 'price',
  rows: Fragment,
  message: string,
): Promise<void> {
  if (table.byUse.has(field)) return refuseRows(tx, table, field, rows, () => message);
  const [first] = await firstOf<{ slug?: string | null }>(tx, rows, 1);
  if (!first) return;
  const cause = first.slug ? `no product has the handle "${first.slug}"` : 'it is new to the shop';
  table.findings.mappingError(
    `No column is headed ${labelOf(field)}, and row ${first.row} needs one because ${cause}.`,
    field,
  );
}
