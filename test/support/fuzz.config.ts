import { randomInt } from 'node:crypto';
import { defineConfig } from 'vitest/config';
import usual from '../../vitest.config.ts';

const env = {
  FUZZ_RUNS: process.env.FUZZ_RUNS || '20000',
  FUZZ_SEED: process.env.FUZZ_SEED || String(randomInt(1e9)),
};
console.error(`Fuzzing with FUZZ_RUNS=${env.FUZZ_RUNS} FUZZ_SEED=${env.FUZZ_SEED}`);

export default defineConfig({
  test: {
    ...usual.test,
    include: ['test/**/*.fuzz.test.ts'],
    env,
    execArgv: ['--max-old-space-size=1024'],
    // Each input has a time limit of its own.
    testTimeout: 0,
  },
});
