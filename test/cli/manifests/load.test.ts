import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { choose } from '../../../src/cli/manifests/choose.js';
import { parseSelector } from '../../../src/model/selector.js';
import { TRAPS, configText, tree } from '../../manifests/tree.js';
import { acmsctl } from '../../support/cli.js';
import { startSite } from '../../support/site.js';

const LOGINS = { scope: 'active', parameters: { max_logins: 30 } };

describe('--node', () => {
  const nodes = [
    { namespace: 'default', name: 'orders1', labels: { env: 'prod' } },
    { namespace: 'default', name: 'orders2', labels: {} },
    { namespace: 'test', name: 'orders1', labels: {} },
  ];
  const chosen = (node, labels?) =>
    choose(nodes, { node, selector: labels && parseSelector(labels) }, (each) => each).map((each) => nodes.indexOf(each));

  it('takes any letter case and a namespace, and picks each node once', () => {
    expect(chosen(['ORDERS2', 'orders2', 'Test/Orders1'])).toEqual([1, 2]);
    expect(chosen(['orders1'])).toEqual([0, 2]);
    expect(chosen(['orders1'], 'env=prod')).toEqual([0]);
  });

  it.each([
    [['orders1', 'ordres2'], undefined, /no node named ordres2; did you mean orders2\?/],
    [['orders1', 'orders2'], 'env=prod', /-l leaves out orders2/],
    [['orders1,orders2'], undefined, /each name on its own/],
    [[''], undefined, /unset variable/],
    [[], 'ENV=PROD', /try it in lower case/],
  ])('refuses %j with -l %s', (names, labels, message) => expect(() => chosen(names, labels)).toThrow(message));

  it('keeps an apply, a saved plan and a rollback to the nodes that it names', async () => {
    const site = await startSite(3, LOGINS);
    const plan = join(site.folder, 'plan.json');
    const connection = site.files.flags.filter((flag, index, all) => flag !== '-f' && all[index - 1] !== '-f');
    await site.run('apply', '--yes', '--node', 'NODE1');
    expect(site.writeCounts()).toEqual([1, 0, 0]);
    await site.run('plan', '--out', plan);
    await site.bare('apply', '--plan', plan, '--yes', '--node', 'node2', ...connection);
    expect(site.writeCounts()).toEqual([1, 1, 0]);
    const { stderr } = await site.bare('rollback', 'last', '--yes', '--node', 'node3', ...connection);
    expect([stderr, site.writeCounts()]).toEqual([expect.stringContaining('no node named node3'), [1, 1, 0]]);
  });
});

it('a skipped file stops whatever plans a prune, and an audit goes on and names it', async () => {
  const site = await startSite(1, { prune: ['traps'] });
  const folder = tree({ 'other.yaml': configText('other', 'parameters: { max_logins: 30 }'), 'TRAPS.YAML;2': TRAPS });
  for (const command of [['apply', '--yes'], ['plan'], ['render']]) {
    expect(await site.run(command[0], ...command.slice(1), '-f', folder)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/error: .*TRAPS.YAML;2/),
    });
  }
  expect(await site.run('drift', '-f', folder)).toMatchObject({ status: 2, stderr: expect.stringMatching(/warning: .*TRAPS.YAML;2/) });
  expect(site.writeCounts()).toEqual([0]);
});

it('apply writes nothing from a folder whose kustomization would change it', async () => {
  const site = await startSite(1, LOGINS);
  const folder = tree({ 'traps.yaml': TRAPS, 'kustomization.yaml': 'resources: []' });
  const { status, stderr } = await site.run('apply', '--yes', '-f', folder);
  expect([status, stderr, site.writeCounts()]).toEqual([1, expect.stringContaining(`use -k ${folder}`), [0]]);
});

it('a plan says that an audit config hides an enforced value, in Markdown and in its file too', async () => {
  const site = await startSite(1, LOGINS);
  const folder = tree({ 'seen.yaml': configText('seen', 'scope: active', 'mode: audit', 'priority: 5', 'parameters: { max_logins: 20 }') });
  const plan = join(site.folder, 'plan.json');
  const { status, stdout, stderr } = await site.run('plan', '-f', folder, '-o', 'markdown', '--out', plan);
  expect(status).toBe(0);
  for (const text of [stdout, stderr, readFileSync(plan, 'utf8')]) expect(text).toContain('which site enforces');
});

it('-k says what it needs when there is no kubectl and no kustomize', async () => {
  const folder = tree({ 'kustomization.yaml': 'resources: []' });
  expect(await acmsctl(['validate', '-k', folder], { env: { PATH: folder } })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('-k needs kubectl or kustomize'),
  });
});
