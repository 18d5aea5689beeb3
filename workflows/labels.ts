/** The search attributes of a workflow, set by whoever starts it and by the workflow itself. */
import { defineSearchAttributeKey } from '@temporalio/common';

export const ORDER_NUMBER = defineSearchAttributeKey('OrderNumber', 'KEYWORD');
export const SUPPLIER = defineSearchAttributeKey('Supplier', 'KEYWORD');
export const STAGE = defineSearchAttributeKey('Stage', 'KEYWORD');
