/** The worker's side of the deliveries. Locks go endpoint, then delivery. */

import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { only } from '../../foundation/database/connection.ts';
import type { Job, Queue } from '../../foundation/queues/queue.ts';
import { backOff, claimJobs } from '../../foundation/queues/queue.ts';
import { DAY, HOUR, MINUTE } from '../../foundation/time/duration.ts';
import type { EventType } from './types.ts';

export const DELIVERY_QUEUE: Queue = {
  table: 'webhook_deliveries',
  openStatus: 'waiting',
  leaseMs: 30_000,
  // They come to nearly three days.
  pausesMs: [5_000, 30_000, 2 * MINUTE, 10 * MINUTE, 30 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, DAY],
  givesUp: true,
};

interface QueuedDelivery extends Job {
  messageId: string;
  endpointId: number;
  eventId: number;
  type: EventType;
}

interface Destination {
  supplierId: number | null;
  url: string;
  mayBePrivate: boolean;
  /** The one that was replaced signs too for a day, so that the receiver can change over without a gap. */
  secrets: string[];
}

export type DueDelivery = QueuedDelivery & Destination;

/** `error` is null for a success, and `answerStatus` when no answer came. */
export interface DeliveryOutcome {
  answerStatus: number | null;
  error: string | null;
}

/** An endpoint is sent one delivery at a time, so each is leased together with the first delivery that it has due. */
export async function claimDeliveries(tx: Transaction, limit: number): Promise<DueDelivery[]> {
  const endpoints = await tx<(Destination & { id: number; deliveryId: number })[]>`
    with due as (
      select w.id, first.id as delivery_id from webhook_endpoints w, lateral (
        select id, due_at from webhook_deliveries where endpoint_id = w.id and status = 'waiting' and due_at <= now()
        order by due_at, id limit 1) first
      where w.archived_at is null and (leased_until is null or leased_until < now())
        and not exists (select from suppliers s where s.id = w.supplier_id and s.archived_at is not null)
      order by failing_since is not null, first.due_at limit ${limit} for no key update of w skip locked)
    update webhook_endpoints w set leased_until = now() + make_interval(secs => ${DELIVERY_QUEUE.leaseMs / 1000})
    from due where w.id = due.id
    returning w.id, delivery_id, supplier_id, url, may_be_private, array_remove(
      array[secret, case when secret_replaced_at > now() - interval '1 day' then old_secret end], null) as secrets`;
  if (endpoints.length === 0) return [];
  const which = tx`id = any(${endpoints.map(({ deliveryId }) => deliveryId)})`;
  const deliveries = await claimJobs<QueuedDelivery>(tx, DELIVERY_QUEUE, limit, which);
  const unused = endpoints
    .filter(({ deliveryId }) => !deliveries.some(({ id }) => id === deliveryId))
    .map(({ id }) => id);
  if (unused.length > 0) await tx`update webhook_endpoints set leased_until = null where id = any(${unused})`;
  return deliveries.map((delivery) => ({
    ...only(endpoints.filter(({ id }) => id === delivery.endpointId)),
    ...delivery,
  }));
}

export async function recordDeliveryOutcome(
  tx: Transaction,
  delivery: DueDelivery,
  outcome: DeliveryOutcome,
): Promise<void> {
  const { answerStatus, error } = outcome;
  await tx`
    update webhook_endpoints set leased_until = null, last_error = ${error},
      failing_since = case when ${error !== null} then coalesce(failing_since, now()) end
    where id = ${delivery.endpointId}`;
  // The count differs if somebody resent it meanwhile, and then it must go again.
  await tx`
    update webhook_deliveries set answer_status = ${answerStatus}, tried_at = now()
      ${error === null ? tx`, status = 'delivered', last_error = null` : tx``}
    where id = ${delivery.id} and tries = ${delivery.tries}`;
  if (error !== null) await backOff(tx, DELIVERY_QUEUE, delivery, error);
}

export async function forgetOldDeliveries(sql: Sql): Promise<undefined> {
  await sql`delete from webhook_deliveries where status <> 'waiting' and tried_at < now() - interval '30 days'`;
}
