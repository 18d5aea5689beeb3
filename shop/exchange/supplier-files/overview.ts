/** A supplier's connection by files, as a whole. */
import type { AttentionItem } from '../../foundation/attention/item.ts';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { conflict } from '../../foundation/refusal.ts';
import { findSupplierConnection, removeConnection } from '../connections/connections.ts';
import { filesNeedingAttention } from './attention.ts';
import { FILES, type Job, lockConnection, stopJob } from './connection.ts';
import { abandonUnfinishedFile, latestFiles } from './order-files.ts';
import { findOrderRoute, type OrderRoute } from './order-route.ts';
import { findServer, type SftpServer } from './sftp-server.ts';
import { findStockFeed, type StockFeed } from './stock-feed.ts';
import { findTrackingFolder, type TrackingFolder } from './tracking-folder.ts';

export interface FileSettings {
  connectionId: number | undefined;
  server: SftpServer | undefined;
  stock: StockFeed | undefined;
  orders: OrderRoute | undefined;
  tracking: TrackingFolder | undefined;
}

export async function readFileSettings(sql: Sql, supplierId: number): Promise<FileSettings> {
  const connectionId = (await findSupplierConnection(sql, supplierId, FILES))?.id;
  const id = connectionId ?? 0;
  const [server, stock, orders, tracking] = await Promise.all([
    findServer(sql, id),
    findStockFeed(sql, id),
    findOrderRoute(sql, id),
    findTrackingFolder(sql, id),
  ]);
  return { connectionId, server, stock, orders, tracking };
}

export async function readFileActivity(
  sql: Sql,
  supplierId: number,
): Promise<{ items: AttentionItem[]; orderFiles: Awaited<ReturnType<typeof latestFiles>> }> {
  return { items: await filesNeedingAttention(sql, supplierId), orderFiles: await latestFiles(sql, supplierId) };
}

/** The connection and its log go with the last of its settings. Which parts have been sent is remembered. */
export async function removeFileSetting(tx: Transaction, supplierId: number, which: Job | 'server'): Promise<void> {
  const connection = await findSupplierConnection(tx, supplierId, FILES);
  if (!connection || !(await lockConnection(tx, connection.id))) return;
  const {
    connectionId: _id,
    [which]: _removed,
    ...rest
  }: Partial<FileSettings> = await readFileSettings(tx, supplierId);
  const left: Partial<FileSettings> = rest;
  if (which === 'server') {
    if (left.tracking || left.stock?.source === 'sftp' || left.orders?.way === 'sftp')
      throw conflict('The server is still in use. First stop whatever goes by SFTP.');
    await tx`delete from sftp_servers where connection_id = ${connection.id}`;
  } else await stopJob(tx, connection.id, which);
  if (which === 'orders') await abandonUnfinishedFile(tx, supplierId);
  if (!Object.values(left).some(Boolean)) await removeConnection(tx, connection.id);
}
