/** Desired against observed, for one table on one layer. Findings and writes are both made from the result. */
import { TABLES } from '../../model/catalogue/index.js';
import type { AcmsConfig } from '../../model/config.js';
import { isEnforced, type DesiredRow, type DesiredTable, type Setting } from '../../model/desired.js';
import { startsAs } from '../../model/quotas.js';
import { findRow, isFixed, isRow, type Row } from '../../model/rows.js';
import { LAYERS, fieldOf, type Field, type TableName } from '../../model/table.js';
import type { Observed } from '../observe.js';
import type { Hint, Read } from '../port.js';

export interface FieldDifference {
  readonly field: Field;
  readonly setting: Setting;
  readonly actual: string;
  /** False for a running value that only a restart changes. */
  readonly writable: boolean;
}

export type Difference =
  /** Without `key`, the whole table. */
  | { readonly kind: 'unread'; readonly reason: string; readonly key?: string; readonly field?: string }
  | { readonly kind: 'missing'; readonly wanted: DesiredRow }
  /** The running table is full, and is stored large enough. `stored`: the restart brings the row too. */
  | { readonly kind: 'awaitsCapacity'; readonly wanted: DesiredRow; readonly stored: boolean }
  | { readonly kind: 'notRunning'; readonly wanted: DesiredRow; readonly stale: boolean }
  | { readonly kind: 'changed'; readonly row: Row; readonly fields: readonly FieldDifference[] }
  | {
      readonly kind: 'faulty';
      readonly row: Row;
      readonly field: string;
      readonly setting: Setting;
      readonly fault: string;
      /** Whether to write the value again can end it. */
      readonly writable: boolean;
    }
  /** `config` declares the row absent, or prunes its table. With no `askers`, that is only audited. */
  | {
      readonly kind: 'unexpected';
      readonly row: Row;
      readonly config: AcmsConfig;
      readonly pruned: boolean;
      readonly askers: readonly string[];
    }
  | { readonly kind: 'unmanaged'; readonly row: Row };

export function diffTable(desired: DesiredTable, observed: Observed): Difference[] {
  const read = observed.get(desired);
  if (read.kind === 'unread') return [{ kind: 'unread', reason: read.reason }];

  const differences: Difference[] = [];
  const declared = new Map<Row, readonly string[]>();
  for (const wanted of desired.rows) {
    const row = findRow(desired.table, read.rows, wanted);
    // A filter declared by name and by code is one row, and is dealt with once. If the two disagree, each has its say.
    const said = (row && declared.get(row)) ?? [];
    if (said.includes(wanted.presence.value)) continue;
    if (row) declared.set(row, [...said, wanted.presence.value]);
    if (wanted.presence.value === 'present')
      differences.push(...diffRow(desired, wanted, row, read, observed));
    else if (row) differences.push(unwanted(desired, wanted, row));
  }
  if (TABLES[desired.table].rows !== 'managed') return differences;
  for (const row of read.rows) {
    if (declared.has(row) || isFixed(desired.table, row)) continue;
    const config = desired.prunedBy;
    differences.push(
      config
        ? { kind: 'unexpected', row, config, pruned: true, askers: desired.pruners }
        : { kind: 'unmanaged', row },
    );
  }
  return differences;
}

/** A row that is declared absent. A filter can be so twice, and an audit config must not hide an enforcing one. */
function unwanted({ table, rows, pruners }: DesiredTable, wanted: DesiredRow, row: Row): Difference {
  const enforced = rows
    .filter((each) => isRow(table, row, each))
    .map(({ presence }) => presence)
    .filter((presence) => presence.value === 'absent' && isEnforced(presence));
  const { config } = enforced[0] ?? wanted.presence;
  const askers =
    enforced.length > 0 ? [...new Set([...enforced.flatMap((each) => each.askers), ...pruners])] : [];
  return { kind: 'unexpected', row, config, pruned: false, askers };
}

function diffRow(
  desired: DesiredTable,
  wanted: DesiredRow,
  row: Row | undefined,
  read: Read,
  observed: Observed,
): Difference[] {
  if (row && !row.stale) return diffFields(desired, wanted, row, read, observed);
  switch (TABLES[desired.table].rows) {
    case 'managed':
      return [{ kind: 'missing', wanted }];
    case 'running':
      return [{ kind: 'notRunning', wanted, stale: row !== undefined }];
    case 'single': {
      const why = row ? 'its row is stale' : 'it has no row';
      const reason = `the ${desired.table.toUpperCase()} is not running and ${why}; nothing is written to it until it is started`;
      return [{ kind: 'unread', reason }];
    }
  }
}

function diffFields(
  desired: DesiredTable,
  wanted: DesiredRow,
  row: Row,
  read: Read,
  observed: Observed,
): Difference[] {
  const differences: Difference[] = [];
  const fields: FieldDifference[] = [];
  for (const [name, setting] of wanted.fields) {
    const actual = row.values[name];
    const fault = row.faults?.[name];
    const field = fieldOf(TABLES[desired.table], name);
    if (actual === setting.value) {
      if (fault !== undefined)
        differences.push({
          kind: 'faulty',
          row,
          field: name,
          setting,
          fault,
          writable: fault === field?.revivedFrom,
        });
      continue;
    }
    if (actual === undefined || field === undefined) {
      const reason = read.unreadFields?.[name] ?? `the node did not report ${name}`;
      differences.push({ kind: 'unread', key: row.key, field: name, reason });
      continue;
    }
    if (desired.layer === 'active' && startsAs(desired.table, name, setting.value, actual)) {
      // A process has not started from a value that is not stored yet.
      const stored = observed.row({ table: desired.table, layer: 'stored' }, row)?.values[name];
      if ((stored ?? setting.value) === setting.value) continue;
    }
    const dynamic = hintFor(observed, desired.table, name)?.dynamic ?? field.life !== 'static';
    fields.push({ field, setting, actual, writable: desired.layer === 'stored' || dynamic });
  }
  return fields.length > 0 ? [{ kind: 'changed', row, fields }, ...differences] : differences;
}

/** What the node says of a field, on whichever layer it said it. */
export function hintFor(observed: Observed, table: TableName, field: string): Hint | undefined {
  const reads = LAYERS.map((layer) => observed.get({ table, layer }));
  return reads.map((read) => (read.kind === 'read' ? read.hints?.[field] : undefined)).find(Boolean);
}
