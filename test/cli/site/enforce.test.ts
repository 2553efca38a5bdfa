import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratch } from '../../support/cli.js';
import { configDocument, ourWrites } from '../../support/engine.js';
import { startNodes } from '../../support/fleet.js';
import { runHere } from '../../support/in-process.js';

const only = (name) => ({ matchLabels: { 'acmsoperator.io/name': name } });
const AS_IT_IS = { parameters: { max_logins: 20 } };

async function audited(specs) {
  const fleet = await startNodes(2, { ssh: false });
  const folder = scratch();
  const { flags } = await fleet.write(folder);
  const file = join(folder, 'configs.json');
  const items = Object.entries(specs).map(([name, spec]) =>
    configDocument({ mode: 'audit', scope: 'active', ...spec }, name),
  );
  writeFileSync(file, JSON.stringify({ apiVersion: 'v1', kind: 'List', items }));
  return {
    fleet,
    folder,
    enforce: (...more) => runHere(['enforce', ...flags, '-f', file, '--timeout', '30s', ...more]),
    modes: () => JSON.parse(readFileSync(file, 'utf8')).items.map(({ spec }) => spec.mode),
  };
}

it('enforces what the nodes already have, and is then done', async () => {
  const { enforce, modes } = await audited({ a: AS_IT_IS, b: { parameters: { max_agents: 2 } } });
  expect(await enforce('b')).toMatchObject({ status: 0 });
  expect(modes()).toEqual(['audit', 'enforce']);
  expect(await enforce()).toMatchObject({ status: 0 });
  expect(modes()).toEqual(['enforce', 'enforce']);
  expect(await enforce()).toMatchObject({ status: 0, stdout: 'No config is left to enforce.\n' });
});

it.each([
  ['a value differs', { parameters: { max_logins: 30 } }, 2],
  ['a row would be pruned', { prune: ['traps'] }, 2],
  ['a layer cannot be read', { ...AS_IT_IS, scope: 'both' }, 1],
])('changes no file and no node where %s', async (_title, spec, status) => {
  const { fleet, enforce, modes } = await audited({ a: spec });
  expect(await enforce()).toMatchObject({ status, stderr: expect.stringContaining('Nothing was changed') });
  expect([modes(), fleet.nodes.flatMap(({ node }) => ourWrites(node))]).toEqual([['audit'], []]);
});

it('leaves audited what selects a node that is not read, and what shuts out RPC', async () => {
  const { enforce, modes } = await audited({
    all: { parameters: { max_agents: 2 } },
    one: { ...AS_IT_IS, nodeSelector: only('node1') },
    shut: { interfaces: { rpc: 'disabled' }, nodeSelector: only('node1') },
  });
  const { status, stderr } = await enforce('--node', 'node1');
  expect(stderr).toMatch(
    /all stays audited, because it selects node2[^]*shut stays audited, because it shuts out RPC/,
  );
  expect([status, modes()]).toEqual([0, ['audit', 'enforce', 'audit']]);
});

it('changes no file if every plan would then be refused, for a lost canary or a skipped file', async () => {
  const staged = { ...AS_IT_IS, rollout: { canarySelector: { matchLabels: { env: 'stagng' } } } };
  const { enforce, modes, folder } = await audited({
    staged,
    pruning: { prune: ['collections'] },
    plain: AS_IT_IS,
  });
  const stray = configDocument({ collections: [{ entity: 'acc', class: 'pool' }] }, 'more');
  writeFileSync(join(folder, 'MORE.YAML;2'), JSON.stringify(stray));
  expect(await enforce('staged')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/error: .*no canary/),
  });
  expect(await enforce('pruning', '-f', folder)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/error: .*would prune/),
  });
  expect((await enforce('plain', '-f', folder)).status).toBe(0);
  expect(modes()).toEqual(['audit', 'audit', 'enforce']);
});

it('refuses a name that no audit config has', async () => {
  const { enforce } = await audited({ base: AS_IT_IS });
  expect(await enforce('bsae')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('did you mean base?'),
  });
});
