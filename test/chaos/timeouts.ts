import { setTimeout as sleep } from 'node:timers/promises';
import { describe } from '../../cli/terminal.ts';

/** Longer than any wait that a sound shop causes. It bounds a run that has gone wrong. */
const TIMEOUT_MS = 180_000;
/** What comes from a store can also wait a minute for a poll, one for a write to settle, and one for the next run. */
export const STORE_TIMEOUT_MS = TIMEOUT_MS + 180_000;
const PAUSE_MS = 500;

/**
 * Retries, ignoring errors, until it gets a value. An attempt that hangs is not repeated, so that the hang is reported.
 */
export async function persist<Value>(
  awaited: string,
  attempt: () => Promise<Value | undefined | false>,
  timeoutMs = TIMEOUT_MS,
) {
  const signal = AbortSignal.timeout(timeoutMs);
  const timeUp = new Promise<undefined>((resolve) => signal.addEventListener('abort', () => resolve(undefined)));
  let last = '';
  while (!signal.aborted) {
    last = 'no answer';
    try {
      const value = await Promise.race([attempt(), timeUp]);
      if (value) return value;
      if (!signal.aborted) last = 'not yet';
    } catch (error) {
      last = describe(error);
    }
    await sleep(PAUSE_MS);
  }
  throw new Error(`gave up waiting for ${awaited} (${last})`);
}
