/** Nodes' tables for a terminal, active beside stored. Nodes that hold the same are shown once. */
import { TABLES } from '../../model/catalogue/index.js';
import { LAYERS, layersOf, type Field, type Layer } from '../../model/table.js';
import { printable } from '../../text/printable.js';
import { groupNodes, type NodeGroup } from '../findings/node-groups.js';
import { nodeHeading, obstacleLines, section } from '../findings/text.js';
import { SKIP_REASONS, TITLES, shown, unreadCauses, type Obstacle } from '../findings/wording.js';
import { inset, type Style } from '../formats/colors.js';
import { indent, page } from '../formats/terminal.js';
import { titledColumns } from '../formats/titled-columns.js';
import type { NodeTables, PairedRow, PairedTable } from './paired.js';

export function nodeTablesText(nodes: readonly NodeTables[], style: Style): string {
  const each = <T>(valuesOf: (node: NodeTables) => readonly T[]): NodeGroup<T>[] =>
    groupNodes(nodes, ({ metadata }) => metadata, valuesOf);
  const shownTables = each(({ tables }) => (tables.some(wasRead) ? [tables] : []));
  const skipped = each(({ skipped }) => (skipped ? [{ why: SKIP_REASONS[skipped] }] : []));
  return page(
    [
      ...shownTables.flatMap((group) => [
        nodeHeading(group.nodes, style),
        ...group.value.map((table) => indent(tableLines(table, inset(style)))),
      ]),
      section(style.red(TITLES.unread), each(unreadOf), style, obstacleLines),
      section(TITLES.skipped, skipped, style, obstacleLines),
    ],
    style,
  );
}

function wasRead({ table, unread }: PairedTable): boolean {
  return TABLES[table].layers.some((layer) => unread?.[layer] === undefined);
}

function unreadOf({ tables }: NodeTables): Obstacle[] {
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

function tableLines(paired: PairedTable, style: Style): string[] {
  const { name, layers, rows: kind } = TABLES[paired.table];
  const head = [style.bold(name), ...layers.map((layer) => style.bold(layer)), ''];
  const none = kind === 'single' ? 'not running' : 'no rows';
  const body =
    paired.rows.length > 0
      ? paired.rows.flatMap((row) => rowCells(paired, row, style))
      : [
          [
            '',
            ...layers.map((layer) => (paired.unread?.[layer] === undefined ? none : style.red('unread'))),
            '',
          ],
        ];
  return titledColumns([head, ...body], style);
}

function rowCells(paired: PairedTable, row: PairedRow, style: Style): string[][] {
  const { layers, fields, rows: kind } = TABLES[paired.table];
  const unread = (layer: Layer): string | undefined =>
    paired.unread?.[layer] === undefined ? undefined : style.red('unread');
  const valueCell = (field: Field, layer: Layer): string => {
    if (!layersOf(field).includes(layer)) return style.dim('-');
    if (row[layer] === undefined) return unread(layer) ?? style.dim('-');
    const value = row[layer][field.name];
    const fault = layer === 'active' ? row.faults?.[field.name] : undefined;
    if (value === undefined) return style.red('unread');
    return printable(fault === undefined ? shown(value) : `${value}, but ${fault}`);
  };
  const margin = kind === 'single' ? '  ' : '    ';
  const fieldCells = fields.map((field) => [
    margin + field.name,
    ...layers.map((layer) => valueCell(field, layer)),
    row.differs.includes(field.name) ? style.yellow('<- differs') : '',
  ]);
  const stale = row.stale ? style.yellow('<- stale: the process has stopped') : '';
  if (kind === 'single' && !row.stale) return fieldCells;
  const presence = layers.map((layer) => unread(layer) ?? (row[layer] ? 'present' : 'absent'));
  const remark = row.only ? style.yellow(`<- differs: ${row.only} only`) : stale;
  return [[`  ${printable(row.label ?? row.key)}`, ...presence, remark], ...fieldCells];
}
