import { type AttentionItem, FETCH_LIMIT } from '../../foundation/attention/item.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import type { Format } from '../../foundation/language/format.ts';
import type { Dispute } from './dispute.ts';

/** The open disputes that nobody has answered, and those answered so long ago that their end may have been missed. */
export async function disputesNeedingAttention(sql: Sql, { money }: Format): Promise<AttentionItem[]> {
  const rows = await sql<(Dispute & { orderNumber: string })[]>`
    select d.*, o.number as order_number
    from disputes d join parts p on p.id = d.part_id join orders o on o.id = p.order_id
    where d.status = 'open' and (d.answered_at is null or d.answered_at < now() - interval '90 days')
    order by d.opened_at limit ${FETCH_LIMIT}`;
  return rows.map(({ id, partId, orderNumber, openedAt, answeredAt, amount, reason }) => ({
    partId,
    orderNumber,
    since: openedAt,
    reason: `The customer disputes ${money(amount)} (${reason.replaceAll('_', ' ')}). ${
      answeredAt ? 'It was answered over 90 days ago.' : "Answer it in the gateway's dashboard."
    }`,
    actions: [
      answeredAt
        ? { label: 'Ask the gateway how it stands', href: `/office/disputes/${id}/check`, method: 'post' }
        : { label: 'I have answered it', href: `/office/disputes/${id}/answer`, method: 'post' },
    ],
  }));
}
