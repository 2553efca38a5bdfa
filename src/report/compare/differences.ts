/** What differs between nodes, layer by layer. A value that was not read neither differs nor agrees. */
import { TABLES } from '../../model/catalogue/index.js';
import { addressOf } from '../../model/rows.js';
import type { Layer, TableName } from '../../model/table.js';
import { UNREAD, presenceOf, valueOf } from '../tables/cells.js';
import type { NodeTables, PairedRow, PairedTable } from '../tables/paired.js';

export interface Difference {
  readonly table: TableName;
  /** As in a finding. Without `field`, a keyed row is `present` or `absent`. */
  readonly key?: string;
  readonly field?: string;
  readonly layers: readonly Layer[];
  /** One for each node, in order. Undefined where the node has no such value. */
  readonly values: readonly (string | undefined)[];
}

/** The nodes must have the same tables. */
export function differencesOf(nodes: readonly NodeTables[]): Difference[] {
  return (nodes[0]?.tables ?? []).flatMap(({ table }, position) => {
    const sides = nodes.flatMap(({ tables }) => tables[position] ?? []);
    const labels = new Map(
      sides.flatMap(({ rows }) => rows.map(({ key, label }) => [key, label ?? key] as const)),
    );
    return [...labels].flatMap(([key, label]) => rowDifferences(table, key, label, sides));
  });
}

type CellOf = (side: PairedTable, row: PairedRow | undefined, layer: Layer) => string | undefined;

/** The last values of a process that has stopped are not what runs. */
const STOPPED = 'stopped';

function rowDifferences(
  table: TableName,
  key: string,
  label: string,
  sides: readonly PairedTable[],
): Difference[] {
  const { layers, fields } = TABLES[table];
  const rows = sides.map((side) => side.rows.find((row) => row.key === key));
  const differing = (address: Pick<Difference, 'key' | 'field'>, cellOf: CellOf): Difference[] => {
    const [first, second] = layers
      .map((layer) => ({
        table,
        ...address,
        layers: [layer],
        values: sides.map((side, index) => cellOf(side, rows[index], layer)),
      }))
      .filter(
        ({ values }) => new Set(values.filter((value) => value !== undefined && value !== UNREAD)).size > 1,
      );
    if (first === undefined || second === undefined) return first ? [first] : [];
    return first.values.every((value, index) => value === second.values[index])
      ? [{ ...first, layers }]
      : [first, second];
  };
  return [
    ...differing({ key: label || undefined }, (side, row, layer) =>
      row?.stale && layer === 'active' ? STOPPED : presenceOf(side, row, layer),
    ),
    ...fields.flatMap((field) =>
      differing(addressOf(table, label, field.name), (side, row, layer) =>
        row?.stale && layer === 'active' ? undefined : valueOf(side, row, field, layer),
      ),
    ),
  ];
}
