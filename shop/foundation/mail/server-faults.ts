/** Mail that is held up by the mail server, and not by its own address or content. It shares one attention item. */
import { type AttentionSource, FETCH_LIMIT, SHOWN_PER_SOURCE } from '../attention/item.ts';
import type { Fragment, Sql } from '../database/connection.ts';

export interface HeldMail {
  since: Date;
  /** Counted up to `FETCH_LIMIT`. */
  count: number;
  isRefused: boolean;
  lastError: string;
}

/** A refusal will not end by itself, so it is reported at once, and before any outage. An outage is given two minutes. */
export async function findHeldMail(sql: Sql): Promise<HeldMail | undefined> {
  const [held] = await sql<HeldMail[]>`
    select min(failing_since) over () as since, count(*) over (), server_fault = 'refusal' as is_refused, last_error
    from (
      select failing_since, server_fault, last_error, due_at from mail
      where ${isHeld(sql)} and dismissed_at is null
        and (server_fault = 'refusal' or failing_since < now() - interval '2 minutes')
      order by failing_since limit ${FETCH_LIMIT}) held
    order by is_refused desc, due_at desc limit 1`;
  return held;
}

export const failingMailServer: AttentionSource = async (sql) => {
  const held = await findHeldMail(sql);
  if (!held) return [];
  const { since, count, isRefused, lastError } = held;
  const cause = isRefused
    ? "The mail server refuses the shop's mail. Check the account in SMTP_URL, its quota, and that it may send from the shop's address."
    : 'The mail server is not taking mail. Check that it is running, and SMTP_URL.';
  const kept =
    count === 1 ? '1 message is' : `${count < FETCH_LIMIT ? count : `Over ${SHOWN_PER_SOURCE}`} messages are`;
  return [
    {
      partId: null,
      orderNumber: null,
      since,
      reason: `${cause} ${kept} kept, and tried every few minutes. The last error: ${lastError}`,
      actions: [
        { label: 'Try again now', href: '/office/attention/mail-server/retry', method: 'post' },
        { label: 'See the mail', href: '/office/mail?status=waiting', method: 'get' },
        { label: 'Dismiss', href: '/office/attention/mail-server/dismissal', method: 'post' },
      ],
    },
  ];
};

export async function retryHeldMail(sql: Sql): Promise<void> {
  await sql`update mail set due_at = now() where ${isHeld(sql)}`;
}

/** The messages are still tried. The item comes back when another one is held. */
export async function dismissHeldMail(sql: Sql): Promise<void> {
  await sql`update mail set dismissed_at = now() where ${isHeld(sql)} and dismissed_at is null`;
}

function isHeld(sql: Sql): Fragment {
  return sql`status = 'waiting' and server_fault is not null`;
}
