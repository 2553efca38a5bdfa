/** Every name that the driver looks for in an IDL, and so every name that an alias can stand for. */
import { TABLES } from '../../model/catalogue/index.js';
import { layersOf, TABLE_NAMES, type TableName } from '../../model/table.js';
import { baseName } from '../../oncrpc/index.js';
import { LIST_LOG, monitorFields, PROCESS_STATES } from './monitor/vocabulary.js';
import { CANCEL_SWITCH, RESTART_CALLS } from './restart-vocabulary.js';
import { OUTCOMES, REASONS } from './statuses.js';
import {
  CALLS,
  GET_VERSION,
  INTERFACES,
  KEYWORDS,
  PLUMBING,
  readName,
  RECORD_STATES,
  RUNNING_STATES,
  type Spellings,
  STATES,
  wireName,
} from './vocabulary.js';

export function knownProcedures(): string[] {
  const calls = Object.values(CALLS).flatMap(({ read, writes }) => [read, ...Object.values(writes)]);
  return [GET_VERSION, ...calls, ...Object.values(LIST_LOG), ...restartCalls()].map(([name]) => name);
}

function restartCalls(): Spellings[] {
  return Object.values(RESTART_CALLS).flatMap(({ stop, start }) => [stop, start]);
}

export function knownConstants(): string[] {
  const keywords = [
    STATES,
    INTERFACES,
    RECORD_STATES,
    RUNNING_STATES,
    PROCESS_STATES,
    ...Object.values(KEYWORDS),
  ];
  const statuses = [...OUTCOMES, ...Object.keys(REASONS)].map((name) => `MGMT_${name}`);
  return [...keywords.flatMap((words) => Object.values(words)), ...statuses];
}

export function knownFields(): string[] {
  return [...settingFields(), ...monitorFields(), ...CANCEL_SWITCH];
}

/** Those of the calls that read and write settings. */
export function settingFields(): string[] {
  return [...Object.values(PLUMBING), ...TABLE_NAMES.flatMap(fieldsOf)].map(([name]) => name);
}

function fieldsOf(table: TableName): Spellings[] {
  const { keys, fields } = TABLES[table];
  const { selectors = [], pagedBy, process } = CALLS[table];
  const plain = [...selectors, ...(pagedBy ? [pagedBy] : []), ...(process?.switches ?? [])];
  return [
    ...plain.map((name): Spellings => [name]),
    ...(process?.account ? [process.account] : []),
    ...[...keys, ...fields].map((column) => wireName(table, column)),
    ...fields.flatMap((field) => layersOf(field).map((layer) => readName(table, field, layer))),
  ];
}

const CHANGES_THE_NODE = /(^|_)(SET|ADD|DEL|DELETE|SAVE)(_|$)/i;
const OPERATES_THE_NODE = /STOP|START|RESET|REPLACE|SHUT/i;

/** Words in a procedure's name that say what it does, and to what. */
const MEANINGS = [
  /STOP|SHUT/i,
  /START/i,
  /RESTART|RESET|REPLACE|CANCEL|(^|_)(GET|LIST|SHOW)(_|$)/i,
  CHANGES_THE_NODE,
  /TSC|TERM/i,
  /QTI/i,
  /EXC|APP/i,
  /ACC|SYS|TRACE|MGR|MANAGER|SERVER|ALL/i,
];

/**
 * Whether `theirs` may be called in place of `ours`: never a write for a read, or another of ours. A stop or a
 * start stands only for the same thing, done to the same process.
 */
export function mayStandFor(theirs: string, ours: string): boolean {
  const others = knownProcedures().filter((name) => name !== ours);
  if (others.some((name) => baseName(name) === baseName(theirs))) return false;
  if (OPERATES_THE_NODE.test(ours)) return MEANINGS.every((words) => words.test(theirs) === words.test(ours));
  return !OPERATES_THE_NODE.test(theirs) && (CHANGES_THE_NODE.test(ours) || !CHANGES_THE_NODE.test(theirs));
}
