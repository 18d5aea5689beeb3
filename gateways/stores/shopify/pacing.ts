/**
 * Shopify takes each request's cost from a bucket that refills at a steady rate, and says in every answer how it stands.
 * Waiting for enough before asking lets a long read finish, where a refusal would make it begin again.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { StoreThrottled } from '../errors.ts';

/** What the dearest request that Shopify allows needs on the slowest plan. */
const LONGEST_WAIT_MS = 10_000;
const SHORTEST_PAUSE_MS = 1000;

export const costReport = z.object({
  requestedQueryCost: z.number(),
  throttleStatus: z.object({
    maximumAvailable: z.number(),
    currentlyAvailable: z.number(),
    restoreRate: z.number().positive(),
  }),
});

export interface Pacing {
  waitFor(document: string): Promise<void>;
  record(document: string, report: z.infer<typeof costReport>): void;
  /** The error for a request that Shopify throttled all the same, since other processes share the bucket. */
  throttled(document: string): StoreThrottled;
}

export function pacing(): Pacing {
  const costs = new Map<string, number>();
  let bucket: (z.infer<typeof costReport>['throttleStatus'] & { at: number }) | undefined;

  function msUntilAffordable(document: string): number {
    if (!bucket) return 0;
    const lacking = (costs.get(document) ?? 0) - bucket.currentlyAvailable;
    return Math.max(0, Math.ceil((1000 * lacking) / bucket.restoreRate) - (Date.now() - bucket.at));
  }

  return {
    async waitFor(document) {
      const ms = msUntilAffordable(document);
      if (ms > LONGEST_WAIT_MS) throw new StoreThrottled(ms);
      if (ms > 0) await sleep(ms);
    },
    record(document, { requestedQueryCost, throttleStatus }) {
      costs.set(document, requestedQueryCost);
      bucket = { ...throttleStatus, at: Date.now() };
    },
    throttled: (document) => new StoreThrottled(Math.max(SHORTEST_PAUSE_MS, msUntilAffordable(document))),
  };
}
