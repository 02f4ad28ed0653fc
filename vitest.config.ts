import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

const libs = resolve(import.meta.dirname, 'libs');

export default defineConfig({
  resolve: {
    alias: [
      { find: /^@webhook-it\/(contracts|client)$/, replacement: `${libs}/$1/src/index.ts` },
      { find: /^@webhook-it\/(core|runtime)\/(.+)$/, replacement: `${libs}/$1/src/$2/index.ts` },
    ],
  },
  test: {
    maxWorkers: 3,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['{apps,libs}/**/*.spec.{ts,tsx}'],
          // They test pure code, so the files can share the libraries that they load.
          isolate: false,
          setupFiles: ['test/support/seed-properties.ts'],
          testTimeout: 30_000,
        },
      },
      {
        extends: true,
        test: {
          name: 'e2e',
          include: ['test/**/*.test.ts'],
          globalSetup: ['test/support/shared-postgres.ts'],
          testTimeout: 90_000,
          hookTimeout: 120_000,
          expect: { poll: { timeout: 30_000, interval: 50 } },
        },
      },
    ],
  },
});
