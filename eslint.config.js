import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** What each folder of src/ may import. Everything points toward model/. */
const mayImport = {
  model: [],
  oncrpc: [],
  dcl: [],
  runtime: [],
  manifests: ['model'],
  reconcile: ['model'],
  history: ['model', 'manifests', 'reconcile'],
  drivers: ['model', 'reconcile', 'oncrpc', 'dcl'],
  report: ['model', 'reconcile', 'history'],
  importer: ['model', 'manifests', 'reconcile', 'drivers', 'report', 'dcl'],
  doctor: ['model', 'report', 'reconcile', 'drivers', 'oncrpc', 'dcl'],
  // Not model/: the simulator states the node's rules itself, so a wrong rule in the engine fails a test.
  simulator: ['oncrpc', 'dcl'],
  operator: ['model', 'manifests', 'reconcile', 'history', 'drivers', 'report', 'runtime', 'traps', 'dcl'],
  traps: ['model', 'runtime'],
  serve: [
    'model',
    'manifests',
    'reconcile',
    'history',
    'drivers',
    'report',
    'runtime',
    'traps',
    'dcl',
    'operator',
  ],
};

const ONLY_RESTART = 'Only acmsctl restart stops or starts anything.';

const folders = [...Object.keys(mayImport), 'cli'];

const importRules = Object.entries(mayImport).map(([folder, allowed]) => {
  const barred = folders.filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${barred.join('|')})/`,
      message: `${folder}/ may import only: ${allowed.join(', ') || 'itself'}.`,
    },
  ];
  if (folder !== 'operator') {
    patterns.push({ regex: '^@kubernetes/', message: 'Only operator/ loads the Kubernetes client.' });
  }
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default defineConfig(
  { ignores: ['dist', 'coverage', '.cache'] },
  { extends: [js.configs.recommended], languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts', 'scripts/**/*.ts', 'bench/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/consistent-type-assertions': ['error', { assertionStyle: 'never' }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  { files: ['test/**/*.ts'], extends: [ts.configs.recommended] },
  importRules,
  {
    // One path to a write: reconcile.ts alone starts one, after the guards and the gate, and the sender alone sends it.
    files: ['src/**/*.ts'],
    ignores: ['src/reconcile/reconcile.ts', 'src/reconcile/apply/*.ts', 'src/drivers/**', 'src/simulator/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        ...[
          'ImportSpecifier[imported.name=/^(applyWrites|undoSteps|Sender)$/]',
          'CallExpression[callee.property.name="write"][arguments.length=2][arguments.0.name="write"]',
          'CallExpression[callee.property.name="write"][callee.object.callee.property.name="driver"]',
        ].map((selector) => ({ selector, message: 'Write to a node through reconcileNode.' })),
        { selector: 'ImportExpression[source.value=/drivers.restart|restart.run/]', message: ONLY_RESTART },
      ],
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/cli/commands/restart/*.ts', 'src/drivers/restart/*.ts'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '(^|/)(drivers|\\.\\.?)/restart/(connect|rpc|dcl)\\.js$|/restart/run\\.js$',
              message: ONLY_RESTART,
            },
          ],
        },
      ],
    },
  },
  {
    files: ['src/cli/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^@kubernetes/', message: 'Only operator/ loads the Kubernetes client.' }] },
      ],
    },
  },
);
