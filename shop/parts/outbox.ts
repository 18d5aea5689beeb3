import type { Sql } from '../database/connection.ts';
import type { Signal, Stage } from './progress.ts';

/** What it takes to start a part's workflow. */
export interface PartToRun {
  partId: number;
  orderNumber: string;
  position: number;
  supplierId: number;
  stage: Stage;
}

export interface OutboxRow extends PartToRun {
  eventId: number;
  signal: Signal | null;
  isFinished: boolean;
}

/** How long a relay has to deliver a row before another may take it. */
export const LEASE_SECONDS = 8;

/** Leases rows that are due. Only a part's oldest row can be had, so its signals go out in order whoever relays them. */
export async function claimOutbox(sql: Sql, limit: number): Promise<OutboxRow[]> {
  return sql<OutboxRow[]>`
    with due as (
      select event_id from outbox b
      where due_at <= now() and not exists (select 1 from outbox where part_id = b.part_id and event_id < b.event_id)
      order by event_id limit ${limit} for update skip locked)
    update outbox b set due_at = now() + make_interval(secs => ${LEASE_SECONDS})
    from due, parts p, orders o
    where b.event_id = due.event_id and p.id = b.part_id and o.id = p.order_id
    returning b.event_id, b.part_id, b.signal, o.number as order_number, p.position, p.supplier_id, p.stage,
      p.finished_at is not null as is_finished`;
}

export async function removeFromOutbox(sql: Sql, eventIds: number[]): Promise<void> {
  if (eventIds.length > 0) await sql`delete from outbox where event_id = any(${eventIds})`;
}

export async function returnToOutbox(sql: Sql, eventIds: number[]): Promise<void> {
  if (eventIds.length > 0) await sql`update outbox set due_at = now() where event_id = any(${eventIds})`;
}
