import { type Client, isGrpcServiceError } from '@temporalio/client';
import { type TemporalSettings, temporalClient } from '../../gateways/temporal.ts';
import { MINUTE } from '../../shop/foundation/time/duration.ts';
import { ORDER_NUMBER, STAGE, SUPPLIER } from '../../workflows/labels.ts';
import { combined, type Finding, failed, ok, warning } from './findings.ts';

const ATTRIBUTES = [ORDER_NUMBER, SUPPLIER, STAGE].map(({ name }) => name);

/** A worker polls at least once a minute. Temporal goes on listing one for five minutes after it has stopped. */
const WORKER_SEEN_WITHIN_MS = 2 * MINUTE;

const [INVALID_ARGUMENT, NOT_FOUND] = [3, 5];

export async function checkTemporal(settings: TemporalSettings | undefined, timeoutMs: number): Promise<Finding> {
  if (!settings) {
    return failed(
      'No shop is running on the data folder, and TEMPORAL_ADDRESS is not set.',
      'Start the shop, or set it.',
    );
  }
  const client = temporalClient(settings, { timeoutMs, retries: false });
  try {
    return await inspect(client, settings);
  } catch (error) {
    if (!isGrpcServiceError(error)) throw error;
    // gRPC ends with this label even when it has no note.
    const cause = error.details.replace(/\s*Resolution note:\s*$/, '');
    if (error.code !== NOT_FOUND) throw new Error(`Temporal at ${settings.address} cannot be used: ${cause}`);
    return failed(`Temporal has no namespace ${settings.namespace}.`, 'Create it, or correct TEMPORAL_NAMESPACE.');
  } finally {
    await client.connection.close();
  }
}

async function inspect(
  { workflowService }: Client,
  { address, namespace, taskQueue }: TemporalSettings,
): Promise<Finding> {
  const { pollers } = await workflowService.describeTaskQueue({ namespace, taskQueue: { name: taskQueue } });
  const hasWorker = pollers.some(
    ({ lastAccessTime }) => Date.now() - 1000 * Number(lastAccessTime?.seconds) < WORKER_SEEN_WITHIN_MS,
  );
  // Temporal Cloud does not list its search attributes, but every server refuses a query on one that it lacks.
  const query = ATTRIBUTES.map((name) => `${name} = "none"`).join(' AND ');
  const hasAttributes = await workflowService.countWorkflowExecutions({ namespace, query }).then(
    () => true,
    (error: unknown) => {
      if (isGrpcServiceError(error) && error.code === INVALID_ARGUMENT) return false;
      throw error;
    },
  );
  // A hosted server may refuse this call, and is then no development server.
  const cluster = await workflowService.getClusterInfo({}).catch(() => undefined);

  return combined(
    [
      !hasWorker &&
        failed(
          `No worker is serving the task queue ${taskQueue}, so no order would move on.`,
          'Start "waybill worker" with the same Temporal settings, and read its log.',
        ),
      !hasAttributes &&
        failed(
          `The namespace ${namespace} lacks a search attribute, so no workflow can start.`,
          `Restart a worker, which adds them. On Temporal Cloud add ${ATTRIBUTES.join(', ')} yourself, as Keywords.`,
        ),
      cluster?.persistenceStore === 'sqlite' &&
        warning(
          "This is Temporal's development server, which suits a trial.",
          'To trade, set TEMPORAL_ADDRESS to a production server.',
        ),
    ],
    ok(`Temporal answers at ${address}, and a worker is serving the task queue ${taskQueue}.`),
  );
}
