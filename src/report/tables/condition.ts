/** What `get --where` asks of a value: `max_logins<30`, `stored.tsc.cp_slots>=4`, `state=enabled`. */
import { InputError } from '../../io/errors.js';
import { TABLES } from '../../model/catalogue/index.js';
import { fullName, settingsNamed, type Setting } from '../../model/catalogue/settings.js';
import {
  LAYERS,
  MANAGER_TABLES,
  layersOf,
  type Layer,
  type TableName,
  type ValueType,
} from '../../model/table.js';
import { instantOf } from '../../model/times.js';
import { canonical, expectation, numberOf } from '../../model/values.js';
import { clip } from '../../text/words.js';
import { shown } from '../findings/wording.js';

const OPERATORS = ['=', '!=', '<', '<=', '>', '>='] as const;
type Operator = (typeof OPERATORS)[number];

/** A condition as it applies to one table. */
export interface Test extends Setting {
  /** Left out: either layer. */
  readonly layer?: Layer;
  readonly operator: Operator;
  /** Canonical. */
  readonly value: string;
}

/** Met if it is met in any table that has the setting. Never empty. */
export type Condition = readonly Test[];

const FORM = `write SETTING, one of ${OPERATORS.join(' ')}, and a value, all in quotes, such as 'max_logins<30'`;
export const MAX_CONDITION_LENGTH = 1000;

/** `tables` are those that the user named, if any. */
export function parseConditions(texts: readonly string[], tables: readonly TableName[]): Condition[] {
  const conditions = texts.map((text) => {
    try {
      return parseCondition(text, tables);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`--where "${clip(text, 80)}": ${error.message}`);
    }
  });
  // With name=ORDERS and state=enabled, both are about collections.
  const inAll = ({ table }: Test): boolean =>
    conditions.every((condition) => condition.some((test) => test.table === table));
  return conditions.map((condition) => (condition.some(inAll) ? condition.filter(inAll) : condition));
}

function parseCondition(text: string, tables: readonly TableName[]): Condition {
  if (text.length > MAX_CONDITION_LENGTH)
    throw new InputError(`it is longer than ${MAX_CONDITION_LENGTH} characters`);
  const [, left = '', sign, right = ''] = /^([^<>=!~]*)([<>=!~]+)(.*)$/s.exec(text.trim()) ?? [];
  if (sign === undefined) throw new InputError(`it has no comparison; ${FORM}`);
  const operator = OPERATORS.find((each) => each === (sign === '==' ? '=' : sign));
  if (operator === undefined) throw new InputError(`${sign} is no comparison; ${FORM}`);
  if (left.trim() === '') throw new InputError(`it names no setting; ${FORM}`);
  if (/[<>=]/.test(right))
    throw new InputError('it holds more than one comparison; give each its own --where');

  const layer = LAYERS.find((each) => new RegExp(`^${each}[. ]`, 'i').test(left));
  const settings = meant(left.slice(layer ? layer.length + 1 : 0).trim(), layer, tables);
  const typed = right.trim().replace(/^(["'])(.*)\1$/, '$2');
  const tests = settings.flatMap((setting) => {
    const value = canonical(setting.column.type, typed);
    return value === undefined ? [] : [{ ...setting, layer, operator, value }];
  });
  const [{ column }] = settings;
  if (tests.length === 0) {
    const fault = typed === '' ? 'it has no value' : `"${typed}" is no value of ${column.name}`;
    throw new InputError(`${fault}; use ${expectation(column.type)}`);
  }
  if (/[<>]/.test(operator)) {
    if (tests.some((test) => test.column.type.kind === 'keyword' || test.column.type.kind === 'text'))
      throw new InputError(`the values of ${column.name} have no order; use = or !=`);
  }
  return tests;
}

function meant(
  name: string,
  layer: Layer | undefined,
  tables: readonly TableName[],
): [Setting, ...Setting[]] {
  const all = settingsNamed(name);
  // With no table named, max_logins is the Remote Manager's, as it is in what get then shows.
  const usual = all.filter(({ table, field }) => field && MANAGER_TABLES.some((each) => each === table));
  const named = all.filter(({ table }) => tables.includes(table));
  if (tables.length > 0 && named.length === 0) {
    const homes = all.map(({ table }) => table).join(', ');
    throw new InputError(`${name} is in ${homes}, not in ${tables.join(', ')}; leave the tables out`);
  }
  const [first, ...rest] = ([named, usual].find((some) => some.length > 0) ?? all).filter(
    (setting) => layer === undefined || layersWith(setting).includes(layer),
  );
  if (first === undefined) throw new InputError(`${name} has no stored value`);
  return [first, ...rest];
}

export function layersWith({ table, field }: Setting): Layer[] {
  return TABLES[table].layers.filter((layer) => field === undefined || layersOf(field).includes(layer));
}

/** Whether a node's canonical value passes. */
export function passes({ column, operator, value }: Test, actual: string): boolean {
  if (operator === '=' || operator === '!=') return (actual === value) === (operator === '=');
  const [left, right] = [rank(column.type, actual), rank(column.type, value)];
  return { '<': left < right, '<=': left <= right, '>': left > right, '>=': left >= right }[operator];
}

function rank(type: ValueType, value: string): number {
  if (type.kind !== 'time') return numberOf(type, value);
  return instantOf(value) ?? (value === 'never' ? Infinity : -Infinity);
}

/** As it was understood: `parameters.max_logins<30`. */
export function conditionWords([test, ...others]: Condition): string {
  if (test === undefined) return '';
  const name = others.length === 0 ? fullName(test) : test.column.name;
  return `${test.layer ? `${test.layer}.` : ''}${name}${test.operator}${shown(test.value)}`;
}
