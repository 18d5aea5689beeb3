/** Deletes what nothing needs any more. Orders, their audit trails and their mail are never among it. */
import { stillMakesLoss } from '../../catalog/losses/loss-making-offers.ts';
import { type Fragment, only, type Sql } from '../../foundation/database/connection.ts';
import { purgeOutbox } from '../open-work/outbox.ts';

const BATCH = 1000;

/** For each table, which of its rows `t` may go. */
function purgeableRows(sql: Sql): Record<string, Fragment> {
  const expired = sql`expires_at < now()`;
  return {
    // An account's basket lasts as long as the account. The extra day covers a request made just before expiry.
    baskets: sql`customer_id is null and expires_at < now() - interval '1 day'
      and not exists (select from card_sessions where basket_id = t.id and status = 'open')`,
    // A telephone order knows by its card session that it has been paid.
    card_sessions: sql`status <> 'open' and created_at < now() - interval '30 days'
      and not exists (select from telephone_orders where basket_id = t.basket_id)`,
    sessions: expired,
    invitations: expired,
    customer_links: expired,
    email_changes: expired,
    newsletter_links: expired,
    loss_making_offers: sql`not ${stillMakesLoss(sql)}`,
    digest_entries: sql`status <> 'waiting' and send_at < now() - interval '90 days'
      and exists (select from parts where id = t.part_id and finished_at is not null)`,
    part_batches: sql`created_at < now() - interval '7 days'`,
    shipment_previews: sql`created_at < now() - interval '7 days'`,
    price_changes: sql`at < now() - interval '1 year'`,
    shipstation_orders: sql`is_final and modified_at < now() - interval '90 days'`,
    shipstation_notices: sql`status <> 'waiting' and created_at < now() - interval '90 days'
      and not exists (select from parts where id = t.rest_id and finished_at is null)`,
    order_imports: sql`created_at < now() - interval '1 day'`,
    rate_limits: sql`resets_at < now()`,
    connection_exchanges: sql`last_at < now() - interval '30 days'`,
    store_orders: sql`order_id is null and noticed_at < now() - interval '30 days'`,
    // While one of its parts is open, the file is what keeps that part out of another.
    order_files: sql`state = 'sent' and created_at < now() - interval '90 days' and not exists (
      select from order_file_parts f join parts p on p.id = f.part_id where f.file_id = t.id and p.finished_at is null)`,
    tracking_problems: sql`since < now() - interval '90 days'`,
    // A reply to a tracking file can quote tracking numbers, and belongs to no part, so erasure does not find it.
    mail: sql`key like 'file tracking %' and status <> 'waiting' and created_at < now() - interval '30 days'`,
    api_answers: sql`created_at < now() - interval '7 days'`,
  };
}

/** Purges a batch of each kind, skipping rows that are in use, and answers whether more may be waiting. */
export async function purgeBatch(sql: Sql, limit = BATCH): Promise<boolean> {
  const counts: number[] = [];
  for (const [table, isPurgeable] of Object.entries(purgeableRows(sql))) {
    const { count } = await sql`
      delete from ${sql(table)}
      where ctid = any(array(
        select ctid from ${sql(table)} t where ${isPurgeable} limit ${limit} for update skip locked))`;
    counts.push(count);
  }
  counts.push(await purgeOutbox(sql, limit), await purgeNewsletterCopies(sql, limit));
  return counts.some((count) => count >= limit);
}

/** Their outcomes are added to the mailing, so that an old issue still shows how it went. */
async function purgeNewsletterCopies(sql: Sql, limit: number): Promise<number> {
  const rows = await sql<{ count: number }[]>`
    with old as (
      select m.id, c.issue_id
      from newsletter_mailings n join newsletter_copies c on c.issue_id = n.id join mail m on m.id = c.mail_id
      where n.finished_at < now() - interval '90 days' and m.status <> 'waiting'
      limit ${limit} for update of m skip locked),
    gone as (delete from mail m using old where m.id = old.id returning old.issue_id, m.status),
    tallied as (
      update newsletter_mailings n
      set purged_sent = purged_sent + sent, purged_rejected = purged_rejected + rejected, purged_kept = purged_kept + kept
      from (
        select issue_id, count(*) filter (where status = 'sent') as sent,
          count(*) filter (where status = 'rejected') as rejected, count(*) filter (where status = 'kept') as kept
        from gone group by issue_id) tally
      where n.id = tally.issue_id)
    select count(*) from gone`;
  return only(rows).count;
}
