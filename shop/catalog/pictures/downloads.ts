/** The queue of pictures that the worker downloads. */

import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import type { PictureFile } from '../../foundation/pictures/resize.ts';
import type { WatchedQueue } from '../../foundation/queues/attention.ts';
import type { Job } from '../../foundation/queues/queue.ts';
import { HOUR, MINUTE } from '../../foundation/time/duration.ts';
import { lockRow } from '../rows.ts';
import { addPictureOnce } from './changes.ts';

export const PICTURE_QUEUE: WatchedQueue = {
  table: 'pictures_to_fetch',
  openStatus: 'waiting',
  leaseMs: 5 * MINUTE,
  pausesMs: [MINUTE, 10 * MINUTE, HOUR],
  givesUp: true,
  trouble: 'Some pictures could not be downloaded',
  action: { label: 'See the products', href: '/office/products?only=failed_picture', method: 'get' },
};

export interface Download extends Job {
  productId: number;
  url: string;
  alt: string;
  position: number;
}

export async function recordPicture(tx: Transaction, download: Download, files: PictureFile[]): Promise<void> {
  const { id, productId, url, alt, position } = download;
  await lockRow(tx, 'products', productId);
  const [wanted] = await tx`select 1 from pictures_to_fetch where id = ${id} and status = 'waiting' for update`;
  if (!wanted) return;
  const imageId = await addPictureOnce(tx, productId, { files, alt, position });
  await tx`update pictures_to_fetch set status = 'fetched', last_error = null, image_id = ${imageId} where id = ${id}`;
  await tx`
    update variants set picture_id = ${imageId}, awaited_picture = null
    where product_id = ${productId} and awaited_picture = ${url}`;
}

export async function retryDownload(sql: Sql, productId: number, id: number): Promise<void> {
  await sql`
    update pictures_to_fetch set status = 'waiting', tries = 0, last_error = null, failing_since = null, due_at = now()
    where id = ${id} and product_id = ${productId} and status = 'failed'`;
}

export async function dismissDownload(sql: Sql, productId: number, id: number): Promise<void> {
  await sql`
    update pictures_to_fetch set status = 'dismissed'
    where id = ${id} and product_id = ${productId} and status in ('waiting', 'failed')`;
}

interface OpenDownload {
  id: number;
  url: string;
  status: 'waiting' | 'failed';
  problem: string | null;
}

export function openDownloads(sql: Sql, productId: number): Promise<OpenDownload[]> {
  return sql<OpenDownload[]>`
    select id, url, status, last_error as problem from pictures_to_fetch
    where product_id = ${productId} and status in ('waiting', 'failed') order by position, id`;
}
