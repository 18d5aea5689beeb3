import { proxyActivities } from '@temporalio/workflow';
import type { RecommendationActivities } from '../activities/recommendations.ts';
import { RETRY_UNTIL_DONE } from './retry.ts';

/** Keeps the history short. The next run takes whatever is left. */
const MAX_BATCHES = 1500;

const { countCompletedParts } = proxyActivities<RecommendationActivities>({
  ...RETRY_UNTIL_DONE,
  startToCloseTimeout: '5 minutes',
});

/** Brings "customers who bought this also bought" up to date with the parts completed since the last run. */
export async function refreshRecommendations(): Promise<void> {
  for (let batch = 0; batch < MAX_BATCHES; batch++) {
    if (!(await countCompletedParts())) return;
  }
}
