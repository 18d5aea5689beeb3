/** The pictures that a file names: which the shop has already, which are to be downloaded, and whose they are. */
import type { Fragment, Transaction } from '../../foundation/database/connection.ts';
import type { Run } from './run.ts';

/** Adds to each variant's patch its own picture, or the address of the download that will be. */
export async function planVariantPictures(tx: Transaction, { options }: Run): Promise<void> {
  await tx`
    update given_variants g set patch = g.patch || found.patch
    from (
      select v.key, case
        when known.id is not null then jsonb_build_object('picture_id', known.id, 'awaited_picture', null)
        when coalesce(f.status in ('waiting', 'failed'), ${options.images ?? false})
          then jsonb_build_object('awaited_picture', v.picture) end as patch
      from given_variants v join planned_products p on p.key = v.product
      left join pictures_to_fetch f on f.product_id = p.id and f.url = v.picture
      cross join lateral (select coalesce((${servedPicture(tx, tx`v.picture`)}), f.image_id)) known (id)
      where v.picture is not null) found
    where g.key = found.key and found.patch is not null`;
}

export async function queuePictures(tx: Transaction): Promise<void> {
  await tx`
    insert into pictures_to_fetch (product_id, url, alt, position)
    select id, url, alt, row_number() over (partition by id order by position) - 1
    from (
      select distinct on (p.id, g.url) p.id, g.url, g.alt, g.position
      from given_pictures g join planned_products p on p.key = g.product
      where not exists (${servedPicture(tx, tx`g.url`)}) order by p.id, g.url, g.position) each_once
    order by position on conflict (product_id, url) do nothing`;
  // A download may have ended since the plan was made. Any that ends later waits for this lock, and finds its variants.
  await tx`
    with awaited as materialized (
      select v.id, f.image_id from planned_variants v
      join pictures_to_fetch f on f.product_id = v.product_id and f.url = v.patch ->> 'awaited_picture'
      where v.is_new or v.is_changed for share of f)
    update variants v set picture_id = awaited.image_id, awaited_picture = null
    from awaited where v.id = awaited.id and awaited.image_id is not null`;
}

/** A query for the picture of the product `p` that the shop itself serves at this address, as its export names it. */
function servedPicture(tx: Transaction, url: Fragment): Fragment {
  return tx`select id from images where product_id = p.id and uid = substring(${url} from '/images/([0-9a-f]+)/[0-9]+$')`;
}
