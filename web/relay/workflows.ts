import { type Client, WorkflowNotFoundError } from '@temporalio/client';
import type { OutboxRow, PartToRun } from '../../shop/parts/outbox.ts';
import { type Fact, workflowIdOf } from '../../shop/parts/progress.ts';
import type { fulfilPart } from '../../workflows/fulfil-part.ts';
import { ORDER_NUMBER, STAGE, SUPPLIER } from '../../workflows/labels.ts';

export interface Temporal {
  client: Client;
  taskQueue: string;
}

/** Tells Temporal of one decision. Doing so twice harms nothing. */
export async function deliver(temporal: Temporal, row: OutboxRow): Promise<void> {
  if (row.isFinished) return;
  if (!row.signal) return startWorkflow(temporal, row);
  const workflow = temporal.client.workflow.getHandle(workflowIdOf(row.partId));
  const fact: Fact = { eventId: row.eventId };
  try {
    await workflow.signal(row.signal, fact);
  } catch (error) {
    if (!(error instanceof WorkflowNotFoundError)) throw error;
    // It was terminated, or Temporal lost it. A new one learns everything from the record, this fact included.
    await startWorkflow(temporal, row);
  }
}

/** Starts the part's workflow, unless it is running. */
export async function startWorkflow({ client, taskQueue }: Temporal, part: PartToRun): Promise<void> {
  const { partId, orderNumber, position, supplierId, stage } = part;
  await client.workflow.start<typeof fulfilPart>('fulfilPart', {
    workflowId: workflowIdOf(partId),
    workflowIdConflictPolicy: 'USE_EXISTING',
    taskQueue,
    args: [{ partId }],
    staticSummary: `Part ${position} of order ${orderNumber}, from supplier ${supplierId}`,
    typedSearchAttributes: [
      { key: ORDER_NUMBER, value: orderNumber },
      { key: SUPPLIER, value: String(supplierId) },
      { key: STAGE, value: stage },
    ],
  });
}
