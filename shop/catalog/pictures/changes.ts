import { z } from 'zod';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { optionalText } from '../../foundation/fields.ts';
import type { PictureFile } from '../../foundation/pictures/resize.ts';
import { invalid } from '../../foundation/refusal.ts';
import { lockRow, moveTo } from '../rows.ts';
import { addPicture, type Picture } from './pictures.ts';

const MAX_PICTURES = 250;

export const pictureChange = z.strictObject({
  alt: optionalText('the description of the picture', 512).describe('Read out to people who cannot see it'),
});

interface NewPicture {
  files: PictureFile[];
  alt?: string;
  position?: number;
}

/** Adds a picture unless the product has the very same one already. Either way, gives its id. */
export async function addPictureOnce(tx: Transaction, productId: number, picture: NewPicture): Promise<number> {
  const { files, alt = '', position } = picture;
  await lockRow(tx, 'products', productId);
  const others = await tx<{ id: number; isSame: boolean }[]>`
    select id, exists (select 1 from image_files where image_id = i.id and bytes = ${files.at(-1)?.bytes ?? null}) as is_same
    from images i where product_id = ${productId}`;
  const same = others.find((other) => other.isSame);
  if (same) return same.id;
  if (others.length >= MAX_PICTURES) throw invalid('pictures', `A product has at most ${MAX_PICTURES} pictures`);
  return addPicture(tx, productId, alt, files, position);
}

export async function changePicture(
  sql: Sql,
  productId: number,
  id: number,
  { alt }: z.infer<typeof pictureChange>,
): Promise<void> {
  await sql`update images set alt = ${alt} where id = ${id} and product_id = ${productId}`;
}

export async function movePicture(tx: Transaction, productId: number, id: number, place: number): Promise<void> {
  await lockRow(tx, 'products', productId);
  await moveTo(tx, { table: 'images', where: tx`product_id = ${productId}` }, id, place);
}

export async function removePicture(tx: Transaction, productId: number, id: number): Promise<void> {
  await lockRow(tx, 'products', productId);
  await tx`delete from images where id = ${id} and product_id = ${productId}`;
}

/** Makes one of a product's pictures, or none, the own picture of some of its variants. */
export async function setVariantPicture(
  tx: Transaction,
  productId: number,
  variantIds: number[],
  pictureId: number | null,
): Promise<void> {
  await lockRow(tx, 'products', productId);
  const [picture] = await tx`select 1 from images where id = ${pictureId} and product_id = ${productId}`;
  if (pictureId !== null && !picture) throw invalid('pictureId', "Choose one of this product's pictures");
  await tx`
    update variants set picture_id = ${pictureId}, awaited_picture = null
    where product_id = ${productId} and id = any(${variantIds}::bigint[]) and picture_id is distinct from ${pictureId}`;
}

export function picturesOfProduct(sql: Sql, productId: number): Promise<(Picture & { id: number })[]> {
  return sql<(Picture & { id: number })[]>`
    select id, uid, alt, to_json(array(select width from image_files where image_id = i.id order by width)) as widths
    from images i where product_id = ${productId} order by position, id`;
}
