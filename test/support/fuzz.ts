import { createContext, Script } from 'node:vm';
import fc from 'fast-check';

/** `npm test` tries the same few inputs every time. `npm run fuzz` sets both variables. */
const RUNS = wholeNumberIn('FUZZ_RUNS', 200);
const SEED = wholeNumberIn('FUZZ_SEED', 1);

/** For one input. They are far above what a sound parser needs on a slow machine, and far below a runaway's needs. */
const MAX_CPU_SECONDS = 5;
const MAX_SECONDS = 60;
const MAX_MEBIBYTES = 512;

interface FuzzOptions<Input> {
  /** Divides the number of runs, for a check that is slow: 10 makes a tenth as many. */
  cost?: number;
  /** Tried first, in every run. An input that once found a fault belongs here. */
  examples?: Input[];
}

/**
 * Runs `check` on generated inputs. It fails, with the seed and the smallest such input, if `check` throws or rejects,
 * or if one input takes too much time or memory.
 */
export async function fuzz<Input>(
  inputs: fc.Arbitrary<Input>,
  check: (input: Input) => unknown,
  { cost = 1, examples = [] }: FuzzOptions<Input> = {},
): Promise<void> {
  await fc.assert(
    fc.asyncProperty(inputs, (input) => withinCaps(() => check(input))),
    {
      seed: SEED,
      numRuns: examples.length + Math.ceil(RUNS / cost),
      examples: examples.map((input) => [input]),
      timeout: MAX_SECONDS * 1000,
      includeErrorInReport: true,
    },
  );
}

const context = createContext({});
const call = new Script('work()');

/** Counts processor time, which a busy machine does not stretch. A script's timeout can end even a runaway regex. */
export async function withinCaps(work: () => unknown): Promise<void> {
  const [cpuBefore, bytesBefore] = [process.cpuUsage(), process.memoryUsage.rss()];
  context.work = work;
  await call.runInContext(context, { timeout: MAX_SECONDS * 1000 });
  const { user, system } = process.cpuUsage(cpuBefore);
  const seconds = (user + system) / 1e6;
  const mebibytes = (process.memoryUsage.rss() - bytesBefore) / 2 ** 20;
  if (seconds > MAX_CPU_SECONDS) throw new Error(`One input took ${seconds.toFixed(1)} s of processor time`);
  if (mebibytes > MAX_MEBIBYTES) throw new Error(`One input took ${Math.round(mebibytes)} MiB of memory`);
}

function wholeNumberIn(name: string, usual: number): number {
  const given = process.env[name];
  if (!given) return usual;
  if (!/^\d{1,9}$/.test(given)) throw new Error(`${name} must be a whole number, and is ${given}`);
  return Number(given);
}
