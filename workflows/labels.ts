/** How a part's workflow is named and labelled, for whoever starts it and for the workflow itself. */
import { type ActivityOptions, defineSearchAttributeKey } from '@temporalio/common';

export interface PartInput {
  partId: number;
}

export const ORDER_NUMBER = defineSearchAttributeKey('OrderNumber', 'KEYWORD');
export const SUPPLIER = defineSearchAttributeKey('Supplier', 'KEYWORD');
export const STAGE = defineSearchAttributeKey('Stage', 'KEYWORD');

/** An outage is retried for as long as it lasts. The timeout is how soon a step whose worker died is taken up again. */
export const RETRY_UNTIL_DONE: ActivityOptions = {
  startToCloseTimeout: '30 seconds',
  retry: { initialInterval: '500 milliseconds', maximumInterval: '1 minute' },
};
