/** `-k` through the real kubectl. */
import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { commitOf } from '../../src/cli/manifests/git/commit.js';
import { loadManifests } from '../../src/manifests/load.js';
import { formatProblem } from '../../src/manifests/problem.js';
import { BASE, TRAPS, nodeText, tree } from '../manifests/tree.js';
import { acmsctl } from '../support/cli.js';
import { toolPath } from './harness/tools.js';

beforeEach(() => {
  vi.stubEnv('PATH', `${dirname(toolPath('kubectl'))}:${process.env.PATH}`);
  return () => vi.unstubAllEnvs();
});

const patch = (value) => `- { op: replace, path: /spec/parameters/max_logins, value: ${value} }\n`;
const SITE = {
  'base/kustomization.yaml': 'resources: [base.yaml]\n',
  'base/base.yaml': BASE,
  'prod/kustomization.yaml':
    'namespace: acms\nresources: [../base, node.yaml]\npatches: [{ target: { kind: AcmsConfig }, path: logins.yaml }]\n',
  'prod/logins.yaml': patch(40),
  'prod/node.yaml': nodeText('a'),
};
const built = (folder) => loadManifests([], { kustomize: [join(folder, 'prod')] });
const said = async (more) => (await built(tree({ ...SITE, ...more }))).problems.map(formatProblem);

test('a patched value is the one that is read, and a file that is left out is named', async () => {
  const { configs, nodes, problems } = await built(tree({ ...SITE, 'prod/traps.yaml': TRAPS }));
  expect([nodes[0].namespace, configs.map(({ rows }) => rows[0].values)]).toEqual([
    'acms',
    [{ max_logins: '40' }],
  ]);
  expect(problems.map(formatProblem)).toEqual([
    expect.stringMatching(/^note: .*traps.yaml: .*does not list it/),
  ]);
});

test('the example overlays are valid, named by the flag or by .acmsctl.yaml', async () => {
  for (const overlay of ['production', 'staging'])
    expect(
      await acmsctl(['validate', '--strict', '-k', `examples/repository/overlays/${overlay}`]),
    ).toMatchObject({ status: 0, stderr: '' });
  const cwd = tree({ ...SITE, '.acmsctl.yaml': 'kustomize: prod' });
  expect((await acmsctl(['validate'], { cwd })).stdout).toBe('Valid: 1 node, 1 config.\n');
});

test("a failed build gives kustomize's reason, and an error in its output says how to see that", async () => {
  expect(await said({ 'base/kustomization.yaml': 'resources: [gone.yaml]' })).toEqual([
    expect.stringMatching(/failed: .*gone.yaml/),
  ]);
  expect(await said({ 'prod/logins.yaml': patch(0) })).toEqual([
    expect.stringMatching(/^kubectl kustomize .*prod:\d+:\d+: error: spec.parameters.max_logins/),
  ]);
});

test('a failed build shows no password', async () => {
  const generator = 'resources: [base.yaml]\nsecretGenerator: [{ name: s, literals: [hunter2] }]';
  expect(await said({ 'base/kustomization.yaml': generator })).toEqual([
    expect.not.stringContaining('hunter2'),
  ]);
});

test('what building would smooth over is found in the sources', async () => {
  const sloppy = BASE.replace('nodeSelector: {}', 'nodeSelector:\n    matchLabels:').replace('30', '030');
  expect(await said({ 'base/base.yaml': sloppy })).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/base.yaml:8:\d+: warning: 030 is octal/),
      expect.stringMatching(/base.yaml:7:\d+: error: spec.nodeSelector.matchLabels: has no value/),
    ]),
  );
});

test.each([
  ['', { 'prod/notes.txt': 'a' }],
  ['-dirty', { 'base/base.yaml': BASE.replace('30', '31') }],
  ['-dirty', { 'prod/logins.yaml': patch(41) }],
  ['-dirty', { 'base/kustomization.yaml': 'resources: [base.yaml]\nnamePrefix: a' }],
])('the commit ends in %j after a change to %j', async (ending, change) => {
  const folder = tree(SITE);
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
      cwd: folder,
      encoding: 'utf8',
      stdio: 'pipe',
    });
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Start']]) git(...args);
  tree(change, folder);
  expect(await commitOf(await built(folder), () => undefined)).toBe(git('rev-parse', 'HEAD').trim() + ending);
});
