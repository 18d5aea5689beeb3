/** How a part's workflow is named and labelled, for whoever starts it and for the workflow itself. */
import { type ActivityOptions, defineSearchAttributeKey } from '@temporalio/common';

export interface PartInput {
  partId: number;
}

export const ORDER_NUMBER = defineSearchAttributeKey('OrderNumber', 'KEYWORD');
export const SUPPLIER = defineSearchAttributeKey('Supplier', 'KEYWORD');
export const STAGE = defineSearchAttributeKey('Stage', 'KEYWORD');

/** An outage is retried for as long as it lasts. A step is taken up again when its worker falls silent, or it hangs. */
export const RETRY_UNTIL_DONE: ActivityOptions = {
  heartbeatTimeout: '6 seconds',
  startToCloseTimeout: '30 seconds',
  retry: { initialInterval: '500 milliseconds', maximumInterval: '1 minute' },
};
