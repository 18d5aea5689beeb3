/**
 * Sending an issue. A batch stores its copies and moves the mailing's place in the list in one transaction,
 * and does nothing before it is due. So it can be repeated at any time without mailing anybody twice, or faster.
 */
import { type Fragment, only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import { addToOutbox } from '../../foundation/queues/outbox.ts';
import { conflict, found } from '../../foundation/refusal.ts';
import { readShop } from '../../foundation/settings/settings.ts';
import { MINUTE } from '../../foundation/time/duration.ts';
import { storeCopy } from './copies.ts';
import { lockDraft, type MailingStage, readIssue } from './issues.ts';
import { readPace } from './pace.ts';
import { countSubscribers, type Subscriber } from './subscribers.ts';

const BATCHES_A_MINUTE = 6;

export interface Mailing {
  stage: MailingStage;
  lastSubscriberId: number;
  dueAt: Date;
  finishedAt: Date | null;
}

export type MailingProgress = Record<'sent' | 'waiting' | 'rejected' | 'kept' | 'toCome', number> & {
  isStalled: boolean;
};

/** `revision` is the one that the sender was looking at. */
export async function startMailing(tx: Transaction, id: number, revision: number): Promise<void> {
  const issue = await lockDraft(tx, id);
  if (issue.revision !== revision) throw conflict('The issue was edited meanwhile. Read it again before sending it.');
  const audience = await countSubscribers(tx);
  if (audience === 0) throw conflict('Nobody subscribes yet, so the issue was not sent.');
  const { count } = await tx`insert into newsletter_mailings ${tx({ id, audience })} on conflict do nothing`;
  if (count === 0) throw conflict('Another issue is being sent. Wait for it to finish, or stop it.');
  await addToOutbox(tx, { kind: 'newsletter', id });
}

export async function sendDueBatch(tx: Transaction, id: number): Promise<Mailing> {
  const mailing = await lockMailing(tx, id);
  if (mailing.finishedAt || mailing.dueAt.getTime() > Date.now()) return mailing;
  const [pace, shop, issue] = await Promise.all([readPace(tx), readShop(tx), readIssue(tx, id)]);
  const size = Math.ceil(pace / BATCHES_A_MINUTE);
  const room = Math.max(0, Math.min(size, pace - (await countBacklog(tx))));
  // The lock makes a simultaneous unsubscribe wait, so that it then finds its copy and cancels it.
  const next = await tx<Subscriber[]>`select s.* ${stillToMail(tx, id)} order by s.id limit ${room + 1} for share of s`;
  const batch = next.slice(0, room);
  for (const subscriber of batch) await storeCopy(tx, shop, issue, subscriber);
  const lastSubscriberId = batch.at(-1)?.id ?? mailing.lastSubscriberId;
  const change =
    next.length > room
      ? tx`due_at = ${new Date(Date.now() + Math.ceil((size / pace) * MINUTE))}`
      : tx`stage = 'sent', finished_at = now()`;
  return only(
    await tx<Mailing[]>`
      update newsletter_mailings set last_subscriber_id = ${lastSubscriberId}, ${change} where id = ${id} returning *`,
  );
}

/** Cannot be undone. Copies that have not reached the mail server are held back. */
export async function stopMailing(tx: Transaction, id: number): Promise<void> {
  if ((await lockMailing(tx, id)).finishedAt) throw conflict('This issue is no longer being sent.');
  await tx`update newsletter_mailings set stage = 'stopped', finished_at = now() where id = ${id}`;
  await tx`
    update mail m set status = 'kept', settled_at = now() from newsletter_copies c
    where c.mail_id = m.id and c.issue_id = ${id} and m.status = 'waiting'`;
}

export async function progressOfMailing(sql: Sql, id: number): Promise<MailingProgress> {
  const copies = (status: 'sent' | 'rejected' | 'kept'): Fragment => sql`
    count(*) filter (where status = ${status})
      + coalesce((select ${sql(`purged_${status}`)} from newsletter_mailings where id = ${id}), 0)`;
  return only(
    await sql<MailingProgress[]>`
      select ${copies('sent')} as sent, count(*) filter (where status = 'waiting') as waiting,
        ${copies('rejected')} as rejected, ${copies('kept')} as kept,
        (select count(*) ${stillToMail(sql, id)}) as to_come,
        exists (
          select from newsletter_mailings
          where id = ${id} and finished_at is null and due_at < now() - interval '2 minutes') as is_stalled
      from newsletter_copies c join mail m on m.id = c.mail_id where c.issue_id = ${id}`,
  );
}

async function lockMailing(tx: Transaction, id: number): Promise<Mailing> {
  const [mailing] = await tx<Mailing[]>`select * from newsletter_mailings where id = ${id} for no key update`;
  return found(mailing, 'The mailing');
}

/**
 * Copies that the mail server has yet to take, which would otherwise pile up through an outage and leave in a rush.
 * Older ones do not count, or a few full mailboxes would hold an issue up for ever.
 */
async function countBacklog(sql: Sql): Promise<number> {
  return only(
    await sql<{ count: number }[]>`
      select count(*) from mail where status = 'waiting' and is_bulk and created_at > now() - interval '15 minutes'`,
  ).count;
}

function stillToMail(sql: Sql, id: number): Fragment {
  return sql`
    from subscribers s
    where s.left_at is null and s.id > (select last_subscriber_id from newsletter_mailings where id = ${id})
      and s.confirmed_at <= (select started_at from newsletter_mailings where id = ${id})`;
}
