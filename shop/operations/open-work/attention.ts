import type { AttentionSource } from '../../foundation/attention/item.ts';
import { MINUTE } from '../../foundation/time/duration.ts';

const STALLED_AFTER_MS = 2 * MINUTE;

/** A row that Temporal refuses is no outage. It and those behind it are reported as a failing job. */
export const stalledOutbox: AttentionSource = async (sql) => {
  const [oldest] = await sql<{ createdAt: Date }[]>`
    select created_at from outbox b
    where not exists (select from outbox where kind = b.kind and subject_id = b.subject_id and failing_since is not null)
    order by id limit 1`;
  if (!oldest || Date.now() - oldest.createdAt.getTime() < STALLED_AFTER_MS) return [];
  return [
    {
      partId: null,
      orderNumber: null,
      since: oldest.createdAt,
      reason:
        "Orders and decisions are not reaching Temporal. Check that it is running; the site's log has the error. Nothing is lost: they go through as soon as it answers.",
      actions: [{ label: 'Check again', href: '/office/attention', method: 'get' }],
    },
  ];
};
