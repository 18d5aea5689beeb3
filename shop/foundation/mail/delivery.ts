import type { Sql, Transaction } from '../database/connection.ts';

export interface DueMail {
  id: number;
  messageId: string;
  partId: number | null;
  recipient: string;
  subject: string;
  textBody: string;
  htmlBody: string;
  headers: [name: string, value: string][];
  lastError: string | null;
}

export type Delivery = { status: 'sent' } | { status: 'rejected' | 'waiting'; reason: string };

/** Leases messages that are due. One whose sender dies falls due again when the lease ends. */
export async function claimDueMail(sql: Sql, limit: number, isBulk = false): Promise<DueMail[]> {
  return sql<DueMail[]>`
    with due as (
      select id from mail where status = 'waiting' and is_bulk = ${isBulk} and due_at <= now()
      order by due_at, id limit ${limit} for update skip locked),
    claimed as (
      update mail set due_at = now() + interval '30 seconds', tries = tries + 1 from due where mail.id = due.id
      returning mail.id, message_id, part_id, recipient, subject, text_body, html_body, headers, last_error)
    select * from claimed order by id`;
}

/**
 * A message that is still waiting is tried again after twice as long each time, up to five minutes.
 * Answers false if the message had been settled already.
 */
export async function recordDelivery(tx: Transaction, mail: DueMail, delivery: Delivery): Promise<boolean> {
  const error = errorOf(delivery);
  const { count } = await tx`
    update mail set status = ${delivery.status}, last_error = ${error}, ${
      delivery.status === 'waiting'
        ? tx`due_at = now() + make_interval(secs => least(2 ^ least(tries - 1, 9), 300))`
        : tx`settled_at = now(), due_at = least(due_at, now())`
    }
    where id = ${mail.id} and status = 'waiting'`;
  return count > 0;
}

export function errorOf(delivery: Delivery): string | null {
  return delivery.status === 'sent' ? null : delivery.reason.replaceAll('\0', '').slice(0, 500);
}

/** With no mail server, what falls due is only kept, to be read in the office. It is not sent if one is set later. */
export async function keepDueMail(sql: Sql): Promise<void> {
  await sql`
    update mail set status = 'kept', settled_at = now()
    where id in (select id from mail where status = 'waiting' and due_at <= now() for update skip locked)`;
}
