/** A write, value by value, under the names that findings use. */
import { TABLES } from '../../model/catalogue/index.js';
import type { Finding } from '../../model/report.js';
import { addressOf, settingLabel, type Address, type RowRef } from '../../model/rows.js';
import type { Target, Values } from '../../model/table.js';
import type { Write } from '../port.js';

/** `from` is left out for an added row, and `to` for a deleted one. */
export interface Change extends Address {
  readonly from?: string;
  readonly to?: string;
}

/** A whole row as one value. */
export function rowText(values: Values): string {
  const fields = Object.entries(values).map(([name, value]) => `${name}=${value}`);
  return fields.length === 0 ? 'present' : fields.join(', ');
}

/** The reverse of `rowText`. No value holds a comma. */
export function rowValues(text: string): Values {
  return Object.fromEntries(
    Array.from(text.matchAll(/([\w.]+)=([^,]*)/g), ([, name = '', value = '']) => [name, value]),
  );
}

/** Leaves out a field that is only sent along unchanged. */
export function changesOf({ action, table, key, values, before }: Write): Change[] {
  if (action === 'add') return [{ key, to: rowText(values) }];
  if (action === 'delete') return [{ key, from: rowText(before) }];
  return Object.entries(values)
    .filter(([field, to]) => before[field] !== to)
    .map(([field, to]) => ({ ...addressOf(table, key, field), from: before[field], to }));
}

/** Such as `active applications ORDERS max_tasks`. */
export function placeOf({ layer, table }: Target, key: string, field?: string): string {
  return `${layer} ${settingLabel(table, key, field)}`;
}

/** The row that a write is about, and each value that it changes. */
export function placesOf(write: Write): string[] {
  return [placeOf(write, write.key), ...changesOf(write).map(({ key, field }) => placeOf(write, key, field))];
}

/** The row and the field that a finding names. In a table of one row, its key is the field. */
export function subjectOf({ table, key = '', field }: Finding): { row: RowRef; field?: string } {
  return TABLES[table].rows === 'single'
    ? { row: { key: '', id: {} }, field: key }
    : { row: { key, id: {} }, field };
}
