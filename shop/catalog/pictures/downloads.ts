/** The queue of pictures that the worker downloads. */
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import type { PictureFile } from '../../foundation/pictures/resize.ts';
import { lockRow } from '../rows.ts';
import { addPictureOnce } from './changes.ts';

const MINUTES_BEFORE_RETRY = [1, 10, 60];
const MAX_TRIES = MINUTES_BEFORE_RETRY.length + 1;

export interface Download {
  id: number;
  productId: number;
  url: string;
  alt: string;
  position: number;
  tries: number;
}

/** Leases due downloads, so that workers share them and a crash only delays one. */
export async function claimDownloads(sql: Sql, limit: number): Promise<Download[]> {
  // A try counts when it begins, so a picture that brings its worker down is given up like any other.
  const claimed = await sql<(Download & { status: string })[]>`
    with due as (
      select id from pictures_to_fetch where status = 'waiting' and due_at <= now()
      order by due_at, id limit ${limit} for update skip locked)
    update pictures_to_fetch f set tries = tries + 1, due_at = now() + interval '5 minutes',
      status = case when tries < ${MAX_TRIES} then 'waiting' else 'failed' end,
      problem = case when tries < ${MAX_TRIES} then problem else 'The download was interrupted' end
    from due where f.id = due.id returning f.id, product_id, url, alt, position, tries, status`;
  return claimed.filter((download) => download.status === 'waiting');
}

export async function recordPicture(tx: Transaction, download: Download, files: PictureFile[]): Promise<void> {
  const { id, productId, alt, position } = download;
  await lockRow(tx, 'products', productId);
  const [wanted] = await tx`select 1 from pictures_to_fetch where id = ${id} and status = 'waiting' for update`;
  if (!wanted) return;
  const imageId = await addPictureOnce(tx, productId, { files, alt, position });
  await tx`update pictures_to_fetch set status = 'fetched', problem = null, image_id = ${imageId} where id = ${id}`;
}

export async function recordFailure(sql: Sql, download: Download, problem: string, mayPass: boolean): Promise<void> {
  const minutes = mayPass ? MINUTES_BEFORE_RETRY[download.tries - 1] : undefined;
  await sql`
    update pictures_to_fetch set problem = ${problem}, status = ${minutes ? 'waiting' : 'failed'},
      due_at = now() + make_interval(mins => ${minutes ?? 0})
    where id = ${download.id} and status = 'waiting'`;
}

export async function retryDownload(sql: Sql, productId: number, id: number): Promise<void> {
  await sql`
    update pictures_to_fetch set status = 'waiting', tries = 0, problem = null, due_at = now()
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
    select id, url, status, problem from pictures_to_fetch
    where product_id = ${productId} and status in ('waiting', 'failed') order by position, id`;
}
