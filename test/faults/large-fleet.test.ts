import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { acmsctl, CLI } from '../support/cli.js';
import { startRig, WISHES } from './rig.js';
import { unmetWishes } from './verdicts.js';

const DESCRIPTORS = 80;

it.each([
  ['at once', []],
  ['in waves', ['--batch-size', '50%']],
])('converges %s a fleet that needs more sockets than the process may open', async (_, waves) => {
  const { nodes, apply } = await startRig(DESCRIPTORS / 2);
  const command = [process.execPath, CLI, ...apply, ...waves];
  await promisify(execFile)('sh', ['-c', `ulimit -n ${DESCRIPTORS} && exec "$@"`, 'sh', ...command]);
  expect(nodes.flatMap(({ node }) => unmetWishes(WISHES, node.snapshot()))).toEqual([]);
});

it.each(['rpc', 'ssh'] as const)(
  'takes one login at a time on a node that it drives over %s',
  async (activeVia) => {
    const { nodes, apply } = await startRig(4, { activeVia });
    let most = 0;
    for (const { node } of nodes) {
      const login = node.login.bind(node);
      node.login = (...how) => {
        most = Math.max(most, node.manager.clients.size + 1);
        return login(...how);
      };
    }
    expect(await acmsctl(apply)).toMatchObject({ status: 0 });
    expect(most).toBe(1);
    await expect
      .poll(() => nodes.map(({ node }) => node.manager.clients.size), { timeout: 30_000 })
      .toEqual([0, 0, 0, 0]);
  },
);

it('finishes the live nodes while a silent one still keeps it waiting', async () => {
  const { nodes, apply } = await startRig(10);
  const [silent, ...live] = nodes;
  silent.silent = true;
  const run = acmsctl(apply);
  await expect
    .poll(() => live.flatMap(({ node }) => unmetWishes(WISHES, node.snapshot())), { timeout: 45_000 })
    .toEqual([]);
  await silent.close();
  expect((await run).status).toBe(1);
  expect(silent.node.writes).toEqual([]);
});
