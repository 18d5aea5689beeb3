import type { Source } from '../../foundation/attention/item.ts';
import { MINUTE } from '../../foundation/time/duration.ts';

const OUTBOX_PATIENCE = 2 * MINUTE;

export const stalledOutbox: Source = async (sql) => {
  const [oldest] = await sql<{ createdAt: Date }[]>`select created_at from outbox order by id limit 1`;
  if (!oldest || Date.now() - oldest.createdAt.getTime() < OUTBOX_PATIENCE) return [];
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
