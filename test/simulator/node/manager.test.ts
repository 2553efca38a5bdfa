import { describe, expect, it } from 'vitest';
import {
  PARAMETERS,
  Refusal,
  SimulatedNode,
  weightOf,
  ZERO_TIME,
} from '../../../src/simulator/node/index.js';
import { reasonOf } from '../../support/refusal.js';

const NOON = Date.UTC(2030, 4, 6, 12);
const orders = { entity: 'exc', name: 'ORDERS', class: 'runtime' } as const;
const accTrap = { entity: 'acc', name: '*', parameter: 'exists' } as const;

function start(options = {}) {
  const node = new SimulatedNode({ name: 'node1', now: () => NOON, ...options });
  return { node, manager: node.login('rpc'), file: node.acmscfg() };
}

describe('logins', () => {
  it('refuses proxy access where the node does not allow it, but not a password login', () => {
    const { node } = start();
    node.access.proxy = false;
    expect(reasonOf(() => node.login('rpc'))).toBe('NOPROXY');
    expect(node.login('acmsmgr', 'password').version()).toBe('V5.0');
  });

  it('counts each client, and a running SNMP interface, toward max_logins', () => {
    const { node, manager } = start();
    manager.setParameters({ max_logins: 2 });
    const second = node.login('acmsmgr');
    expect(reasonOf(() => node.login('rpc'))).toBe('2MANY_USERS');
    second.close();
    node.login('rpc').close();
    manager.setInterface('snmp', 'enabled');
    expect(reasonOf(() => node.login('rpc'))).toBe('2MANY_USERS');
  });

  it.each([
    ['READ', 'reading', (m) => m.parameters()],
    ['WRITE', 'parameters', (m) => m.setParameters({ max_logins: 9 })],
    ['WRITE', 'interfaces', (m) => m.setInterface('snmp', 'enabled')],
    ['WRITE', 'collections', (m) => m.addCollection(orders)],
    ['WRITE', 'filters', (m) => m.addFilter(0x298)],
    ['OPER', 'traps', (m) => m.addTrap(accTrap)],
    ['OPER', 'the TSC', (m) => m.setEntity('tsc', 'active', { max_logins: 9 })],
    ['OPER', 'applications', (m) => m.setEntity({ application: 'ORDERS' }, 'active', { max_tasks: 9 })],
  ])('needs %s, and nothing else, for %s', (right, _, call) => {
    const { node, manager } = start();
    node.access.rights.delete(right);
    expect(reasonOf(() => call(manager))).toBe('NORIGHT');
    node.access.rights = new Set([right]);
    expect(reasonOf(() => call(manager))).toBeUndefined();
  });
});

describe('while ACMS is down', () => {
  it('maps no collections, filters, version or entity tables, and still serves the rest', () => {
    const { node, manager: m } = start();
    node.stop('acms');
    const unmapped = [
      () => m.collections(),
      () => m.addCollection(orders),
      () => m.filters(),
      () => m.version(),
      () => m.process('acc'),
      () => m.applications(),
      () => m.setEntity('tsc', 'stored', { cp_slots: 4 }),
    ];
    expect(unmapped.map(reasonOf)).toEqual(unmapped.map(() => 'NOT_MAPPED'));
    expect(m.parameters().max_logins).toBe(20);
    expect(m.traps()).toHaveLength(1);
    expect(m.interfaceRows()).toHaveLength(2);
  });
});

describe('parameters', () => {
  it('has 47', () => expect(PARAMETERS.size).toBe(47));

  it('writes the fields that are in range and names the others', () => {
    const { manager } = start();
    expect(manager.setParameters({ max_logins: 30, rpc_audit_level: 16 }).refused).toEqual({
      rpc_audit_level: 'INVVAR',
    });
    expect(manager.parameters()).toMatchObject({ max_logins: 30, rpc_audit_level: 0xe });
  });

  it('takes a value that is not dynamic only from the file, at a restart', () => {
    const { node, manager, file } = start();
    expect(manager.setParameters({ rpc_priority: 7, max_logins: 30 }).refused).toEqual({});
    file.setParameters({ rpc_priority: 8 });
    expect(manager.parameters().rpc_priority).toBe(5);
    node.restart('manager');
    expect(node.login('rpc').parameters()).toMatchObject({ rpc_priority: 8, max_logins: 20 });
  });
});

describe('interfaces', () => {
  it('does not let RPC enable or disable itself', () => {
    const { manager } = start();
    expect(reasonOf(() => manager.setInterface('rpc', 'disabled'))).toBe('NOSTOP');
    expect(reasonOf(() => manager.setInterface('rpc', 'enabled'))).toBe('NOSTOP');
  });

  it('lets SNMP take its time, and be enabled and yet stopped', () => {
    let now = 0;
    const { node, manager } = start({ now: () => now, snmpDelayMs: 3000 });
    const snmp = () => manager.interfaceRows()[1];
    manager.setInterface('snmp', 'enabled');
    expect(snmp()).toMatchObject({ state: 'enabled', running_state: 'starting' });
    now = 3000;
    expect(snmp().running_state).toBe('started');
    expect(reasonOf(() => manager.setInterface('snmp', 'enabled'))).toBe('FAIL');
    node.manager.snmp.fail();
    expect(snmp()).toMatchObject({ state: 'enabled', running_state: 'stopped' });
  });

  it('moves its counters between reads', () => {
    const { manager } = start();
    const count = () => manager.interfaceRows()[0].get_request_count;
    expect(count()).toBeLessThan(count());
  });
});

describe('collections', () => {
  it.each(['id', 'config'])('keeps the %s row fixed in both layers', (kind) => {
    const { manager, file } = start();
    const key = { entity: '*', name: '*', class: kind };
    for (const editor of [manager, file]) {
      expect(editor.collections()).toContainEqual(expect.objectContaining(key));
      expect(reasonOf(() => editor.addCollection({ ...key, entity: 'acc' }))).toBe('NO_UPD_CLS');
      expect(reasonOf(() => editor.setCollection(key, { coll_state: 'disabled' }))).toBe('NO_UPD_CLS');
      expect(reasonOf(() => editor.deleteCollection(key))).toBe('NO_UPD_CLS');
    }
  });

  it('adds a row disabled, and keeps names and files in its own letter case', () => {
    const { manager } = start();
    manager.addCollection({ ...orders, name: 'orders' }, { storage_location: 'DKA0:[ACMS]SNAP.DAT' });
    expect(manager.collections()[2]).toMatchObject({
      name: 'ORDERS',
      coll_state: 'disabled',
      storage_state: 'disabled',
      storage_location: 'dka0:[acms]snap.dat',
    });
    expect(reasonOf(() => manager.addCollection(orders))).toBe('DUPLICATE_ROW');
  });

  it('gives two parts to server and group names only', () => {
    const { manager } = start();
    manager.addCollection({ ...orders, entity: 'server' });
    manager.addCollection({ ...orders, entity: 'group', name: '*' });
    expect(manager.collections().map((row) => row.name)).toEqual(['*', '*', 'ORDERS.*', '*.*']);
    expect(reasonOf(() => manager.addCollection({ ...orders, name: 'A.B' }))).toBe('NOCOMPND');
  });

  it('is full at total_entity_slots rows, until one is deleted', () => {
    const { manager } = start();
    for (let n = 0; n < 18; n++) manager.addCollection({ ...orders, name: `APP${n}` });
    expect(reasonOf(() => manager.addCollection(orders))).toBe('TABLE_FULL');
    manager.deleteCollection({ ...orders, name: 'APP3' });
    manager.addCollection(orders);
    expect(manager.collections()[5].name).toBe('ORDERS');
  });

  it('pages by slot, empty ones included, and has rows on the last page', () => {
    const { node, file } = start();
    file.setParameters({ max_rpc_return_recs: 3 });
    node.restart('manager');
    const manager = node.login('rpc');
    for (const name of ['A', 'B', 'C']) manager.addCollection({ ...orders, name });
    manager.deleteCollection({ ...orders, name: 'B' });
    expect(manager.collectionPage(0)).toMatchObject({ last: false, slots: [{}, {}, { name: 'A' }] });
    expect(manager.collectionPage(3)).toMatchObject({ last: true, slots: [undefined, { name: 'C' }] });
  });

  it('needs an interval to enable storage, and refuses to disable it twice', () => {
    const { manager } = start();
    expect(reasonOf(() => manager.addCollection(orders, { storage_state: 'enabled' }))).toBe('NOINTERVAL');
    manager.addCollection(orders);
    const set = (fields) => manager.setCollection(orders, fields).refused;
    expect(set({ storage_state: 'enabled' })).toEqual({ storage_state: 'NOINTERVAL' });
    expect(set({ storage_state: 'disabled', coll_state: 'enabled' })).toEqual({
      storage_state: 'NOTENABLED',
    });
    expect(set({ storage_state: 'enabled', storage_interval: 45 })).toEqual({});
    expect(manager.collections()[2]).toMatchObject({ coll_state: 'enabled', storage_interval: 45 });
  });

  it.each([
    ['NOW', ZERO_TIME],
    ['never', ZERO_TIME],
    ['09:00', '06-MAY-2030 09:00:00.00'],
    ['10-oct', '10-OCT-2030 00:00:00.00'],
    ['1-JAN-31:08:30:15.5', '01-JAN-2031 08:30:15.50'],
  ])('reads the time %s back as %s', (typed, shown) => {
    const { file } = start();
    file.addCollection(orders, { storage_begin_time: typed });
    expect(file.collections()[2].storage_begin_time).toBe(shown);
  });

  it('refuses a time that does not exist, and an end that does not follow the begin', () => {
    const { manager } = start();
    const add = (fields) => reasonOf(() => manager.addCollection(orders, fields));
    expect(add({ storage_end_time: '30-FEB-2031' })).toBe('BADTIME');
    expect(add({ storage_begin_time: '2-JAN-2031', storage_end_time: '2-JAN-2031' })).toBe('END_TOO_SOON');
  });

  it('weighs name above entity above class', () => {
    const rows = [
      { entity: '*', name: '*', class: 'runtime' },
      { entity: 'exc', name: '*', class: '*' },
      { entity: '*', name: 'ORDERS', class: '*' },
      orders,
    ];
    expect(rows.map(weightOf)).toEqual([2, 3, 5, 8]);
  });

  it.each(['manager', 'acms'] as const)('is read again from the file when %s restarts', (part) => {
    const { node, manager, file } = start();
    manager.addCollection({ ...orders, name: 'LOST' });
    file.addCollection(orders);
    node.restart(part);
    expect(node.byHand.active.collections().map((row) => row.name)).toEqual(['*', '*', 'ORDERS']);
  });
});

describe('traps', () => {
  it('starts with the one trap of a fresh node', () => {
    expect(start().file.traps()).toMatchObject([
      { entity: '*', name: '*', parameter: 'exists', min: 1, max: -1, severity: 'info' },
    ]);
  });

  it('ties parameters to entities and thresholds to parameters', () => {
    const { manager } = start();
    const severity = { entity: 'mgr', name: '*', parameter: 'event_severity' } as const;
    expect(reasonOf(() => manager.addTrap({ ...severity, entity: 'acc' }))).toBe('WRONGPARAM');
    expect(reasonOf(() => manager.addTrap({ ...accTrap, entity: 'mgr' }))).toBe('WRONGPARAM');
    expect(reasonOf(() => manager.addTrap(accTrap, { min: 2 }))).toBe('INVVAR');
    manager.addTrap(severity, { min: 2 });
    expect(manager.setTrap(severity, { min: 3, max: 8 }).refused).toEqual({ min: 'INVVAR' });
    expect(manager.traps()[1]).toMatchObject({ min: 2, max: 8 });
  });

  it.each([
    [{ min: 1 }, 1, 1],
    [{ max: 0 }, 0, 1],
    [{ min: 0, max: 1 }, 0, 0],
  ])('with %o has sent %i alarms after a stop and %i after the next start', (fields, stopped, started) => {
    const { node, manager } = start();
    manager.setInterface('snmp', 'enabled');
    manager.addTrap({ ...accTrap, entity: 'qti' }, fields);
    node.stop('qti');
    expect(manager.traps()[1].alarms_sent).toBe(stopped);
    node.start('qti');
    expect(manager.traps()[1].alarms_sent).toBe(started);
  });

  it('sends nothing while SNMP is off, and an alarm changes no setting', () => {
    const { node, manager } = start();
    node.restart('qti');
    expect(manager.traps()[0]).toMatchObject({ alarms_sent: 0, alarm_last_sent: ZERO_TIME });
    manager.setInterface('snmp', 'enabled');
    const before = node.snapshot();
    node.restart('qti');
    expect(manager.traps()[0].alarm_last_sent).toBe('06-MAY-2030 12:00:00.00');
    expect(node.snapshot()).toEqual(before);
  });
});

describe('error filters', () => {
  it('keeps one row for a name and its code, through a reboot', () => {
    const { node, manager } = start();
    manager.addFilter('%acmsacc-w-audsysstarts');
    expect(reasonOf(() => manager.addFilter(0xfd8748))).toBe('MSGEXISTS');
    node.restart('openvms');
    expect(node.login('rpc').filters()).toEqual([{ code: 0xfd8748, name: 'ACMSACC-W-AUDSYSSTARTS' }]);
  });

  it('refuses a name it cannot translate, and the deletion of what is not filtered', () => {
    const { manager } = start();
    expect(reasonOf(() => manager.addFilter('NO-E-SUCH'))).toBe('XLATE_FAILED');
    expect(reasonOf(() => manager.deleteFilter(0x298))).toBe('NOMSGINTBL');
  });
});

describe('the configuration file', () => {
  it('can be missing until it is created', () => {
    const { node, file } = start();
    node.configFile = undefined;
    expect(reasonOf(() => file.parameters())).toBe('NOFILE');
    node.createConfigFile();
    expect(file.parameters().max_logins).toBe(20);
    expect(node.writes).toHaveLength(1);
  });
});

describe('the write log', () => {
  it('records what each write really changed, and why one was refused', () => {
    const { node, manager, file } = start();
    manager.setParameters({ max_logins: 30, rpc_priority: 7 });
    node.log.intercept = () => {
      throw new Refusal('FAIL');
    };
    expect(reasonOf(() => file.setInterface('snmp', 'enabled'))).toBe('FAIL');
    expect(node.writes).toMatchObject([
      { via: 'rpc', changes: [{ path: 'active/parameters/max_logins', before: 20, after: 30 }] },
      { via: 'acmscfg', changes: [], refused: 'FAIL' },
    ]);
  });
});
