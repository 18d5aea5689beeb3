/** What can be judged only once it is known which products and variants are new. */
import type { Fragment, Transaction } from '../../foundation/database/connection.ts';
import { type Field, keyOf, labelOf } from './headings.ts';
import type { Table } from './table.ts';

export async function checkMatches(tx: Transaction, table: Table): Promise<void> {
  const { findings, byUse } = table;
  const isNew = tx`not exists (select from product_matches m where m.key = g.key)`;
  const isNewVariant = tx`not exists (select from variant_matches m where m.key = v.key)`;
  async function refuse(field: Field, rows: Fragment): Promise<void> {
    const found = await tx<
      { row: number; message: string }[]
    >`select * from (${rows}) found (row, message) order by row limit 100`;
    const column = byUse.get(field)?.heading;
    if (column || (field !== 'name' && field !== 'price'))
      for (const { row, message } of found) findings.error(message, { row, column });
    else if (found[0])
      findings.error(
        `No column is headed ${labelOf(field)}, and row ${found[0].row} needs one because it is new to the shop.`,
        {},
        'map',
      );
  }

  await refuse(
    'name',
    tx`
    select row, 'This row has no name, and matches no one product in the shop.' from given_products g where name is null and ${isNew}`,
  );
  await refuse(
    'price',
    tx`
    select row, 'This is new to the shop, and has no price.' from given_variants v where not patch ? 'price' and ${isNewVariant}`,
  );
  await refuse(
    'handle',
    tx`
    select max(row), format('This handle and that of row %s both make the address "%s".', min(row), slug)
    from given_products where slug is not null group by slug having count(*) > 1`,
  );
  await refuse(
    'sku',
    tx`
    select row, 'This product has several variants. Say which this is, by its SKU or in a Variant column.'
    from given_variants v join product_matches p on p.key = v.product
    where v.name is null and v.sku is null and ${isNewVariant}
      and exists (select from variants where product_id = p.id and archived_at is null)`,
  );
  await refuse(
    'promoUntil',
    tx`
    select row, 'The promotion would end before it starts.' from given_variants v
    left join variant_matches m using (key) left join variants old on old.id = m.id, jsonb_populate_record(old, v.patch) new
    where (v.patch ? 'promo_from' or v.patch ? 'promo_until') and new.promo_until <= new.promo_from`,
  );

  const bare = tx`${isNew} and not exists (select from given_variants v where v.product = g.key)`;
  if (byUse.has('rowType')) {
    for (const { row } of await tx<{ row: number }[]>`delete from given_products g where ${bare} returning row`)
      findings.warn('This product is left out, because it has no variation with a price.', { row });
  } else
    await refuse(
      'price',
      tx`select row, 'This is new to the shop, and has no price.' from given_products g where ${bare}`,
    );

  const renamed = await tx<{ row: number; before: string; after: string }[]>`
    select g.row, p.name as before, g.name as after
    from product_matches m join given_products g using (key) join products p on p.id = m.id
    where m.by_sku and g.name <> p.name and not ${keepsItsName(tx)} order by g.row`;
  for (const { row, before, after } of renamed)
    findings.warn(`"${before}" has this SKU in the shop, and is renamed "${after}".`, { row }, 'renamed');
  warnOfCompareAtPrices(table);
}

/** A row that found one of a product's several variants by its SKU names that variant, not the product. */
export function keepsItsName(tx: Transaction): Fragment {
  return tx`(m.by_sku is true
    and g.key in (select product from given_variants group by product having max(name) is null)
    and (select count(*) from variants where product_id = m.id and archived_at is null) > 1)`;
}

function warnOfCompareAtPrices({ columns, findings }: Table): void {
  const column = columns.find(
    ({ heading, use }) => use === 'ignore' && /^(variant)?compareatprice$/.test(keyOf(heading)),
  );
  if (!column?.example) return;
  const advice = `To show them as promotions, have this column read as "${labelOf('priceBefore')}".`;
  findings.warn(`Reduced products take their reduced price as the regular one. ${advice}`, { column: column.heading });
}
