import { API_VERSION } from '../stripe/client.ts';
import type { EventType } from '../stripe/webhooks.ts';
import type { Sql } from './database.ts';
import { drawFault, FAULT_MS } from './faults.ts';
import { type StripeObject, stamp } from './objects.ts';

export interface Event {
  id: string;
  type: EventType;
  api_version: string;
  data: { object: StripeObject };
}

export function eventFor(type: EventType, object: StripeObject): Event {
  return { ...stamp('event', 'evt'), type, api_version: API_VERSION, data: { object } };
}

/** The fault is chosen when the event is queued, so a test can clear faults without waiting for the delivery. */
export async function queueEvent(sql: Sql, event: Event, disturbed: boolean): Promise<void> {
  const fault = disturbed ? await drawFault(sql, ['webhook']) : undefined;
  if (fault?.kind === 'drop_webhook') return;
  if (fault?.kind === 'hold_webhook') return insert(sql, event, null);
  await insert(sql, event, fault?.kind === 'delay_webhook' ? (fault.ms ?? FAULT_MS) : 0);
  if (fault?.kind === 'repeat_webhook') await insert(sql, event, 0);
  if (fault?.kind === 'repeat_webhook_new_id') await insert(sql, eventFor(event.type, event.data.object), 0);
}

async function insert(sql: Sql, event: Event, delayMs: number | null): Promise<void> {
  await sql`
    insert into sandbox.events (body, due_at, was_held)
    values (${JSON.stringify(event)}, now() + ${delayMs}::float8 * interval '1 ms', ${delayMs === null})`;
}
