import { type AttentionItem, type AttentionSource, FETCH_LIMIT } from '../attention/item.ts';
import type { Sql } from '../database/connection.ts';
import { conflict, found } from '../refusal.ts';

/** The tenth try comes about nine minutes after the first. */
const TRIES = 10;

type Failing = Pick<AttentionItem, 'partId' | 'orderNumber' | 'since'> & {
  id: number;
  recipient: string;
  subject: string;
  status: 'waiting' | 'rejected';
  lastError: string;
};

/** One that was dismissed while it was still being tried comes back if it is then rejected. */
export const failingMail: AttentionSource = async (sql) => {
  const messages = await sql<Failing[]>`
    select m.id, m.part_id, o.number as order_number, recipient, subject, status, last_error,
      coalesce(settled_at, m.created_at) as since
    from mail m left join parts p on p.id = m.part_id left join orders o on o.id = p.order_id
    where last_error is not null and not is_bulk and (dismissed_at is null or dismissed_at < settled_at)
      and (status = 'rejected' or (status = 'waiting' and tries >= ${TRIES} and server_fault is null))
    order by m.id limit ${FETCH_LIMIT}`;
  return messages.map(({ id, recipient, subject, status, lastError, ...about }) => ({
    ...about,
    reason: `The mail “${subject}” to ${recipient} ${status === 'rejected' ? 'was rejected' : 'keeps failing'}: ${lastError}`,
    actions: [
      { label: 'Send again', href: `/office/attention/mail/${id}/retry`, method: 'post' },
      { label: 'Dismiss', href: `/office/attention/mail/${id}/dismissal`, method: 'post' },
    ],
  }));
};

export async function sendAgain(sql: Sql, id: number): Promise<void> {
  const { count } = await sql`
    update mail set status = 'waiting', due_at = now(), tries = 0, last_error = null, failing_since = null,
      server_fault = null, settled_at = null, dismissed_at = null
    where id = ${id} and status in ('waiting', 'rejected') and last_error is not null`;
  if (count === 0) throw conflict('That message is no longer failing, so it was not sent again.');
}

/** Takes a message off the list. If it is waiting, it is still tried. */
export async function dismissMail(sql: Sql, id: number): Promise<void> {
  const [mail] = await sql`update mail set dismissed_at = now() where id = ${id} returning id`;
  found(mail, 'The message');
}
