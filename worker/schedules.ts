import { type Client, ScheduleAlreadyRunning, ScheduleNotFoundError, type ScheduleOptions } from '@temporalio/client';
import type { Logger } from 'pino';
import { type TemporalSettings, temporalClient } from '../gateways/temporal.ts';
import {
  type ConnectionSchedule,
  listActiveSchedules,
  recordRunStarted,
} from '../shop/exchange/connections/schedules.ts';
import type { Sql } from '../shop/foundation/database/connection.ts';
import { type Repetition, repeat } from '../shop/foundation/queues/repeat.ts';
import { HOUR, MINUTE } from '../shop/foundation/time/duration.ts';
import { SUPPLIER } from '../workflows/labels.ts';

interface Schedule {
  scheduleId: string;
  workflowType: string;
  /** Milliseconds between runs. */
  every: number;
  /** Missing from the schedules that every shop has. */
  connection?: ConnectionSchedule;
}

const SCHEDULES: Schedule[] = [
  { scheduleId: 'recommendations', workflowType: 'refreshRecommendations', every: HOUR },
  { scheduleId: 'housekeeping', workflowType: 'keepHouse', every: HOUR },
  { scheduleId: 'gateway-balance', workflowType: 'readGatewayBalance', every: HOUR },
];

const CONNECTION_ID = /^connection-\d+-\w+$/;
const TIMEOUT_MS = 10_000;
const READ_EVERY_MS = 1000;
/** A run's work must be safe to cut short. Without a limit, one that is stuck would have all later ones skipped. */
const MAX_RUN_MS = HOUR;

/**
 * Keeps Temporal's schedules in line with the table above and with the connections in the database. It acts on what
 * changes, and checks them all periodically in case Temporal loses them. Safe to run in many workers.
 */
export function keepSchedules(
  settings: TemporalSettings,
  db: Sql,
  log: Logger,
  checkEvery = MINUTE,
): Pick<Repetition, 'stop'> {
  const client = temporalClient(settings);
  /** By id, each schedule as this worker last left it, or '' for one that it has not checked lately. */
  const known = new Map<string, string>();
  let checkedAt = 0;
  let stopping = new AbortController();

  function call<Result>(act: () => Promise<Result>): Promise<Result> {
    stopping.signal.throwIfAborted();
    // Each call leaks a listener on its abort signal, so each gets a new one.
    stopping = new AbortController();
    return client.withAbortSignal(stopping.signal, () => client.withDeadline(Date.now() + TIMEOUT_MS, act));
  }

  async function keepAll(): Promise<undefined> {
    if (Date.now() - checkedAt >= checkEvery) {
      // Listed before the database is read, so that one which another worker has just made is not taken for a leftover.
      for (const id of [...known.keys(), ...(await call(() => listConnectionIds(client)))]) known.set(id, '');
      checkedAt = Date.now();
    }
    const wanted = [...SCHEDULES, ...(await listActiveSchedules(db)).map(scheduleFor)];
    const failures: unknown[] = [];
    for (const schedule of wanted) await keep(schedule).catch((error) => failures.push(error));
    const wantedIds = new Set(wanted.map(({ scheduleId }) => scheduleId));
    for (const id of [...known.keys()].filter((id) => !wantedIds.has(id))) {
      await call(() => client.schedule.getHandle(id).delete().catch(ignoring(ScheduleNotFoundError)));
      known.delete(id);
    }
    if (failures.length > 0) throw failures[0];
  }

  async function keep(schedule: Schedule): Promise<void> {
    const { scheduleId, every, connection } = schedule;
    const shape = `${every} ${connection?.title}`;
    if (known.get(scheduleId) !== shape || connection?.runsAsked) {
      await call(() => ensure(client, settings.taskQueue, schedule));
      known.set(scheduleId, shape);
    }
    if (!connection?.runsAsked) return;
    await call(() => client.schedule.getHandle(scheduleId).trigger('BUFFER_ONE'));
    await recordRunStarted(db, connection);
  }

  const every = Math.min(checkEvery, READ_EVERY_MS);
  const keeping = repeat(keepAll, { name: "check of Temporal's schedules", every, log });
  return {
    async stop() {
      const stopped = keeping.stop();
      stopping.abort();
      await stopped;
      await client.connection.close();
    },
  };
}

function scheduleFor(connection: ConnectionSchedule): Schedule {
  const { connectionId, workflowType, everyMs: every } = connection;
  return { scheduleId: `connection-${connectionId}-${workflowType}`, workflowType, every, connection };
}

async function listConnectionIds(client: Client): Promise<string[]> {
  const ids: string[] = [];
  for await (const { scheduleId } of client.schedule.list()) if (CONNECTION_ID.test(scheduleId)) ids.push(scheduleId);
  return ids;
}

/** Creates a schedule, or brings it into line. One that an operator has paused stays paused. */
async function ensure(client: Client, taskQueue: string, schedule: Schedule): Promise<void> {
  const { scheduleId, workflowType, every, connection } = schedule;
  // Connections take turns over a few minutes, so that slow servers do not fill the worker all at once.
  const offset = ((connection?.connectionId ?? 0) * 37_000) % Math.min(every, 5 * MINUTE);
  const labels = connection && labelsFor(connection);
  const wanted: Omit<ScheduleOptions, 'scheduleId'> = {
    spec: { intervals: [{ every, offset }] },
    action: {
      type: 'startWorkflow',
      workflowType,
      workflowId: scheduleId,
      taskQueue,
      workflowExecutionTimeout: MAX_RUN_MS,
      ...(connection && { args: [{ connectionId: connection.connectionId }], ...labels }),
    },
    policies: { overlap: 'SKIP', catchupWindow: Math.max(every, MINUTE) },
  };
  const handle = client.schedule.getHandle(scheduleId);
  const stored = await handle.describe().catch(ignoring(ScheduleNotFoundError));
  if (!stored) {
    await client.schedule.create({ scheduleId, ...wanted }).catch(ignoring(ScheduleAlreadyRunning));
    return;
  }
  const { spec, action } = stored;
  const isInLine =
    spec.intervals?.[0]?.every === every &&
    action.workflowType === workflowType &&
    action.taskQueue === taskQueue &&
    (action.staticSummary || undefined) === labels?.staticSummary;
  if (!isInLine) await handle.update(({ state }) => ({ ...wanted, state }));
}

function labelsFor({
  title,
  supplierId,
}: ConnectionSchedule): Pick<ScheduleOptions['action'], 'staticSummary' | 'typedSearchAttributes'> {
  return {
    // Temporal reads a summary as Markdown, and refuses one of over 400 bytes.
    staticSummary: [...title.replace(/[[\]<>*_`\\]/g, '')].slice(0, 80).join(''),
    typedSearchAttributes: supplierId === null ? [] : [{ key: SUPPLIER, value: String(supplierId) }],
  };
}

function ignoring(kind: new (...args: never[]) => Error): (error: unknown) => undefined {
  return (error) => {
    if (!(error instanceof kind)) throw error;
  };
}
