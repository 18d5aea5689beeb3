import { type Client, WorkflowNotFoundError } from '@temporalio/client';
import type { OutboxRow, WorkflowToRun } from '../../shop/operations/open-work/outbox.ts';
import { ORDER_NUMBER, STAGE, SUPPLIER } from '../../workflows/labels.ts';

export interface Temporal {
  client: Client;
  taskQueue: string;
}

/** Sends one outbox row to Temporal, as a workflow start or a signal. Safe to repeat. */
export async function deliver(temporal: Temporal, { workflow, signal, eventId }: OutboxRow): Promise<void> {
  if (!workflow || workflow.isFinished) return;
  if (!signal) return startWorkflow(temporal, workflow);
  try {
    await temporal.client.workflow.getHandle(workflow.workflowId).signal(signal, { eventId });
  } catch (error) {
    if (!(error instanceof WorkflowNotFoundError)) throw error;
    // It was terminated, or Temporal lost it. A new one reads everything from the database, including what this signal
    // reports.
    await startWorkflow(temporal, workflow);
  }
}

/** Starts the workflow, unless it is running. */
export async function startWorkflow({ client, taskQueue }: Temporal, workflow: WorkflowToRun): Promise<void> {
  const { kind, id, type, workflowId, summary, orderNumber, supplierId, stage } = workflow;
  await client.workflow.start(type, {
    workflowId,
    workflowIdConflictPolicy: 'USE_EXISTING',
    taskQueue,
    args: [{ [`${kind}Id`]: id }],
    staticSummary: summary,
    typedSearchAttributes: [
      ...(orderNumber === null ? [] : [{ key: ORDER_NUMBER, value: orderNumber }]),
      ...(supplierId === null ? [] : [{ key: SUPPLIER, value: String(supplierId) }]),
      { key: STAGE, value: stage },
    ],
  });
}
