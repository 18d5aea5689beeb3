import type { Logger } from 'pino';
import type { Database } from '../../shop/foundation/database/connection.ts';
import { type Repetition, repeat } from '../../shop/foundation/queues/repeat.ts';
import {
  claimOutbox,
  LEASE_SECONDS,
  removeFromOutbox,
  returnToOutbox,
} from '../../shop/operations/open-work/outbox.ts';
import { deliver, type Temporal } from './workflows.ts';

const BATCH = 32;

/** Carries committed decisions to Temporal: straight after each commit, and every second for what was left behind. */
export function startRelay({ db, log, ...temporal }: Temporal & { db: Database; log: Logger }): Repetition {
  return repeat(() => relayBatch(db, temporal), { name: 'relay to Temporal', every: 1000, log });
}

async function relayBatch(db: Database, temporal: Temporal): Promise<boolean> {
  const rows = await claimOutbox(db, BATCH);
  if (rows.length === 0) return false;
  const deadline = Date.now() + (LEASE_SECONDS / 2) * 1000;
  const results = await temporal.client.withDeadline(deadline, () =>
    Promise.allSettled(rows.map((row) => deliver(temporal, row))),
  );
  const those = (status: 'fulfilled' | 'rejected'): number[] =>
    rows.filter((_, i) => results[i]?.status === status).map((row) => row.id);
  await Promise.all([removeFromOutbox(db, those('fulfilled')), returnToOutbox(db, those('rejected'))]);
  const failure = results.find((result) => result.status === 'rejected');
  if (failure) throw failure.reason;
  return true;
}
