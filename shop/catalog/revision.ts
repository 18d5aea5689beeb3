import type { Fragment, Sql } from '../foundation/database/connection.ts';

/** Pages show a stock figure only up to this. The trigger on `offers` that changes the revision assumes the same. */
export const LOW_STOCK = 5;

/**
 * An expression for the catalog's revision, which is the storefront's cache key. It changes with every commit that
 * shoppers could notice, and never repeats. It is null between a promotion's start or end and the relisting after it.
 */
export function selectRevision(sql: Sql): Fragment {
  return sql`
    case when not exists (select from listings where repriced_at <= now())
      then array(select id from catalog_revisions order by id)::text end`;
}

/** Keeps the revision short. A new row replaces the old ones, so that no earlier revision repeats. */
export async function shortenRevision(sql: Sql): Promise<void> {
  await sql`
    with old as (
      delete from catalog_revisions
      where id in (select id from catalog_revisions for update skip locked) and (select count(*) from catalog_revisions) > 20
      returning id)
    insert into catalog_revisions select from old limit 1`;
}
