export const CLIENTS = 16;

export interface Rate {
  done: number;
  perSecond: number;
  p50Ms: number;
  p99Ms: number;
  /** What one operation cost each process. */
  cpuMs?: Record<string, number>;
}

export interface Timing {
  warmUp: number;
  seconds: number;
}

/** Runs closed-loop clients through a warm-up and then the measured time. Any wrong answer ends the run. */
export async function measure(
  operation: () => Promise<unknown>,
  { warmUp, seconds }: Timing,
  cpu: () => Record<string, number> = () => ({}),
): Promise<Rate> {
  await drive(operation, warmUp);
  const before = cpu();
  const rate = await drive(operation, seconds);
  const each = Object.entries(cpu()).map(([name, total]) => [
    name,
    Number(((total - (before[name] ?? 0)) / rate.done).toFixed(2)),
  ]);
  return { ...rate, cpuMs: Object.fromEntries(each) };
}

/** Starts operations for so long, lets those in flight finish, and divides by all the time that took. */
async function drive(operation: () => Promise<unknown>, seconds: number): Promise<Rate> {
  const times: number[] = [];
  const start = performance.now();
  await inParallel(async () => {
    while (performance.now() - start < seconds * 1000) times.push(await timed(operation));
  });
  const perSecond = round(times.length / ((performance.now() - start) / 1000));
  return { done: times.length, perSecond, p50Ms: percentile(times, 0.5), p99Ms: percentile(times, 0.99) };
}

/** Does something so many times, with every client at work. */
export async function times(count: number, operation: (i: number) => Promise<unknown>): Promise<void> {
  let next = 0;
  await inParallel(async () => {
    while (next < count) await operation(next++);
  });
}

function inParallel(client: () => Promise<void>): Promise<unknown> {
  return Promise.all(Array.from({ length: CLIENTS }, client));
}

/** Milliseconds. */
export async function timed(operation: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await operation();
  return performance.now() - start;
}

export function percentile(values: number[], share: number): number {
  return round(values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? Number.NaN);
}

export function round(value: number): number {
  return Math.round(value * 10) / 10;
}

let seed = 1;

/** A whole number below `limit`, from a sequence that is the same in every run. */
export function pick(limit: number): number {
  seed = (seed * 16_807) % 2_147_483_647;
  return seed % limit;
}
