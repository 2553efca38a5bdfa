import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'js-yaml';
import picocolors from 'picocolors';
import { expect, it } from 'vitest';
import { statusText } from '../../../src/report/status/text.js';
import { siteIdlWith } from '../../drivers/rpc/rig.js';
import { scratch } from '../../support/cli.js';
import { ourWrites } from '../../support/engine.js';
import { startNodes } from '../../support/fleet.js';
import { runHere } from '../../support/in-process.js';
import { collectAll, START, withoutLiveLines } from '../../support/monitor.js';

const HEAD =
  'apiVersion: acmsoperator.io/v1alpha1\nkind: AcmsConfig\nmetadata: {name: c}\nspec:\n    nodeSelector: {}\n';

async function site(count, options = { ssh: false }) {
  const folder = scratch();
  const fleet = await startNodes(count, { ...options, node: { now: () => START, ...options.node } });
  const { flags, nodes: file } = await fleet.write(folder);
  const run = (command, ...args) => runHere([command, ...flags, '--timeout', '30s', ...args]);
  const config = join(folder, 'config.yaml');
  return {
    file,
    served: fleet.nodes,
    nodes: fleet.nodes.map(({ node }) => node),
    run,
    apply(lines) {
      writeFileSync(config, HEAD + lines);
      return run('apply', '-f', config, '--yes', '--journal', join(folder, 'journal'));
    },
    config,
  };
}

const cells = (text, start) =>
  text
    .split('\n')
    .find((line) => line.trimStart().startsWith(start))
    .trim()
    .split(/ {2,}/);

it('one node shows each process, with the fullest pool and a wrapped counter as unsigned', async () => {
  const {
    nodes: [node],
    run,
  } = await site(1);
  collectAll(node);
  node.stop('qti');
  node.setFigures(
    { application: 'ORDERS' },
    {
      current_submitters: 11,
      current_tasks: 12,
      current_waiting_tasks: 13,
      current_servers: 14,
      task_failures: 2 ** 31,
      wsc_pool_total: 200,
      wsc_pool_free: 10,
    },
  );
  const { status, stdout } = await run('status');
  expect([status, ourWrites(node), stdout.split('\n')[0]]).toEqual([0, [], 'node1: ACMS V5.0']);
  expect(cells(stdout, 'ORDERS')).toEqual([
    'ORDERS',
    'running',
    '11',
    '12',
    '13',
    '14',
    '2147483648',
    '0',
    '95%',
  ]);
  expect(cells(stdout, 'QTI')).toEqual(['QTI', 'stopped', ...'-------']);
  expect(stdout).toMatch(/^ORDERS.*\n {2}READ_SERVER +running/m);
  expect(stdout).not.toContain('n/c');
});

it('a node that cannot be read is unknown, is named, and exits 1, and one that is stopped does not', async () => {
  const { served, run } = await site(3);
  served[1].stop('acms');
  expect((await run('status')).status).toBe(0);
  served[2].stop('manager');
  const { status, stdout } = await run('status');
  expect(status).toBe(1);
  expect(cells(stdout, 'node1')).toEqual([
    'node1',
    'V5.0',
    'running',
    'running',
    'running',
    'n/c',
    'n/c',
    'n/c',
  ]);
  expect(cells(stdout, 'node2').slice(2, 5)).toEqual(['stopped', 'stopped', 'stopped']);
  expect(cells(stdout, 'node3').slice(2, 5)).toEqual(['unknown', 'unknown', 'unknown']);
  expect(stdout).toMatch(/Not read.*\n +node3\n +the portmapper/);
});

it.each([
  ['RPC', {}],
  ['ACMSMGR', { activeVia: 'ssh' }],
])(
  'over %s, the lines that it prints make every figure appear, past rows that are disabled',
  async (_, options) => {
    const {
      nodes: [node],
      run,
      apply,
      config,
    } = await site(1, options);
    for (const [entity, name, each] of [
      ['server', 'ORDERS', 'runtime'],
      ['acc', 'ACMS01ACC*', '*'],
      ['tsc', '*', 'pool'],
      ['*', '!BILLING', 'error'],
      ['exc', 'PAYROLL', 'runtime'],
    ])
      node.byHand.active.addCollection({ entity, name, class: each }, { coll_state: 'disabled' });
    const { stdout } = await run('status');
    const [lines] = /^ {4}collections:\n( {6}-.*\n)+/m.exec(stdout);
    expect(lines).not.toContain('PAYROLL');
    expect(await apply(lines)).toMatchObject({ status: 0 });
    expect(await run('drift', '-f', config)).toMatchObject({ status: 0 });
    const after = await run('status', '-o', 'json');
    expect(after.stdout).not.toContain('notCollected');
    expect(JSON.parse(after.stdout).items[0]).toMatchObject({ collectionsToEnable: [] });
    expect(cells((await run('status')).stdout, 'ORDERS')[4]).toMatch(/^\d+$/);
  },
);

it('JSON and YAML hold the same, and twelve nodes fit 80 columns', async () => {
  const { nodes, run } = await site(12);
  nodes.slice(1).forEach(collectAll);
  const list = JSON.parse((await run('status', '-o', 'json')).stdout);
  expect(load((await run('status', '-o', 'yaml')).stdout)).toEqual(list);
  expect(list.kind).toBe('AcmsNodeStatusList');
  for (const details of [false, true]) {
    const plain = picocolors.createColors(false);
    const text = statusText(list.items, { ...plain, width: 80 }, details);
    expect(text).toBe(statusText(list.items, plain, details));
    expect(text.split('\n').filter((line) => line.length > 80)).toEqual([]);
  }
});

it("a node's names stay text", async () => {
  const { run } = await site(1, {
    ssh: false,
    node: { applications: [{ name: 'A\x1b[2J', servers: ['B\nC'] }] },
  });
  for (const format of ['text', 'json', 'yaml'])
    expect((await run('status', '-o', format)).stdout).not.toContain('\x1b');
  expect((await run('status')).stdout).toContain('B\\x0aC');
});

it('an IDL without the figures and the logs costs plan, apply and drift nothing', async () => {
  const { run, apply, config } = await site(1, { ssh: false, idl: siteIdlWith(withoutLiveLines) });
  const lines =
    '    scope: active\n    system: {tsc: {max_logins: 9}}\n    applications: [{name: ORDERS, settings: {max_tasks: 7}}]\n';
  expect(await apply(lines)).toMatchObject({ status: 0 });
  for (const command of ['plan', 'drift'])
    expect(await run(command, '-f', config)).toMatchObject({ status: 0 });
  const { status, stdout } = await run('status');
  expect([status, cells(stdout, 'ORDERS')]).toEqual([0, ['ORDERS', 'running', ...'???????']]);
  expect(await run('logs')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no procedure ACMSMGMT_LIST_LOG_1'),
  });
});
