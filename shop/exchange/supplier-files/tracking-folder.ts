/** The settings of the folder into which a supplier puts tracking files. */
import { posix } from 'node:path';
import { z } from 'zod';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { optionalText } from '../../foundation/fields.ts';
import { conflict, invalid } from '../../foundation/refusal.ts';
import { setSchedule } from '../connections/schedules.ts';
import type { TrackingOptions } from '../shipment-files/read.ts';
import { carrierName } from '../shipment-files/shipments.ts';
import { interval, intervalOf, JOBS, openFilesConnection, remotePath } from './connection.ts';
import { findOrderRoute } from './order-route.ts';
import type { FileFacts, Sftp } from './remote.ts';
import { requireServer } from './sftp-server.ts';
import { findStockFeed } from './stock-feed.ts';

const column = optionalText('the column');

export const trackingFolder = z.object({
  folder: remotePath('the folder'),
  archive: optionalText('the archive folder', 500),
  everyMs: interval,
  carrier: carrierName,
  columns: z.object({ reference: column, carrier: column, trackingNumber: column }),
});

export interface TrackingFolder {
  connectionId: number;
  supplierId: number;
  folder: string;
  archive: string;
  options: TrackingOptions;
  everyMs: number;
}

/** Programs write to hidden names, or to ones that end in .part, .filepart or .tmp, and rename them when they have finished. */
const FINISHED_SHEET = /^[^.~].*\.(csv|tsv|txt|xlsx?)$/i;

export async function findTrackingFolder(sql: Sql, connectionId: number): Promise<TrackingFolder | undefined> {
  const [folder] = await sql<TrackingFolder[]>`
    select own.*, c.supplier_id, ${intervalOf(sql, 'tracking')}
    from tracking_folders own join connections c on c.id = connection_id where connection_id = ${connectionId}`;
  return folder;
}

/** A file that could not be read is tried again, since these settings may be what it lacked. */
export async function saveTrackingFolder(
  tx: Transaction,
  supplierId: number,
  { folder, everyMs, carrier, columns, ...given }: z.output<typeof trackingFolder>,
): Promise<void> {
  const connectionId = await openFilesConnection(tx, supplierId);
  await requireServer(tx, connectionId, 'folder');
  const archive = given.archive || posix.join(folder, 'archive');
  if (posix.relative(folder, archive) === '') throw invalid('archive', 'Enter a different folder for the archive');
  if ((await findOrderRoute(tx, connectionId))?.destination === folder)
    throw invalid('folder', 'Enter a different folder from the one for orders');
  const row = { folder, archive, options: tx.json({ carrier, columns }) };
  await tx`insert into tracking_folders ${tx({ connectionId, ...row })} on conflict (connection_id) do update set ${tx(row)}`;
  await tx`update tracking_files set state = 'seen' where connection_id = ${connectionId} and state = 'unreadable'`;
  await setSchedule(tx, connectionId, JOBS.tracking.workflowType, everyMs);
}

/** One folder can have several paths, so only the server can say whether this one is shared with the other jobs. */
export async function listTrackingFiles(
  sql: Sql,
  sftp: Sftp,
  { connectionId, folder }: TrackingFolder,
): Promise<(FileFacts & { name: string })[]> {
  const files = (await sftp.list(folder)).filter(({ name }) => FINISHED_SHEET.test(name));
  if (files.length === 0) return files;
  const isHere = async (other: string): Promise<boolean> =>
    (await sftp.stat(other)) !== undefined && (await sftp.realPath(other)) === (await sftp.realPath(folder));
  const [route, feed] = await Promise.all([findOrderRoute(sql, connectionId), findStockFeed(sql, connectionId)]);
  if (route?.way === 'sftp' && (await isHere(route.destination)))
    throw conflict('Orders and tracking files have the same folder. Give each its own.');
  const stockFile =
    feed?.source === 'sftp' && (await isHere(posix.dirname(feed.location))) && posix.basename(feed.location);
  return files.filter(({ name }) => name !== stockFile);
}

export async function dismissTrackingProblem(sql: Sql, connectionId: number, id: number): Promise<void> {
  await sql`delete from tracking_problems where id = ${id} and connection_id = ${connectionId}`;
}
