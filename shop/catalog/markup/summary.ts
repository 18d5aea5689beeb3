import { createHash } from 'node:crypto';
import type { Plan, PlannedPrice } from './plan.ts';

const MAX_LISTED = 100;

export interface PlanSummary {
  raised: number;
  lowered: number;
  /** Those with an obstacle. */
  kept: number;
  /** The kept ones first, and then the steepest changes. */
  listed: PlannedPrice[];
  /** Of all the changes. Whoever has seen a preview gives it back, to agree to just those. */
  digest: string;
}

export async function summarise(plan: Plan): Promise<PlanSummary> {
  const counts = { raised: 0, lowered: 0, kept: 0 };
  const hash = createHash('sha256');
  let listed: PlannedPrice[] = [];
  for await (const prices of plan) {
    for (const { variantId, oldPrice, newPrice, obstacle } of prices) {
      counts[obstacle ? 'kept' : newPrice > oldPrice ? 'raised' : 'lowered'] += 1;
      if (!obstacle) hash.update(`${variantId} ${oldPrice} ${newPrice},`);
    }
    listed = [...listed, ...prices]
      .sort((a, b) => Number(b.obstacle !== null) - Number(a.obstacle !== null) || flatness(a) - flatness(b))
      .slice(0, MAX_LISTED);
  }
  return { ...counts, listed, digest: hash.digest('base64url') };
}

function flatness({ oldPrice, newPrice }: PlannedPrice): number {
  return Math.min(oldPrice, newPrice) / Math.max(oldPrice, newPrice);
}
