import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { parse } from '../shop/foundation/refusal.ts';
import { type CustomStep, POINTS } from '../shop/orders/custom-steps/contract.ts';
import reviewLargeFirstOrders from '../shop/orders/custom-steps/review-large-first-orders.ts';

const BUILT_IN = new Map([['waybill/review-large-first-orders', reviewLargeFirstOrders]]);

const entry = z.strictObject({
  name: z.string().regex(/^[a-z][a-z0-9-]{0,49}$/, 'Give a name of up to 50 small letters, digits and hyphens'),
  at: z.enum(POINTS),
  module: z.string().min(1),
  settings: z.unknown().default({}),
});

const entries = z
  .array(entry, 'Give a list of steps')
  .max(20)
  .refine((all) => new Set(all.map(({ name }) => name)).size === all.length, 'Give each step a name of its own');

/**
 * Loads the steps that a JSON file names. Any fault stops the worker: running without a step would let orders through
 * unchecked.
 */
export async function loadCustomSteps(file: string | undefined): Promise<CustomStep[]> {
  if (!file) return [];
  const listed = await prefixErrors(file, async () =>
    parse(entries, JSON.parse((await readFile(file, 'utf8')).trim())),
  );
  return Promise.all(listed.map((step) => prefixErrors(`${file}, step ${step.name}`, () => load(step, file))));
}

async function load({ name, at, module, settings }: z.output<typeof entry>, file: string): Promise<CustomStep> {
  const create: unknown =
    BUILT_IN.get(module) ?? (await import(pathToFileURL(createRequire(file).resolve(module)).href)).default;
  const run: unknown = typeof create === 'function' ? await create(settings) : undefined;
  if (typeof run !== 'function')
    throw new Error(`The default export of ${module} must take the settings and return a function`);
  return { name, at, run: (question) => run(question) };
}

async function prefixErrors<Result>(where: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const cause =
      error instanceof z.ZodError
        ? z.prettifyError(error).replace(/\s+/g, ' ')
        : String(error instanceof Error ? error.message : error);
    throw new Error(`${where}: ${cause.split('\n', 1)[0]}`, { cause: error });
  }
}
