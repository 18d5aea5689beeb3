import type { ActivityOptions } from '@temporalio/common';

/** An outage is retried for as long as it lasts. A step is taken up again when its worker falls silent, or it hangs. */
export const RETRY_UNTIL_DONE: ActivityOptions = {
  heartbeatTimeout: '6 seconds',
  startToCloseTimeout: '30 seconds',
  retry: { initialInterval: '500 milliseconds', maximumInterval: '1 minute' },
};
