import { defineConfig } from 'vitest/config';

// These need Chromium, so `npm test` leaves them to .ci/integration/html-report.sh.
export default defineConfig({
  test: { include: ['test/report/browser/*.browser.ts'], testTimeout: 120_000, hookTimeout: 120_000 },
});
