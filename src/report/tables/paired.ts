/** A node's tables with the two layers side by side: plain data, printed as it is in JSON and YAML. */
import { TABLES } from '../../model/catalogue/index.js';
import type { Named } from '../../model/node.js';
import { rowLabel, type Row } from '../../model/rows.js';
import { layersOf, type Layer, type TableName, type Values } from '../../model/table.js';
import type { Observed } from '../../reconcile/observe.js';

/** Why a condition cannot be judged on a process that has no row. */
export const NOT_RUNNING = 'the process is not running, so the node does not tell its values';

type ByLayer<T> = Readonly<Partial<Record<Layer, T>>>;

/** A layer's values are left out if the row is not there, or the layer was not read. */
export interface PairedRow extends ByLayer<Values> {
  /** Empty in a table of one row. */
  readonly key: string;
  /** Where people know the row by more than its key. */
  readonly label?: string;
  /** The process has stopped, and these are its last values. */
  readonly stale?: boolean;
  /** What a running field really does, where its value says otherwise. */
  readonly faults?: Values;
  /** Both layers were read, and only this one has the row. */
  readonly only?: Layer;
  /** The fields that both layers have, with different values. */
  readonly differs: readonly string[];
}

export interface PairedTable {
  readonly table: TableName;
  /** Why a whole layer was not read. */
  readonly unread?: ByLayer<string>;
  /** Why a field is left out of a layer that was read. */
  readonly unreadFields?: ByLayer<Values>;
  /** The only fields that were asked for, if not all were. */
  readonly fields?: readonly string[];
  readonly rows: readonly PairedRow[];
}

export interface NodeTables {
  readonly metadata: Named;
  readonly skipped?: 'Suspended';
  /** Only in the answer to a condition. `unknown`: not enough was read to tell. */
  readonly match?: 'yes' | 'unknown';
  readonly tables: readonly PairedTable[];
}

function byLayer<T>(table: TableName, valueOf: (layer: Layer) => T | undefined): ByLayer<T> | undefined {
  const entries = TABLES[table].layers.flatMap((layer) => {
    const value = valueOf(layer);
    return value === undefined ? [] : [[layer, value] as const];
  });
  return entries.length === 0 ? undefined : Object.fromEntries(entries);
}

export function pairedTable(table: TableName, observed: Observed): PairedTable {
  const rows = byLayer(table, (layer) => observed.rows({ table, layer })) ?? {};
  const distinct = new Map([...(rows.active ?? []), ...(rows.stored ?? [])].map((row) => [row.key, row]));
  return {
    table,
    unread: byLayer(table, (layer) => {
      const read = observed.get({ table, layer });
      return read.kind === 'unread' ? read.reason : undefined;
    }),
    unreadFields: byLayer(table, (layer) => unreadFieldsOf(table, layer, observed)),
    rows: [...distinct.values()].map((row) => pairedRow(table, row, rows)),
  };
}

function unreadFieldsOf(table: TableName, layer: Layer, observed: Observed): Values | undefined {
  const read = observed.get({ table, layer });
  if (read.kind === 'unread') return undefined;
  const lacking = TABLES[table].fields
    .filter((field) => layersOf(field).includes(layer))
    .filter(({ name }) => read.rows.some(({ values, stale }) => !stale && values[name] === undefined))
    .map(({ name }) => [name, read.unreadFields?.[name] ?? 'the node did not report it'] as const);
  return lacking.length === 0 ? undefined : Object.fromEntries(lacking);
}

function pairedRow(table: TableName, row: Row, rows: ByLayer<readonly Row[]>): PairedRow {
  const { key } = row;
  const [active, stored] = [rows.active, rows.stored].map((layer) => layer?.find((each) => each.key === key));
  const label = rowLabel(table, row);
  const lone = rows.active !== undefined && rows.stored !== undefined && !(active && stored);
  const differs = Object.entries(active?.values ?? {})
    .filter(([field, value]) => (stored?.values[field] ?? value) !== value)
    .map(([field]) => field);
  return {
    key,
    label: label === key ? undefined : label,
    stale: active?.stale ? true : undefined,
    faults: active?.faults,
    only: lone ? (active ? 'active' : 'stored') : undefined,
    active: active?.values,
    stored: stored?.values,
    differs,
  };
}
