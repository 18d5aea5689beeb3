import type { Logger } from 'pino';
import { type PublicHttp, publicHttp, RequestFailure } from '../gateways/public-http.ts';
import { type Download, PICTURE_QUEUE, recordPicture } from '../shop/catalog/pictures/downloads.ts';
import type { Database } from '../shop/foundation/database/connection.ts';
import { MAX_PICTURE_MEGABYTES, resizePicture } from '../shop/foundation/pictures/resize.ts';
import { backOff, claimJobs, tryJobs } from '../shop/foundation/queues/queue.ts';
import { type Repetition, repeat } from '../shop/foundation/queues/repeat.ts';
import { Refusal } from '../shop/foundation/refusal.ts';

/** Few, so that an import of many pictures leaves memory and threads for the orders. */
const BATCH = 3;
const LIMITS = { timeoutMs: 20_000, maxBytes: MAX_PICTURE_MEGABYTES * 2 ** 20 };
const ACCEPT = 'image/webp,image/jpeg,image/png,image/*;q=0.8';

export function startPictureDownloads(db: Database, log: Logger): Repetition {
  const send = publicHttp();
  return repeat(() => downloadPictures(db, send, log), { name: 'download of pictures', every: 2000, log });
}

/** Downloads some of the pictures that are due, and answers whether there were any. */
export async function downloadPictures(db: Database, send: PublicHttp, log: Logger): Promise<boolean> {
  const due = await claimJobs<Download>(db, PICTURE_QUEUE, BATCH);
  await tryJobs(db, PICTURE_QUEUE, due, (download) => downloadOne(db, send, download), { log });
  return due.length > 0;
}

async function downloadOne(db: Database, send: PublicHttp, download: Download): Promise<void> {
  try {
    const { status, body } = await send({ url: download.url, headers: { accept: ACCEPT }, ...LIMITS });
    if (status !== 200)
      throw new RequestFailure(`The server answered ${status}`, status >= 500 || status === 408 || status === 429);
    const files = await resizePicture(body);
    await db.begin((tx) => recordPicture(tx, download, files));
  } catch (error) {
    if (!(error instanceof RequestFailure || error instanceof Refusal)) throw error;
    const isFinal = !(error instanceof RequestFailure && error.isRetryable);
    await backOff(db, PICTURE_QUEUE, download, error.message, { isFinal });
  }
}
