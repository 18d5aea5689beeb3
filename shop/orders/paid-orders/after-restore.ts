/** An order that a backup lacked may have gone to its suppliers before the backup was restored. */
import type { Sql } from '../../foundation/database/connection.ts';
import type { OrderReport } from './report.ts';

export const PERHAPS_SENT =
  'It was placed before the shop was restored from a backup, so a supplier may have it already.';

/** `orderId` is given if the order has been taken. A channel that is newer than the backup counts as having lost nothing. */
export async function mayBeLostInRestore(
  sql: Sql,
  channelId: number,
  { placedAt }: OrderReport,
  orderId?: number,
): Promise<boolean> {
  const { length } = await sql`
    select from restores r join channels h on h.id = ${channelId} and h.created_at < r.taken_at
    where r.restored_at > ${new Date(placedAt)} and (r.last_order_id >= ${orderId ?? null}::bigint) is not true`;
  return length > 0;
}
