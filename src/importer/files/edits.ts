/** One ACMSCFG or ACMSMGR command as the changes that it makes. */
import { expandKeyword } from '../../dcl/syntax/abbreviation.js';
import { DclSyntaxError } from '../../dcl/syntax/command.js';
import type { Utility, UtilityCommand } from '../../dcl/syntax/utility-commands.js';
import { OBJECTS, qualifierName } from '../../drivers/utilities/qualifiers.js';
import { TABLES } from '../../model/catalogue/index.js';
import { canonicalName, rowKey, type RowRef } from '../../model/rows.js';
import {
  MANAGER_TABLES,
  TABLE_NAMES,
  type Column,
  type Field,
  type Layer,
  type TableName,
  type Target,
  type Values,
  type ValueType,
} from '../../model/table.js';
import { withCentury } from '../../model/times.js';
import { acceptable, expectation } from '../../model/values.js';
import type { Say } from '../facts.js';

export interface Edit extends Target, RowRef {
  readonly action: 'add' | 'set' | 'delete';
  readonly values: Values;
}

/** Says why a command cannot become part of a manifest. */
export class NotImportable extends Error {}

/** Reports a line that cannot be imported, and goes on. */
export function attempt<Result>(say: Say, work: () => Result[]): Result[] {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof NotImportable || error instanceof DclSyntaxError)) throw error;
    say('gap', error.message);
    return [];
  }
}

const ACTIONS = new Map<string, Edit['action']>([
  ['ADD', 'add'],
  ['SET', 'set'],
  ['DELETE', 'delete'],
]);

export function changesSettings({ verb }: UtilityCommand): boolean {
  return ACTIONS.has(verb);
}

/** For a command that `changesSettings`. A SET EXC can change both layers at once. */
export function editsOf(utility: Utility, command: UtilityCommand): Edit[] {
  const { verb, object, qualifiers } = command;
  const action = ACTIONS.get(verb);
  const table = TABLE_NAMES.find((name) => OBJECTS[name] === object);
  if (!action || !table) throw new NotImportable(`manifests have no place for ${verb} ${object}`);

  const row = rowOf(table, qualifiers);
  const isManager = MANAGER_TABLES.some((name) => name === table);
  const values = table === 'interfaces' ? interfaceState(utility, qualifiers) : valuesOf(table, qualifiers);
  // ACMSMGR SET TRAP gives each qualifier that is left out its default. ACMSCFG leaves those values alone.
  const resets = action === 'set' && utility === 'ACMSMGR' && TABLES[table].setsWholeRow === true;
  if (action === 'set' && !resets && Object.keys(values).length === 0)
    throw new NotImportable('it sets no value');
  if (isManager) {
    const layer = utility === 'ACMSCFG' ? 'stored' : 'active';
    return [{ ...row, action, table, layer, values: resets ? { ...defaultsOf(table), ...values } : values }];
  }

  return TABLES[table].fields.flatMap((field) => {
    const value = values[field.name];
    if (value === undefined) return [];
    return [
      { ...row, action, table, layer: layerOf(table, field, qualifiers), values: { [field.name]: value } },
    ];
  });
}

export function defaultsOf(table: TableName): Values {
  return Object.fromEntries(
    TABLES[table].fields.flatMap(({ name, default: usual }) => (usual === undefined ? [] : [[name, usual]])),
  );
}

type Qualifiers = UtilityCommand['qualifiers'];

function rowOf(table: TableName, qualifiers: Qualifiers): RowRef {
  if (table === 'errorFilters') return filterRow(qualifiers);
  if (/^(?:ID?|CO?N?F?I?G?)$/i.test(qualifiers.get('CLASS') ?? '*')) {
    throw new NotImportable('the id and config collections are fixed, and no manifest declares them');
  }
  const id: Record<string, string> = {};
  for (const column of TABLES[table].keys) {
    const value = valueOf(table, column, qualifiers) ?? column.default;
    if (value === undefined)
      throw new NotImportable(`a manifest needs its /${qualifierName(table, column.name)}`);
    id[column.name] = value;
  }
  if ('name' in id) id.name = canonicalName(table, id);
  return { key: rowKey(table, id), id };
}

function filterRow(qualifiers: Qualifiers): RowRef {
  if (qualifiers.has('FILE'))
    throw new NotImportable('it loads a filter file; give that file with --from, under the same name');
  const [given, other] = ['CODE', 'NAME'].filter((name) => qualifiers.has(name));
  if (given === undefined || other !== undefined) throw new NotImportable('it needs either /CODE or /NAME');
  return filterRef(given === 'CODE' ? 'code' : 'name', qualifiers.get(given) ?? '');
}

export function filterRef(by: 'code' | 'name', text: string): RowRef {
  const column = TABLES.errorFilters.keys.find(({ name }) => name === by);
  const value = column ? typedValue(column.type, text, `the ${by} `) : text;
  const id = { [by]: by === 'name' ? canonicalName('errorFilters', { name: value }) : value };
  return { key: rowKey('errorFilters', id), id };
}

function valuesOf(table: TableName, qualifiers: Qualifiers): Values {
  const given = TABLES[table].fields.flatMap((field) => {
    const value = valueOf(table, field, qualifiers);
    return value === undefined ? [] : [[field.name, value] as const];
  });
  return Object.fromEntries(given);
}

function interfaceState(utility: Utility, qualifiers: Qualifiers): Values {
  const { fields } = TABLES.interfaces;
  const names = fields.map(({ name }) => name);
  const chosen = expandKeyword(qualifiers.get('INTERFACE') ?? '', names);
  const field = fields.find(({ name }) => name === chosen);
  if (!field) throw new NotImportable(`its /INTERFACE must be ${names.join(' or ')}`);
  if (utility === 'ACMSMGR' && field.life === 'static') {
    throw new NotImportable('a node refuses it: ACMSMGR cannot switch the interface that it uses');
  }
  return { [field.name]: typedValue(field.type, qualifiers.get('STATE') ?? 'disabled', '/STATE=') };
}

function valueOf(table: TableName, { name, type }: Column, qualifiers: Qualifiers): string | undefined {
  const qualifier = qualifierName(table, name);
  const text = qualifiers.get(qualifier);
  if (text === '') throw new NotImportable(`/${qualifier} has no value`);
  return text === undefined ? undefined : typedValue(type, text, `/${qualifier}=`);
}

function typedValue(type: ValueType, text: string, label: string): string {
  const spelt = asInManifest(type, text);
  const value = spelt === undefined ? undefined : acceptable(type, spelt);
  if (value !== undefined) return value;
  const expected = type.kind === 'auditLevel' ? 'one hex digit' : expectation(type);
  throw new NotImportable(`${label}${text.slice(0, 80)} is not ${expected}`);
}

/** The utilities take abbreviations, `%X`, NULL and two-digit years, and read an audit level as hex alone. */
function asInManifest(type: ValueType, text: string): string | undefined {
  switch (type.kind) {
    case 'keyword':
      return expandKeyword(text, type.words) ?? text;
    case 'integer':
      return /^%X[\dA-F]{1,8}$/i.test(text) ? String(parseInt(text.slice(2), 16)) : text;
    case 'auditLevel':
      return /^(?:%X)?0*([\dA-F])$/i.exec(text)?.[1];
    case 'text':
      return text === 'NULL' ? '' : text;
    case 'time':
      return withCentury(text);
    default:
      return text;
  }
}

/** Stored is the default, except for what has no stored value. */
function layerOf(table: TableName, field: Field, qualifiers: Qualifiers): Layer {
  const [active, stored] = [qualifiers.has('ACTIVE'), qualifiers.has('STORED')];
  const qualifier = `/${qualifierName(table, field.name)}`;
  if (active && stored) throw new NotImportable('a node refuses /ACTIVE together with /STORED');
  if (active && field.life === 'static') throw new NotImportable(`a node refuses /ACTIVE for ${qualifier}`);
  // The ACC's audit state alone takes no notice of /STORED.
  if (stored && field.life === 'activeOnly' && table !== 'acc') {
    throw new NotImportable(`a node refuses /STORED for ${qualifier}`);
  }
  return active || field.life === 'activeOnly' ? 'active' : 'stored';
}
