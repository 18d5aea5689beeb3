import { proxyActivities } from '@temporalio/workflow';
import type { SupplierFileActivities } from '../activities/supplier-files.ts';
import { RETRY_UNTIL_DONE } from './retry.ts';

export interface ConnectionRun {
  connectionId: number;
}

/** A run gives up after about five minutes of failures, and so shows as failed. Its schedule's next run tries afresh. */
export const fileActivities = proxyActivities<SupplierFileActivities>({
  ...RETRY_UNTIL_DONE,
  startToCloseTimeout: '20 minutes',
  retry: { initialInterval: '2 seconds', maximumInterval: '1 minute', maximumAttempts: 10 },
});
