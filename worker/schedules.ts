import { type Client, ScheduleAlreadyRunning, ScheduleNotFoundError, type ScheduleOptions } from '@temporalio/client';
import type { Logger } from 'pino';
import { type TemporalSettings, temporalClient } from '../gateways/temporal.ts';
import { type Repetition, repeat } from '../shop/foundation/queues/repeat.ts';
import { HOUR, MINUTE } from '../shop/foundation/time/duration.ts';

interface Schedule {
  scheduleId: string;
  workflowType: string;
  /** Milliseconds between runs, and the longest that one may last. Its work must be safe to cut short. */
  every: number;
}

const SCHEDULES: Schedule[] = [
  { scheduleId: 'recommendations', workflowType: 'refreshRecommendations', every: HOUR },
  { scheduleId: 'housekeeping', workflowType: 'keepHouse', every: HOUR },
  { scheduleId: 'gateway-balance', workflowType: 'readGatewayBalance', every: HOUR },
];

const TIMEOUT_MS = 10_000;

/** Creates or updates the schedules now, and periodically in case Temporal loses them. Safe to run in many workers. */
export function keepSchedules(settings: TemporalSettings, log: Logger, every = MINUTE): Pick<Repetition, 'stop'> {
  const client = temporalClient(settings);
  let stopping = new AbortController();

  async function ensureAll(): Promise<undefined> {
    for (const schedule of SCHEDULES) {
      if (stopping.signal.aborted) return;
      // Each call leaks a listener on its abort signal, so each gets a new one.
      stopping = new AbortController();
      await client.withAbortSignal(stopping.signal, () =>
        client.withDeadline(Date.now() + TIMEOUT_MS, () => ensure(client, settings.taskQueue, schedule)),
      );
    }
  }

  const keeping = repeat(ensureAll, { name: "check of Temporal's schedules", every, log });
  return {
    async stop() {
      const stopped = keeping.stop();
      stopping.abort();
      await stopped;
      await client.connection.close();
    },
  };
}

/** Creates a schedule, or brings it into line with the table. One that an operator has paused stays paused. */
async function ensure(client: Client, taskQueue: string, { scheduleId, workflowType, every }: Schedule): Promise<void> {
  const wanted: Omit<ScheduleOptions, 'scheduleId'> = {
    spec: { intervals: [{ every }] },
    // Without the timeout, a run that is stuck would have all later ones skipped.
    action: { type: 'startWorkflow', workflowType, workflowId: scheduleId, taskQueue, workflowExecutionTimeout: every },
    policies: { overlap: 'SKIP', catchupWindow: every },
  };
  const handle = client.schedule.getHandle(scheduleId);
  const stored = await handle.describe().catch(ignoring(ScheduleNotFoundError));
  if (!stored) {
    await client.schedule.create({ scheduleId, ...wanted }).catch(ignoring(ScheduleAlreadyRunning));
    return;
  }
  const { spec, action } = stored;
  if (spec.intervals?.[0]?.every === every && action.workflowType === workflowType && action.taskQueue === taskQueue)
    return;
  await handle.update(({ state }) => ({ ...wanted, state }));
}

function ignoring(kind: new (...args: never[]) => Error): (error: unknown) => undefined {
  return (error) => {
    if (!(error instanceof kind)) throw error;
  };
}
