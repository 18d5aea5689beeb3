import type { Entry } from '../../books/journal.ts';
import type { NewTransfer } from '../../books/transfers.ts';
import { postTransfer } from '../../books/transfers.ts';
import type { Actor } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { requireCleared } from '../../marketing/associates/earnings.ts';

/** Records a transfer. Every page and route calls this, so none can pay an associate more than has cleared. */
export function transfer(tx: Transaction, actor: Actor, wanted: NewTransfer, once: string): Promise<Entry> {
  return postTransfer(tx, actor, wanted, once, requireCleared);
}
