/** Rows, and how they are told apart. */
import { TABLES } from './catalogue/index.js';
import type { TableName, Values } from './table.js';

/** What identifies a row. */
export interface RowRef {
  /** Canonical, such as `exc/ORDERS/runtime`. Empty in a table of one row. */
  readonly key: string;
  /**
   * The key columns. Keywords and codes are canonical. In a row from a node, names keep the node's own
   * spelling, so that a write addresses exactly the row that was read.
   */
  readonly id: Values;
}

/** A row as read from a node. */
export interface Row extends RowRef {
  /** Canonical. A field that could not be read is left out, never guessed. */
  readonly values: Values;
  /** The process has stopped and its row lingers. */
  readonly stale?: boolean;
  /** The OpenVMS account, in upper case, whose record holds this row's quotas. */
  readonly account?: string;
  /** What a field really does where its value says otherwise: `{ snmp: 'stopped' }` when enabled. */
  readonly faults?: Values;
}

/** The canonical spelling of a row's `name` column. */
export function canonicalName(table: TableName, id: Values): string {
  const name = (id.name ?? '').trim().toUpperCase();
  if (table === 'errorFilters') return name.replace(/^%/, '');
  const twoParts = table === 'collections' && (id.entity === 'server' || id.entity === 'group');
  return twoParts && !name.includes('.') ? `${name}.*` : name;
}

export function rowKey(table: TableName, id: Values): string {
  if (table === 'errorFilters') return id.code ?? canonicalName(table, id);
  const parts = TABLES[table].keys.map(({ name, type }) => {
    if (name === 'name') return canonicalName(table, id);
    return type.kind === 'text' ? (id[name] ?? '').trim().toUpperCase() : id[name];
  });
  return parts.join('/');
}

export function makeRow(table: TableName, id: Values, values: Values): Row {
  return { key: rowKey(table, id), id, values };
}

/** A message's name without its severity letter, which the node does not go by. NOMSG names no one message. */
export function messageIdentity(name: string): string {
  return name.replace(/^([\w$]+)-[A-Z]-(?!NOMSG$)/, '$1--');
}

/** Whether a node's row is the one meant. A filter answers to its code, and to its name with any severity. */
export function isRow(table: TableName, row: RowRef, wanted: RowRef): boolean {
  if (row.key === wanted.key) return true;
  return (
    table === 'errorFilters' &&
    wanted.id.code === undefined &&
    messageIdentity(canonicalName(table, row.id)) === messageIdentity(wanted.key)
  );
}

/** Whether two keys can be one filter. Until a node has it, nothing says whether a name and a code are. */
export function mayBeSameRow(table: TableName, a: RowRef, b: RowRef): boolean {
  if (table !== 'errorFilters' || a.key === b.key) return false;
  return (a.id.code === undefined) !== (b.id.code === undefined) || isRow(table, a, b);
}

export function findRow(table: TableName, rows: readonly Row[], wanted: RowRef): Row | undefined {
  if (table !== 'errorFilters') return rows.find(({ key }) => key === wanted.key);
  // A node can hold one message under several codes, which differ in their severity.
  const alike = rows.filter((row) => isRow(table, row, wanted));
  return alike.find(({ id }) => canonicalName(table, id) === wanted.key) ?? alike[0];
}

/** The `id` and `config` collections always exist, and cannot be added, changed or deleted. */
export function isFixed(table: TableName, row: RowRef): boolean {
  return table === 'collections' && (row.id.class === 'id' || row.id.class === 'config');
}

/** A row as people know it: its key, and a filter's name beside its code. */
export function rowLabel(table: TableName, row: RowRef): string {
  const name = table === 'errorFilters' ? canonicalName(table, row.id) : '';
  return name === '' || name === row.key ? row.key : `${row.key} (${name})`;
}

/** A setting as people know it: `parameters max_logins`, `collections exc/ORDERS/runtime state`. */
export function settingLabel(table: TableName, key: string, field?: string): string {
  return [table, key, field].filter(Boolean).join(' ');
}

/** A value as findings name it. */
export interface Address {
  readonly key: string;
  readonly field?: string;
}

/** In a table of one row, the field is the key. */
export function addressOf(table: TableName, key: string, field: string): Address {
  return TABLES[table].rows === 'single' ? { key: field } : { key, field };
}
