import type { Transaction } from '../../foundation/database/connection.ts';

const EVERY_MS = 1000;

/**
 * Keeps a transaction from looking idle while a long file is read, so that it is not ended as a frozen process's would be.
 * Returns the function that stops it.
 */
export function startHeartbeat(tx: Transaction, everyMs = EVERY_MS): () => Promise<void> {
  let beat: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    // If this fails so does the import's next statement, which reports it.
    beat ??= Promise.allSettled([tx`select 'heartbeat'`]).then(() => (beat = undefined));
  }, everyMs);
  return async () => {
    clearInterval(timer);
    await beat;
  };
}
