import { type AttentionItem, FETCH_LIMIT } from '../../foundation/attention/item.ts';
import type { Sql } from '../../foundation/database/connection.ts';

export async function waitingApplications(sql: Sql): Promise<AttentionItem[]> {
  const rows = await sql<{ id: number; name: string; since: Date }[]>`
    select a.id, c.name, a.status_since as since from associates a join customers c on c.id = a.customer_id
    where a.status = 'applied' order by a.status_since limit ${FETCH_LIMIT}`;
  return rows.map(({ id, name, since }) => ({
    partId: null,
    orderNumber: null,
    since,
    reason: `${name} has applied to be an associate, and waits for an owner's answer.`,
    actions: [{ label: 'Read the application', href: `/office/associates/${id}`, method: 'get', ownersOnly: true }],
  }));
}
