/** Parts on which something should have happened by itself, and has not: the worker, Temporal or the gateway is down. */

import type { Actor } from '../../foundation/access/actor.ts';
import { type AttentionSource, FETCH_LIMIT } from '../../foundation/attention/item.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { MINUTE } from '../../foundation/time/duration.ts';
import { onPart } from './attention.ts';
import { recordEvent } from './events.ts';
import { lockPart } from './lock.ts';
import type { Stage } from './progress.ts';
import { partReference } from './reference.ts';

const STALLED_AFTER_MS = 15 * MINUTE;

const UNDONE: Partial<Record<Stage, string>> = {
  placed: 'the supplier has not been asked for stock',
  authorising: 'the money has not been held on the card',
  shipped: 'the payment has not been captured',
  completed: 'the customer has not been told of the shipment',
  cancelled: 'its cancellation has not been seen through, so a hold may be open',
};

/** A channel has taken the money, and writes to the customer. */
const UNDONE_IF_PAID: Partial<Record<Stage, string>> = {
  ...UNDONE,
  authorising: 'the supplier has not been told to ship',
  shipped: 'its sale has not been booked',
  completed: 'its shipment has not been seen through',
  cancelled: 'its cancellation has not been seen through',
};

interface Stalled {
  partId: number;
  orderNumber: string;
  reference: string;
  stage: Stage;
  isFromChannel: boolean;
  since: Date;
  late: 'step' | 'deadline' | 'renewal';
  lastError: string | null;
}

export const stalledParts: AttentionSource = async (sql) => {
  const before = new Date(Date.now() - STALLED_AFTER_MS);
  // Fixing a shipped part's payment gives its workflow new work without changing its stage.
  const parts = await sql<Stalled[]>`
    with late as (
      (select id, stage_since as since, 'step' as late from parts p
        where finished_at is null and deadline_at is null and paused_at is null and stage_since < ${before}
          and stage in ('placed', 'authorising', 'shipped', 'completed', 'cancelled')
          and not exists (
            select 1 from events where part_id = p.id and at >= ${before}
              and kind in ('card_changed', 'payment_retried', 'payment_approved', 'settled_outside', 'resumed', 'amendment_ended'))
          and not (stage = 'authorising' and exists (
            select 1 from amendments
            where order_id = p.order_id and status = 'waiting' and due_at >= ${before}
              and coalesce(p.origin_id, p.id) = any(stopped_origin_ids)))
        order by stage_since limit ${FETCH_LIMIT})
      union all
      (select id, due_at, 'deadline' from parts where due_at < ${before} order by due_at limit ${FETCH_LIMIT})
      union all
      (select p.id, renew_at, 'renewal' from payments y join parts p on p.id = y.part_id
        where y.status = 'held' and renew_at < ${before} and p.stage = 'awaiting_shipment' and p.stage_since < ${before}
        order by renew_at limit ${FETCH_LIMIT}))
    select p.id as part_id, o.number as order_number, ${partReference(sql)} as reference, p.stage, since, late,
      o.channel_id is not null as is_from_channel,
      (select detail ->> 'message' from events
        where part_id = p.id and kind in ('gateway_failed', 'step_failed') and coalesce(last_at, at) >= since
        order by coalesce(last_at, at) desc limit 1) as last_error
    from (select distinct on (id) * from late order by id, since) late
      join parts p using (id) join orders o on o.id = p.order_id
    order by since limit ${FETCH_LIMIT}`;
  return parts.map(({ partId, orderNumber, reference, stage, isFromChannel, since, late, lastError }) => {
    const undone = {
      step: (isFromChannel ? UNDONE_IF_PAID : UNDONE)[stage],
      deadline: 'a reminder or a deadline has not been acted on',
      renewal: 'the hold on the card has not been renewed',
    }[late];
    const cause = lastError ? `The last error: ${lastError}` : 'Check that the worker and Temporal are running.';
    const reason = `Part ${reference} has stalled: ${undone}. ${cause}`;
    return { partId, orderNumber, since, reason, actions: [onPart(partId, 'post', 'wake-up', 'Wake its workflow')] };
  });
};

/** Has the part's workflow read the database again. If there is no workflow, the relay starts one. */
export async function wakePart(tx: Transaction, actor: Actor, id: number): Promise<void> {
  const part = await lockPart(tx, actor, id);
  if (!part.finishedAt) await recordEvent(tx, part, { kind: 'woken' }, 'recordChanged');
}
