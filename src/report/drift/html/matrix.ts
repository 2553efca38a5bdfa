/** The picture of the fleet: nodes against tables, active beside stored. */
import { TABLES } from '../../../model/catalogue/index.js';
import { isDrift, isWaived, stateOf } from '../../../model/report.js';
import { TABLE_NAMES, type Target } from '../../../model/table.js';
import { count } from '../../../text/words.js';
import { tally } from '../../findings/wording.js';
import { markup, type Content, type Markup } from '../../formats/markup.js';
import { isUnexplained } from '../since.js';
import type { NodeView } from '../survey.js';
import type { Live } from './live.js';
import { CELL_WORDS, SIGNS, badge, sign, type CellState } from './marks.js';
import { anchorOf, hasDetails, searchWordsOf } from './node-details.js';

interface Cell {
  readonly state: CellState;
  /** How many findings have that state. */
  readonly findings: number;
}

/** Every layer of each table that some node was audited for. */
export function columnsOf(nodes: readonly NodeView[]): Target[] {
  const audited = new Set(
    nodes.flatMap(({ report, findings }) => [
      ...(report ? [...report.tables.active, ...report.tables.stored] : []),
      ...findings.map(({ table }) => table),
    ]),
  );
  return TABLE_NAMES.filter((table) => audited.has(table)).flatMap((table) =>
    TABLES[table].layers.map((layer) => ({ table, layer })),
  );
}

function cellOf({ report, findings }: NodeView, { table, layer }: Target): Cell {
  const here = findings.filter((finding) => finding.table === table && finding.layer === layer);
  const state = stateOf(here);
  if (state !== 'InSync') return { state, findings: here.filter((each) => stateOf([each]) === state).length };
  if (!report?.tables[layer].includes(table) || report.skipped) return { state: 'Undeclared', findings: 0 };
  if (isUnexplained(report, layer)) return { state: 'Unknown', findings: 0 };
  const doubtful = (report.omittedFindings ?? 0) > 0 && report.layers[layer] !== 'InSync';
  return { state: doubtful ? 'Unlisted' : 'InSync', findings: 0 };
}

function isTrouble({ state }: Cell): boolean {
  return state !== 'InSync' && state !== 'Undeclared';
}

/** A table's first column has a rule before it. */
function edge(column: Target | undefined): string {
  return column?.layer === 'active' ? ' first' : '';
}

function cellHtml({ state, findings }: Cell, column: Target | undefined): Markup {
  const amount = findings > 1 && state !== 'Unknown' && findings;
  const words = CELL_WORDS[state] + (amount ? `: ${amount} findings` : '');
  // A phone shows no columns, only the cells in trouble, each under its own title.
  const title =
    column && isTrouble({ state, findings }) && markup` data-title="${column.layer} ${column.table}"`;
  return markup`<td class="cell ${state}${edge(column)}" aria-label="${words}"${title}>${SIGNS[state]}${amount}</td>`;
}

function notesOf({ findings, former, report }: NodeView): string {
  const changed = (wanted: string): number =>
    [...findings, ...former].filter(({ change }) => change === wanted).length;
  return tally([
    [findings.filter(isDrift).length, 'drifted'],
    [findings.filter(isWaived).length, 'waived'],
    [findings.filter(({ type }) => type === 'PendingRestart').length, 'pending'],
    [changed('new'), 'new'],
    [changed('mended'), 'mended'],
    [changed('unverified'), 'unverified'],
    [report?.corrections?.length ?? 0, 'corrected'],
  ]);
}

/** The script makes the opener a button. Where the name leads to the node's own page, the opener stands before it. */
function nameHtml(node: NodeView, address: string | undefined): Content {
  const opens = hasDetails(node);
  if (address === undefined)
    return opens ? markup`<a class="opener" href="#${anchorOf(node)}">${node.name}</a>` : node.name;
  return [
    opens &&
      markup`<a class="opener bare" href="#${anchorOf(node)}" aria-label="Findings of ${node.name}"></a>`,
    markup`<a href="${address}">${node.name}</a>`,
  ];
}

function rowHtml(node: NodeView, cells: readonly Cell[], columns: readonly Target[], live?: Live): Markup {
  const troubled = columns.filter((_, at) => cells[at] && isTrouble(cells[at]));
  const tags = new Set([
    node.nodeState,
    ...troubled.flatMap(({ table, layer }) => [layer, `${layer}:${table}`]),
    ...[...node.findings, ...node.former].flatMap(({ change }) => change ?? []),
  ]);
  const name = nameHtml(node, live?.address?.(node));
  const age = live && markup`<td class="age">${live.age(node)}</td>`;
  return markup`<tr id="row-${anchorOf(node)}" data-tags="${[...tags].join(' ')}" data-words="${searchWordsOf(node, live)}"><th scope="row">${name}</th><td class="node-state">${badge(node.nodeState)}</td>${cells.map((cell, at) => cellHtml(cell, columns[at]))}<td class="notes">${notesOf(node)}</td>${age}\n</tr>`;
}

function headHtml(columns: readonly Target[], grid: readonly (readonly Cell[])[], live?: Live): Markup {
  const tables = [...new Set(columns.map(({ table }) => table))];
  const totals = columns.map((_, at) => grid.filter((cells) => cells[at] && isTrouble(cells[at])).length);
  return markup`<thead>
<tr><th scope="col" rowspan="2">Node</th><th scope="col" rowspan="2">State</th>${tables.map((table) => markup`<th scope="colgroup" colspan="${TABLES[table].layers.length}">${table}</th>`)}<th scope="col" rowspan="2" class="notes">Settings</th>${live && markup`<th scope="col" rowspan="2" class="age">Read</th>`}</tr>
<tr>${columns.map((column) => markup`<th scope="col" class="layer${edge(column)}">${column.layer}</th>`)}</tr>
<tr class="totals"><th scope="row" colspan="2">Not in sync, of ${count(grid.length, 'node')}</th>${totals.map((total, at) => markup`<td class="${total === 0 && 'none'}${edge(columns[at])}">${total}</td>`)}<td class="notes"></td>${live && markup`<td class="age"></td>`}</tr>
</thead>`;
}

export function matrixHtml(nodes: readonly NodeView[], columns: readonly Target[], live?: Live): Markup {
  const grid = nodes.map((node) => columns.map((column) => cellOf(node, column)));
  const shown = new Set(grid.flat().map(({ state }) => state));
  const legend = (
    ['InSync', 'Drifted', 'Waived', 'PendingRestart', 'Unknown', 'Unlisted', 'Undeclared'] as const
  )
    .filter((state) => (state !== 'Unlisted' && state !== 'Waived') || shown.has(state))
    .map((state) => markup`<li>${sign(state)} ${CELL_WORDS[state]}</li>`);
  return markup`<div class="key"><p><b>Active</b> is what runs now. <b>Stored</b> is what the next start reads.</p><ul>${legend}</ul></div>
<div class="frame"><table id="fleet" class="${columns.length > 12 && 'wide'}" aria-label="Nodes against tables, worst first">
${headHtml(columns, grid, live)}
<tbody>${nodes.map((node, index) => rowHtml(node, grid[index] ?? [], columns, live))}</tbody>
</table></div>`;
}
