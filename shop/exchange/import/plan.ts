/**
 * Works out every row that an import would write, without touching a product. A preview stops here.
 * A planned row has a patch, and is changed only if the stored row would differ once patched.
 */
import type { Transaction } from '../../foundation/database/connection.ts';
import { keepsItsName } from './checks.ts';
import { NAMED_OPTIONS } from './option-cells.ts';
import { warnOfRows } from './row-findings.ts';
import type { Run } from './run.ts';
import { withStock } from './stock-cells.ts';
import { ownStock } from './suppliers.ts';

/** Attributes belong to a type, so this is the type of a product that has attributes and no other. */
const DEFAULT_TYPE = 'General';

export async function planProducts(tx: Transaction): Promise<void> {
  await tx`
    update given_products g set product_type = ${DEFAULT_TYPE}
    where key in (select product from given_attributes) and (product_type = '' or product_type is null and not exists (
      select from product_matches m join products p using (id) where m.key = g.key and p.product_type_id is not null))`;
  for (const [table, column] of [
    ['manufacturers', 'manufacturer'],
    ['product_types', 'product_type'],
  ] as const) {
    await tx`
      insert into ${tx(table)} (name)
      select distinct on (lower(${tx(column)})) ${tx(column)} from given_products g
      where ${tx(column)} <> '' and not exists (select from ${tx(table)} t where lower(t.name) = lower(g.${tx(column)}))
      order by lower(${tx(column)}), key on conflict do nothing`;
  }
  await tx`
    create temp table planned_products on commit drop as
    select key, row, id, is_new, slug, base_slug, is_first, is_described, patch, (jsonb_populate_record(old, patch)).product_type_id,
      is_first and not is_new and jsonb_populate_record(old, patch) is distinct from old as is_changed
    from (
      select g.key, g.row, coalesce(m.id, nextval(pg_get_serial_sequence('products', 'id'))) as id, m.id is null as is_new,
        g.slug, g.base_slug, g.is_described, coalesce(g.key = m.first, true) as is_first, p as old,
        g.patch - array[
          case when md5(p.description) = g.description_hash then 'description' end,
          case when p.featured_at is not null and g.patch ->> 'featured_at' is not null then 'featured_at' end,
          case when ${keepsItsName(tx)} then 'name' end]
        || case when g.department_ids is null or p.department_id = any(g.department_ids) then '{}'
          else jsonb_build_object('department_id', g.department_ids[1]) end
        || case when g.manufacturer is null then '{}' else jsonb_build_object('manufacturer_id', maker.id) end
        || case when g.product_type is null then '{}' else jsonb_build_object('product_type_id', type.id) end as patch
      from given_products g
      left join (select *, min(key) over (partition by id) as first from product_matches) m using (key)
      left join products p on p.id = m.id
      left join manufacturers maker on lower(maker.name) = lower(g.manufacturer)
      left join product_types type on lower(type.name) = lower(g.product_type)
      order by g.key) patched`;
  await tx`analyze planned_products`;
}

export async function planVariants(tx: Transaction, { table }: Run): Promise<void> {
  if (NAMED_OPTIONS.some((field) => table.byUse.has(field))) await protectFromNamedOptions(tx);
  await tx`
    create temp table planned_variants on commit drop as
    select g.key, g.row, coalesce(v.product_id, p.id) as product_id,
      coalesce(m.id, nextval(pg_get_serial_sequence('variants', 'id'))) as id,
      m.id is null as is_new, g.patch, m.id is not null and jsonb_populate_record(v, g.patch) is distinct from v as is_changed
    from given_variants g join planned_products p on p.key = g.product
    left join variant_matches m on m.key = g.key left join variants v on v.id = m.id order by g.key`;
  await tx`analyze planned_variants`;
  await warnOfRows<{ name: string; described: string }>(
    tx,
    table,
    'variant',
    tx`
      select v.row, new.name, described from planned_variants v left join variants old using (id),
        jsonb_populate_record(old, v.patch) new,
        lateral (select string_agg(pair ->> 1, ' / ') as described from jsonb_array_elements(new.options) pair) named
      where (v.is_changed or v.is_new and v.patch ? 'options')
        and (new.name, new.options) is distinct from (old.name, old.options) and lower(new.name) <> lower(described)`,
    ({ name, described }) => `Customers choose this variant as "${described}", but orders will call it "${name}".`,
  );
}

/** Columns such as Size say less than the shop may know, and must not undo it. */
async function protectFromNamedOptions(tx: Transaction): Promise<void> {
  // The shop may sell each size as a product of its own. A row then changes that product's variant, and adds no copy.
  await tx`
    insert into variant_matches
    select distinct on (v.id) g.key, v.id
    from given_variants g join given_products given on given.key = g.product
    cross join lateral (
      select v.id from variants v join products p on p.id = v.product_id
      where v.sku = g.sku and v.archived_at is null and p.status <> 'archived' and lower(p.name) = lower(given.name)
      order by v.id limit 1) v
    where exists (select from product_matches m where m.key = given.key)
      and not exists (select from variant_matches m where m.key = g.key)
      and not exists (select from variant_matches m where m.id = v.id)
    order by v.id, g.key`;
  // A sheet with a Size and no Colour leaves a variant its colour.
  await tx`
    update given_variants g set patch = g.patch - '{name, options}'::text[]
    from variant_matches m join variants v using (id) where m.key = g.key and v.options @> (g.patch -> 'options')`;
}

/**
 * A row with no supplier applies to its variant's only offer. If there is none, the shop itself is the supplier, unless
 * the row only changes a variant that is not on offer: a price list must not put that on sale.
 */
export async function planOffers(tx: Transaction, run: Run): Promise<void> {
  await tx`
    create temp table unnamed_offers on commit drop as
    select g.variant, min(g.row) as row, bool_or(g.patch <> '{}') as says_something, count(o.id) as offers,
      min(o.supplier_id) as supplier_id, count(o.id) = 0 and bool_or(v.is_new or jsonb_strip_nulls(g.patch) <> '{}' or g.patch ? 'on_hand') as needs_offer
    from given_offers g join planned_variants v on v.key = g.variant left join live_offers o on o.variant_id = v.id
    where g.supplier_id is null group by g.variant`;
  await tx`analyze unnamed_offers`;
  await warnOfRows(
    tx,
    run.table,
    undefined,
    tx`select row from unnamed_offers where offers > 1 and says_something`,
    () => 'This variant has several suppliers and the row names none, so its offers are left as they are.',
  );
  const [unsupplied] = await tx`select from unnamed_offers where needs_offer limit 1`;
  const ownId = unsupplied ? await ownStock(tx, run) : null;
  await tx`
    create temp table planned_offers on commit drop as
    select distinct on (v.key, s.id) o.id, g.row, v.product_id, v.id as variant_id, s.id as supplier_id, patch.value as patch,
      o.cost as old_cost, coalesce((g.patch ->> 'cost')::bigint, o.cost) as cost, o.archived_at is not null as is_restored,
      o.id is null as is_new, o.id is not null and jsonb_populate_record(o, patch.value) is distinct from o as is_changed
    from given_offers g join planned_variants v on v.key = g.variant
    left join unnamed_offers u on u.variant = g.variant and g.supplier_id is null
    cross join lateral (select coalesce(g.supplier_id, u.supplier_id, ${ownId}::bigint)) s (id)
    left join offers o on o.variant_id = v.id and o.supplier_id = s.id
    cross join lateral (select ${withStock(tx, tx`g.patch`, tx`o.on_hand`)} || '{"archived_at": null}') patch (value)
    where g.supplier_id is not null or u.offers = 1 or u.needs_offer order by v.key, s.id, g.row`;
  await tx`analyze planned_offers`;
}
