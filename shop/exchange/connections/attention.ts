import { type Action, type AttentionSource, FETCH_LIMIT } from '../../foundation/attention/item.ts';
import { allConnections } from './connections.ts';

interface Failing {
  id: number;
  title: string;
  officePath: string;
  since: Date;
  lastError: string;
  isScheduled: boolean;
}

/** One item for each connection, with its oldest failure. */
export const failingConnections: AttentionSource = async (sql) => {
  const failing = await sql<Failing[]>`
    select distinct on (c.id) c.id, c.title, c.office_path, h.failing_since as since, h.last_error,
      exists (select from connection_schedules where connection_id = c.id) as is_scheduled
    from connection_health h join (${allConnections(sql)}) c on c.id = h.connection_id
    where h.failing_since < now() - interval '15 minutes' and c.is_active
    order by c.id, h.failing_since limit ${FETCH_LIMIT}`;
  return failing.map(({ id, title, officePath, since, lastError, isScheduled }) => {
    const button = (label: string, action: string): Action => ({
      label,
      href: `/office/connections/${id}/${action}`,
      method: 'post',
      ownersOnly: true,
    });
    return {
      partId: null,
      orderNumber: null,
      since,
      reason: `The connection “${title}” keeps failing. ${lastError}`,
      actions: [
        { label: 'Open the connection', href: officePath, method: 'get', ownersOnly: true },
        ...(isScheduled ? [button('Try again now', 'run')] : []),
        button('Dismiss', 'dismissal'),
      ],
    };
  });
};
