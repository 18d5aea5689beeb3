/** A stock file that waits for the owner. A newer file takes its place, and ends the hold if it is sound. */
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { conflict } from '../../foundation/refusal.ts';
import { recordExchange } from '../connections/log.ts';
import { askForRun } from '../connections/schedules.ts';
import { JOBS } from './connection.ts';

export async function acceptHeldFile(tx: Transaction, connectionId: number, id: number): Promise<void> {
  // A fetch that is under way must not replace it now.
  await tx`update stock_feeds set revision = revision + 1 where connection_id = ${connectionId}`;
  const { count } = await tx`
    update held_stock_files set is_accepted = true where id = ${id} and connection_id = ${connectionId} and can_be_used`;
  if (count === 0) throw conflict('That file is no longer held. It has been dealt with, or a newer one has come.');
  await askForRun(tx, connectionId, JOBS.stock.workflowType);
}

/** The same file is not held again. */
export async function dismissHeldFile(sql: Sql, connectionId: number, id: number): Promise<void> {
  const { count } =
    await sql`delete from held_stock_files where id = ${id} and connection_id = ${connectionId} and not is_accepted`;
  if (count === 0) throw conflict('That file is no longer held. It has been dealt with, or a newer one has come.');
  await recordExchange(sql, connectionId, {
    topic: JOBS.stock.topic,
    outcome: 'done',
    summary: 'The owner chose to keep the stock as it is.',
  });
}
