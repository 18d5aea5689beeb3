import { type Action, type AttentionItem, type AttentionSource, FETCH_LIMIT } from '../../foundation/attention/item.ts';
import type { Sql } from '../../foundation/database/connection.ts';

interface Row {
  kind: 'usable stock' | 'stock' | 'orders' | 'restored' | 'tracking';
  id: number;
  supplierId: number;
  supplier: string;
  connectionId: number | null;
  name: string;
  reason: string;
  since: Date;
}

export const supplierFilesNeedingAttention: AttentionSource = (sql) => filesNeedingAttention(sql);

/** Held stock files, order files that may not have arrived or that wait after a restore, and tracking files that were not shipped in full. */
export async function filesNeedingAttention(sql: Sql, supplierId?: number): Promise<AttentionItem[]> {
  const rows = await sql<Row[]>`
    select w.*, s.name as supplier from (
      select case when can_be_used then 'usable stock' else 'stock' end as kind, h.id, c.supplier_id,
        c.id as connection_id, '' as name, reason, since
      from held_stock_files h join connections c on c.id = h.connection_id where not is_accepted and not c.is_paused
      union all
      select 'orders', id, supplier_id, null, name, '', created_at from order_files where state = 'doubtful'
      union all
      select 'restored', c.id, c.supplier_id, c.id, '', '', restored_from
      from order_routes r join connections c on c.id = r.connection_id where restored_from is not null and not c.is_paused
      union all
      select 'tracking', t.id, c.supplier_id, c.id, t.name, reason, since
      from tracking_problems t join connections c on c.id = t.connection_id) w
    join suppliers s on s.id = w.supplier_id
    where ${supplierId === undefined ? sql`s.archived_at is null or w.kind = 'orders'` : sql`s.id = ${supplierId}`}
    order by w.kind = 'tracking', since limit ${FETCH_LIMIT}`;
  return rows.map((row) => ({ partId: null, orderNumber: null, since: row.since, ...wordsFor(row) }));
}

function wordsFor({
  kind,
  id,
  supplierId,
  supplier,
  connectionId,
  name,
  reason,
}: Row): Pick<AttentionItem, 'reason' | 'actions'> {
  const base = `/office/suppliers/${supplierId}/connections/files`;
  const post = (label: string, path: string): Action => ({
    label,
    href: `${base}/${path}`,
    method: 'post',
    ownersOnly: true,
  });
  const link = (label: string, href: string): Action => ({ label, href, method: 'get', ownersOnly: true });
  const log = link('Read the log', `/office/connections/${connectionId}/log`);
  if (kind === 'orders') {
    return {
      reason: `The connection to ${supplier} was changed while ${name} was being sent. Ask the supplier whether it came.`,
      actions: [
        post('It came', `order-files/${id}/arrival`),
        post('It did not come: send its orders again', `order-files/${id}/loss`),
      ],
    };
  }
  if (kind === 'restored')
    return {
      reason: `Order files to ${supplier} have stopped, because the shop was restored from a backup. Orders that it was sent after that backup will be sent again, unless you first record them as shipped. Ask it to skip any reference that it already has.`,
      actions: [post('I have warned the supplier: send files again', 'orders/release')],
    };
  if (kind === 'tracking')
    return {
      reason: `The tracking file ${name} from ${supplier} needs a look. ${reason}`,
      actions: [log, post('Dismiss', `tracking-problems/${id}/dismissal`)],
    };
  return {
    reason: `The stock file of ${supplier} is held. ${reason}`,
    actions: [
      post('Keep the stock as it is', `held-stock/${id}/dismissal`),
      kind === 'usable stock'
        ? post('Use this file', `held-stock/${id}/acceptance`)
        : post('Fetch it again', 'stock/run'),
      link('Change how it is read', `${base}/stock/columns`),
      log,
    ],
  };
}
