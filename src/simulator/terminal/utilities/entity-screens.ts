import {
  ACMS_VERSION,
  FIGURE_CLASSES,
  formatTime,
  SETTINGS,
  type EntityRow,
  type Layer,
  type Session,
} from '../../node/index.js';
import { Complaint } from './complaint.js';
import { LABELS, SWITCHES } from './entity-labels.js';
import { briefFigures, figureSection, hasSections } from './figure-screens.js';
import { aligned, nodeCell, pidOf, table, type Cell, type Column } from './layout.js';
import type { Qualifiers } from './qualifiers.js';

const CLASSES = ['ID', 'CONFIG', 'RUNTIME', 'POOL', 'ERROR'];

/** Figures are on the screens that HP's guide prints, and on no others. */
export function entityScreen(
  rows: EntityRow[],
  session: Session,
  qualifiers: Qualifiers,
  node: string,
): string[] {
  const [only, second] = CLASSES.filter((name) => qualifiers.has(name));
  if (second !== undefined) throw new Complaint('2MANYCLASSES', 'give at most one class qualifier');
  const classes = FIGURE_CLASSES.filter((each) => only === undefined || only === each.toUpperCase());
  const figures = (row: EntityRow): string[] =>
    hasSections(row) ? classes.flatMap((each) => figureSection(each, row, session.load(row), node)) : [];
  const [asked] = only === undefined ? [] : classes;
  if (asked)
    return rows.every(hasSections) ? rows.flatMap(figures) : briefFigures(asked, rows, session, node);
  if (only === 'CONFIG' && !qualifiers.has('FULL')) {
    return briefConfiguration(rows, qualifiers.has('STORED') ? 'stored' : 'active', node);
  }
  if (only === 'ID' && !qualifiers.has('FULL')) return briefIdentification(rows, node);
  return rows.flatMap((row) => [
    '='.repeat(78),
    ...(only === 'CONFIG' ? [] : section(nodeCell(row, node), ['IDENTIFICATION'], identification(row))),
    ...(only === 'ID' ? [] : section(nodeCell(row, node), CONFIGURATION, configuration(row))),
    ...figures(row),
  ]);
}

const CONFIGURATION = ['CONFIGURATION', 'Active', 'Stored'];

function section(node: string, headings: string[], rows: Cell[][]): string[] {
  const widths = [Math.max(8, node.length), 34, 15, 13];
  const ruler = headings.length > 1 ? widths : [widths[0] ?? 0, 64];
  return [
    aligned(widths, ['Node', ...headings]),
    ruler.map((width) => '-'.repeat(width)).join(' '),
    ...rows.map((cells, index) => aligned(widths, [index === 0 ? node : '', ...cells])),
    '',
  ];
}

function names({ application, server }: EntityRow): [label: string, name: string][] {
  return Object.entries({ 'Application Name': application, 'Server Name': server }).filter(
    ([, name]) => name !== '',
  );
}

function identification(row: EntityRow): Cell[][] {
  const process = {
    'Process Name': row.process_name,
    PID: pidOf(row),
    'User Name': row.user_name,
    'Start Time': formatTime(row.run.startedAt),
  };
  return [
    ['ID Class Collection State', 'enabled'],
    ...(row.kind === 'acc' ? [['Version', ACMS_VERSION]] : []),
    ...names(row),
    ...(row.kind === 'server' ? [] : Object.entries(process)),
  ];
}

function configuration(row: EntityRow): Cell[][] {
  const state = row.record_state === 'valid' ? 'started' : 'stopped';
  const hasRunningState = ['acc', 'tsc', 'qti'].includes(row.kind);
  return [
    ['Config Class Collection State', 'enabled'],
    ...(hasRunningState ? [[`${row.kind.toUpperCase()} Running State`, state]] : []),
    ...Object.entries(LABELS[row.kind]).map(([name, label]) => [
      label,
      shown(row, 'active', name),
      shown(row, 'stored', name),
    ]),
  ];
}

function shown(row: EntityRow, layer: Layer, name: string): Cell {
  if (layer === 'stored' && SETTINGS[row.kind][name]?.home === 'build') return '';
  const value = row[layer][name] ?? '';
  if (SWITCHES.includes(name)) return value === 1 ? 'enabled' : 'disabled';
  return value;
}

function briefIdentification(rows: EntityRow[], node: string): string[] {
  const columns: Column[] = [
    ['Node', Math.max(6, node.length)],
    ['ID\nClass', 7],
    ['PID', 8],
    ['Process Name', 15],
    ['Start Time', 23],
    [rows[0]?.kind === 'exc' ? 'Application Name' : 'Name', 24],
  ];
  const cells = rows.map((row) => {
    const name = [row.application, row.server].filter(Boolean).join('.');
    return [
      nodeCell(row, node),
      'enabled',
      pidOf(row),
      row.process_name,
      formatTime(row.run.startedAt),
      name,
    ];
  });
  return table(columns, cells);
}

/** One line a process and one layer, without quotas or system parameters. */
function briefConfiguration(rows: EntityRow[], layer: Layer, node: string): string[] {
  const [first] = rows;
  if (!first) return [];
  const settings = Object.entries(SETTINGS[first.kind])
    .filter(([, { home }]) => home === 'acmsgen' || home === 'build')
    .map(([name]) => name);
  const headings = [...names(first).map(([label]) => label), ...settings];
  const columns = headings.map((heading): Column => {
    const lines = heading.replace(/[ _](?=[^ _]+$)/, '\n').split('\n');
    return [lines.join('\n'), Math.max(8, ...lines.map((line) => line.length))];
  });
  const cells = rows.map((row) => [
    nodeCell(row, node),
    layer.charAt(0).toUpperCase(),
    ...names(row).map(([, name]) => name),
    ...settings.map((name) => shown(row, layer, name)),
  ]);
  return table([['Node', Math.max(6, node.length)], ['A\nS', 1], ...columns], cells);
}
