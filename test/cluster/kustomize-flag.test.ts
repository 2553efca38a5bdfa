/** `-k` through the real kubectl. */
import { execFileSync } from 'node:child_process';
import { renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { commitOf } from '../../src/cli/manifests/git/commit.js';
import { loadManifests } from '../../src/manifests/load.js';
import { formatProblem } from '../../src/manifests/problem.js';
import { HOUR } from '../../src/text/duration.js';
import { BASE, TRAPS, nodeText, tree } from '../manifests/tree.js';
import { SPEC, openSite } from '../serve/site.js';
import { acmsctl } from '../support/cli.js';
import { configDocument } from '../support/engine.js';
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

test('a file that is left out is named in a subfolder too, unless it is ignored', async () => {
  const more = {
    'base/base.yaml': `${BASE}  prune: [traps]\n`,
    'base/tables/traps.yaml': TRAPS,
    'prod/team/kustomization.yaml': 'resources: [node.yaml]',
    'prod/team/node.yaml': nodeText('b'),
    'prod/team/.acmsignore': 'old/',
    'prod/team/old/node.yaml': nodeText('c'),
  };
  expect(await said(more)).toEqual([
    expect.stringMatching(/^warning: .*base.tables.traps.yaml: .*does not list it, and base would prune/),
    expect.stringMatching(/^note: .*prod.team.node.yaml: .*does not list it/),
  ]);
});

test('a file that is left out is named though it is hidden, or in a hidden folder', async () => {
  const more = {
    'base/base.yaml': `${BASE}  prune: [traps]\n`,
    'base/.traps.yaml': TRAPS,
    'base/.tables/old/traps.yaml': TRAPS,
    'base/.tables/notes.txt': TRAPS,
  };
  expect(await said(more)).toEqual([
    expect.stringMatching(/^warning: .*base.\.traps.yaml: .*does not list it, and base would prune/),
    expect.stringMatching(/^warning: .*old.traps.yaml: .*does not list it, and base would prune/),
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

test('a build depends on a source that is missing, and on each folder where one could be forgotten', async () => {
  const folder = tree({ ...SITE, 'base/more/notes.txt': 'a' });
  const consulted = [];
  const load = () =>
    loadManifests([], { kustomize: [join(folder, 'prod')], onRead: (path) => consulted.push(path) });
  await load();
  expect(consulted.splice(0)).toContain(join(folder, 'base/more'));
  renameSync(join(folder, 'base/base.yaml'), join(folder, 'away'));
  await load();
  expect(consulted).toContain(join(folder, 'base/base.yaml'));
});

test('serve follows a patch and a base, and keeps the last good build while a source is gone', async () => {
  const { folder, root, serve, write } = await openSite(1);
  tree(
    {
      'fleet/kustomization.yaml': 'resources: [nodes.yaml, config.yaml]',
      'prod/kustomization.yaml': SITE['prod/kustomization.yaml'].replace('../base, node.yaml', '../fleet'),
      'prod/logins.yaml': patch(20),
    },
    folder,
  );
  const served = await serve({ interval: HOUR, filename: undefined, kustomize: [join(folder, 'prod')] });
  await served.reaches({ node1: 'InSync' });
  tree({ 'prod/logins.yaml': patch(30) }, folder);
  await served.reaches({ node1: 'Drifted' });
  write('config.yaml', configDocument({ ...SPEC, parameters: { max_logins: 20, error_interval: 77 } }));
  await served.shows('error_interval');

  renameSync(join(root, 'config.yaml'), join(folder, 'away'));
  await served.shows('The manifests are broken');
  expect(await served.states()).toEqual({ node1: 'Drifted' });
  renameSync(join(folder, 'away'), join(root, 'config.yaml'));
  await served.shows('acms_serve_manifests_broken 0', 'metrics');
});
