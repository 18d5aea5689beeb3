/** A supplier's parts, sorted by what the supplier has to do about them. */

import type { Actor } from '../../foundation/access/actor.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import type { Page, PageRequest } from '../../foundation/database/paging.ts';
import { forSupplier, type SupplierPart } from '../parts/for-supplier.ts';
import { listParts, selectParts, visibleTo } from '../parts/part.ts';
import { STAGES, type Stage } from '../parts/progress.ts';

export const QUEUES = ['to-confirm', 'to-ship', 'waiting', 'done'] as const;
export type SupplierQueue = (typeof QUEUES)[number];

export const QUEUE_OF: Record<Stage, SupplierQueue> = {
  placed: 'to-confirm',
  awaiting_stock: 'to-confirm',
  backordered: 'to-confirm',
  authorising: 'waiting',
  payment_needed: 'waiting',
  awaiting_shipment: 'to-ship',
  shipped: 'done',
  completed: 'done',
  cancelled: 'done',
};

/** Counting stops here, so that years of finished parts do not slow every page. */
export const MOST_COUNTED = 1000;

export function countQueues(sql: Sql, actor: Actor): Promise<{ queue: SupplierQueue; count: number }[]> {
  return Promise.all(
    QUEUES.map(async (queue) => {
      const [row] = await sql<{ count: number }[]>`
        select count(*) from (
          select 1 from parts p where ${visibleTo(sql, actor)} and p.stage = any(${stagesIn(queue)})
          limit ${MOST_COUNTED}) counted`;
      return { queue, count: row?.count ?? 0 };
    }),
  );
}

/** Work comes oldest first, and what is done newest first. */
export async function listQueue(
  sql: Sql,
  actor: Actor,
  queue: SupplierQueue,
  page: PageRequest,
): Promise<Page<SupplierPart>> {
  const parts = await listParts(sql, actor, { ...page, stages: stagesIn(queue), newestFirst: queue === 'done' });
  return { ...parts, items: parts.items.map(forSupplier) };
}

/** The parts that customers have asked to cancel, and that the supplier must stop or say have left. */
export async function cancellationRequests(sql: Sql, actor: Actor): Promise<SupplierPart[]> {
  const open = sql`p.cancel_requested_at is not null and p.stage not in ('shipped', 'completed', 'cancelled')`;
  return (await selectParts(sql, actor, sql`${open} order by p.id limit 25`)).map(forSupplier);
}

export function stagesIn(queue: SupplierQueue): Stage[] {
  return STAGES.filter((stage) => QUEUE_OF[stage] === queue);
}
