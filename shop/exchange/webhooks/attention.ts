import { type AttentionSource, FETCH_LIMIT } from '../../foundation/attention/item.ts';

/** Clerks read the list too, so it leaves out the address, which may hold a password. */
export const failingWebhooks: AttentionSource = async (sql) => {
  const endpoints = await sql<{ id: number; supplier: string | null; since: Date; lastError: string }[]>`
    select w.id, s.name as supplier, failing_since as since, last_error
    from webhook_endpoints w left join suppliers s on s.id = w.supplier_id
    where failing_since < now() - interval '15 minutes' and w.archived_at is null and s.archived_at is null
    order by failing_since limit ${FETCH_LIMIT}`;
  return endpoints.map(({ id, supplier, since, lastError }) => ({
    partId: null,
    orderNumber: null,
    since,
    reason: `A webhook of ${supplier ?? 'the shop'} keeps failing: ${lastError}`,
    actions: [{ label: 'Open the webhook', href: `/office/webhooks/${id}`, method: 'get', ownersOnly: true }],
  }));
};
