/** Reads and writes as ACMSCFG and ACMSMGR command lines. ACMSMGR's /NODE and /USER are left to the caller. */
import { DclQuotingError, qualifier } from '../../dcl/quote.js';
import { TABLES } from '../../model/catalogue/index.js';
import { fieldOf, type Column, type TableName, type Target, type Values } from '../../model/table.js';
import { canonical } from '../../model/values.js';
import type { Write } from '../../reconcile/port.js';
import { OBJECTS, qualifierName, utilityFor } from './qualifiers.js';

/** /FULL has whole names, times and quotas. /ALL adds stopped processes, where the command has it. */
const SHOW_QUALIFIERS: Readonly<Partial<Record<TableName, string>>> = {
  collections: '/FULL',
  acc: '/FULL',
  tsc: '/FULL/ALL',
  qti: '/FULL/ALL',
  cp: '/FULL/ALL',
  applications: '/FULL/ALL',
  servers: '/FULL',
};

/** The SET commands that can reach either layer. SET CP is only stored, and SET SERVER only active. */
const TAKES_LAYER: readonly TableName[] = ['acc', 'tsc', 'qti', 'applications'];
const TAKES_LOG: readonly TableName[] = [...TAKES_LAYER, 'cp', 'servers'];

export function showCommand(target: Target, qualifiers = SHOW_QUALIFIERS[target.table] ?? ''): string {
  return `${utilityFor(target)} SHOW ${OBJECTS[target.table]}${qualifiers}`;
}

/** Throws a `DclQuotingError` for a write that no command expresses exactly. */
export function commandFor(write: Write): string {
  const { table, layer, action } = write;
  return [
    `${utilityFor(write)} ${action.toUpperCase()} ${OBJECTS[table]}`,
    ...keyQualifiers(write),
    ...(table === 'interfaces' ? interfaceQualifiers(write) : valueQualifiers(write)),
    TAKES_LAYER.includes(table) ? qualifier(layer.toUpperCase()) : '',
    TAKES_LOG.includes(table) ? qualifier('LOG') : '',
  ].join('');
}

/** Why no command expresses this write, if none does. */
export function objectionTo(write: Write): string | undefined {
  const { action, table, id } = write;
  // A screen's columns are told apart by their words.
  if (action === 'add' && table === 'traps' && / (?:exists|event_severity)(?: |$)/i.test(id.name ?? ''))
    return `SHOW TRAP could not be read with the name "${id.name ?? ''}" in it; choose another`;
  try {
    commandFor(write);
    return undefined;
  } catch (error) {
    if (error instanceof DclQuotingError) return error.message;
    throw error;
  }
}

/** Every key is spelt out, because one that is left out means "all" to the utilities. */
function keyQualifiers({ table, id }: Write): string[] {
  const { keys, rows } = TABLES[table];
  const filterKey = id.code === undefined ? 'name' : 'code';
  return keys
    .filter(({ name }) => table !== 'errorFilters' || name === filterKey)
    .map((column) => {
      const value = id[column.name] ?? '';
      if (value === '' || (rows === 'running' && /[*%]/.test(value))) {
        throw new DclQuotingError(`the ${column.name} "${value}" does not name one row of ${table}`);
      }
      return qualifier(qualifierName(table, column.name), dclValue(column, value));
    });
}

function interfaceQualifiers({ values }: Write): string[] {
  const [first, second] = Object.entries(values);
  if (first === undefined || second !== undefined) {
    throw new DclQuotingError('SET INTERFACE takes exactly one interface');
  }
  return [qualifier('INTERFACE', first[0].toUpperCase()), qualifier('STATE', first[1].toUpperCase())];
}

/** SET TRAP gives each qualifier that is left out its default, which can disarm the trap. */
function valuesToSend({ action, table, values, unchanged }: Write): Values {
  const { setsWholeRow, fields } = TABLES[table];
  if (action !== 'set' || !setsWholeRow) return values;
  const entries = fields.map(({ name }) => {
    const value = values[name] ?? unchanged?.[name];
    if (value === undefined)
      throw new DclQuotingError(`SET ${OBJECTS[table]} would reset ${name}, which was not read`);
    return [name, value] as const;
  });
  return Object.fromEntries(entries);
}

function valueQualifiers(write: Write): string[] {
  const { table } = write;
  return Object.entries(valuesToSend(write)).map(([name, value]) => {
    const field = fieldOf(TABLES[table], name);
    if (field === undefined || canonical(field.type, value) === undefined) {
      throw new DclQuotingError(`${table} has no field ${name} that takes ${JSON.stringify(value)}`);
    }
    return qualifier(qualifierName(table, name), dclValue(field, value));
  });
}

function dclValue({ name, type }: Column, value: string): string {
  if (type.kind === 'text') return value === '' ? 'NULL' : value;
  if (type.kind === 'time') return value.toUpperCase().replace(' ', ':');
  return (name === 'severity' ? value.charAt(0) : value).toUpperCase();
}
