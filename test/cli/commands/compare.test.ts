import { describe, expect, it } from 'vitest';
import { scratch } from '../../support/cli.js';
import { startNodes } from '../../support/fleet.js';
import { runHere } from '../../support/in-process.js';

async function fleetOf(count: number, options = {}) {
  const fleet = await startNodes(count, options);
  const { flags } = await fleet.write(scratch());
  const compare = (...args) => runHere(['compare', ...flags, '--timeout', '30s', ...args]);
  return { nodes: fleet.nodes.map(({ node }) => node), compare };
}

describe('acmsctl compare', () => {
  it('shows only what differs, in the order of the names, and exits with 2', async () => {
    const { nodes, compare } = await fleetOf(3);
    nodes[1].byHand.stored.setParameters({ max_logins: 7 });
    for (const layer of ['active', 'stored'])
      nodes[0].byHand[layer].addTrap({ entity: 'qti', name: '*', parameter: 'exists' });
    nodes[1].byHand.active.setEntity('tsc', 'stored', { cp_slots: 9 });
    const { status, stdout } = await compare('node2', 'node1');
    expect(status).toBe(2);
    expect(stdout.split('\n').map((line) => line.split(/ {2,}/))).toEqual(
      expect.arrayContaining([
        ['setting', 'layer', 'node2', 'node1'],
        ['parameters max_logins', 'stored', '7', '20'],
        ['traps qti/*/exists', 'both', 'absent', 'present'],
        ['tsc cp_slots', 'stored', '9', expect.any(String)],
      ]),
    );
    expect(stdout).not.toContain('timer_interval');
  });

  it('exits with 0 for nodes that agree, and gives nodes that agree one column in a larger fleet', async () => {
    const { nodes, compare } = await fleetOf(5, { ssh: false });
    nodes[4].byHand.active.setParameters({ max_logins: 7 });
    expect((await compare('node1', 'node2', '--table', 'PARAMETERS')).status).toBe(0);
    expect((await compare('--table', 'parameters')).stdout).toMatch(
      /node4 \(4 nodes\) +node5\n.* active +20 +7\n/,
    );
  });

  it('never takes what it could not read for the same, or for a difference', async () => {
    const { nodes, compare } = await fleetOf(2);
    nodes[1].configFile = undefined;
    const run = (format) => compare('--table', 'traps', '-o', format);
    expect(await run('text')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(
        /node2\n +stored traps[^]*No differences between 2 nodes, in what could be read/,
      ),
    });
    expect(JSON.parse((await run('json')).stdout)).toMatchObject({
      differences: [],
      notRead: [{ node: 'node2' }],
    });
    expect((await run('csv')).stdout).toContain('not read: node2: stored traps');
  });

  it.each([
    [['node1'], 'two nodes or more'],
    [['node1', 'node1'], 'two nodes or more'],
    [['node1', 'nod2'], 'did you mean node2?'],
    [['--table', 'trap'], 'did you mean traps?'],
  ])('refuses %j', async (args, cause) => {
    const { compare } = await fleetOf(2, { ssh: false });
    expect(await compare(...args)).toEqual({ status: 1, stdout: '', stderr: expect.stringContaining(cause) });
  });
});
