/** Checks the catalog as the plan would leave it: the limits that the office's forms keep, and likely mistakes. */
import { MAX_OFFERS } from '../../catalog/offers/offers.ts';
import { STANDARD } from '../../catalog/pricing/tax-rates.ts';
import { MAX_ATTRIBUTES } from '../../catalog/products/product-types.ts';
import { MAX_VARIANTS } from '../../catalog/products/variants.ts';
import { only, type Transaction } from '../../foundation/database/connection.ts';
import { warnOfCosts, warnOfPrices } from './amount-warnings.ts';
import { SERIOUS } from './report.ts';
import { refuseRows, warnOfRows } from './row-findings.ts';
import type { Run } from './run.ts';
import type { Table } from './table.ts';

export async function checkPlan(tx: Transaction, run: Run): Promise<void> {
  await requireRoom(tx, run);
  await warnOfPrices(tx, run);
  await warnOfCosts(tx, run);
  await warnOfOffers(tx, run.table);
  await warnOfTaxClasses(tx, run.table);
  await warnOfVariantNames(tx, run.table);
}

async function requireRoom(tx: Transaction, { table, sender }: Run): Promise<void> {
  await refuseRows(
    tx,
    table,
    'variant',
    tx`select max(row) as row from planned_variants new where is_new and product_id in (select id from planned_products where not is_new)
      group by product_id
      having count(*) + (select count(*) from variants where product_id = new.product_id and archived_at is null) > ${MAX_VARIANTS}`,
    () => `A product can have ${MAX_VARIANTS} variants, with those that it has already.`,
  );
  await refuseRows(
    tx,
    table,
    'supplier',
    tx`select max(row) as row from planned_offers new where is_new and variant_id in (select id from planned_variants where not is_new)
      group by variant_id having count(*) + (select count(*) from offers where variant_id = new.variant_id) > ${MAX_OFFERS}`,
    () => `A variant can have ${MAX_OFFERS} offers, with those that it has already.`,
  );
  if (!sender) return;
  await refuseRows<{ name: string }>(
    tx,
    table,
    'productType',
    tx`select max(p.row) as row, t.name from planned_products p join product_types t on t.id = p.product_type_id
      where t.id in (select product_type_id from added_attributes) group by t.id
      having (select count(*) from attributes where product_type_id = t.id) > ${MAX_ATTRIBUTES}`,
    ({ name }) => `A type can have ${MAX_ATTRIBUTES} attributes, and "${name}" would have more.`,
  );
}

async function warnOfOffers(tx: Transaction, table: Table): Promise<void> {
  const { findings, byUse } = table;
  const { costless, uncounted, unoffered } = only(
    await tx<{ costless: number; uncounted: number; unoffered: number }[]>`
      select count(*) filter (where not patch ? 'cost') as costless,
        count(*) filter (where not patch ?| array['on_hand', 'stock_is']) as uncounted,
        (select count(*) from planned_variants v where is_new and not exists (select from planned_offers where variant_id = v.id)) as unoffered
      from planned_offers where is_new`,
  );
  if (costless)
    findings.warn(
      `New offers with no cost: ${costless}. They cost 0, and their suppliers are owed nothing, until you give one.`,
      SERIOUS,
    );
  const lack = byUse.has('stock') ? 'a blank stock' : 'no stock count';
  if (uncounted)
    findings.warn(`New offers with ${lack}: ${uncounted}. They are not counted, and are sold without limit.`, SERIOUS);
  if (unoffered)
    findings.warn(
      `New variants with no supplier: ${unoffered}. They cannot be bought until they have an offer.`,
      SERIOUS,
    );
  await warnOfRows(
    tx,
    table,
    'supplier',
    tx`select row from planned_offers where is_restored`,
    () => "This supplier's offer was archived, and is restored.",
  );
}

/** A shop with no rates charges no tax, whatever the class. The class of untaxed products has a warning of its own. */
async function warnOfTaxClasses(tx: Transaction, table: Table): Promise<void> {
  await warnOfRows<{ name: string }>(
    tx,
    table,
    'taxClass',
    tx`select min(row) as row, patch ->> 'tax_class' as name from planned_products
      where (is_new or is_changed) and patch ->> 'tax_class' not in (${STANDARD}, 'exempt')
        and patch ->> 'tax_class' not in (select tax_class from tax_rates where archived_at is null)
        and exists (select from tax_rates where archived_at is null)
      group by 2`,
    ({ name }) => `The tax class "${name}" has no rate, so its products pay the standard one.`,
  );
}

async function warnOfVariantNames(tx: Transaction, table: Table): Promise<void> {
  await warnOfRows(
    tx,
    table,
    'variant',
    tx`select max(row) as row from (
        select v.row, v.product_id, coalesce(v.patch ->> 'name', old.name, '') as name, v.is_new or v.is_changed as is_touched
        from planned_variants v left join variants old using (id)
        union all
        select null, product_id, name, false from variants v
        where archived_at is null and product_id in (select product_id from planned_variants where is_new or is_changed)
          and not exists (select from planned_variants where id = v.id)) named
      group by product_id, lower(name) having count(*) > 1 and bool_or(is_touched)`,
    () => "Another of this product's variants has the same name, so shoppers cannot tell them apart.",
    { isSerious: false },
  );
}
