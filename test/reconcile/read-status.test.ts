import { describe, expect, it } from 'vitest';
import { FIGURES } from '../../src/model/figures/catalogue.js';
import { stateOf, totalOf } from '../../src/model/figures/status.js';
import { NEVER_SHOWN } from '../../src/reconcile/port.js';
import { fileOf, siteIdlWith } from '../drivers/rpc/rig.js';
import { SITE_IDL } from '../support/fleet.js';
import { collectAll, monitored, WAYS, withoutLiveLines } from '../support/monitor.js';

const ORDERS = { application: 'ORDERS' };
const TARGETS = {
  acc: 'acc',
  tsc: 'tsc',
  qti: 'qti',
  exc: ORDERS,
  server: { ...ORDERS, server: 'READ_SERVER' },
};
const NAMES = { acc: '', tsc: '', qti: '', exc: 'ORDERS', server: 'ORDERS.READ_SERVER' };

const find = (status, entity, name = NAMES[entity]) =>
  status.processes.find((one) => one.entity === entity && one.name === name);
const readings = (status) => status.processes.flatMap(({ figures }) => Object.values(figures));
const shown = (status) => readings(status).filter(({ reason }) => reason !== NEVER_SHOWN);
const states = (status) => status.processes.map(({ entity, name, state }) => `${name || entity} ${state}`);

describe.each(WAYS)('over %s', (_, options) => {
  it('a fresh node runs everything and collects nothing, and reading writes nothing', async () => {
    const { node, status } = await monitored(options);
    const read = await status();
    expect(states(read)).toEqual(
      [
        'acc',
        'tsc',
        'qti',
        'BILLING',
        'ORDERS',
        'BILLING.INVOICE_SERVER',
        'ORDERS.READ_SERVER',
        'ORDERS.UPDATE_SERVER',
      ].map((name) => `${name} running`),
    );
    expect(read).toMatchObject({ version: 'V5.0' });
    expect([read.unread, node.writes]).toEqual([{}, []]);
    expect(new Set(shown(read).map(({ kind }) => kind))).toEqual(new Set(['notCollected']));
    for (const { pid } of read.processes) expect(pid).toMatch(/^2040[\dA-F]{4}$/);
  });

  it("each figure is the node's field of that name, and stale again once its class is off", async () => {
    const { node, status } = await monitored(options);
    collectAll(node);
    const all = Object.values(FIGURES).flat();
    for (const [index, { entity, field }] of all.entries())
      node.setFigures(TARGETS[entity], { [field]: 1000 + index });
    const read = await status();
    const got = all.map(({ entity, name }) => find(read, entity).figures[name]);
    const unseen = ({ entity, class: each }) =>
      options.activeVia === 'ssh' && (entity === 'exc' || (entity === 'qti' && each !== 'runtime'));
    expect(got).toEqual(
      all.map((figure, index) =>
        unseen(figure) ? { kind: 'unread', reason: NEVER_SHOWN } : { kind: 'value', value: 1000 + index },
      ),
    );
    node.byHand.active.addCollection({ entity: 'acc', name: '*', class: 'pool' }, { coll_state: 'disabled' });
    expect(find(await status(), 'acc').figures).toMatchObject({
      users: { kind: 'value' },
      shared_pool_free_bytes: { kind: 'notCollected' },
      errors: { kind: 'value' },
    });
  });

  it('a counter that has wrapped is given raw, and a restart gives a new pid and a new count', async () => {
    const { node, status } = await monitored(options);
    collectAll(node);
    node.setFigures('qti', { task_failures: 2 ** 31 + 5 });
    const before = await status();
    expect(find(before, 'qti').figures.task_failures.value).toBe(-(2 ** 31) + 5);
    expect(totalOf(before, 'qti', 'task_failures')).toEqual({ kind: 'value', value: 2 ** 31 + 5 });
    node.restart('qti');
    node.restart(ORDERS);
    const after = await status();
    expect(states(after)).toEqual(states(before));
    expect(find(after, 'qti').figures.task_failures.value).toBe(0);
    const restarted = Object.keys(NAMES).filter(
      (entity) => find(after, entity).pid !== find(before, entity).pid,
    );
    expect(restarted).toEqual(['qti', 'exc', 'server']);
    expect(find(after, 'server').pid).toBe(find(after, 'exc').pid);
  });

  it('a stale row is stopped and has no figures, and so is a process that never started', async () => {
    const { node, status } = await monitored({ ...options, node: { neverStarted: ['qti'] } });
    collectAll(node);
    await status();
    node.stop('tsc');
    node.stop(ORDERS);
    const read = await status();
    expect(read.unread).toEqual({});
    for (const entity of ['tsc', 'qti', 'exc'])
      expect(find(read, entity)).toEqual({ entity, name: NAMES[entity], state: 'stopped', figures: {} });
    expect(stateOf(read, 'server', NAMES.server)).toBe('stopped');
    expect(stateOf(read, 'exc', 'BILLING')).toBe('running');
    expect(totalOf(read, 'tsc', 'users')).toBeUndefined();
    node.start('qti');
    node.stop('qti');
    expect(stateOf(await status(), 'qti')).toBe('stopped');
  });

  it('ACMS that is down is stopped, and a manager that is down leaves it unknown', async () => {
    const { served, status } = await monitored(options);
    served.stop('acms');
    const down = await status();
    expect([states(down), down.unread, stateOf(down, 'exc', 'ORDERS')]).toEqual([
      ['acc stopped', 'tsc stopped', 'qti stopped'],
      {},
      'stopped',
    ]);
    await served.start('acms');
    served.stop('manager');
    const lost = await status();
    expect([states(lost), stateOf(lost, 'exc', 'ORDERS')]).toEqual([
      ['acc unknown', 'tsc unknown', 'qti unknown'],
      'unknown',
    ]);
    expect(totalOf(lost, 'exc', 'users')).toEqual({ kind: 'unread', reason: lost.unread.acc });
  });

  it('an account that may not read leaves everything unknown', async () => {
    const { node, status } = await monitored(options);
    node.access.rights.delete('READ');
    const read = await status();
    expect([stateOf(read, 'acc'), read.unread.server]).toEqual([
      'unknown',
      expect.stringContaining('ACMS$MGMT_READ'),
    ]);
  });
});

it('ACMS that stops between two calls is not left half running', async () => {
  const { served, status } = await monitored({ ssh: false });
  served.onCall = ({ name }) => void (name === 'LIST_EXC' && served.stop('acms'));
  expect(states(await status())).toEqual(['acc stopped', 'tsc stopped', 'qti stopped']);
});

it('a reply that is damaged costs one table', async () => {
  const { served, status } = await monitored({ ssh: false });
  served.onCall = ({ name }) => (name === 'LIST_EXC' ? 'malformed' : undefined);
  const read = await status();
  expect(Object.keys(read.unread)).toEqual(['exc']);
  expect([stateOf(read, 'exc', 'ORDERS'), stateOf(read, 'server', NAMES.server)]).toEqual([
    'unknown',
    'running',
  ]);
});

it('a total is never the sum of only those that are collected', async () => {
  const { node, status } = await monitored({ ssh: false });
  node.byHand.active.addCollection(
    { entity: 'exc', name: 'BILLING', class: 'runtime' },
    { coll_state: 'enabled' },
  );
  expect(totalOf(await status(), 'exc', 'users')).toEqual({ kind: 'notCollected' });
  collectAll(node);
  node.setFigures(ORDERS, { current_submitters: 3 });
  node.setFigures({ application: 'BILLING' }, { current_submitters: 4 });
  expect(totalOf(await status(), 'exc', 'users')).toEqual({ kind: 'value', value: 7 });
});

describe('with an IDL that has other names', () => {
  it('a name that will not bind costs only that figure, and the alias that is offered brings it back', async () => {
    const idl = siteIdlWith((text) =>
      text.replace('current_local_users', 'current_local_user').replace('appl_starts', 'appl_start'),
    );
    const plain = await monitored({ ssh: false, idl: SITE_IDL }, { idl });
    collectAll(plain.node);
    const unread = readings(await plain.status()).filter(({ kind }) => kind !== 'value');
    const offers = unread.map(({ reason }) => /"fields: \{ (.*) \}"/.exec(reason)[1]);
    expect(offers).toEqual([
      'ACMSMGMT_GET_ACC_2.current_local_users: current_local_user',
      'ACMSMGMT_GET_ACC_2.appl_starts: appl_start',
    ]);
    const aliases = fileOf('aliases.yaml', `fields: { ${offers.join(', ')} }`);
    const aliased = await monitored({ ssh: false, idl: SITE_IDL }, { idl, aliases });
    collectAll(aliased.node);
    aliased.node.setFigures('acc', { current_local_users: 41 });
    expect(find(await aliased.status(), 'acc').figures).toMatchObject({
      local_users: { value: 41 },
      application_starts: { value: 2 },
    });
  });

  it('no value is given without the state of its class, and what runs is still known', async () => {
    const { node, status } = await monitored({ ssh: false, idl: siteIdlWith(withoutLiveLines) });
    collectAll(node);
    node.stop('qti');
    const read = await status();
    expect(new Set(readings(read).map(({ kind }) => kind))).toEqual(new Set(['unread']));
    expect([stateOf(read, 'acc'), stateOf(read, 'qti'), read.unread]).toEqual(['running', 'stopped', {}]);
  });

  it('a process that is still starting is not running', async () => {
    const idl = siteIdlWith((text) =>
      text.replace('MGMT_STATE_STARTED, MGMT_STATE_STARTING', 'MGMT_STATE_STARTING, MGMT_STATE_STARTED'),
    );
    const { status } = await monitored({ ssh: false, idl: SITE_IDL }, { idl });
    expect(stateOf(await status(), 'exc', 'ORDERS')).toBe('starting');
  });
});
