import { defineConfig } from 'vitest/config';
import suite from '../../vitest.config.ts';

export default defineConfig({
  test: {
    ...suite.test,
    include: ['test/deploy/rehearsal.ts'],
    globalSetup: ['test/support/global-setup.ts', 'test/deploy/certificate.ts'],
    testTimeout: 600_000,
  },
});
