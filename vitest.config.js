import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts'],
    // Most tests wait on child processes, so no core need be left free.
    maxWorkers: '100%',
    // Generous, because most tests start real processes. No test asserts on speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
