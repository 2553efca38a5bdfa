import { SETTINGS, type EntityRow, type Layer } from '../../node/index.js';
import { Complaint } from './complaint.js';
import { LABELS, SWITCHES } from './entity-labels.js';
import { aligned, table, type Cell, type Column } from './layout.js';
import type { Qualifiers } from './qualifiers.js';

const CLASSES = ['ID', 'CONFIG', 'RUNTIME', 'POOL', 'ERROR'];

/** The simulator runs no tasks, so only the ID and CONFIG classes hold data. */
export function entityScreen(rows: EntityRow[], qualifiers: Qualifiers, node: string): string[] {
  const [only, second] = CLASSES.filter((name) => qualifiers.has(name));
  if (second !== undefined) throw new Complaint('2MANYCLASSES', 'give at most one class qualifier');
  if (only !== undefined && only !== 'ID' && only !== 'CONFIG') {
    throw new Complaint('NODATA', `the simulator collects no ${only} data`, 'W');
  }
  if (only === 'CONFIG' && !qualifiers.has('FULL')) {
    return briefConfiguration(rows, qualifiers.has('STORED') ? 'stored' : 'active', node);
  }
  if (only === 'ID' && !qualifiers.has('FULL')) return briefIdentification(rows, node);
  return rows.flatMap((row) => [
    '='.repeat(78),
    ...(only === 'CONFIG' ? [] : section(nodeCell(row, node), ['IDENTIFICATION'], identification(row))),
    ...(only === 'ID' ? [] : section(nodeCell(row, node), CONFIGURATION, configuration(row))),
  ]);
}

const CONFIGURATION = ['CONFIGURATION', 'Active', 'Stored'];

/** The row of a process that has stopped has an asterisk in place of the name's first character. */
function nodeCell(row: EntityRow, node: string): string {
  return row.record_state === 'valid' ? node : `*${node.slice(1)}`;
}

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

function pidOf(row: EntityRow): string {
  return row.pid.toString(16).toUpperCase().padStart(8, '0');
}

function identification(row: EntityRow): Cell[][] {
  const process = { 'Process Name': row.process_name, PID: pidOf(row), 'User Name': row.user_name };
  return [
    ['ID Class Collection State', 'enabled'],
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
    ['User Name', 12],
    ['Name', 24],
  ];
  const cells = rows.map((row) => {
    const name = [row.application, row.server].filter(Boolean).join('.');
    return [nodeCell(row, node), 'enabled', pidOf(row), row.process_name, row.user_name, name];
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
