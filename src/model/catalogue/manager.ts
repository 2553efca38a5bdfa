/** The Remote Manager's interfaces, collections, traps and error filters. */
import type { Column, Field, Table, ValueType } from '../table.js';
import { INT32_MAX, STATE, integer, keyword, text } from './types.js';

// Quotes and apostrophes are left out: DCL substitutes symbols between apostrophes, even inside quotes.
const NAME = text(
  /^[\w$*!%.:#@+-]+( [\w$*!%.:#@+-]+)*$/,
  79,
  'a name of letters, digits and _ $ * ! % . : # @ + -',
);
const FILE = text(
  /^[\w$:[\]<>.;^%*-]+$/,
  255,
  'an OpenVMS file or logical name, such as "DKA0:[ACMS]SNAP.DAT"',
);
const SEVERITY: ValueType = {
  kind: 'keyword',
  words: ['info', 'warn', 'error', 'fatal'],
  synonyms: { i: 'info', w: 'warn', e: 'error', f: 'fatal', informational: 'info', warning: 'warn' },
};

function column(name: string, type: ValueType, usual: string, description: string): Column {
  return { name, type, default: usual, description };
}

function field(name: string, type: ValueType, usual: string, description: string): Field {
  return { ...column(name, type, usual, description), life: 'dynamic' };
}

export const interfaces: Table = {
  name: 'interfaces',
  description: 'The ways in to the Remote Manager.',
  rows: 'single',
  keys: [],
  fields: [
    // RPC cannot switch itself, and ACMSMGR speaks RPC too: only the stored state can be written.
    { ...field('rpc', STATE, 'enabled', 'The RPC interface.'), life: 'static', cutsAccessAt: 'disabled' },
    // No default: HP's guide gives both.
    {
      name: 'snmp',
      type: STATE,
      description: 'The SNMP interface, which also sends traps.',
      life: 'dynamic',
      revivedFrom: 'stopped',
    },
  ],
  layers: ['active', 'stored'],
  restart: 'the Remote Manager',
  oneFieldPerWrite: true,
  slowToSettle: true,
};

// prettier-ignore
export const collections: Table = {
  name: 'collections',
  description: 'Which figures the ACMS processes collect, and where snapshots of them are saved.',
  rows: 'managed',
  sizedBy: { table: 'parameters', field: 'total_entity_slots' },
  refusalWhenFull: 'TABLE_FULL',
  keys: [
    { name: 'entity', type: keyword('*', 'acc', 'agent', 'cp', 'exc', 'group', 'qti', 'server', 'tsc'), description: 'The kind of process.' },
    column('name', NAME, '*', 'A process or application, or APPLICATION.NAME for a server or group.'),
    column('class', keyword('*', 'error', 'pool', 'runtime'), '*', 'The class of figures.'),
  ],
  fields: [
    field('state', STATE, 'disabled', 'Whether the figures are collected.'),
    {
      ...field('storage.state', STATE, 'disabled', 'Whether snapshots are written.'),
      sendWith: { when: 'enabled', field: 'storage.interval' },
    },
    field('storage.interval', integer(1, INT32_MAX), '300', 'Seconds between snapshots, rounded up to a multiple of timer_interval.'),
    { ...field('storage.location', FILE, 'ACMS$MGMT_SNAPSHOT', 'The snapshot file.'), mayReset: true },
    field('storage.begin', { kind: 'time', zero: 'now' }, 'now', "When snapshots start, in the node's local time."),
    field('storage.end', { kind: 'time', zero: 'never' }, 'never', "When snapshots stop, in the node's local time."),
  ],
  layers: ['active', 'stored'],
  restart: 'ACMS',
};

// prettier-ignore
export const traps: Table = {
  name: 'traps',
  description: 'Which events send an SNMP trap.',
  rows: 'managed',
  keys: [
    { name: 'entity', type: keyword('*', 'acc', 'cp', 'exc', 'mgr', 'qti', 'tsc'), description: 'The kind of process.' },
    column('name', NAME, '*', 'A process or application.'),
    column('parameter', keyword('exists', 'event_severity'), 'exists', 'What is watched: event_severity for mgr, exists for the others.'),
  ],
  fields: [
    field('min', integer(-1, 8), '-1', 'Fires below this; -1 is no threshold. For exists, 1 fires on a stop.'),
    field('max', integer(-1, 8), '-1', 'Fires above this; -1 is no threshold. For exists, 0 fires on a start.'),
    field('severity', SEVERITY, 'error', 'The severity that the trap carries.'),
  ],
  layers: ['active', 'stored'],
  restart: 'the Remote Manager',
  setsWholeRow: true,
};

export const errorFilters: Table = {
  name: 'errorFilters',
  description: 'Messages that are kept out of the error log. Give each a name or a code, not both.',
  rows: 'managed',
  keys: [
    { name: 'code', type: { kind: 'messageCode' }, description: 'The 32-bit message code.' },
    {
      name: 'name',
      // A node lists its filters in this form only, so a name in any other would never be found again.
      type: text(/^%?[\w$]+-[A-Za-z]-[\w$]+$/, 79, 'a FACILITY-S-IDENT name, such as ACMSACC-W-AUDSYSSTARTS'),
      description: 'The symbolic name of the message, which the node translates.',
    },
  ],
  fields: [],
  layers: ['active'],
  restart: 'the Remote Manager',
  durable: true,
};
