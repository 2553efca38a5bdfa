/** The tests that Stryker runs. It sees no mutant in a child process, so the CLI is not built for them. */
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/{reconcile,history,safety}/**/*.test.ts'],
    // These take longer than all the rest, and far longer when they shrink a failure.
    exclude: ['**/properties.test.ts'],
    isolate: false,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
