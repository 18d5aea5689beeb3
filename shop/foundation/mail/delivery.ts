import type { Sql, Transaction } from '../database/connection.ts';
import type { Job, Queue } from '../queues/queue.ts';
import { backOff, claimJobs, doubling, errorText } from '../queues/queue.ts';
import { MINUTE } from '../time/duration.ts';
import type { Attachment } from './mail.ts';

export const MAIL_QUEUE: Queue = {
  table: 'mail',
  openStatus: 'waiting',
  leaseMs: 30_000,
  pausesMs: doubling(1000, 5 * MINUTE),
};

/** A failure that would stop any message: the mail server refuses the shop itself, or cannot be used just now. */
export type ServerFault = 'refusal' | 'outage';

export interface DueMail extends Job {
  key: string;
  messageId: string;
  partId: number | null;
  recipient: string;
  subject: string;
  textBody: string;
  htmlBody: string;
  headers: [name: string, value: string][];
  attachment: Attachment | null;
  serverFault: ServerFault | null;
}

export type Delivery =
  | { status: 'sent' }
  | { status: 'rejected'; reason: string }
  | { status: 'waiting'; reason: string; serverFault: ServerFault | null };

export function claimDueMail(sql: Sql, limit: number, isBulk = false): Promise<DueMail[]> {
  return claimJobs(sql, MAIL_QUEUE, limit, sql`is_bulk = ${isBulk}`);
}

/** An outage does not show that a refusal is over, so the refusal stands, with the server's reply. */
export function withStandingRefusal({ serverFault, lastError }: DueMail, delivery: Delivery): Delivery {
  const isOutage = delivery.status === 'waiting' && delivery.serverFault === 'outage';
  return isOutage && serverFault === 'refusal' && lastError
    ? { status: 'waiting', reason: lastError, serverFault }
    : delivery;
}

/** Answers false if the message had been settled already. */
export async function recordDelivery(tx: Transaction, mail: DueMail, delivery: Delivery): Promise<boolean> {
  if (delivery.status === 'waiting') {
    const isOpen = await backOff(tx, MAIL_QUEUE, mail, delivery.reason);
    if (isOpen) await tx`update mail set server_fault = ${delivery.serverFault} where id = ${mail.id}`;
    return isOpen;
  }
  const { count } = await tx`
    update mail set status = ${delivery.status}, last_error = ${errorOf(delivery)}, server_fault = null,
      settled_at = now(), due_at = least(due_at, now())
    where id = ${mail.id} and status = 'waiting'`;
  return count > 0;
}

export function errorOf(delivery: Delivery): string | null {
  return delivery.status === 'sent' ? null : errorText(delivery.reason);
}

/** With no mail server, what falls due is only kept, to be read in the office. It is not sent if one is set later. */
export async function keepDueMail(sql: Sql): Promise<void> {
  await sql`
    update mail set status = 'kept', settled_at = now()
    where id in (select id from mail where status = 'waiting' and due_at <= now() for update skip locked)`;
}
