import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const BUILD_CLI = 'test/support/build-cli.ts';

export default defineConfig({
  test: {
    // Most tests spend their time waiting on a socket or a child process.
    maxWorkers: Math.min(availableParallelism() + 1, 8),
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/peers/**', 'test/cluster/**'],
          globalSetup: [BUILD_CLI],
          isolate: false,
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
      },
      {
        test: {
          name: 'peers',
          include: ['test/peers/**/*.test.ts'],
          globalSetup: [BUILD_CLI],
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      },
      {
        test: {
          name: 'cluster',
          include: ['test/cluster/**/*.test.ts'],
          globalSetup: [BUILD_CLI, 'test/cluster/harness/setup.ts'],
          fileParallelism: false,
          testTimeout: 180_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
