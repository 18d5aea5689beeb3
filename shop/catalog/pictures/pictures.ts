import { type Fragment, only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import type { PictureFile } from '../../foundation/pictures/resize.ts';
import { found } from '../../foundation/refusal.ts';

export interface Picture {
  uid: string;
  alt: string;
  /** The widths that it is stored at, narrowest first. */
  widths: number[];
}

/** Adds a picture, by default after the product's others. Its files never change, so that browsers may keep them. */
export async function addPicture(
  tx: Transaction,
  productId: number,
  alt: string,
  files: PictureFile[],
  position?: number,
): Promise<number> {
  const image = only(
    await tx<{ id: number }[]>`
      insert into images (product_id, alt, position)
      select ${productId}, ${alt}, coalesce(${position ?? null}::int, max(position) + 1, 0) from images where product_id = ${productId}
      returning id`,
  );
  await tx`insert into image_files ${tx(files.map((file) => ({ imageId: image.id, ...file })))}`;
  return image.id;
}

export async function readPictureFile(sql: Sql, uid: string, width: number): Promise<PictureFile> {
  const [file] = await sql<PictureFile[]>`
    select f.width, f.content_type, f.bytes from images i join image_files f on f.image_id = i.id
    where i.uid = ${uid} and f.width = ${width}::bigint`;
  return found(file, 'The picture');
}

/** A query for the pictures of the product `p`, in order, each as JSON. */
export function selectPictures(sql: Sql): Fragment {
  return sql`
    select json_build_object('uid', i.uid, 'alt', i.alt,
      'widths', array(select width from image_files where image_id = i.id order by width))
    from images i where i.product_id = p.id order by i.position, i.id`;
}

/** The first picture of each variant's product, by variant id. */
export async function picturesOfVariants(
  sql: Sql,
  items: readonly { variantId: number }[],
): Promise<Map<number, Picture | null>> {
  const variantIds = items.map((item) => item.variantId);
  const rows = await sql<{ id: number; picture: Picture | null }[]>`
    select v.id, (${selectPictures(sql)} limit 1) as picture
    from variants v join products p on p.id = v.product_id where v.id = any(${variantIds}::bigint[])`;
  return new Map(rows.map(({ id, picture }) => [id, picture]));
}
