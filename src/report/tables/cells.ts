/** What every format says of a value in a node's tables, and of what is missing from them. */
import { TABLES } from '../../model/catalogue/index.js';
import { LAYERS, layersOf, type Field, type Layer } from '../../model/table.js';
import { shown, unreadCauses, type Obstacle } from '../findings/wording.js';
import type { NodeTables, PairedRow, PairedTable } from './paired.js';

/** No value is spelt like this: names are in upper case. */
export const UNREAD = 'unread';

export function fieldsOf({ table, fields }: PairedTable): Field[] {
  return TABLES[table].fields.filter(({ name }) => fields?.includes(name) ?? true);
}

/** Whether a layer has the row. */
export function presenceOf({ table, unread }: PairedTable, row: PairedRow | undefined, layer: Layer): string {
  if (unread?.[layer] !== undefined) return UNREAD;
  if (TABLES[table].rows === 'single' && !row?.[layer]) return 'not running';
  return row?.[layer] ? 'present' : 'absent';
}

/** Undefined if the layer has no such value. */
export function valueOf(
  { unread }: PairedTable,
  row: PairedRow | undefined,
  field: Field,
  layer: Layer,
): string | undefined {
  if (!layersOf(field).includes(layer)) return undefined;
  if (row?.[layer] === undefined) return unread?.[layer] === undefined ? undefined : UNREAD;
  const value = row[layer][field.name];
  const fault = layer === 'active' ? row.faults?.[field.name] : undefined;
  if (value === undefined) return UNREAD;
  return fault === undefined ? shown(value) : `${value}, but ${fault}`;
}

export function unreadOf({ tables }: Pick<NodeTables, 'tables'>): Obstacle[] {
  const findings = tables.flatMap(({ table, unread, unreadFields }) =>
    LAYERS.flatMap((layer) =>
      [[undefined, unread?.[layer]] as const, ...Object.entries(unreadFields?.[layer] ?? {})].flatMap(
        ([key, message]) =>
          message === undefined ? [] : [{ type: 'Unread' as const, layer, table, key, message }],
      ),
    ),
  );
  return unreadCauses(findings);
}
