import { setImmediate as turnEnds } from 'node:timers/promises';

/**
 * Lets the callers of one turn of the event loop share a read. It begins after all of them have asked, so nobody gets
 * an answer from before their own request: a busy process saves most of these queries, and nothing is ever stale.
 */
export function sharedRead<Result>(read: () => Promise<Result>): () => Promise<Result> {
  let next: Promise<Result> | undefined;
  return () => {
    next ??= turnEnds().then(() => {
      next = undefined;
      return read();
    });
    return next;
  };
}
