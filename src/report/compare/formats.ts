/** A comparison of nodes, for a terminal, as rows for a spreadsheet, and as data. */
import { API_VERSION, displayName } from '../../model/node.js';
import { printable } from '../../text/printable.js';
import { count } from '../../text/words.js';
import { groupNodes, nodeList } from '../findings/node-groups.js';
import { SKIP_REASONS, settingOf } from '../findings/wording.js';
import type { Style } from '../formats/colors.js';
import { page } from '../formats/terminal.js';
import { titledColumns } from '../formats/titled-columns.js';
import { unreadOf } from '../tables/cells.js';
import type { NodeTables } from '../tables/paired.js';
import { gapBlocks, valueCell } from '../tables/text.js';
import { differencesOf, type Difference } from './differences.js';

export interface Comparison {
  readonly nodes: readonly NodeTables[];
  /** The nodes that were contacted, in the order of each difference's values. */
  readonly compared: readonly NodeTables[];
  readonly differences: readonly Difference[];
}

/** With more nodes than this, those that agree share a column. */
const MAX_OWN_COLUMNS = 3;

export function comparisonOf(nodes: readonly NodeTables[]): Comparison {
  const compared = nodes.filter(({ skipped }) => !skipped);
  return { nodes, compared, differences: differencesOf(compared) };
}

function layerWord({ layers }: Difference): string {
  return layers.length > 1 ? 'both' : layers.join();
}

function gapsOf({ nodes }: Comparison): { node: string; what?: string; why: string }[] {
  return nodes.flatMap((node) =>
    (node.skipped ? [{ why: SKIP_REASONS[node.skipped] }] : unreadOf(node)).map((gap) => ({
      node: displayName(node.metadata),
      ...gap,
    })),
  );
}

export function comparisonText(comparison: Comparison, style: Style): string {
  const { nodes, compared, differences } = comparison;
  const groups = groupNodes(
    [...compared.entries()],
    ([, { metadata }]) => metadata,
    ([index]) => [
      {
        own: compared.length <= MAX_OWN_COLUMNS ? index : undefined,
        values: differences.map(({ values }) => values[index]),
      },
    ],
  );
  const titles = ['setting', 'layer', ...groups.map((group) => nodeList(group.nodes, printable))];
  const rows = differences.map((difference, position) => [
    printable(settingOf(difference)),
    layerWord(difference),
    ...groups.map(({ value }) => valueCell(value.values[position], style)),
  ]);
  const found = rows.length > 0 ? count(rows.length, 'difference') : 'No differences';
  const extent = gapsOf(comparison).length > 0 ? ', in what could be read' : '';
  return page(
    [
      rows.length > 0 ? titledColumns([titles.map(style.bold), ...rows], style, 2) : [],
      ...gapBlocks(nodes, style),
      [style.bold(`${found} between ${count(nodes.length, 'node')}${extent}.`)],
    ],
    style,
  );
}

export function comparisonRows(comparison: Comparison): (string | undefined)[][] {
  const names = comparison.compared.map(({ metadata }) => displayName(metadata));
  const titles = ['table', 'key', 'field', 'layer', ...names];
  return [
    [...titles, 'note'],
    ...comparison.differences.map((each) => [
      each.table,
      each.key,
      each.field,
      layerWord(each),
      ...each.values,
      '',
    ]),
    ...gapsOf(comparison).map(({ node, what, why }) => [
      ...titles.map(() => ''),
      ['not read', node, what, why].filter(Boolean).join(': '),
    ]),
  ];
}

export function comparisonDocument(comparison: Comparison): object {
  const nodes = comparison.compared.map(({ metadata }) => displayName(metadata));
  const differences = comparison.differences.map(({ values, ...place }) => ({
    ...place,
    values: Object.fromEntries(nodes.map((node, index) => [node, values[index] ?? null])),
  }));
  return { apiVersion: API_VERSION, kind: 'AcmsComparison', nodes, differences, notRead: gapsOf(comparison) };
}
