/** Nodes' tables for a spreadsheet: a line for each value, and one for whatever was not read. */
import { TABLES } from '../../model/catalogue/index.js';
import { LAYERS, type Layer } from '../../model/table.js';
import { SKIP_REASONS } from '../findings/wording.js';
import { csv } from '../formats/csv.js';
import { UNREAD, fieldsOf, presenceOf, unreadOf, valueOf } from './cells.js';
import type { NodeTables, PairedRow, PairedTable } from './paired.js';

const COLUMNS = ['table', 'key', 'field', ...LAYERS, 'differs', 'note'] as const;
type Line = Partial<Record<(typeof COLUMNS)[number], string>>;

export function* nodeTablesCsv(nodes: readonly NodeTables[]): Iterable<string> {
  yield csv([['namespace', 'node', ...COLUMNS]]);
  for (const { metadata, skipped, tables } of nodes) {
    const lines = skipped ? [{ note: `skipped: ${SKIP_REASONS[skipped]}` }] : tables.flatMap(tableLines);
    yield csv(
      lines.map((line: Line) => [metadata.namespace, metadata.name, ...COLUMNS.map((name) => line[name])]),
    );
  }
}

function byLayer({ table }: PairedTable, cellOf: (layer: Layer) => string | undefined): Line {
  return Object.fromEntries(TABLES[table].layers.map((layer) => [layer, cellOf(layer)]));
}

function tableLines(paired: PairedTable): Line[] {
  const gaps = unreadOf({ tables: [paired] }).map(({ what = '', why }) => ({
    ...byLayer(paired, (layer) => ((paired.unread?.[layer] ?? paired.unreadFields?.[layer]) ? UNREAD : '')),
    note: `not read: ${what}: ${why}`,
  }));
  const lines = [...paired.rows.flatMap((row) => rowLines(paired, row)), ...gaps];
  const none = { note: TABLES[paired.table].rows === 'single' ? 'not running' : 'no rows' };
  return (lines.length > 0 ? lines : [none]).map((line) => ({ table: paired.table, ...line }));
}

function rowLines(paired: PairedTable, row: PairedRow): Line[] {
  const shared = { key: row.label ?? row.key, note: row.stale ? 'stale: the process has stopped' : '' };
  const fields = fieldsOf(paired).map((field) => ({
    ...shared,
    ...byLayer(paired, (layer) => valueOf(paired, row, field, layer)),
    field: field.name,
    differs: row.only || row.differs.includes(field.name) ? 'yes' : '',
  }));
  // A filter has no fields: it is there or not.
  return fields.length > 0
    ? fields
    : [{ ...shared, ...byLayer(paired, (layer) => presenceOf(paired, row, layer)) }];
}
