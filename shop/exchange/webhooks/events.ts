/** Turns the events that a trigger on the audit trail has queued into a delivery for each subscribed endpoint. */

import { type Database, only, type Transaction } from '../../foundation/database/connection.ts';
import type { WatchedQueue } from '../../foundation/queues/attention.ts';
import type { Job, TryOptions } from '../../foundation/queues/queue.ts';
import { claimJobs, doubling, removeJob, tryJob } from '../../foundation/queues/queue.ts';
import { MINUTE } from '../../foundation/time/duration.ts';
import type { EventInContext } from './audience.ts';
import { supplierMayReceive, typesOf } from './audience.ts';

export const WEBHOOK_EVENT_QUEUE: WatchedQueue = {
  table: 'webhook_events',
  inOrderBy: ['order_id'],
  leaseMs: 10_000,
  pausesMs: doubling(1000, 5 * MINUTE),
  trouble: 'Some events could not be passed on to the webhooks',
};

const BATCH = 20;

export interface QueuedEvent extends Job {
  eventId: number;
  lastEndpointId: number;
}

/** Returns whether there was anything to do. */
export async function dispatchEvents(db: Database, log: TryOptions['log']): Promise<boolean> {
  const due = await claimJobs<QueuedEvent>(db, WEBHOOK_EVENT_QUEUE, BATCH);
  const dispatch = (job: QueuedEvent): Promise<void> => db.begin((tx) => createDeliveries(tx, job));
  for (const job of due) await tryJob(db, WEBHOOK_EVENT_QUEUE, job, dispatch, { log });
  return due.length > 0;
}

export async function createDeliveries(tx: Transaction, job: QueuedEvent): Promise<void> {
  const { eventId, lastEndpointId } = job;
  if (!(await removeJob(tx, WEBHOOK_EVENT_QUEUE, job))) return;
  const context = only(
    await tx<(EventInContext & { supplierId: number })[]>`
      select e.detail || jsonb_build_object('kind', e.kind) as event, p.position, p.supplier_id,
        array(select kind from events where part_id = p.id and id < e.id order by id) as earlier
      from events e join parts p on p.id = e.part_id where e.id = ${eventId}`,
  );
  for (const type of typesOf(context)) {
    const supplierId = supplierMayReceive(type, context) ? context.supplierId : null;
    await tx`
      insert into webhook_deliveries (endpoint_id, event_id, type)
      select id, ${eventId}, ${type} from webhook_endpoints
      where id <= ${lastEndpointId} and archived_at is null and ${type} = any(types)
        and (supplier_id is null or supplier_id = ${supplierId})`;
  }
}
