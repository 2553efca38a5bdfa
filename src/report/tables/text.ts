/** Nodes' tables for a terminal, active beside stored. Nodes that hold the same are shown once. */
import { TABLES } from '../../model/catalogue/index.js';
import { printable } from '../../text/printable.js';
import { count } from '../../text/words.js';
import { groupNodes, type NodeGroup } from '../findings/node-groups.js';
import { nodeHeading, obstacleLines, section } from '../findings/text.js';
import { SKIP_REASONS, TITLES } from '../findings/wording.js';
import { inset, type Style } from '../formats/colors.js';
import { indent, page } from '../formats/terminal.js';
import { titledColumns } from '../formats/titled-columns.js';
import { UNREAD, fieldsOf, presenceOf, unreadOf, valueOf } from './cells.js';
import type { NodeTables, PairedRow, PairedTable } from './paired.js';

export function nodeTablesText(nodes: readonly NodeTables[], style: Style, summary?: string): string {
  const shownTables = each(nodes, ({ match, tables }) => {
    if (match === 'yes') return [tables.filter(({ rows }) => rows.length > 0)];
    return match === undefined && tables.some(wasRead) ? [tables] : [];
  });
  return page(
    [
      ...shownTables.flatMap((group) => [
        nodeHeading(group.nodes, style),
        ...group.value.map((table) => indent(tableLines(table, inset(style)))),
      ]),
      ...gapBlocks(nodes, style),
      summary === undefined ? [] : [style.bold(printable(summary))],
    ],
    style,
  );
}

/** `nodes` are those of `asked` that match, or may. */
export function matchSummary(nodes: readonly NodeTables[], asked: number, question: string): string {
  const sure = nodes.filter(({ match }) => match === 'yes').length;
  const unsure = nodes.length - sure;
  const doubt = unsure > 0 ? ` ${unsure} more may: not enough was read to tell.` : '';
  return `${sure} of ${count(asked, 'node')} ${sure === 1 ? 'matches' : 'match'} ${question}.${doubt}`;
}

/** What was not read, and which nodes were not contacted. */
export function gapBlocks(nodes: readonly NodeTables[], style: Style): string[][] {
  const skipped = each(nodes, ({ skipped }) => (skipped ? [{ why: SKIP_REASONS[skipped] }] : []));
  return [
    section(style.red(TITLES.unread), each(nodes, unreadOf), style, obstacleLines),
    section(TITLES.skipped, skipped, style, obstacleLines),
  ];
}

export function valueCell(text: string | undefined, style: Style): string {
  if (text === undefined) return style.dim('-');
  return text === UNREAD ? style.red(text) : printable(text);
}

function each<T>(nodes: readonly NodeTables[], valuesOf: (node: NodeTables) => readonly T[]): NodeGroup<T>[] {
  return groupNodes(nodes, ({ metadata }) => metadata, valuesOf);
}

function wasRead({ table, unread }: PairedTable): boolean {
  return TABLES[table].layers.some((layer) => unread?.[layer] === undefined);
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
            ...layers.map((layer) => (paired.unread?.[layer] === undefined ? none : style.red(UNREAD))),
            '',
          ],
        ];
  return titledColumns([head, ...body], style);
}

function rowCells(paired: PairedTable, row: PairedRow, style: Style): string[][] {
  const { layers, rows: kind } = TABLES[paired.table];
  const margin = kind === 'single' ? '  ' : '    ';
  const fieldCells = fieldsOf(paired).map((field) => [
    margin + field.name,
    ...layers.map((layer) => valueCell(valueOf(paired, row, field, layer), style)),
    row.differs.includes(field.name) ? style.yellow('<- differs') : '',
  ]);
  const stale = row.stale ? style.yellow('<- stale: the process has stopped') : '';
  if (kind === 'single' && !row.stale) return fieldCells;
  const presence = layers.map((layer) => valueCell(presenceOf(paired, row, layer), style));
  const remark = row.only ? style.yellow(`<- differs: ${row.only} only`) : stale;
  return [[`  ${printable(row.label ?? row.key)}`, ...presence, remark], ...fieldCells];
}
