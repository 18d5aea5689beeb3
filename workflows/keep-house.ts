import { proxyActivities } from '@temporalio/workflow';
import type { HousekeepingActivities } from '../activities/housekeeping.ts';
import { RETRY_UNTIL_DONE } from './retry.ts';

/** Keeps the history short. The next run takes whatever is left. */
const MAX_BATCHES = 1500;

const { closeDashboardDays, purgeBatch } = proxyActivities<HousekeepingActivities>({
  ...RETRY_UNTIL_DONE,
  startToCloseTimeout: '15 minutes',
});

/** Stores the figures of the days that are over, and purges what has expired. */
export async function keepHouse(): Promise<void> {
  await closeDashboardDays();
  for (let batch = 0; batch < MAX_BATCHES; batch++) {
    if (!(await purgeBatch())) return;
  }
}
