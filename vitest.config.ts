import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    setupFiles: 'test/support/strict-templates.ts',
    maxWorkers: 2,
    // Loading the product takes seconds, so a worker does it once for all its files. Each still has servers of its own.
    isolate: false,
    // Tests wait for conditions on real servers. These limits only end a test that has already gone wrong.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    teardownTimeout: 30_000,
    expect: { poll: { timeout: 30_000, interval: 50 } },
  },
});
