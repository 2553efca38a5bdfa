import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runProcedure } from '../../../src/simulator/terminal/session.js';
import { operator } from '../../simulator/terminal/typist.js';
import { acmsctl, scratch } from '../../support/cli.js';
import { startNodes } from '../../support/fleet.js';

const SPEC = {
  prune: ['traps'],
  interfaces: { snmp: 'enabled' },
  parameters: { max_logins: 30, security_audit_level: 'F', total_entity_slots: 40 },
  collections: [
    {
      entity: 'server',
      name: 'PAY!ROLL',
      class: 'runtime',
      state: 'enabled',
      storage: { state: 'enabled', location: `DKA0:[${'ACMS.'.repeat(20)}A]S.DAT`, end: '2097-01-05T09:00' },
    },
  ],
  traps: [{ entity: 'acc', min: 1, severity: 'fatal' }],
  system: { tsc: { cp_slots: 9 } },
};
const SHOWS = ['INTERFACE', 'PARAMETER', 'COLLECTION/FULL', 'TRAP'].map((object) => `ACMSCFG SHOW ${object}`);

async function start({ count = 1, spec = SPEC, ...options } = {}) {
  const fleet = await startNodes(count, options);
  const folder = scratch();
  const config = join(folder, 'config.json');
  const head = { apiVersion: 'acmsoperator.io/v1alpha1', kind: 'AcmsConfig', metadata: { name: 'baseline' } };
  writeFileSync(config, JSON.stringify({ ...head, spec: { nodeSelector: {}, scope: 'stored', ...spec } }));
  const { flags } = await fleet.write(folder);
  const run = (command, ...more) => acmsctl([command, ...flags, '-f', config, ...more], { cwd: folder });
  const save = (name, content) => (writeFileSync(join(folder, name), content), name);
  return { nodes: fleet.nodes, node: fleet.nodes[0].node, folder, run, save };
}

/** What a terminal emulator would log. */
function terminalLog(node, commands = [...SHOWS, 'ACMSMGR SHOW TSC'], quirks = {}) {
  const { keys, process } = operator({ node, quirks });
  process.screen.echoing = true;
  return keys(['', ...commands, ''].join('\r'));
}

it('writes a procedure for each node that leaves an empty plan, and touches no node itself', async () => {
  const { nodes, folder, run } = await start({ count: 2 });
  nodes[1].node.byHand.stored.setParameters({ max_logins: 7 });
  const before = nodes.map(({ node }) => node.snapshot());
  expect(await run('render', '--out', 'dcl')).toMatchObject({ status: 0, stderr: '' });
  expect(nodes.map(({ node }) => node.snapshot())).toEqual(before);

  const procedure = (name) => readFileSync(join(folder, 'dcl', `${name}.com`), 'utf8');
  expect(procedure('node2')).toContain('$! parameters max_logins: 7 -> 30');
  for (const { node, acmsNode } of nodes) {
    expect(runProcedure(node, procedure(acmsNode.name))).toMatchObject({ status: 1 });
  }
  expect(await run('plan')).toMatchObject({ status: 0 });
  await run('render', '--out', 'dcl');
  expect(procedure('node1')).not.toContain('ACMSCFG');
});

it('leaves running values alone under scope: both', async () => {
  const { node, run } = await start({ spec: { ...SPEC, scope: 'both' } });
  runProcedure(node, (await run('render')).stdout);
  expect(new Set(node.writes.map(({ layer }) => layer))).toEqual(new Set(['stored']));
});

it('stops at the first error, says where, and fails', async () => {
  const { node, run } = await start();
  const { stdout } = await run('render');
  node.byHand.stored.addCollection({ entity: 'server', name: 'PAY!ROLL', class: 'runtime' }, {});
  const { output, status } = runProcedure(node, stdout);
  expect(status % 2).toBe(0);
  expect(output).toMatch(/Stopped at step \d of 6/);
  expect(node.writes.at(-1)).toMatchObject({ table: 'collections', action: 'add' });
  expect(node.snapshot()['stored/system/tsc/cp_slots']).not.toBe(9);
});

it('stops before ACMSCFG can offer to create a missing file', async () => {
  const { node, run } = await start();
  const { stdout } = await run('render');
  node.configFile = undefined;
  expect(runProcedure(node, stdout).output).toContain('No configuration file');
  expect([node.configFile, node.writes]).toEqual([undefined, []]);
});

it.each([
  ['as logged', {}, (text) => text],
  ['wrapped, with NULs', { narrow: true, nuls: true }, (text) => text],
  ['saved as UTF-16', {}, (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
])('plans a node without SSH from screens %s, contacting nothing', async (_, quirks, encode) => {
  const { nodes, node, run, save } = await start({ ssh: false });
  nodes[0].silent = true;
  const first = await run('render', '--from', save('a.log', encode(terminalLog(node, undefined, quirks))));
  expect(first).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^warning: [^\n]*no ssh section[^\n]*\n$/),
  });
  expect(runProcedure(node, first.stdout).status).toBe(1);
  const second = await run('render', '--from', save('b.log', encode(terminalLog(node, undefined, quirks))));
  expect(second).toMatchObject({ status: 0, stdout: expect.stringContaining('Nothing to change') });
});

it('names the screens to save for a node without SSH', async () => {
  const { node, run } = await start({ ssh: false, spec: { parameters: { max_logins: 30 } } });
  const { status, stdout, stderr } = await run('render');
  expect(status).toBe(1);
  expect(stderr).toMatch(/node1: not covered: parameters: .*ACMSCFG SHOW PARAMETER.*--from/);
  expect(runProcedure(node, stdout).status % 2).toBe(0);
});

it.each([
  ['is missing', []],
  ['is followed by a change', [SHOWS[3], 'ACMSCFG ADD TRAP/ENTITY=QTI']],
])('leaves out a table whose screen %s, and says so in the procedure', async (_, commands) => {
  const { node, run, save } = await start({ ssh: false });
  const log = terminalLog(node, [SHOWS[1], ...commands]);
  const { status, stdout } = await run('render', '--from', save('a.log', log));
  expect(status).toBe(1);
  expect(stdout).toContain('$! NOT COVERED: traps');
  expect(stdout.match(/^\$ ACMS\w+ \w+ \w+/gm)).toEqual(['$ ACMSCFG SET PARAMETER']);
});

it("gives each node its own screens from a folder, and never one node's to another", async () => {
  const { nodes, folder, run, save } = await start({
    count: 3,
    ssh: false,
    spec: { parameters: { max_logins: 30 } },
  });
  nodes[1].node.byHand.stored.setParameters({ max_logins: 30 });
  mkdirSync(join(folder, 'screens'));
  save('screens/node1.txt', terminalLog(nodes[0].node));
  save('screens/NODE2.LIS;3', terminalLog(nodes[1].node));

  const { status, stdout, stderr } = await run('render', '--from', 'screens', '--out', '.');
  expect(stdout).toBe('node1.com: 1 command\nnode2.com: 0 commands\nnode3.com: 0 commands\n');
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^warning: [^\n]*\nnode3: not covered[^\n]*\n$/),
  ]);
  expect(await run('render', '--from', 'screens/node1.txt')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('3 are selected'),
  });
});

it.each([
  ['too many deletions', SPEC, ['--max-deletes', '0'], 1, 'raise --max-deletes'],
  ['audit mode', { ...SPEC, mode: 'audit' }, [], 0, 'only audited'],
])('writes no command under %s', async (_, spec, flags, expected, note) => {
  const { run } = await start({ spec });
  const { status, stdout, stderr } = await run('render', ...flags);
  expect(status).toBe(expected);
  expect(stdout + stderr).toContain(note);
  expect(stdout).not.toMatch(/^\$ ACMS/m);
});
