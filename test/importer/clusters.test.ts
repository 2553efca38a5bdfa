import { loadAll } from 'js-yaml';
import { expect, it } from 'vitest';
import { only, openSite } from '../safety/site.js';

const ALL = ['config', 'filters', 'acmsgen', 'accounts'];
const TRAP = { entity: 'acc', name: '*', parameter: 'exists' };
const clustered = (shares: string[]) => openSite(2, {}, { ssh: true, clusters: { size: 2, shares } });

/** Imports, adds the configs to the site, and expects them to be valid and to plan nothing. */
async function adopt(site, ...flags: string[]) {
  const imported = await site.run('import', ...flags);
  const configs = loadAll(imported.stdout);
  site.documents.push(...configs);
  expect(await site.offline('validate')).toMatchObject({ status: 0 });
  expect(await site.run('plan')).toMatchObject({ status: 0 });
  const declaring = (text: string) =>
    configs.filter(({ spec }) => JSON.stringify(spec).includes(text)).map(({ spec }) => spec);
  return { ...imported, declaring };
}

function nameNode({ byHand }, node_name: string) {
  byHand.active.setEntity('acc', 'stored', { node_name });
}

it('declares what is shared for a member that -l left out, so that a prune there deletes none of it', async () => {
  const site = await clustered(ALL);
  const { active, stored } = site.nodes[0].byHand;
  stored.addTrap(TRAP, { min: 1 });
  active.addFilter(664);
  active.setParameters({ max_logins: 33 });
  active.setEntity('acc', 'stored', { fillm: 321, max_appl: 17 });
  const { stderr, declaring } = await adopt(site, '--system', '-l', 'acmsoperator.io/name=node1');
  expect(stderr).toMatch(/node2: note: what it shares \(.*\) was not read from it/);
  for (const shared of ['"fillm":321', '"max_appl":17', 'TOOMUCHDATA'])
    expect(declaring(shared).map(({ nodeSelector }) => nodeSelector)).toEqual([only('node1'), only('node2')]);
  expect(declaring('"max_logins":33')).toMatchObject([{ nodeSelector: only('node1') }]);
  site.configs.tidy = { nodeSelector: only('node2'), scope: 'stored', prune: ['traps', 'errorFilters'] };
  expect(await site.run('plan')).toMatchObject({ status: 0 });
});

it('does not lend a quota to a member that may use another account, nor the file to one without SSH', async () => {
  const site = await clustered(['config', 'accounts']);
  site.nodes[0].byHand.active.setEntity('cp', 'stored', { fillm: 321 });
  delete site.documents[1].spec.ssh;
  const { stdout } = await adopt(site, '--system', '-l', 'acmsoperator.io/name=node1');
  expect(stdout).not.toContain('node2');
});

it('leaves out what members that are said to share show differently', async () => {
  const site = await clustered([]);
  for (const { spec } of site.documents) spec.cluster = { name: 'CL1', shares: ALL };
  site.nodes.forEach(({ byHand }, index) => byHand.stored.setParameters({ max_logins: 31 + index }));
  site.nodes[0].byHand.stored.addTrap(TRAP, { min: 1 });
  const { status, stderr, declaring } = await adopt(site);
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /cluster CL1: not imported: stored .*max_logins is left out: members that share config differ/,
  );
  expect([...declaring('max_logins'), ...declaring('"acc"')]).toEqual([]);
});

it('declares a node name for its node alone, even in a fleet of one', async () => {
  const site = await openSite(1, {}, { ssh: true });
  nameNode(site.nodes[0], 'ALPHA');
  const { declaring } = await adopt(site, '--system');
  expect(declaring('ALPHA')).toMatchObject([{ nodeSelector: only('node1') }]);
});

it.each([
  [['acmsgen'], 'the ACMSGEN file is shared'],
  [[], 'node2 has the same'],
])('leaves out a node name that is not its own, where members share %j', async (shares, why) => {
  const site = await clustered(shares);
  for (const node of site.nodes) nameNode(node, 'ALPHA');
  const { status, stdout, stderr } = await adopt(site, '--system');
  expect(status).toBe(0);
  expect(stderr).toContain(`node1: note: acc node_name is left out, because ${why}`);
  expect(stdout).not.toContain('ALPHA');
});

it.each([
  ['that -l left out', ALL, ['-l', 'acmsoperator.io/name=node1']],
  ['that show different rows', [], []],
])('with --defaults, nothing is deleted from members %s', async (_title, shares, flags) => {
  const site = await clustered(shares);
  for (const { spec } of site.documents) spec.cluster = { name: 'CL1', shares: ALL };
  site.nodes[0].byHand.stored.addTrap(TRAP, { min: 1 });
  const { declaring } = await adopt(site, '--defaults', ...flags);
  expect(declaring('"prune"')).not.toEqual([]);
});
