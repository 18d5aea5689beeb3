import type { Fragment, Sql } from '../foundation/database/connection.ts';

/** The most stock that a page puts a figure on. The trigger on `offers` that revises the catalog counts on this. */
export const LOW_STOCK = 5;

/**
 * An expression that names the catalog as shoppers see it now. The name changes with every commit that they could notice, and never comes
 * back. It is null in the moment between a promotion's start or end and the relisting that follows.
 */
export function selectRevision(sql: Sql): Fragment {
  return sql`
    case when not exists (select from listings where repriced_at <= now())
      then array(select id from catalog_revisions order by id)::text end`;
}

/** Keeps the name short. A new row takes the place of the old ones, so that no earlier name returns. */
export async function shortenRevision(sql: Sql): Promise<void> {
  await sql`
    with old as (
      delete from catalog_revisions
      where id in (select id from catalog_revisions for update skip locked) and (select count(*) from catalog_revisions) > 20
      returning id)
    insert into catalog_revisions select from old limit 1`;
}
