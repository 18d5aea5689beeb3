import { setTimeout as sleep } from 'node:timers/promises';
import Stripe from 'stripe';
import { forgetOldKeys } from './calls.ts';
import { applyDueChanges } from './clock.ts';
import type { Database } from './database.ts';
import type { Log } from './types.ts';

export interface Endpoint {
  url: string;
  secret: string;
}

interface Claimed {
  position: string;
  body: string;
  wasHeld: boolean;
}

const POLL_MS = 250;
const BATCH = 10;
const TIMEOUT_MS = 8000;
const TIDY_EVERY_MS = 3_600_000;

/** Delivers events and applies timed changes until `closing` aborts. Any number of processes may do so at once. */
export async function keepDelivering(db: Database, endpoint: Endpoint, closing: AbortSignal, log: Log): Promise<void> {
  let tidiedAt = 0;
  let failing = false;
  while (!closing.aborted) {
    let delivered = 0;
    try {
      if (Date.now() - tidiedAt > TIDY_EVERY_MS) {
        await forgetOldKeys(db);
        await db`delete from sandbox.events where created_at < now() - interval '3 days'`;
        tidiedAt = Date.now();
      }
      await applyDueChanges(db);
      delivered = await deliverBatch(db, endpoint, closing);
      failing = false;
    } catch (error) {
      if (!failing && !closing.aborted) log.warn({ err: error }, 'The payment sandbox cannot deliver webhooks for now');
      failing = true;
    }
    if (delivered < BATCH) await sleep(POLL_MS, undefined, { signal: closing }).catch(() => {});
  }
}

/** Claiming an event postpones it for longer than a delivery may take, so it is retried if this process dies. */
async function deliverBatch(db: Database, endpoint: Endpoint, closing: AbortSignal): Promise<number> {
  const events = await db<Claimed[]>`
    with due as (
      select position from sandbox.events where due_at <= now()
      order by due_at, position desc limit ${BATCH} for update skip locked
    ), claimed as (
      update sandbox.events set due_at = now() + interval '10 seconds', attempts = attempts + 1
      from due where events.position = due.position returning events.position, body, was_held
    )
    select * from claimed order by position desc`;
  await Promise.all(events.filter((event) => !event.wasHeld).map((event) => deliver(db, endpoint, event, closing)));
  for (const event of events.filter((event) => event.wasHeld)) await deliver(db, endpoint, event, closing);
  return events.length;
}

async function deliver(
  db: Database,
  endpoint: Endpoint,
  { position, body }: Claimed,
  closing: AbortSignal,
): Promise<void> {
  if (!closing.aborted && (await accepts(endpoint, body, closing))) {
    await db`delete from sandbox.events where position = ${position}`;
    return;
  }
  await db`
    update sandbox.events set due_at = now() + least(2 ^ least(attempts, 20) / 4, 3600) * interval '1 second'
    where position = ${position}`;
}

async function accepts({ url, secret }: Endpoint, body: string, closing: AbortSignal): Promise<boolean> {
  const signature = Stripe.webhooks.generateTestHeaderString({ payload: body, secret });
  const headers = { 'content-type': 'application/json; charset=utf-8', 'stripe-signature': signature };
  // Not AbortSignal.any, which on Node 20 leaks from a long-lived signal and can lose its timeout.
  const request = new AbortController();
  const abort = (): void => request.abort();
  const timer = setTimeout(abort, TIMEOUT_MS);
  closing.addEventListener('abort', abort);
  try {
    const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal: request.signal });
    await response.arrayBuffer();
    return response.ok;
  } catch {
    return false;
  } finally {
    clearTimeout(timer);
    closing.removeEventListener('abort', abort);
  }
}
