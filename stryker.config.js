/**
 * Mutation tests of the code that decides what is written to a node, and how it is taken back. They are too
 * slow for CI. For one file: npm run test:mutants -- --mutate src/reconcile/guards/access.ts
 */
export default {
  mutate: [
    'src/reconcile/{guards,rollout,apply}/*.ts',
    'src/reconcile/{reconcile,exit-status,fleet/apply-plans,fleet/node-run,fleet/rivals,plan/preconditions,sources/earlier-plan}.ts',
    'src/history/{rollback,undoable,reader,run,writer}.ts',
  ],
  thresholds: { high: 95, low: 90, break: 90 },
  testRunner: 'vitest',
  vitest: { configFile: 'vitest.mutants.config.js' },
  // A mutant that times out counts as caught, so a busy machine must not pass for an endless loop.
  timeoutMS: 30_000,
  // Vitest checks no types, and Stryker would otherwise rewrite every file to switch them off.
  disableTypeChecks: false,
  // Stryker copies the project, and does not read .gitignore.
  ignorePatterns: ['/.cache', '/coverage', '/dist'],
  tempDirName: '.cache/stryker',
  cleanTempDir: 'always',
  reporters: ['clear-text', 'progress', 'html', 'json'],
  jsonReporter: { fileName: '.cache/mutants/report.json' },
  // Stryker would leave one core idle.
  concurrency: '100%',
  clearTextReporter: { reportTests: false, logTests: false },
  htmlReporter: { fileName: '.cache/mutants/report.html' },
  incrementalFile: '.cache/mutants/incremental.json',
};
