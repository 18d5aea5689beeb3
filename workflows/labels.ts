/** How a workflow is labelled, for whoever starts it and for the workflow itself. */
import { defineSearchAttributeKey } from '@temporalio/common';

export const ORDER_NUMBER = defineSearchAttributeKey('OrderNumber', 'KEYWORD');
export const SUPPLIER = defineSearchAttributeKey('Supplier', 'KEYWORD');
export const STAGE = defineSearchAttributeKey('Stage', 'KEYWORD');
