import type { Database } from '../shop/foundation/database/connection.ts';
import { countCompletedParts } from '../shop/marketing/recommendations/count.ts';
import { failWithoutPersonalData } from './failure.ts';

export interface RecommendationActivities {
  /** Counts one batch, and answers whether more may be waiting. */
  countCompletedParts(): Promise<boolean>;
}

export function createRecommendationActivities({ db }: { db: Database }): RecommendationActivities {
  return { countCompletedParts: () => db.begin((tx) => countCompletedParts(tx)).catch(failWithoutPersonalData) };
}
