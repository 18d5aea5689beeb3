import type { ActivityOptions } from '@temporalio/common';

/** An outage is retried for as long as it lasts. An activity is also retried if it hangs or its heartbeats stop. */
export const RETRY_UNTIL_DONE: ActivityOptions = {
  heartbeatTimeout: '6 seconds',
  startToCloseTimeout: '30 seconds',
  retry: { initialInterval: '500 milliseconds', maximumInterval: '1 minute' },
};
