import { lockCatalog } from '../../catalog/rows.ts';
import { type Fragment, only, type Transaction } from '../../foundation/database/connection.ts';
import { planAttributes, writeAttributes } from './attributes.ts';
import { catalogChanges } from './changes.ts';
import { checkMatches } from './checks.ts';
import { FIELDS, labelOf } from './headings.ts';
import { matchProducts, matchVariants } from './matching.ts';
import { planVariantPictures, queuePictures } from './pictures.ts';
import { planOffers, planProducts, planVariants } from './plan.ts';
import { checkPlan } from './plan-checks.ts';
import type { Report, SampleRow } from './report.ts';
import { nameWarnedProducts } from './row-findings.ts';
import { type ImportRequest, type Run, runImport } from './run.ts';
import { stageCatalog } from './staging.ts';
import type { Table } from './table.ts';
import { warnOfUnusedColumns } from './unused-columns.ts';
import { addOffers, changeOffers, writeProducts, writeVariants } from './writing.ts';

const LARGE_FILE_ROWS = 5000;

export const CATALOG_FIELDS = FIELDS.filter((field) => field !== 'offerNumber');

/** Adds and changes products from a file, all or nothing. Commit straight afterwards: checkout may be waiting. */
export function importCatalog(tx: Transaction, request: ImportRequest): Promise<Report> {
  return runImport(tx, request, CATALOG_FIELDS, planAndWrite);
}

async function planAndWrite(tx: Transaction, run: Run): Promise<void> {
  const { table } = run;
  const { findings } = table;
  requireColumns(table);
  if (findings.hasErrors) return;
  warnOfUnusedColumns(table);
  // One at a time, so that two copies of a file cannot both find its products missing.
  // An import waits for the one before it, however much longer that takes than a request may wait.
  await tx`set local lock_timeout = 0`;
  await lockCatalog(tx);
  await stageCatalog(tx, run);
  if (findings.hasErrors) return;

  const { rows } = only(await tx<{ rows: number }[]>`select count(*) as rows from given_variants`);
  const progress = (message: string): unknown => rows >= LARGE_FILE_ROWS && run.onProgress?.(message);
  progress('Comparing with the catalog');
  await matchProducts(tx);
  await matchVariants(tx);
  await checkMatches(tx, table);
  if (findings.hasErrors) return;
  await planProducts(tx);
  await planAttributes(tx, table);
  await planVariantPictures(tx, run);
  await planVariants(tx, run);
  await planOffers(tx, run);
  await checkPlan(tx, run);
  await nameWarnedProducts(tx, table, productOfEachRow(tx));
  Object.assign(findings.report, await summary(tx), await catalogChanges(tx, run.shop));
  if (findings.hasErrors || run.dryRun) return;

  progress('Saving');
  await writeProducts(tx);
  await writeAttributes(tx);
  await writeVariants(tx);
  await addOffers(tx);
  await queuePictures(tx);
  // The next import, and every page, would otherwise be planned for the catalog as it was.
  if (rows >= LARGE_FILE_ROWS) await tx`analyze (skip_locked) products, variants, offers, attribute_values`;
  progress('Indexing for search');
  // Indexing would otherwise wait for the commit, and keep the offers locked while it ran.
  await tx`set constraints all immediate`;
  await changeOffers(tx);
}

function requireColumns({ byUse, findings }: Table): void {
  const keys = (['name', 'handle', 'sku'] as const).filter((field) => byUse.has(field));
  const others = [...byUse.keys()].filter((use) => use !== 'ignore').length - 1;
  if (keys.length > 0 && others > 0) return;
  const needed = keys.length > 0 ? (['price'] as const) : (['name', 'price'] as const);
  const lacking = needed.filter((field) => !byUse.has(field));
  const message = `No column is headed ${lacking.map(labelOf).join(' or ')}. Say what the file's columns hold.`;
  findings.mappingError(message, needed[0]);
}

function productOfEachRow(tx: Transaction): Fragment {
  return tx`
    select r.row, coalesce(p.patch ->> 'name', old.name) as name
    from (
      select row, key from given_products union all select row, product from given_variants
      union all select o.row, v.product from given_offers o join given_variants v on v.key = o.variant) r
    join planned_products p using (key) left join products old on old.id = p.id`;
}

async function summary(tx: Transaction): Promise<Partial<Report>> {
  await tx`
    create temp table touched_products on commit drop as
    select id from planned_products where is_changed
    union select product_id from planned_variants where is_new or is_changed
    union select product_id from planned_offers where is_new or is_changed
    union select product_id from planned_values union select product_id from dropped_values`;
  const counts = only(
    await tx<Partial<Report>[]>`
      select count(*) as products, (select count(*) from planned_variants) as variants, count(*) filter (where is_new) as created,
        (select count(*) from touched_products t
          where not exists (select from planned_products where id = t.id and is_new)) as updated
      from planned_products where is_first`,
  );
  const sample = await tx<SampleRow[]>`
    select coalesce(p.patch ->> 'name', old.name) as name, variant.name as variant, variant.sku, variant.price, offer.cost,
      offer.on_hand as stock,
      case when v.is_new then 'new' when v.product_id in (table touched_products) then 'changed' else 'unchanged' end as outcome
    from (select * from planned_variants order by key limit 10) v
    left join planned_products p on p.id = v.product_id and p.is_first left join products old on old.id = v.product_id
    left join variants old_variant on old_variant.id = v.id
    left join lateral (select * from planned_offers where variant_id = v.id limit 1) o on true
    left join offers old_offer on old_offer.id = o.id,
      jsonb_populate_record(old_variant, v.patch) variant, jsonb_populate_record(old_offer, o.patch) offer
    order by v.key`;
  return { ...counts, sample: [...sample] };
}
