/** The settings that say where a supplier's orders are sent. */
import { z } from 'zod';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { email } from '../../foundation/fields.ts';
import { invalid } from '../../foundation/refusal.ts';
import { askForRun, setSchedule } from '../connections/schedules.ts';
import type { SheetKind } from '../import/export.ts';
import { interval, intervalOf, JOBS, openFilesConnection, remotePath } from './connection.ts';
import { abandonUnfinishedFile } from './order-files.ts';
import { requireServer } from './sftp-server.ts';

const either = { format: z.enum(['csv', 'xlsx'], 'Choose a format'), everyMs: interval, includesWaiting: z.boolean() };

export const orderRoute = z.discriminatedUnion(
  'way',
  [
    z.object({ way: z.literal('mail'), email, ...either }),
    z.object({ way: z.literal('sftp'), folder: remotePath('the folder'), ...either }),
  ],
  'Choose how the orders are sent',
);

export interface OrderRoute {
  connectionId: number;
  supplierId: number;
  way: 'mail' | 'sftp';
  destination: string;
  format: SheetKind;
  clearedFrom: Date | null;
  /** While this is set, no file is sent. */
  restoredFrom: Date | null;
  everyMs: number;
}

export async function findOrderRoute(sql: Sql, connectionId: number): Promise<OrderRoute | undefined> {
  const [route] = await sql<OrderRoute[]>`
    select own.*, c.supplier_id, ${intervalOf(sql, 'orders')}
    from order_routes own join connections c on c.id = connection_id where connection_id = ${connectionId}`;
  return route;
}

/** The supplier may already be packing the parts that are waiting, so they are left out unless the owner asks. */
export async function saveOrderRoute(
  tx: Transaction,
  supplierId: number,
  given: z.output<typeof orderRoute>,
): Promise<void> {
  const connectionId = await openFilesConnection(tx, supplierId);
  const { way, format } = given;
  const destination = given.way === 'mail' ? given.email : given.folder;
  if (way === 'sftp') {
    await requireServer(tx, connectionId, 'way');
    const [clash] =
      await tx`select from tracking_folders where connection_id = ${connectionId} and folder = ${destination}`;
    if (clash) throw invalid('folder', 'Enter a different folder from the one for tracking files');
  }
  const before = await findOrderRoute(tx, connectionId);
  const clearedFrom = given.includesWaiting ? null : before ? before.clearedFrom : new Date();
  const row = { way, destination, format, clearedFrom };
  await tx`insert into order_routes ${tx({ connectionId, ...row })} on conflict (connection_id) do update set ${tx(row)}`;
  if (before?.destination !== destination || before.way !== way) await abandonUnfinishedFile(tx, supplierId);
  await setSchedule(tx, connectionId, JOBS.orders.workflowType, given.everyMs);
}

/** A restored shop has forgotten the files that it sent after the backup, and would send their orders again. Answers how many. */
export async function holdOrderRoutes(tx: Transaction, backedUpAt: string): Promise<number> {
  return (await tx`update order_routes set restored_from = coalesce(restored_from, ${backedUpAt}::timestamptz)`).count;
}

export async function releaseOrderRoute(tx: Transaction, connectionId: number): Promise<void> {
  await tx`update order_routes set restored_from = null where connection_id = ${connectionId}`;
  await askForRun(tx, connectionId, JOBS.orders.workflowType);
}
