// What the engine relies on from a driver, whichever way it reaches the node.
import { describe, expect, it, onTestFinished } from 'vitest';
import { PasswordTrials } from '../../src/dcl/password-trials.js';
import { loadProtocol, rpcDriver } from '../../src/drivers/rpc/index.js';
import { utilityDrivers } from '../../src/drivers/utilities/index.js';
import { SILENT_LOG } from '../../src/io/log.js';
import { TABLES } from '../../src/model/catalogue/index.js';
import { isFixed, rowKey } from '../../src/model/rows.js';
import { layersOf, TABLE_NAMES } from '../../src/model/table.js';
import { SITE_IDL, startNodes } from '../support/fleet.js';

const MESSY = { banner: true, loginMessages: true, nuls: true, narrow: true, alwaysSucceeds: true };
const CONFIG_FILE = ['interfaces', 'parameters', 'collections', 'traps'];
const NODE_NAMES = {
  sp_mon_interval: 'sp_monitoring_interval',
  server_proc_dmpflag: 'server_process_dump_flag',
};
const { signal } = new AbortController();

const WAYS = [
  { title: 'RPC with the bundled IDL', driver: 'rpc' },
  { title: "RPC with a site's IDL", driver: 'rpc', idl: SITE_IDL },
  { title: 'ACMSMGR by proxy', driver: 'acmsmgr' },
  { title: 'ACMSMGR with a login, on a messy terminal', driver: 'acmsmgr', access: 'login', quirks: MESSY },
  { title: 'ACMSCFG', driver: 'acmscfg' },
  { title: 'ACMSCFG on a messy terminal', driver: 'acmscfg', quirks: MESSY },
];

async function start({ driver: name, idl, quirks, access = 'proxy' }, node = {}) {
  const fleet = await startNodes(1, { idl, node, ssh: name !== 'rpc' && { quirks } });
  const [served] = fleet.nodes;
  const { acmsNode } = served;
  const options = { timeoutMs: 20_000, log: SILENT_LOG };
  let driver;
  if (name === 'rpc') {
    driver = rpcDriver(acmsNode, { ...options, protocol: await loadProtocol({ idl }) });
    onTestFinished(() => driver.close());
  } else {
    acmsNode.spec.ssh.acmsmgr = { access };
    const drivers = utilityDrivers(acmsNode, {
      ...options,
      trials: new PasswordTrials(),
      credentials: () => fleet.credentials(acmsNode),
    });
    onTestFinished(() => drivers.close());
    driver = drivers[name];
  }

  const usual = name === 'acmscfg' ? 'stored' : 'active';
  const read = (table, layer = usual) => driver.read({ table, layer }, signal);
  const rows = async (table, layer) => {
    const result = await read(table, layer);
    expect(result).toMatchObject({ kind: 'read' });
    return result.rows;
  };
  const row = async (table, key = '', layer) => (await rows(table, layer)).find((one) => one.key === key);
  const send = (action, table, id, values = {}, layer = usual, unchanged) => {
    const write = {
      action,
      table,
      layer,
      id,
      key: rowKey(table, id),
      values,
      unchanged,
      before: {},
      sources: [],
    };
    expect(driver.objection(write)).toBeUndefined();
    return driver.write(write, signal);
  };
  const write = async (...what) => expect(await send(...what)).toEqual({ kind: 'accepted' });
  return { served, node: served.node, driver, layer: usual, read, rows, row, send, write };
}

/** A legal value that is not the present one. */
function another({ name, type }, present) {
  if (type.kind === 'keyword') return type.words.find((word) => word !== present);
  if (type.kind === 'auditLevel') return present === 'A' ? 'B' : 'A';
  if (type.kind === 'text') return name === 'node_name' ? 'OTHER' : 'OTHER$USER';
  return String(Number(present) + (Number(present) < type.max ? 1 : -1));
}

function changedPaths(node, before) {
  const after = node.snapshot();
  return Object.keys({ ...before, ...after }).filter((path) => before[path] !== after[path]);
}

describe.each(WAYS.map((way) => [way.title, way]))('%s', (_, way) => {
  const stored = way.driver === 'acmscfg';
  const reaches = (table, layer) => (layer === 'stored' && CONFIG_FILE.includes(table)) === stored;

  it('reads every field of every table that it reaches, and changes nothing', async () => {
    const { node, read } = await start(way);
    const before = node.snapshot();
    for (const table of TABLE_NAMES) {
      for (const layer of TABLES[table].layers.filter((one) => reaches(table, one))) {
        const result = await read(table, layer);
        expect(result, `${layer} ${table}`).toMatchObject({ kind: 'read' });
        const fields = TABLES[table].fields.filter((field) => layersOf(field).includes(layer));
        expect(result.rows.length > 0).toBe(table !== 'errorFilters');
        for (const { values } of result.rows) {
          expect(Object.keys(values).sort()).toEqual(fields.map(({ name }) => name).sort());
        }
      }
    }
    expect(changedPaths(node, before)).toEqual([]);
  });

  it('refuses the layer that it does not reach', async () => {
    const { driver, node } = await start(way);
    const target = { table: 'parameters', layer: stored ? 'active' : 'stored' };
    const write = { ...target, action: 'set', id: {}, key: '', values: { max_logins: '30' }, before: {} };
    expect(await driver.read(target, signal)).toMatchObject({ kind: 'unread' });
    expect(driver.objection(write)).toBeTypeOf('string');
    expect(await driver.write(write, signal)).toMatchObject({ kind: 'refused' });
    expect(node.writes).toEqual([]);
  });

  it('sets the parameters given, on its own layer, and no others', async () => {
    const { node, layer, row, write } = await start(way);
    const before = node.snapshot();
    await write('set', 'parameters', {}, { max_logins: '30', security_audit_level: 'B' });
    expect(changedPaths(node, before).sort()).toEqual([
      `${layer}/parameters/max_logins`,
      `${layer}/parameters/security_audit_level`,
    ]);
    expect(node.snapshot()[`${layer}/parameters/security_audit_level`]).toBe(11);
    expect((await row('parameters')).values).toMatchObject({ max_logins: '30', security_audit_level: 'B' });
  });

  it('sets every writable parameter in one write', async () => {
    const { row, write } = await start(way);
    const present = (await row('parameters')).values;
    const fields = TABLES.parameters.fields.filter(
      // The guide is of two minds on whether this one is dynamic.
      ({ life, name }) => stored || (life === 'dynamic' && name !== 'snmp_agent_time_out'),
    );
    const values = Object.fromEntries(
      fields.map((field) => [field.name, another(field, present[field.name])]),
    );
    await write('set', 'parameters', {}, values);
    expect((await row('parameters')).values).toEqual({ ...present, ...values });
  });

  it('switches an interface', async () => {
    const { row, write } = await start(way, { snmpDelayMs: 0 });
    await write('set', 'interfaces', {}, { snmp: 'enabled' });
    expect(await row('interfaces')).toEqual({ key: '', id: {}, values: { rpc: 'enabled', snmp: 'enabled' } });
  });

  it('adds, changes and deletes a collection with a long name and every field', async () => {
    const { rows, row, write } = await start(way);
    const id = { entity: 'server', name: `${'ORDERS_'.repeat(5)}!.${'READ$*_'.repeat(5)}`, class: 'runtime' };
    const key = rowKey('collections', id);
    const values = {
      state: 'enabled',
      'storage.state': 'enabled',
      'storage.interval': '3600',
      'storage.location': `DKA0:[${'ACMS.'.repeat(20)}SNAP]ORDERS-1.DAT;1`,
      'storage.begin': '05-JAN-2097 09:00:00.00',
      'storage.end': '06-FEB-2098 17:30:15.50',
    };
    await write('add', 'collections', id, values);
    expect((await row('collections', key)).values).toEqual(values);

    const change = { 'storage.begin': 'now', 'storage.end': 'never' };
    await write('set', 'collections', id, change);
    const added = await row('collections', key);
    expect(added.values).toEqual({ ...values, ...change });

    await write('delete', 'collections', added.id);
    expect((await rows('collections')).map((one) => isFixed('collections', one))).toEqual([true, true]);
  });

  it('deletes only the row named by wildcards, not those that they match', async () => {
    const { rows, write } = await start(way);
    const everything = { entity: '*', name: '*', class: '*' };
    await write('add', 'collections', everything);
    await write('add', 'collections', { entity: 'cp', name: 'MY PROCESS', class: 'pool' });
    await write('delete', 'collections', everything);
    const keys = (await rows('collections')).map(({ key }) => key);
    expect(keys.sort()).toEqual(['*/*/config', '*/*/id', 'cp/MY PROCESS/pool']);
  });

  it('keeps a threshold of -1 apart from one that is left alone, and reads an empty table', async () => {
    const { rows, row, write } = await start(way);
    const id = { entity: 'acc', name: 'ACMS01ACC001000', parameter: 'exists' };
    await write('add', 'traps', id, { min: '1', max: '0', severity: 'fatal' });
    await write('set', 'traps', id, { min: '-1' }, undefined, { max: '0', severity: 'fatal' });
    const { values } = await row('traps', 'acc/ACMS01ACC001000/exists');
    expect(values).toEqual({ min: '-1', max: '0', severity: 'fatal' });
    for (const trap of await rows('traps')) await write('delete', 'traps', trap.id);
    expect(await rows('traps')).toEqual([]);
  });

  it('reports a refusal as one, and changes nothing', async () => {
    const { node, send } = await start(way);
    const before = node.snapshot();
    const missing = { entity: 'qti', name: '*', parameter: 'exists' };
    expect(await send('delete', 'traps', missing)).toMatchObject({ kind: 'refused' });
    expect(await send('add', 'traps', { ...missing, entity: '*' })).toMatchObject({ kind: 'refused' });
    expect(changedPaths(node, before)).toEqual([]);
  });

  it.each(['cut-before', 'cut-after'])(
    'sends a write once when the line is %s, and reconnects',
    async (fault) => {
      const { served, row, send } = await start(way);
      let sent = 0;
      served.onCall = ({ isWrite }) => (isWrite ? (sent++, fault) : undefined);
      expect(await send('set', 'parameters', {}, { max_logins: '30' })).toMatchObject({ kind: 'unknown' });
      expect((await row('parameters')).values.max_logins).toBe(fault === 'cut-after' ? '30' : '20');
      expect(sent).toBe(1);
    },
  );

  it('gives unread, not empty, when the line is cut during a read', async () => {
    const { served, read } = await start(way);
    served.onCall = ({ name }) => (name.includes('TRAP') ? 'cut-during' : undefined);
    expect(await read('traps')).toMatchObject({ kind: 'unread' });
  });

  it('lets go of a node that hangs when the run is cancelled, and sends nothing after', async () => {
    const { served, driver, layer, node } = await start(way);
    const run = new AbortController();
    served.onCall = ({ name }) => (name.includes('TRAP') ? (run.abort(), 'hang') : undefined);
    expect(await driver.read({ table: 'traps', layer }, run.signal)).toMatchObject({ kind: 'unread' });
    const write = {
      table: 'parameters',
      layer,
      action: 'set',
      id: {},
      key: '',
      values: { max_logins: '30' },
    };
    expect(await driver.write(write, run.signal)).toMatchObject({ kind: 'refused' });
    expect(node.writes).toEqual([]);
  });

  if (stored) return;

  it('adds filters by name and by code, and lists both', async () => {
    const { rows, write } = await start(way);
    await write('add', 'errorFilters', { name: 'ACMSACC-W-AUDSYSSTARTS' });
    await write('add', 'errorFilters', { code: '%X00000298' });
    await write('add', 'errorFilters', { code: '%XFFFF0010' });
    const filters = await rows('errorFilters');
    expect(filters.map(({ key }) => key).sort()).toEqual(['%X00000298', '%X00FD8748', '%XFFFF0010']);
    expect(filters.map(({ id }) => id.name.replace('%', ''))).toContain('SYSTEM-W-TOOMUCHDATA');
    for (const { id } of filters) await write('delete', 'errorFilters', id);
    expect(await rows('errorFilters')).toEqual([]);
  });

  it('says that an enabled interface has stopped', async () => {
    const { node, row, write } = await start(way, { snmpDelayMs: 0 });
    await write('set', 'interfaces', {}, { snmp: 'enabled' });
    node.manager.snmp.fail();
    expect((await row('interfaces')).faults).toEqual({ snmp: 'stopped' });
  });

  it.each([
    ['acc', {}, 'system/acc'],
    ['tsc', {}, 'system/tsc'],
    ['qti', {}, 'system/qti'],
    ['cp', {}, 'system/cp'],
    ['applications', { name: 'ORDERS' }, 'applications/ORDERS'],
    ['servers', { application: 'ORDERS', name: 'READ_SERVER' }, 'servers/ORDERS/READ_SERVER'],
  ])('writes each setting of %s to its own place, and reads it from there', async (table, id, path) => {
    const { node, row, write } = await start(way);
    for (const layer of TABLES[table].layers) {
      const writable = TABLES[table].fields.filter(
        ({ life }) => life === 'dynamic' || life === (layer === 'active' ? 'activeOnly' : 'static'),
      );
      for (const field of writable) {
        const { values } = await row(table, rowKey(table, id), layer);
        const value = another(field, values[field.name]);
        const before = node.snapshot();
        await write('set', table, id, { [field.name]: value }, layer);
        expect(changedPaths(node, before)).toContain(
          `${layer}/${path}/${NODE_NAMES[field.name] ?? field.name}`,
        );
        expect((await row(table, rowKey(table, id), layer)).values[field.name]).toBe(value);
      }
    }
  });

  it('clears text on one layer and not the other', async () => {
    const { row, write } = await start(way);
    for (const [set, cleared] of [TABLES.acc.layers, TABLES.acc.layers.toReversed()]) {
      await write('set', 'acc', {}, { username_default: 'GUEST' }, set);
      await write('set', 'acc', {}, { username_default: '' }, cleared);
      expect((await row('acc', '', set)).values.username_default).toBe('GUEST');
      expect((await row('acc', '', cleared)).values.username_default).toBe('');
    }
  });

  it('names the account that a write of quotas would reach', async () => {
    const { row, write } = await start(way);
    await write('set', 'qti', {}, { qti_username: 'SHARED' }, 'stored');
    expect((await row('qti', '', 'active')).account).toBe('SHARED');
    expect((await row('qti', '', 'stored')).account).toBe('SHARED');
    expect((await row('applications', 'ORDERS', 'stored')).account).toBe('ORDERS_EXC');
  });

  it('tells a live process from a stopped one and from one that never started', async () => {
    const { node, rows, row } = await start(way, { neverStarted: ['qti'] });
    node.stop('tsc');
    node.stop({ application: 'BILLING' });
    node.restart({ application: 'ORDERS' });
    expect(await rows('qti')).toEqual([]);
    expect((await row('tsc')).stale).toBe(true);
    const applications = (await rows('applications')).map(({ key, stale }) => [key, stale === true]);
    expect(applications.sort()).toEqual([
      ['BILLING', true],
      ['ORDERS', false],
    ]);
  });

  it('says which fields of a write were refused, in the words of the node', async () => {
    const { row, send } = await start(way);
    const id = { application: 'ORDERS', name: 'READ_SERVER' };
    const result = await send('set', 'servers', id, { creation_delay: '77', minimum_instances: '9999' });
    expect(result).toMatchObject({ kind: 'partial', reason: expect.stringContaining('MINGTRMAX') });
    expect(Object.keys(result.refused)).toEqual(['minimum_instances']);
    expect((await row('servers', 'ORDERS/READ_SERVER')).values.creation_delay).toBe('77');
  });

  it('names the right that is missing', async () => {
    const { node, send } = await start(way);
    node.access.rights.delete('SYSUPD');
    expect((await send('set', 'acc', {}, { gblpages: '9' }, 'stored')).reason).toContain('ACMS$MGMT_SYSUPD');
    node.access.rights.delete('OPER');
    const result = await send('add', 'traps', { entity: 'qti', name: '*', parameter: 'exists' });
    expect(result).toMatchObject({ kind: 'refused', reason: expect.stringContaining('ACMS$MGMT_OPER') });
  });

  it('reads what still works while ACMS is down, and nothing else', async () => {
    const { node, read } = await start(way);
    node.stop('acms');
    for (const table of TABLE_NAMES) {
      const result = await read(table);
      expect(result.kind, table).toBe(
        ['interfaces', 'parameters', 'traps'].includes(table) ? 'read' : 'unread',
      );
      expect(result.unreachable).toBeFalsy();
    }
  });

  it('says that the way is barred when the Remote Manager is down', async () => {
    const { node, read } = await start(way);
    node.stop('manager');
    expect(await read('traps')).toMatchObject({ kind: 'unread', unreachable: true });
  });
});
