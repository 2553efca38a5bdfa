import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { LABELS } from '../../../src/simulator/terminal/utilities/entity-labels.js';
import { acmsctl, scratch } from '../../support/cli.js';
import { startNodes } from '../../support/fleet.js';

async function fleetOf(count: number, options = {}) {
  const fleet = await startNodes(count, options);
  const { flags, nodes: file } = await fleet.write(scratch());
  const get = (...args: string[]) => acmsctl(['get', ...flags, '--timeout', '30s', ...args]);
  return { nodes: fleet.nodes.map(({ node }) => node), get, file, flags };
}

describe('acmsctl get', () => {
  it("shows the manager's five tables, like nodes once, and marks where the layers differ", async () => {
    const { nodes, get } = await fleetOf(3);
    nodes[1].byHand.stored.setParameters({ max_logins: 7 });
    nodes[1].byHand.active.addTrap({ entity: 'qti', name: '*', parameter: 'exists' });
    const { status, stdout } = await get();
    const [alike, other] = stdout.split(/^node2$/m);
    expect(status).toBe(0);
    expect(alike).toMatch(/^node1, node3 \(2 nodes\)/);
    expect(alike.match(/^ {2}\w+/gm).join('')).toBe(
      '  interfaces  parameters  collections  traps  errorFilters',
    );
    expect(alike).not.toContain('differs');
    expect(other.match(/.*differs.*/g)).toEqual([
      expect.stringMatching(/max_logins +20 +7 +<- differs/),
      expect.stringMatching(/qti\/\*\/exists +present +absent +<- differs: active only/),
    ]);
  });

  it("does not fail, nor does an import, for the file limit that the TSC's screen lacks", async () => {
    const { tsc } = LABELS;
    LABELS.tsc = Object.fromEntries(Object.entries(tsc).filter(([name]) => name !== 'fillm'));
    onTestFinished(() => void (LABELS.tsc = tsc));
    const { get, flags } = await fleetOf(1, { activeVia: 'ssh' });
    expect(await get('all')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('only RPC reads it'),
    });
    expect((await acmsctl(['import', '--system', ...flags])).status).toBe(0);
  });

  it.each(['rpc', 'ssh'])('gives every table of one node as JSON, over %s', async (activeVia) => {
    const { nodes, get } = await fleetOf(2, { activeVia });
    nodes[1].byHand.active.setEntity('tsc', 'stored', { max_logins: 123 });
    const { status, stdout } = await get('ALL', '--node', 'node2', '-o', 'json');
    const { items } = JSON.parse(stdout);
    expect(items.map(({ metadata }) => metadata.name)).toEqual(['node2']);
    expect(items[0].tables.filter(({ unread, unreadFields }) => unread ?? unreadFields)).toEqual([]);
    expect(items[0].tables.find(({ table }) => table === 'tsc').rows).toMatchObject([
      { stored: { max_logins: '123' }, differs: ['max_logins'] },
    ]);
    expect(status).toBe(0);
  });

  it('shows a layer that failed as unread, not as absent, and exits with 1', async () => {
    const { nodes, get } = await fleetOf(1);
    nodes[0].configFile = undefined;
    const { status, stdout } = await get('traps');
    expect(status).toBe(1);
    expect(stdout).toMatch(/exists +present +unread\n[^]*Not read[^]*stored traps/);
    expect(stdout).not.toContain('differs');
  });

  it('does not fail for a node that has no ssh', async () => {
    const { status, stdout } = await (await fleetOf(1, { ssh: false })).get('parameters');
    expect(status).toBe(0);
    expect(stdout).toMatch(/max_logins +20 +unread\n[^]*no ssh section/);
  });

  it('leaves a suspended node alone', async () => {
    const { get, file } = await fleetOf(1, { ssh: false });
    writeFileSync(file, readFileSync(file, 'utf8').replace('spec:\n', 'spec:\n  suspend: true\n'));
    expect(await get()).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Skipped.*\n +node1\n +suspended\n$/),
    });
  });

  it.each([
    [['parameter'], 'did you mean parameters?'],
    [['node1'], 'name a node with --node'],
    [['--node', 'node9'], 'node9'],
  ])('refuses %j', async (args, message) => {
    const { get } = await fleetOf(1, { ssh: false });
    expect(await get(...args)).toEqual({ status: 1, stdout: '', stderr: expect.stringContaining(message) });
  });
});
