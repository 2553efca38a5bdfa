/** Rules between the fields of one row. They hold for a manifest, and for a row as a write would leave it. */
import { TABLES } from './catalogue/index.js';
import { fieldOf, type TableName, type Values } from './table.js';
import { instantOf } from './times.js';

export interface Breach {
  readonly fields: readonly [string, string];
  readonly message: string;
}

/** A rule is checked only where both of its fields are known. */
export function breachesOf(table: TableName, values: Values): Breach[] {
  const breaches: Breach[] = [];
  for (const [low, high] of TABLES[table].bounds ?? []) {
    if (Number(values[low]) > Number(values[high])) {
      const message = `${low} (${values[low] ?? ''}) may not be above ${high} (${values[high] ?? ''})`;
      breaches.push({ fields: [low, high], message });
    }
  }
  const { 'storage.begin': begin = '', 'storage.end': end = '' } = values;
  if ((instantOf(begin) ?? -Infinity) >= (instantOf(end) ?? Infinity)) {
    const message = `storage.end (${end}) must follow storage.begin (${begin})`;
    breaches.push({ fields: ['storage.end', 'storage.begin'], message });
  }
  if (table === 'interfaces' && values.rpc === 'disabled' && values.snmp === 'disabled') {
    const message = 'rpc and snmp may not both be disabled, or the Remote Manager will not start';
    breaches.push({ fields: ['rpc', 'snmp'], message });
  }
  return breaches;
}

/** Whether the value takes away a way in to the Remote Manager. */
export function cutsAccess(table: TableName, field: string, value: string | undefined): boolean {
  return value !== undefined && fieldOf(TABLES[table], field)?.cutsAccessAt === value;
}
