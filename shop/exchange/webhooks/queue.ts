/** The worker's side of the deliveries, which a trigger on the audit trail queues. Locks go endpoint, then delivery. */
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { DAY, HOUR, MINUTE } from '../../foundation/time/duration.ts';
import type { EventType } from './types.ts';

/** After each failed try. They come to nearly three days. */
const PAUSES = [5_000, 30_000, 2 * MINUTE, 10 * MINUTE, 30 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, DAY];

export interface DueDelivery {
  id: number;
  messageId: string;
  endpointId: number;
  eventId: number;
  type: EventType;
  tries: number;
  supplierId: number | null;
  url: string;
  mayBePrivate: boolean;
  /** The one that was replaced signs too for a day, so that the receiver can change over without a gap. */
  secrets: string[];
}

/** `error` is null for a success, and `answerStatus` when no answer came. */
export interface Outcome {
  answerStatus: number | null;
  error: string | null;
}

/** Leases each free endpoint that has something due, with the first of it. If the sender dies, the lease runs out. */
export async function claimDeliveries(sql: Sql, limit: number): Promise<DueDelivery[]> {
  return sql<DueDelivery[]>`
    with due as (
      select first.id from webhook_endpoints w, lateral (
        select id, due_at from webhook_deliveries where endpoint_id = w.id and status = 'waiting' and due_at <= now()
        order by due_at, id limit 1) first
      where w.archived_at is null and (leased_until is null or leased_until < now())
        and not exists (select from suppliers s where s.id = w.supplier_id and s.archived_at is not null)
      order by failing_since is not null, first.due_at limit ${limit} for no key update of w skip locked),
    claimed as (
      update webhook_deliveries d set tries = tries + 1 from due
      where d.id = due.id and status = 'waiting' and due_at <= now() returning d.*)
    update webhook_endpoints w set leased_until = now() + interval '30 seconds' from claimed d where w.id = d.endpoint_id
    returning d.id, message_id, endpoint_id, event_id, type, tries, supplier_id, url, may_be_private, array_remove(
      array[secret, case when secret_replaced_at > now() - interval '1 day' then old_secret end], null) as secrets`;
}

export async function recordOutcome(tx: Transaction, delivery: DueDelivery, outcome: Outcome): Promise<void> {
  const { id, endpointId, tries } = delivery;
  const isFailure = outcome.error !== null;
  const pause = PAUSES[tries - 1];
  const status = !isFailure ? 'delivered' : pause === undefined ? 'failed' : 'waiting';
  await tx`
    update webhook_endpoints set leased_until = null, last_error = ${outcome.error},
      failing_since = case when ${isFailure} then coalesce(failing_since, now()) end
    where id = ${endpointId}`;
  // The count differs if somebody resent it meanwhile, and then it must go again.
  await tx`
    update webhook_deliveries set ${tx({ ...outcome, status })}, tried_at = now(),
      due_at = now() + make_interval(secs => ${(pause ?? 0) / 1000})
    where id = ${id} and tries = ${tries}`;
}

export async function forgetOldDeliveries(sql: Sql): Promise<undefined> {
  await sql`delete from webhook_deliveries where status <> 'waiting' and tried_at < now() - interval '30 days'`;
}
