/** Finds tables and settings by the names that people type. */
import { InputError } from '../../io/errors.js';
import { nearest } from '../../text/nearest.js';
import { SYSTEM_TABLES, TABLE_NAMES, type Column, type Field, type TableName } from '../table.js';
import { TABLES } from './index.js';

export interface Setting {
  readonly table: TableName;
  readonly column: Column;
  /** Left out if the column is part of a row's key. */
  readonly field?: Field;
}

export const TABLE_CHOICES: ReadonlyMap<string, readonly TableName[]> = new Map<string, readonly TableName[]>(
  [...TABLE_NAMES.map((table) => [table, [table]] as const), ['system', SYSTEM_TABLES], ['all', TABLE_NAMES]],
);

export function settingsOf(table: TableName): Setting[] {
  const { keys, fields } = TABLES[table];
  return [
    ...keys.map((column) => ({ table, column })),
    ...fields.map((field) => ({ table, column: field, field })),
  ];
}

/** `tsc.max_logins`. */
export function fullName({ table, column }: Setting): string {
  return `${table}.${column.name}`;
}

/** Each setting's short name, and its full one. */
export function settingNames(): string[] {
  const all = TABLE_NAMES.flatMap(settingsOf);
  return [...new Set(all.map(({ column }) => column.name)), ...all.map(fullName)];
}

/** Case and separators do not count, so `/STORAGE_STATE` is `storage.state`, and a manifest's path is a name too. */
function folded(name: string): string {
  return name
    .toLowerCase()
    .replace(/^\s*(spec\.)?(system\.|applications\S*\.(?=servers))?/, '')
    .replace('.settings.', '')
    .replace(/[\s._/-]|\[\d*\]/g, '');
}

/** The tables that a word such as `traps` or `system` stands for. */
export function tablesCalled(word: string): readonly TableName[] | undefined {
  return [...TABLE_CHOICES].find(([name]) => folded(name) === folded(word))?.[1];
}

/** `hint` ends the advice when no table is close. */
export function tablesNamed(words: readonly string[], hint = ''): TableName[] {
  const tables = words.flatMap((word) => {
    const found = tablesCalled(word);
    if (found) return found;
    const meant = nearest(word, TABLE_CHOICES.keys());
    const advice = meant ? `did you mean ${meant}?` : `use ${[...TABLE_CHOICES.keys()].join(', ')}${hint}`;
    throw new InputError(`there is no table "${word}"; ${advice}`);
  });
  return [...new Set(tables)];
}

/** Never none. A short name can be in several tables. `others` are further names that a slip may have meant. */
export function settingsNamed(name: string, others: readonly string[] = []): Setting[] {
  const all = TABLE_NAMES.flatMap(settingsOf);
  const wanted = folded(name);
  const called = (nameOf: (setting: Setting) => string): Setting[] =>
    all.filter((setting) => folded(nameOf(setting)) === wanted);
  // Short names first: acc_priority is a setting, and acc.priority is none.
  const found = [...called(({ column }) => column.name), ...called(fullName)];
  if (found.length > 0) return found;
  throw new InputError(`there is no setting "${name}"; ${adviceOn(name, others)}`);
}

const MAX_SUGGESTIONS = 6;

function adviceOn(name: string, others: readonly string[]): string {
  const names = [...settingNames(), ...others];
  const wanted = folded(name);
  const holding = names.filter((each) => !/^\w+\./.test(each) && folded(each).includes(wanted));
  const meant = wanted.length > 2 && holding.length > 0 ? holding : [nearest(name, names) ?? []].flat();
  if (meant.length === 0 || wanted === '') return '"acmsctl describe all" lists them';
  const more = meant.length > MAX_SUGGESTIONS ? ', ...' : '';
  return `did you mean ${meant.slice(0, MAX_SUGGESTIONS).join(', ')}${more}?`;
}
