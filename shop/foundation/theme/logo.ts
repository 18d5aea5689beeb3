import { only, type Sql, type Transaction } from '../database/connection.ts';
import { resizePicture } from '../pictures/resize.ts';
import { found } from '../refusal.ts';
import { hashOf } from '../secrets.ts';

/** The largest size at which it is shown. It is stored at up to twice this, for sharp screens. */
const MAX_SIZE = { width: 240, height: 56 };

export interface Logo {
  png: Buffer;
  width: number;
  height: number;
}

/** A PNG, which every mail program shows. It takes a moment, so call it before the transaction begins. */
export async function makeLogo(file: { path: string; name: string }): Promise<Logo> {
  const widths = [4 * MAX_SIZE.width];
  const { bytes } = only(await resizePicture(file.path, { field: 'logo', name: file.name, widths }));
  const { default: sharp } = await import('sharp');
  const { data, info } = await sharp(bytes)
    .resize(2 * MAX_SIZE.width, 2 * MAX_SIZE.height, { fit: 'inside', withoutEnlargement: true })
    .png()
    .toBuffer({ resolveWithObject: true });
  const scale = Math.min(MAX_SIZE.width / info.width, MAX_SIZE.height / info.height, 1);
  return { png: data, width: Math.ceil(info.width * scale), height: Math.ceil(info.height * scale) };
}

/** Null leaves the shop without one. */
export async function setLogo(tx: Transaction, logo: Logo | null): Promise<void> {
  await tx`select from shop for update`;
  await tx`update logos set in_use = false where in_use`;
  if (!logo) return;
  const uid = hashOf(logo.png.toString('base64')).toString('hex').slice(0, 16);
  await tx`insert into logos ${tx({ ...logo, uid, inUse: true })} on conflict (uid) do update set in_use = true`;
}

export async function readLogoFile(sql: Sql, uid: string): Promise<Buffer> {
  const [logo] = await sql<{ png: Buffer }[]>`select png from logos where uid = ${uid}`;
  return found(logo, 'The logo').png;
}
