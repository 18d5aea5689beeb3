/** Writes the planned rows, with one statement for each table. */

import { STANDARD } from '../../catalog/pricing/tax-rates.ts';
import { NAME_LISTS } from '../../catalog/products/names.ts';
import type { Transaction } from '../../foundation/database/connection.ts';

export async function writeProducts(tx: Transaction): Promise<void> {
  await chooseSlugs(tx);
  await restoreNames(tx);
  await tx`
    insert into products (id, slug, name, description, status, department_id, manufacturer_id, product_type_id,
      tax_class, featured_at, tags, customs_description, hs_code, origin_country)
    overriding system value
    select p.id, s.slug, new.name, coalesce(new.description, ''),
      coalesce(new.status, p.patch ->> 'status_if_new', 'published'), new.department_id,
      new.manufacturer_id, new.product_type_id, coalesce(new.tax_class, ${STANDARD}), new.featured_at,
      coalesce(new.tags, '{}'), new.customs_description, new.hs_code, new.origin_country
    from planned_products p join new_slugs s using (id), jsonb_populate_record(null::products, p.patch) new`;
  const columns = tx`
    name, description, status, department_id, manufacturer_id, product_type_id, tax_class, featured_at, tags,
    customs_description, hs_code, origin_country`;
  await tx`
    update products old set (${columns}) = (select ${columns} from jsonb_populate_record(old, p.patch))
    from planned_products p where p.id = old.id and p.is_changed`;
}

/** A manufacturer or a type that was archived is in use again once a product is given it. */
async function restoreNames(tx: Transaction): Promise<void> {
  for (const [table, { column }] of Object.entries(NAME_LISTS)) {
    await tx`
      update ${tx(table)} set archived_at = null where archived_at is not null and id in (
        select (p.patch ->> ${column})::bigint from planned_products p left join products old using (id)
        where p.is_first and (p.patch ->> ${column})::bigint is distinct from old.${tx(column)})`;
  }
}

/** A handle is kept. Otherwise the name's slug, then that with a number, then that with a random ending. */
async function chooseSlugs(tx: Transaction): Promise<void> {
  await tx`create temp table new_slugs (id bigint primary key, slug text not null unique) on commit drop`;
  const numbered = tx`base_slug || '-' || row_number() over (partition by base_slug order by id) + 1`;
  for (const slug of [
    tx`slug`,
    tx`base_slug`,
    numbered,
    tx`base_slug || '-' || left(gen_random_uuid()::text, 8) || id`,
  ]) {
    await tx`
      insert into new_slugs
      select * from (
        select id, ${slug} as slug from planned_products p
        where is_new and not exists (select from new_slugs s where s.id = p.id)) wanted
      where slug is not null and not exists (select from products where slug = wanted.slug) order by id
      on conflict do nothing`;
    await tx`analyze new_slugs`;
  }
}

export async function writeVariants(tx: Transaction): Promise<void> {
  await tx`
    insert into variants (id, product_id, name, sku, price, promo_price, promo_from, promo_until,
      options, barcode, weight, picture_id, awaited_picture, position)
    overriding system value
    select v.id, v.product_id, coalesce(new.name, ''), new.sku, new.price, new.promo_price, new.promo_from, new.promo_until,
      coalesce(new.options, '[]'), new.barcode, new.weight, new.picture_id, new.awaited_picture,
      coalesce(last.position, -1) + row_number() over (partition by v.product_id order by v.key)
    from planned_variants v
    left join (select product_id, max(position) as position from variants group by product_id) last using (product_id),
      jsonb_populate_record(null::variants, v.patch) new
    where v.is_new`;
  const columns = tx`
    name, sku, price, promo_price, promo_from, promo_until, options, barcode, weight, picture_id, awaited_picture`;
  await tx`
    update variants old set (${columns}) = (select ${columns} from jsonb_populate_record(old, v.patch))
    from planned_variants v where v.id = old.id and v.is_changed`;
}

export async function addOffers(tx: Transaction): Promise<void> {
  await tx`
    insert into offers (variant_id, supplier_id, code, cost, on_hand, lead_days, preference)
    select o.variant_id, o.supplier_id, new.code, coalesce(new.cost, 0), new.on_hand, coalesce(new.lead_days, 2),
      coalesce(new.preference, 0)
    from planned_offers o, jsonb_populate_record(null::offers, o.patch) new where o.is_new order by o.variant_id`;
}

/** Checkout waits for these locks, so they are taken last, in its own order, and only on offers that change. */
export async function changeOffers(tx: Transaction): Promise<void> {
  await tx`
    select count(*) from (
      select from offers where id in (select id from planned_offers where is_changed) order by id for no key update) locked`;
  const columns = tx`code, cost, on_hand, lead_days, preference, archived_at`;
  await tx`
    update offers old set (${columns}) = (select ${columns} from jsonb_populate_record(old, o.patch))
    from planned_offers o where o.id = old.id and o.is_changed`;
}
