/** What can be judged only once it is known which products and variants are new. */
import type { Fragment, Transaction } from '../../foundation/database/connection.ts';
import { isFromOtherSuppliers, isNew, isNewVariant, isNewWithNoVariant } from './matching.ts';
import { refuseRows, warnOfRows } from './row-findings.ts';
import { sectionTitle } from './sheet-entries.ts';
import type { Table } from './table.ts';
import { requireNamesAndPrices } from './unmatched.ts';

export async function checkMatches(tx: Transaction, table: Table): Promise<void> {
  await dropNonProducts(tx, table);
  await requireNamesAndPrices(tx, table);
  await refuseAmbiguities(tx, table);
  // These say what becomes of a row, which is untrue of one that is refused.
  if (!table.findings.hasErrors) await warnOfWeakMatches(tx, table);
}

async function dropNonProducts(tx: Transaction, table: Table): Promise<void> {
  const isTitle = tx`may_be_title and ${isNew(tx)} and g.row < (select max(row) from given_variants)`;
  await warnOfRows<{ text: string }>(
    tx,
    table,
    undefined,
    tx`select g.row, coalesce(g.name, v.sku, g.slug, '') as text
      from given_products g left join given_variants v on v.product = g.key where ${isTitle}`,
    ({ text }) => sectionTitle(text),
    { isSerious: false },
  );
  await tx`
    with titles as (delete from given_products g where ${isTitle} returning key)
    delete from given_variants where product in (table titles)`;

  if (table.format !== 'WooCommerce' && !table.byUse.has('rowType')) return;
  // With no Type column, a grouped product shows only by its blank price.
  if (table.byUse.has('price'))
    await tx`delete from given_variants where not patch ? 'price' and product not in (select key from product_matches)`;
  const empty = tx`from given_products g where ${isNewWithNoVariant(tx)}`;
  await warnOfRows(
    tx,
    table,
    undefined,
    tx`select row ${empty}`,
    () => 'This product is left out, because it has no variation with a price.',
    { isSerious: false },
  );
  await tx`delete ${empty}`;
}

async function refuseAmbiguities(tx: Transaction, table: Table): Promise<void> {
  await refuseRows<{ first: number; slug: string }>(
    tx,
    table,
    'handle',
    tx`select max(row) as row, min(row) as first, slug from given_products where slug is not null group by slug having count(*) > 1`,
    ({ first, slug }) => `This handle and that of row ${first} both make the address "${slug}".`,
  );
  // Our own export's handles are the shop's, so there a new name and a new supplier are simply two edits.
  if (table.format !== 'Waybill')
    await refuseRows<{ name: string }>(
      tx,
      table,
      'handle',
      tx`select g.row, p.name from given_products g join product_matches m using (key) join products p on p.id = m.id
        where g.slug is not null and lower(g.name) <> lower(p.name) and ${isFromOtherSuppliers(tx, tx`g.key`, tx`p.id`)}`,
      ({ name }) =>
        `"${name}", from another supplier, has this handle. Give this product another, or that name if they are the same.`,
    );
  await refuseRows(
    tx,
    table,
    'sku',
    tx`select row from given_variants v join product_matches p on p.key = v.product
      where v.name is null and v.sku is null and ${isNewVariant(tx)}
        and exists (select from variants where product_id = p.id and archived_at is null)`,
    () => 'This product has several variants. Say which this is, by its SKU or in a Variant column.',
  );
  await refuseRows<{ name: string }>(
    tx,
    table,
    'name',
    tx`select row, name from (${variantsWithTakenSku(tx)}) taken
      where is_continued and not ${isFromOtherSuppliers(tx, tx`taken.product`, tx`taken.product_id`)}`,
    ({ name }) =>
      `This row could be a variant of the product above, or of "${name}", which has its SKU. Name its product.`,
  );
  await refuseRows(
    tx,
    table,
    table.byUse.has('promoUntil') ? 'promoUntil' : 'promoPeriod',
    tx`select row from given_variants v
      left join variant_matches m using (key) left join variants old on old.id = m.id, jsonb_populate_record(old, v.patch) new
      where (v.patch ? 'promo_from' or v.patch ? 'promo_until') and new.promo_until <= new.promo_from`,
    () => 'The promotion would end before it starts.',
  );
}

/** The file's variants whose SKU is not yet their own product's but another's, with that other product. */
function variantsWithTakenSku(tx: Transaction): Fragment {
  return tx`
    select v.row, v.sku, v.product, v.is_continued, p.id as product_id, p.name
    from given_variants v
    join (select sku, min(product_id) as id from variants where archived_at is null group by sku) other using (sku)
    join products p on p.id = other.id left join product_matches own on own.key = v.product
    where not exists (select from variants where product_id = own.id and sku = v.sku and archived_at is null)`;
}

async function warnOfWeakMatches(tx: Transaction, table: Table): Promise<void> {
  const matched = tx`product_matches m join given_products g using (key) join products p on p.id = m.id`;
  await warnOfRows<{ before: string; after: string }>(
    tx,
    table,
    undefined,
    tx`select g.row, p.name as before, g.name as after from ${matched}
      where m.by_sku and g.name <> p.name and not ${keepsItsName(tx)}`,
    ({ before, after }) => `"${before}" has this SKU in the shop, and is renamed "${after}".`,
  );
  await warnOfRows<{ name: string }>(
    tx,
    table,
    'sku',
    tx`select g.row, p.name from ${matched}
      where m.by_sku and g.name is null and ${isFromOtherSuppliers(tx, tx`g.key`, tx`p.id`)}`,
    ({ name }) => `By its SKU alone this is taken for "${name}", which this supplier did not offer. Check that it is.`,
  );
  await warnOfRows<{ name: string }>(
    tx,
    table,
    'name',
    tx`select g.row, p.name from ${matched}
      where g.slug is null and m.by_sku is not true and ${isFromOtherSuppliers(tx, tx`g.key`, tx`p.id`)}
        and not exists (
          select from given_variants given join variants v using (sku)
          where given.product = g.key and v.product_id = p.id and v.archived_at is null)`,
    ({ name }) => `By its name alone this is taken for "${name}", which this supplier did not offer. Check that it is.`,
  );
  await warnOfRows<{ sku: string; name: string }>(
    tx,
    table,
    'sku',
    variantsWithTakenSku(tx),
    ({ sku, name }) => `"${name}" has the SKU ${sku} too. This row is kept as a different product.`,
  );
}

/** A row that found one of a product's several variants by its SKU names that variant, not the product. */
export function keepsItsName(tx: Transaction): Fragment {
  return tx`(m.by_sku is true
    and g.key in (select product from given_variants group by product having max(name) is null)
    and (select count(*) from variants where product_id = m.id and archived_at is null) > 1)`;
}
