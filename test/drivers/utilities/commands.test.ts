import { expect, it } from 'vitest';
import { commandFor, objectionTo } from '../../../src/drivers/utilities/commands.js';

const write = (layer, action, table, id, values = {}) => ({ layer, action, table, id, values });
const PAY = { entity: 'exc', name: 'Pay', parameter: 'exists' };

it.each([
  [
    write('stored', 'set', 'interfaces', {}, { snmp: 'enabled' }),
    'ACMSCFG SET INTERFACE/INTERFACE=SNMP/STATE=ENABLED',
  ],
  [
    write('active', 'set', 'parameters', {}, { rpc_audit_level: 'F' }),
    'ACMSMGR SET PARAMETER/RPC_AUDIT_LEVEL=F',
  ],
  [
    write(
      'stored',
      'add',
      'collections',
      { entity: 'exc', name: 'A!B', class: '*' },
      { 'storage.end': '05-JAN-2097 09:00:00.00' },
    ),
    'ACMSCFG ADD COLLECTION/ENTITY=EXC/NAME="A!B"/CLASS=*/STORAGE_END_TIME="05-JAN-2097:09:00:00.00"',
  ],
  [
    { ...write('stored', 'set', 'traps', PAY, { max: '-1', severity: 'warn' }), unchanged: { min: '1' } },
    'ACMSCFG SET TRAP/ENTITY=EXC/NAME="Pay"/PARAMETER=EXISTS/TRAP_MIN=1/TRAP_MAX=-1/SEVERITY=W',
  ],
  [
    write('active', 'delete', 'errorFilters', { code: '%X00000298', name: 'A-W-B' }),
    'ACMSMGR DELETE FILTER/CODE=%X00000298',
  ],
  [write('stored', 'set', 'acc', {}, { node_name: '' }), 'ACMSMGR SET ACC/NODE_NAME=NULL/STORED/LOG'],
  [write('stored', 'set', 'cp', {}, { astlm: '9' }), 'ACMSMGR SET CP/ASTLM=9/LOG'],
  [
    write('active', 'set', 'servers', { application: 'PAY', name: 'READ' }, { minimum_instances: '2' }),
    'ACMSMGR SET SERVER/APPLICATION=PAY/SERVER=READ/MIN_INSTANCE=2/LOG',
  ],
])('spells write %# as the guide does', (change, command) => {
  expect(commandFor(change)).toBe(command);
});

it.each([
  [
    'a name in which DCL would substitute',
    write('stored', 'delete', 'traps', { entity: 'exc', name: "''P1'", parameter: 'exists' }),
    /substitutes/,
  ],
  [
    'a missing key, which would mean all',
    write('active', 'set', 'servers', { application: 'PAY' }),
    /one row/,
  ],
  ['a part of a trap', write('active', 'set', 'traps', PAY, { severity: 'warn' }), /would reset min/],
  [
    'a name that looks like the next column',
    write('active', 'add', 'traps', { ...PAY, name: 'A exists' }),
    /could not be read/,
  ],
  ['a wildcard application', write('active', 'set', 'applications', { name: 'P*' }), /one row/],
  ['a field of another table', write('active', 'set', 'parameters', {}, { node: 'OTHER' }), /no field node/],
  ['a value of another type', write('active', 'set', 'parameters', {}, { max_logins: '1/NODE=X' }), /takes/],
])('objects to %s', (_, change, reason) => {
  expect(objectionTo(change)).toMatch(reason);
});
