import { setTimeout as sleep } from 'node:timers/promises';
import { applyDueChanges } from './clock.ts';
import type { Database, Sql } from './database.ts';
import { ApiError, BadParameter } from './errors.ts';
import { drawFault, FAULT_MS } from './faults.ts';
import { postponeCall } from './late-calls.ts';
import type { Route } from './routes.ts';
import { type Conditions, Store } from './store.ts';
import type { Fault } from './types.ts';

export interface Call {
  routeName: string;
  route: Route;
  id: string;
  params: unknown;
  writes: boolean;
  key: string | undefined;
  /** The same for two calls with the same address and parameters. */
  fingerprint: string;
  closing: AbortSignal;
}

export interface CallResponse {
  status: number;
  body: string;
  replayed?: boolean;
}

/** Decides whether the call may go ahead. Runs after the conditions are read and before anything is changed. */
type MayProceed = (conditions: Conditions) => boolean;

const FAILURE = new ApiError(500, { type: 'api_error', message: 'Something went wrong inside the gateway.' });
const TOO_MANY = new ApiError(429, {
  type: 'invalid_request_error',
  code: 'rate_limit',
  message: 'Too many requests.',
});
const KEY_IN_USE = new ApiError(409, {
  type: 'idempotency_error',
  code: 'idempotency_key_in_use',
  message: 'Another request with this idempotency key is still running.',
});
const OTHER_PARAMETERS = new ApiError(400, {
  type: 'idempotency_error',
  message: 'This idempotency key was first used with other parameters.',
});

/**
 * The first attempt is the fast path. It backs out if a fault applies or a timed change is overdue, and the loop
 * handles those.
 */
export async function answerCall(
  db: Database,
  call: Call,
): Promise<{ answer: CallResponse; fault?: Fault | undefined }> {
  const targets = ['any', call.route.operation ?? 'any'];
  const isUndisturbed: MayProceed = ({ overdue, disturbed }) =>
    !overdue && !disturbed.some((target) => targets.includes(target));
  let answer = await attempt(db, call, isUndisturbed);
  let fault: Fault | undefined;
  while (!answer) {
    await applyDueChanges(db);
    fault = await db.begin((tx) => drawFault(tx, targets));
    answer = fault?.kind === 'rate_limit' ? toResponse(TOO_MANY) : await attempt(db, call, () => true, fault);
  }
  return { answer, fault };
}

function attempt(db: Database, call: Call, mayProceed: MayProceed, fault?: Fault): Promise<CallResponse | undefined> {
  return call.writes
    ? db.begin((tx) => write(new Store(tx), call, mayProceed, fault))
    : read(new Store(db), call, mayProceed, fault);
}

async function read(
  store: Store,
  call: Call,
  mayProceed: MayProceed,
  fault?: Fault,
): Promise<CallResponse | undefined> {
  const [conditions, { outcome }] = await Promise.all([store.conditions, run(store, call, fault)]);
  return mayProceed(conditions) ? toResponse(outcome) : undefined;
}

/** The effect and the answer stored under its key commit together. */
async function write(
  store: Store,
  call: Call,
  mayProceed: MayProceed,
  fault?: Fault,
): Promise<CallResponse | undefined> {
  const [conditions, earlier] = await Promise.all([store.conditions, claimKey(store.sql, call)]);
  if (!mayProceed(conditions)) return undefined;
  if (earlier) return earlier;
  const { outcome, keep } = await run(store, call, fault);
  const answer = toResponse(outcome);
  if (outcome instanceof BadParameter) return answer;
  await Promise.all([keep && store.flush(), storeAnswer(store.sql, call, answer)]);
  return answer;
}

/** Locks the idempotency key until the transaction ends. Returns a response if the key is already used or in use. */
async function claimKey(tx: Sql, { key, fingerprint }: Call): Promise<CallResponse | undefined> {
  if (key === undefined) return undefined;
  // Two statements, so that the second sees whatever the lock's last holder committed.
  const [[lock], [stored]] = await Promise.all([
    tx<{ taken: boolean }[]>`select pg_try_advisory_xact_lock(hashtextextended(${`sandbox key ${key}`}, 0)) as taken`,
    tx<(CallResponse & { fingerprint: string })[]>`
      select status, body, fingerprint from sandbox.answers
      where key = ${key} and created_at > now() - interval '24 hours'`,
  ]);
  if (!stored) return lock?.taken ? undefined : toResponse(KEY_IN_USE);
  return stored.fingerprint === fingerprint ? { ...stored, replayed: true } : toResponse(OTHER_PARAMETERS);
}

async function run(store: Store, call: Call, fault?: Fault): Promise<{ outcome: object; keep: boolean }> {
  if (fault?.kind === 'fail_then_act' && call.writes) await postponeCall(store.sql, call, fault.ms ?? FAULT_MS);
  if (fault?.kind === 'fail_before' || fault?.kind === 'fail_then_act') return { outcome: FAILURE, keep: false };
  if (fault?.kind === 'slow') await sleep(fault.ms ?? FAULT_MS, undefined, { signal: call.closing });
  try {
    const outcome = await call.route.run(store, call.params, call.id);
    return { outcome: fault?.kind === 'fail_after' ? FAILURE : outcome, keep: true };
  } catch (error) {
    if (error instanceof ApiError) return { outcome: error, keep: false };
    throw error;
  }
}

async function storeAnswer(tx: Sql, { key, fingerprint }: Call, { status, body }: CallResponse): Promise<void> {
  if (key === undefined) return;
  await tx`
    insert into sandbox.answers (key, fingerprint, status, body) values (${key}, ${fingerprint}, ${status}, ${body})
    on conflict (key) do update
    set fingerprint = excluded.fingerprint, status = excluded.status, body = excluded.body, created_at = now()`;
}

export function toResponse(outcome: object): CallResponse {
  if (outcome instanceof ApiError) return { status: outcome.status, body: JSON.stringify({ error: outcome.details }) };
  return { status: 200, body: JSON.stringify(outcome) };
}

export async function forgetOldKeys(sql: Sql): Promise<void> {
  await sql`delete from sandbox.answers where created_at <= now() - interval '24 hours'`;
}
