import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { loadManifests } from '../../src/manifests/load.js';
import { formatProblem } from '../../src/manifests/problem.js';
import { BASE, TRAPS, configText, nodeText, tree } from './tree.js';

const PRUNER = configText('base', 'prune: [traps]');

async function read(folder, options = {}, paths = ['.']) {
  const { configs, problems } = await loadManifests(
    paths.map((path) => join(folder, path)),
    options,
  );
  const said = problems.map((problem) => formatProblem(problem).replaceAll(`${folder}/`, ''));
  return { configs: configs.map(({ name }) => name), said };
}
const said = async (files, options = {}) => (await read(tree(files), options)).said;

describe('a manifest under another name', () => {
  it.each([
    ['TRAPS.YAML;2', TRAPS],
    ['TRAPS.YAML.2', TRAPS],
    ['traps.yaml.txt', TRAPS],
    ['traps.yaml ', TRAPS],
    ['traps.ymal', TRAPS],
    ['traps', TRAPS],
    ['deep/TRAPS.TXT', `Here is the file:\n\n${TRAPS}`],
    ['traps.md', `# Traps\n---\n${TRAPS}`],
    ['traps.yaml~', TRAPS],
    ['traps.txt', Buffer.from(`\uFEFF${TRAPS.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['traps.yaml.gz', gzipSync(TRAPS)],
  ])('%j stops a run that would prune its rows, and is named in any other', async (name, content) => {
    const folder = tree({ 'base.yaml': PRUNER, [name]: content });
    const starting = (severity) => [expect.stringContaining(`${severity}: ${name}: `)];
    expect((await read(folder)).said).toEqual(starting('error'));
    expect((await read(folder, { readOnly: true })).said).toEqual(starting('warning'));
    expect((await read(tree({ 'base.yaml': BASE }, folder))).said).toEqual(starting('warning'));
  });

  it('stops nothing where its tables are not pruned, or only by an audit', async () => {
    for (const base of [configText('base', 'prune: [collections]'), `${PRUNER}  mode: audit\n`])
      expect(await said({ 'base.yaml': base, 'traps.txt': TRAPS })).toEqual([
        expect.stringMatching(/^warning/),
      ]);
  });

  it('stops a prune beside an older version too', async () => {
    expect(await said({ 'base.yaml': PRUNER, 'TRAPS.YAML': TRAPS, 'TRAPS.YAML;2': TRAPS })).toEqual([
      expect.stringMatching(/^error/),
    ]);
  });

  it.each(['traps.yaml~', 'traps.yaml.orig', 'traps.yaml.BAK', '#traps.yaml#', '.traps.yaml.swp'])(
    '%s is only noted beside the file that it is a copy of',
    async (name) => {
      expect(await said({ 'base.yaml': PRUNER, 'traps.yaml': TRAPS, [name]: TRAPS })).toEqual([
        expect.stringMatching(/^note: .* leftover copy of traps.yaml/),
      ]);
    },
  );

  it.each(['.traps.yaml', '.old/deep/traps.yaml'])(
    '%s is hidden, so it is named and stops nothing',
    async (name) => {
      expect(await said({ 'base.yaml': PRUNER, [name]: TRAPS })).toEqual([
        expect.stringContaining(`warning: ${name}`),
      ]);
      expect(await said({ 'base.yaml': BASE, [name]: TRAPS })).toEqual([
        expect.stringContaining(`note: ${name}`),
      ]);
    },
  );

  it('is read when -f names it, or a link in plain sight leads to it', async () => {
    const folder = tree({
      'base.yaml': PRUNER,
      'TRAPS.YAML;2': TRAPS,
      '.store/more.yaml': configText('more'),
    });
    symlinkSync('.store', join(folder, 'store'));
    expect(await read(folder, {}, ['.', 'TRAPS.YAML;2'])).toEqual({
      configs: ['base', 'more', 'traps'],
      said: [],
    });
  });

  it('is not what a README, a script, a template of another program or a lock is', async () => {
    const folder = tree({
      'base.yaml': PRUNER,
      'README.md': `# Site\n\nFor example:\n\n\`\`\`yaml\n${TRAPS}\`\`\`\n`,
      make: `#!/bin/sh\ncat <<END\n${TRAPS}END\n`,
      'values.yaml.tmpl': 'replicas: {{ n }}\n',
      'logo.png': Buffer.from([0x89, 1, 2, 0]),
      '._base.yaml': Buffer.from([0, 5, 22, 7]),
      '.git/traps.yaml': TRAPS,
    });
    symlinkSync('user@host.1', join(folder, '.#base.yaml'));
    expect((await read(folder)).said).toEqual([]);
  });

  it("is not what a ConfigMap's volume holds", async () => {
    const folder = tree({ '..2027_01_05/base.yaml': PRUNER, '..2027_01_04/traps.yaml': TRAPS });
    symlinkSync('..2027_01_05', join(folder, '..data'));
    symlinkSync('..data/base.yaml', join(folder, 'base.yaml'));
    expect(await read(folder)).toEqual({ configs: ['base'], said: [] });
  });
});

describe('.acmsignore', () => {
  const others = {
    'base.yaml': PRUNER,
    'renovate.json': '{}',
    'chart/templates/a.yaml': '{{ if }}',
    'traps.txt': TRAPS,
  };

  it("is named by the error for another program's file", async () => {
    expect(await said({ 'base.yaml': BASE, 'renovate.json': '{}' })).toEqual([
      expect.stringContaining('list it in .acmsignore'),
    ]);
  });

  it.each([
    '# Not ours\nrenovate.json\n/chart/\n*.txt\n',
    '\uFEFFrenovate.json \t\r\n./chart\r\n\r\ntraps.txt',
    Buffer.from('\uFEFF*\n!base.yaml\n', 'utf16le'),
  ])('leaves out what it lists: %#', async (list) => {
    expect(await read(tree({ ...others, '.acmsignore': list }))).toEqual({ configs: ['base'], said: [] });
  });

  it('holds below its own folder only, where the nearer one has the last word', async () => {
    const folder = tree({
      '.acmsignore': 'old/\n',
      'a [1]/.acmsignore': '!old/\nx.yaml\n',
      'a [1]/old/t.yaml': configText('kept'),
      'a [1]/x.yaml': configText('gone'),
      'b/old/t.yaml': configText('gone'),
      'b/x.yaml': configText('other'),
    });
    expect(await read(folder)).toEqual({ configs: ['kept', 'other'], said: [] });
  });

  it('holds from the top of the site, but not against what -f names', async () => {
    const folder = tree({
      '.acmsctl.yaml': '',
      '.acmsignore': '*.json\nold/\n',
      'old/a.json': '{}',
      'old/base.yaml': BASE,
    });
    expect(await read(folder, {}, ['old'])).toEqual({ configs: ['base'], said: [] });
  });
});

describe("a site's secrets, journal and aliases", () => {
  const site = {
    'base.yaml': PRUNER,
    'keys/ssh/password': `hunter2\n${TRAPS}`,
    'keys/vault.yaml': 'password: *hunter2',
    'log/run.json': '{',
    'names.yaml': 'a: b',
  };

  it('are not read where its settings or the flags name them', async () => {
    const folder = tree(site);
    const reserved = ['keys', 'log', 'names.yaml'].map((path) => join(folder, path));
    expect(await read(folder, { reserved })).toEqual({ configs: ['base'], said: [] });
    tree({ '.acmsctl.yaml': 'secrets: keys\njournal: log\naliases: names.yaml\n' }, folder);
    expect(await read(folder)).toEqual({ configs: ['base'], said: [] });
  });

  it('do not swallow a manifest in silence', async () => {
    expect(
      await said({ '.acmsctl.yaml': 'secrets: keys', 'base.yaml': PRUNER, 'keys/traps.yaml': TRAPS }),
    ).toEqual([expect.stringMatching(/^error: keys\/traps.yaml: .*among the secrets/)]);
  });
});

describe('a kustomization under -f', () => {
  const files = { 'base.yaml': BASE, 'node.yaml': nodeText('a') };
  const all = 'resources: [base.yaml, node.yaml]\n';

  it.each([
    [`${all}patches: [{ target: { kind: AcmsConfig }, patch: x }]`, 'has patches'],
    [`${all}patches: [{ path: base.yaml }]`, 'has patches'],
    [`${all}commonLabels: { env: prod }`, 'has commonLabels'],
    [`${all}namePrefix: a-`, 'has namePrefix'],
    [`${all}components: [../x]`, 'has components'],
    ['resources: [node.yaml]', 'leaves out base.yaml'],
    ['resources: [base.yaml, node.yaml, "https://example.com/x"]', 'not on this disk'],
    ['resources: [', 'not valid YAML'],
  ])('%j is refused, naming -k', async (text, why) => {
    for (const name of ['kustomization.yaml', 'Kustomization']) {
      const [first] = await said({ ...files, [name]: text });
      expect(first).toMatch(new RegExp(`^error: ${name}: .*${why}.*use -k`));
    }
  });

  it.each([
    all,
    `apiVersion: kustomize.config.k8s.io/v1beta1\nkind: Kustomization\n${all}patches: []\nnamespace: acms`,
    `${all}secretGenerator: [{ name: s, literals: [a=b] }]\npatches: [{ target: { kind: Secret }, patch: x }]`,
    'apiVersion: kustomize.toolkit.fluxcd.io/v1\nkind: Kustomization\nspec: { path: ./x }',
  ])('%j changes nothing, and is read past', async (text) => {
    expect(await read(tree({ ...files, 'kustomization.yaml': text }))).toEqual({
      configs: ['base'],
      said: [],
    });
  });

  it('needs its base to be read too, and no namespace between them', async () => {
    const folder = tree({
      'base/kustomization.yaml': 'resources: [base.yaml]',
      'base/base.yaml': BASE,
      'prod/kustomization.yaml': 'resources: [../base, node.yaml]',
      'prod/node.yaml': nodeText('a'),
    });
    expect((await read(folder, {}, ['prod'])).said).toEqual([
      expect.stringContaining('takes in base/base.yaml'),
    ]);
    expect((await read(folder, {}, ['prod', 'base'])).said).toEqual([]);
    tree({ 'base/kustomization.yaml': 'resources: [base.yaml]\nnamespace: other' }, folder);
    expect((await read(folder)).said).toEqual([expect.stringContaining('to the namespace other')]);
  });

  it('is only a warning where the sources are checked as they stand', async () => {
    expect(await said({ ...files, 'kustomization.yaml': `${all}namePrefix: a` }, { unbuilt: true })).toEqual([
      expect.stringMatching(/^warning/),
    ]);
  });
});

it('tells of each file and folder that it depends on, also when it fails', async () => {
  const folder = tree({ 'deep/broken.yaml': 'a: [', '.acmsignore': 'x', '.acmsctl.yaml': '' });
  const told = new Set();
  await loadManifests([folder, join(folder, 'gone')], { onRead: (path) => told.add(resolve(path)) });
  expect(told).toEqual(
    new Set(
      ['', 'deep', 'deep/broken.yaml', '.acmsignore', '.acmsctl.yaml', 'gone'].map((path) =>
        join(folder, path),
      ),
    ),
  );
});
