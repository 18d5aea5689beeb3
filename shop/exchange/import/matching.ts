/**
 * Finds what the shop already has of a staged catalog, from the strongest match to the weakest. Where several things are
 * alike, the file's first is the shop's first and so on, which is why a repeated import adds nothing.
 */
import type { Fragment, Transaction } from '../../foundation/database/connection.ts';

export async function matchProducts(tx: Transaction): Promise<void> {
  await tx`create temp table product_matches (key integer primary key, id bigint not null, by_sku boolean) on commit drop`;
  await tx`
    insert into product_matches
    select g.key, coalesce(p.id, moved.id) from given_products g
    left join products p on p.slug = g.slug
    left join old_slugs old on old.kind = 'products' and old.slug = g.slug
    left join products moved on moved.id = old.owner_id
    where coalesce(p.id, moved.id) is not null`;
  const [withoutHandle] = await tx`select from given_products where slug is null limit 1`;
  if (withoutHandle) {
    await byNameAndVariants(tx);
    await byNameAndSku(tx);
    await bySupplierAndSku(tx);
    await bySku(tx);
    await byName(tx);
  }
  await tx`analyze product_matches`;
}

/** The same name, with the same variants in the same order. */
async function byNameAndVariants(tx: Transaction): Promise<void> {
  const variant = tx`coalesce(v.name, '') || e'\n' || coalesce(v.sku, '')`;
  await tx`
    with given as (
      select g.key, md5(lower(g.name) || e'\n' || string_agg(${variant}, e'\n' order by v.key)) as signature
      from given_products g join given_variants v on v.product = g.key where g.slug is null group by g.key, g.name
    ), known as (
      select p.id, p.status = 'archived' as is_archived,
        md5(lower(p.name) || e'\n' || string_agg(${variant}, e'\n' order by v.position, v.id)) as signature
      from products p join variants v on v.product_id = p.id and v.archived_at is null
      where not exists (select from product_matches m where m.id = p.id) group by p.id)
    insert into product_matches select key, id
    from (select *, row_number() over (partition by signature order by key) as nth from given) given
    join (select *, row_number() over (partition by signature order by is_archived, id) as nth from known) known using (signature, nth)`;
  await tx`analyze product_matches`;
}

/** Several rows may find one product in this way, each by one of its variants. */
async function byNameAndSku(tx: Transaction): Promise<void> {
  await tx`
    with given as (
      select key, lower(g.name) as name, sku, row_number() over (partition by lower(g.name), sku order by key) as nth
      from given_products g
      join (select distinct on (product) product, coalesce(sku, '') as sku from given_variants order by product, key) v
        on v.product = g.key
      where slug is null and not exists (select from product_matches m where m.key = g.key)
    ), known as (
      select id, name, sku, row_number() over (partition by name, sku order by is_archived, id) as nth
      from (
        select distinct p.id, lower(p.name) as name, coalesce(v.sku, '') as sku, p.status = 'archived' as is_archived
        from products p join variants v on v.product_id = p.id and v.archived_at is null
        where not exists (select from product_matches m where m.id = p.id)) each_sku)
    insert into product_matches select key, id from given join known using (name, sku, nth)`;
  await tx`analyze product_matches`;
}

/** Suppliers choose their codes independently, so a SKU is looked for among its own supplier's products first. */
async function bySupplierAndSku(tx: Transaction): Promise<void> {
  await tx`
    with given as (
      select sku, supplier_id, min(product) as key from given_variants v join given_offers o on o.variant = v.key
      group by sku, supplier_id having min(product) = max(product)
    ), known as (
      select sku, supplier_id, min(product_id) as id from variants v join offers o on o.variant_id = v.id
      where v.archived_at is null and supplier_id in (select supplier_id from given_suppliers)
      group by sku, supplier_id having min(product_id) = max(product_id))
    insert into product_matches
    select key, min(id), true from given join known using (sku, supplier_id) join given_products g using (key)
    where g.slug is null and not exists (select from product_matches m where m.key = g.key)
    group by key having min(id) = max(id)`;
  await tx`analyze product_matches`;
}

/** Whether the shop's product has suppliers, and the file names only others for its own. Both arguments are SQL. */
export function isFromOtherSuppliers(tx: Transaction, key: Fragment, productId: Fragment): Fragment {
  return tx`((
    select not bool_or(theirs.supplier_id = given.supplier_id)
    from given_suppliers given, variants offered join offers theirs on theirs.variant_id = offered.id
    where given.product = ${key} and offered.product_id = ${productId}) is true)`;
}

/**
 * Only a SKU that one product has in the file, and one in the shop.
 * Under another name and from another supplier, it is another product.
 */
async function bySku(tx: Transaction): Promise<void> {
  await tx`
    with given as (select sku, min(product) as key from given_variants group by sku having min(product) = max(product)),
    known as (
      select sku, min(product_id) as id from variants where archived_at is null
      group by sku having min(product_id) = max(product_id))
    insert into product_matches
    select key, min(p.id), true from given join known using (sku) join given_products g using (key) join products p on p.id = known.id
    where g.slug is null and not exists (select from product_matches m where m.key = g.key)
      and (coalesce(lower(g.name) = lower(p.name), true) or not ${isFromOtherSuppliers(tx, tx`g.key`, tx`p.id`)})
    group by key`;
  await tx`analyze product_matches`;
}

/** Namesakes with different SKUs are different products, unless the file names their variants. */
async function byName(tx: Transaction): Promise<void> {
  await tx`
    with given as (
      select key, lower(name) as name, is_coded, row_number() over (partition by lower(name) order by key) as nth
      from given_products g
      left join (select product, bool_or(sku is not null and coalesce(name, '') = '') as is_coded from given_variants group by 1) v
        on v.product = g.key
      where slug is null and not exists (select from product_matches m where m.key = g.key)
    ), known as (
      select id, lower(name) as name, row_number() over (partition by lower(name) order by id) as nth
      from products p where status <> 'archived' and not exists (select from product_matches m where m.id = p.id))
    insert into product_matches select key, id from given join known using (name, nth)
    where is_coded is not true
      or not exists (select from variants where product_id = known.id and sku is not null and archived_at is null)`;
}

export async function matchVariants(tx: Transaction): Promise<void> {
  await tx`create temp table variant_matches (key integer primary key, id bigint not null) on commit drop`;
  await matchVariantsBy(tx, tx`coalesce(v.name, '') || e'\n' || coalesce(v.sku, '')`);
  await matchVariantsBy(tx, tx`v.sku`);
  await matchVariantsBy(tx, tx`nullif(lower(v.name), '')`);
  // A product's only variant is the same one, whatever its SKU has become.
  await tx`
    with given as (
      select m.id as product_id, min(v.key) as key from given_variants v join product_matches m on m.key = v.product
      group by m.id having count(*) = 1 and coalesce(min(v.name), '') = '')
    insert into variant_matches
    select key, min(id) from given join variants using (product_id) where archived_at is null
    group by key having count(*) = 1 on conflict do nothing`;
  await tx`analyze variant_matches`;
}

/** `signature` is an expression of `v`, which is a staged variant and then a stored one. */
async function matchVariantsBy(tx: Transaction, signature: Fragment): Promise<void> {
  await tx`
    with given as (
      select v.key, m.id as product_id, ${signature} as signature, row_number() over (partition by m.id, ${signature} order by v.key) as nth
      from given_variants v join product_matches m on m.key = v.product
      where not exists (select from variant_matches done where done.key = v.key)
    ), known as (
      select v.id, product_id, ${signature} as signature, row_number() over (partition by product_id, ${signature} order by position, id) as nth
      from variants v where archived_at is null and product_id in (select product_id from given)
        and not exists (select from variant_matches done where done.id = v.id))
    insert into variant_matches select key, id from given join known using (product_id, signature, nth)`;
  await tx`analyze variant_matches`;
}

/** Of `given_products g`. */
export function isNew(tx: Transaction): Fragment {
  return tx`not exists (select from product_matches m where m.key = g.key)`;
}

export function isNewWithNoVariant(tx: Transaction): Fragment {
  return tx`${isNew(tx)} and not exists (select from given_variants v where v.product = g.key)`;
}

/** Of `given_variants v`. */
export function isNewVariant(tx: Transaction): Fragment {
  return tx`not exists (select from variant_matches m where m.key = v.key)`;
}
