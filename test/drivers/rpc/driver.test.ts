import { describe, expect, it } from 'vitest';
import { TABLES } from '../../../src/model/catalogue/index.js';
import { layersOf, SYSTEM_TABLES, TABLE_NAMES } from '../../../src/model/table.js';
import { differences } from '../../../src/simulator/node/index.js';
import { BOTH_IDLS } from '../../support/fleet.js';
import { rig, writeOf } from './rig.js';

const ACCEPTED = { kind: 'accepted' };
const ORDERS = { entity: 'exc', name: 'ORDERS', class: 'runtime' };
const READ_SERVER = { application: 'ORDERS', name: 'READ_SERVER' };
const saying = (text: string) => expect.stringContaining(text);

describe.each(BOTH_IDLS)('under %s', (_, idl) => {
  it('every field of every table is read, in one call a table', async () => {
    const { read, calls } = await rig({ idl });
    for (const table of TABLE_NAMES) {
      const { fields, layers } = TABLES[table];
      const overRpc = [...SYSTEM_TABLES, 'applications'].includes(table) ? layers : (['active'] as const);
      for (const layer of overRpc) {
        const result = await read(table, layer);
        expect(result, `${layer} ${table}`).toEqual({ kind: 'read', rows: expect.any(Array) });
        const names = fields.filter((field) => layersOf(field).includes(layer)).map((field) => field.name);
        for (const row of result.kind === 'read' ? result.rows : [])
          expect(Object.keys(row.values)).toEqual(names);
      }
    }
    expect(calls).toHaveLength(TABLE_NAMES.length);
  });

  it('every setting of ACMS is written on its layers, and nothing else changes', async () => {
    const { node, write, rows } = await rig({ idl });
    const ids = { applications: { name: 'ORDERS' }, servers: READ_SERVER } as Record<
      string,
      Record<string, string>
    >;
    for (const table of [...SYSTEM_TABLES, 'applications', 'servers'] as const) {
      for (const { name, type, life } of TABLES[table].fields.filter(
        (one) => !/[cip]_username$/.test(one.name),
      )) {
        for (const layer of life === 'dynamic'
          ? (['active', 'stored'] as const)
          : ([life === 'static' ? 'stored' : 'active'] as const)) {
          const old = (await rows(table, layer))[0]!.values[name];
          const flipped = old === 'enabled' ? 'disabled' : 'enabled';
          const value =
            type.kind === 'keyword' ? flipped : type.kind === 'text' ? 'OTHER' : String(Number(old) + 1);
          const before = node.snapshot();
          expect(await write(table, 'set', ids[table] ?? {}, { [name]: value }, layer)).toEqual(ACCEPTED);
          expect((await rows(table, layer))[0]!.values[name], `${layer} ${table} ${name}`).toBe(value);
          expect(differences(before, node.snapshot())).toHaveLength(1);
        }
      }
    }
  });

  it('an empty text clears a setting', async () => {
    const { write, rows } = await rig({ idl });
    await write('acc', 'set', {}, { node_name: 'ALPHA' }, 'stored');
    await write('acc', 'set', {}, { node_name: '' }, 'stored');
    expect((await rows('acc', 'stored'))[0]!.values.node_name).toBe('');
  });

  it('a write of parameters sends only its own, and reports those that the node refused', async () => {
    const { node, write, rows } = await rig({ idl });
    const values = { security_audit_level: 'A', timer_interval: '0' };
    expect(await write('parameters', 'set', {}, values)).toMatchObject({
      kind: 'partial',
      refused: { timer_interval: expect.any(String) },
    });
    expect(node.writes[0]!.fields).toEqual({ security_audit_level: 10, timer_interval: 0 });
    expect((await rows('parameters'))[0]!.values).toMatchObject({
      security_audit_level: 'A',
      timer_interval: '30',
    });
    expect(await write('parameters', 'set', {}, { timer_interval: '0' })).toMatchObject({ kind: 'refused' });
  });

  it('a trap keeps the fields that a write leaves out, and takes -1 as a value', async () => {
    const { write, rows } = await rig({ idl });
    const id = { entity: 'acc', name: '*', parameter: 'exists' };
    const values = async () => (await rows('traps')).find((row) => row.key === 'acc/*/exists')?.values;
    await write('traps', 'add', id, { min: '1' });
    expect(await values()).toEqual({ min: '1', max: '-1', severity: 'error' });
    await write('traps', 'set', id, { severity: 'info' });
    expect(await values()).toEqual({ min: '1', max: '-1', severity: 'info' });
    await write('traps', 'set', id, { min: '-1' });
    expect(await values()).toEqual({ min: '-1', max: '-1', severity: 'info' });
    expect(await write('traps', 'delete', id)).toEqual(ACCEPTED);
    expect(await write('traps', 'set', id, { min: '1' })).toMatchObject({ kind: 'refused' });
  });

  it('a collection goes there and back with every storage field', async () => {
    const { write, rows } = await rig({ idl });
    const values = {
      state: 'enabled',
      'storage.state': 'enabled',
      'storage.interval': '60',
      'storage.location': 'DKA0:[ACMS]SNAP.DAT',
      'storage.begin': '05-JAN-2047 09:00:00.00',
      'storage.end': 'never',
    };
    expect(await write('collections', 'add', ORDERS, values)).toEqual(ACCEPTED);
    expect(await write('collections', 'set', ORDERS, { 'storage.interval': '90' })).toEqual(ACCEPTED);
    expect((await rows('collections')).at(-1)).toEqual({
      key: 'exc/ORDERS/runtime',
      id: ORDERS,
      values: { ...values, 'storage.interval': '90' },
    });
    expect(await write('collections', 'add', ORDERS)).toMatchObject({
      kind: 'refused',
      reason: saying('exists already'),
    });
  });

  it('collections are read page by page, past a page of empty slots', async () => {
    const { served, node, write, rows, calls } = await rig({ idl });
    node.byHand.stored.setParameters({ max_rpc_return_recs: 2 });
    await served.restart('manager');
    for (const name of 'ABCDE') await write('collections', 'add', { ...ORDERS, name });
    for (const name of 'AB') await write('collections', 'delete', { ...ORDERS, name });
    expect((await rows('collections')).map((row) => row.id.name)).toEqual(['*', '*', 'C', 'D', 'E']);
    expect(calls.filter((name) => name === 'LIST_COLLECTIONS')).toHaveLength(4);

    let pages = 0;
    served.onCall = () => (++pages === 3 ? 'malformed' : undefined);
    await expect(rows('collections')).rejects.toThrow('cannot be decoded');
  });

  it('a filter is added by name or by code, and deleted by code', async () => {
    const { write, rows } = await rig({ idl });
    expect(await write('errorFilters', 'add', { name: 'ACMSACC-W-AUDSYSSTARTS' })).toEqual(ACCEPTED);
    expect(await write('errorFilters', 'add', { code: '%X80000298' })).toEqual(ACCEPTED);
    const [byName, byCode] = await rows('errorFilters');
    expect([byName!.id.name, byCode!.key]).toEqual([saying('ACMSACC-W-AUDSYSSTARTS'), '%X80000298']);
    expect(await write('errorFilters', 'delete', byCode!.id)).toEqual(ACCEPTED);
    expect(await rows('errorFilters')).toEqual([byName]);
    expect(await write('errorFilters', 'add', { name: 'NO-E-SUCH' })).toMatchObject({
      kind: 'refused',
      reason: saying('XLATE_FAILED'),
    });
  });

  it('SNMP is switched, and shows a fault when it is enabled yet stopped', async () => {
    const { node, write, rows } = await rig({ idl });
    expect(await write('interfaces', 'set', {}, { snmp: 'enabled' })).toEqual(ACCEPTED);
    expect(await rows('interfaces')).toEqual([
      { key: '', id: {}, values: { rpc: 'enabled', snmp: 'enabled' } },
    ]);
    node.manager!.snmp.fail();
    expect((await rows('interfaces'))[0]!.faults).toEqual({ snmp: 'stopped' });
  });

  it('a live row hides a stale one, a stopped process is stale, and one that never ran has no row', async () => {
    const { node, rows } = await rig({ idl, node: { neverStarted: ['qti'] } });
    node.restart({ application: 'ORDERS' });
    node.stop({ application: 'BILLING' });
    node.stop('tsc');
    expect((await rows('applications')).map(({ key, stale, account }) => [key, stale, account])).toEqual([
      ['ORDERS', undefined, 'ORDERS_EXC'],
      ['BILLING', true, 'BILLING_EXC'],
    ]);
    expect(await rows('tsc', 'stored')).toMatchObject([{ stale: true, account: 'ACMS_TSC' }]);
    expect(await rows('cp')).toMatchObject([{ stale: true }]);
    expect(await rows('qti')).toEqual([]);
  });

  it('while ACMS is down its tables are unread, not empty', async () => {
    const { node, read } = await rig({ idl });
    node.stop('acms');
    for (const table of ['collections', 'errorFilters', 'acc', 'servers'] as const) {
      expect(await read(table)).toEqual({ kind: 'unread', reason: saying('ACMS is not running') });
    }
    expect(await read('traps')).toMatchObject({ kind: 'read' });
  });

  it("a refusal names the missing right, or carries the node's own messages", async () => {
    const { node, read, write } = await rig({ idl });
    expect(await write('servers', 'set', READ_SERVER, { minimum_instances: '99' })).toEqual({
      kind: 'refused',
      reason: saying('%ACMSOPS-E-MINGTRMAX'),
    });
    for (const [right, result] of [
      ['SYSUPD', () => write('acc', 'set', {}, { gblpages: '1' }, 'stored')],
      ['OPER', () => write('tsc', 'set', {}, { max_logins: '1' })],
      ['WRITE', () => write('collections', 'delete', ORDERS)],
      ['READ', () => read('parameters')],
    ] as const) {
      node.access.rights.delete(right);
      expect(await result()).toMatchObject({ reason: saying(`ACMS$MGMT_${right}`) });
    }
  });
});

describe('the connection', () => {
  it('follows a manager that restarts on another port', async () => {
    const { served, read } = await rig({});
    await read('traps');
    await served.restart('manager');
    expect(await read('traps')).toMatchObject({ kind: 'read' });
  });

  it('is made again once for a read, and then the node counts as unreachable', async () => {
    const { served, read } = await rig({});
    let calls = 0;
    served.onCall = ({ via }) => (via === 'rpc' && ++calls !== 2 ? 'cut-before' : undefined);
    expect(await read('traps')).toMatchObject({ kind: 'read' });
    expect(await read('traps')).toMatchObject({ kind: 'unread', unreachable: true });
    expect(calls).toBe(4);
  });

  it.each(['cut-before', 'cut-after', 'truncated', 'oversized', 'malformed', 'misdirected'] as const)(
    'that fails with %s leaves a write unknown, and does not carry it again',
    async (fault) => {
      const { served, write, read } = await rig({});
      let writes = 0;
      served.onCall = ({ isWrite }) => (isWrite && ++writes ? fault : undefined);
      expect(await write('parameters', 'set', {}, { max_logins: '5' })).toMatchObject({ kind: 'unknown' });
      expect(await read('parameters')).toMatchObject({ kind: 'read' });
      expect(writes).toBe(1);
    },
  );

  it('leaves a write unknown if aborted on its way, and refused if aborted before', async () => {
    const { served, driver, read } = await rig({});
    const abort = new AbortController();
    served.onCall = ({ isWrite }) => (isWrite ? (abort.abort(), 'hang') : undefined);
    const write = writeOf('parameters', 'set', {}, { max_logins: '5' });
    expect(await driver.write(write, abort.signal)).toMatchObject({ kind: 'unknown' });
    expect(await driver.write(write, abort.signal)).toMatchObject({ kind: 'refused' });
    expect(await read('parameters')).toMatchObject({ kind: 'read' });
  });

  it('refuses a write when the manager is down', async () => {
    const { served, write } = await rig({});
    await served.close();
    expect(await write('parameters', 'set', {}, { max_logins: '5' })).toMatchObject({ kind: 'refused' });
  });

  it('does not answer a later read of the stored layer from an old reply', async () => {
    const { node, rows } = await rig({});
    await rows('tsc', 'active');
    node.byHand.active.setEntity('tsc', 'stored', { cp_slots: 9 });
    await new Promise(setImmediate);
    expect((await rows('tsc', 'stored'))[0]!.values.cp_slots).toBe('9');
  });
});

it.each([
  [writeOf('parameters', 'set', {}, { max_logins: '5' }, 'stored'), 'cannot set stored parameters'],
  [writeOf('cp', 'set', {}, { astlm: '5' }), 'cannot set active cp'],
  [writeOf('tsc', 'set', {}, { max_logins: '-1' }), 'leave it alone'],
  [writeOf('servers', 'set', { ...READ_SERVER, name: '*' }, { creation_delay: '1' }), 'more than one'],
  [writeOf('errorFilters', 'add', { code: '%XFFFFFFFE' }), 'no code'],
  [writeOf('collections', 'add', { ...ORDERS, name: 'A'.repeat(99) }), 'at most 80 characters'],
])('a write that RPC would misread is never sent (%#)', async (write, objection) => {
  const { driver, calls } = await rig({});
  expect(driver.objection(write)).toContain(objection);
  expect(await driver.write(write, new AbortController().signal)).toMatchObject({ kind: 'refused' });
  expect(calls).toEqual([]);
});
