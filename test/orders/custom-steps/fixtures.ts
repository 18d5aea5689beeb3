import { mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { inject } from 'vitest';

export const REVIEW = {
  name: 'review',
  at: 'before_asking_supplier',
  module: 'waybill/review-large-first-orders',
  settings: { from: 50_000 },
};

/** Writes a list of steps, with any modules beside it, and gives its path. */
export async function stepsFile(steps, modules = {}) {
  const folder = await mkdtemp(join(inject('scratch'), 'steps-'));
  for (const [name, source] of Object.entries({ ...modules, 'steps.json': JSON.stringify(steps) }))
    await writeFile(join(folder, name), source);
  return join(folder, 'steps.json');
}

export async function restartWith(shop, steps, modules?) {
  await shop.stopWorker();
  await shop.startWorker({ stepsFile: await stepsFile(steps, modules) });
}
