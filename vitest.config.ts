import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const libs = resolve(import.meta.dirname, 'libs');

const SLOWEST = /deployment\.test|test\/crash|web-dashboard|serve\.test|terminal-shared/;

/** Started last, a long file would run on alone at the end. */
class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const isSlow = ({ moduleId }: TestSpecification) => Number(SLOWEST.test(moduleId));
    return (await super.sort(files)).sort((one, other) => isSlow(other) - isSlow(one));
  }
}

export default defineConfig({
  resolve: {
    alias: [
      { find: /^@webhook-it\/(contracts|client|local)$/, replacement: `${libs}/$1/src/index.ts` },
      { find: /^@webhook-it\/(core|runtime|local)\/(.+)$/, replacement: `${libs}/$1/src/$2/index.ts` },
    ],
  },
  test: {
    // Many tests wait for leases and timers, so it takes this many to keep two cores busy.
    maxWorkers: 4,
    sequence: { sequencer: SlowestFirst },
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
