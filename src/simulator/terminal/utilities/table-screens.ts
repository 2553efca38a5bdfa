import {
  INTERFACES,
  PARAMETERS,
  weightOf,
  type CollectionRow,
  type ParameterRule,
  type Session,
  type TableEditor,
  type TrapRow,
} from '../../node/index.js';
import { aligned, table, type Cell, type Column } from './layout.js';

/** ACMSMGR starts every row with the node's name; ACMSCFG, which passes none, does not. */
function tableFor(node: string | undefined, columns: Column[], rows: Cell[][]): string[] {
  if (node === undefined) return table(columns, rows);
  return table(
    [['Node', Math.max(6, node.length)], ...columns],
    rows.map((row) => [node, ...row]),
  );
}

const UNITS = { seconds: 'seconds', minutes: 'minutes', stack: 'k (Vax), 8k (Alpha)' };

function remark({ unit, dynamic, min, max }: ParameterRule): string {
  if (min === 0 && max === 1) return '[0,1] 1=enabled';
  return `${unit ? UNITS[unit] : ''} ${dynamic ? '(D)' : ''}`.trim();
}

export function parameterScreen(editor: TableEditor, node?: string): string[] {
  const values = editor.parameters();
  const rows = [...PARAMETERS].map(([name, rule]) => {
    const numbers = [values[name] ?? 0, rule.initial, rule.min, rule.max];
    return [name, ...numbers.map((value) => value.toString(rule.hex ? 16 : 10).toUpperCase()), remark(rule)];
  });
  const columns: Column[] = [
    ['Parameter', 22],
    ['Value', -10],
    ['Default', -8],
    ['Min', -4],
    ['Max', -11],
    [node === undefined ? '(D)ynamic' : 'Units', 19],
  ];
  const [headings = '', ruler = '', ...lines] = tableFor(node, columns, rows);
  const title = node === undefined ? ['Management Parameters', ''] : [];
  return [...title, headings, '-'.repeat(ruler.length), ...lines];
}

export function storedInterfaceScreen(editor: TableEditor): string[] {
  const states = editor.interfaces();
  const rows = INTERFACES.map((name) => aligned([12], [name, states[name]]));
  return ['Interface    Enable', 'Type         State', '-'.repeat(56), ...rows];
}

export function activeInterfaceScreen(session: Session, node: string): string[] {
  const columns: Column[] = [
    ['Interface', 9],
    ['Enabled\nState', 8],
    ['Running\nState', 8],
    ['Get\nRequests', -8],
    ['Set\nRequests', -8],
    ['Alarms\nSent', -6],
    ['Time Last\nAlarm Sent', 23],
  ];
  const rows = session.interfaceRows().map((row) => {
    const counters = [row.get_request_count, row.set_request_count, row.alarms_sent];
    return [row.interface, row.state, row.running_state, ...counters, row.time_alarm_last_sent];
  });
  return tableFor(node, columns, rows);
}

const NAME_WIDTH = 14;
const LOCATION_WIDTH = 19;

/** Long names and locations are cut short, with nothing to show that they were. */
export function briefCollectionScreen(editor: TableEditor, node?: string): string[] {
  const weighted = node !== undefined;
  const columns: Column[] = [
    ['Entity\nType', 7],
    [weighted ? 'Entity\nName' : 'Entity Name', NAME_WIDTH],
    ['Collect\nClass', 8],
    ['Collect\nState', 8],
    ['Storage Location', LOCATION_WIDTH],
    ['Storage\nState', 9],
    ['Storage\nInterval', -8],
  ];
  const rows = editor
    .collections()
    .map((row) => [
      ...(weighted ? [weightOf(row)] : []),
      row.entity,
      row.name.slice(0, NAME_WIDTH),
      row.class,
      row.coll_state,
      row.storage_location.slice(0, LOCATION_WIDTH),
      row.storage_state,
      row.storage_interval,
    ]);
  return tableFor(node, weighted ? [['Wt', -2], ...columns] : columns, rows);
}

const COLLECTION_LABELS: [string, keyof CollectionRow][] = [
  ['Entity Type', 'entity'],
  ['Entity Name', 'name'],
  ['Collection Class', 'class'],
  ['Collection State', 'coll_state'],
  ['Storage Location', 'storage_location'],
  ['Storage State', 'storage_state'],
  ['Storage Interval', 'storage_interval'],
  ['Storage Begin Time', 'storage_begin_time'],
  ['Storage End Time', 'storage_end_time'],
];

/** The guide does not show this screen. The layout is an assumption, modelled on SHOW ACC/FULL. */
export function fullCollectionScreen(editor: TableEditor, node?: string): string[] {
  const line = (label: string, value: Cell): string => aligned([20], [label, value]);
  return editor
    .collections()
    .flatMap((row) => [
      ...(node === undefined ? [] : [line('Node', node), line('Weight', weightOf(row))]),
      ...COLLECTION_LABELS.map(([label, field]) => line(label, row[field])),
      '',
    ]);
}

function trapCells(row: TrapRow): Cell[] {
  return [row.entity, row.name, row.parameter, row.min, row.max, row.severity.charAt(0)];
}

export function storedTrapScreen(editor: TableEditor): string[] {
  const columns: Column[] = [
    ['Entity\nType', 7],
    ['Entity\nName', 23],
    ['Parameter', 16],
    ['Min', -7],
    ['Max', -8],
    ['Severity', 8],
  ];
  return table(columns, editor.traps().map(trapCells));
}

export function activeTrapScreen(editor: TableEditor, node: string): string[] {
  const columns: Column[] = [
    ['Entity', 7],
    ['Entity Name', 11],
    ['Parameter', 14],
    ['Min', -3],
    ['Max', -3],
    ['Sev', 3],
    ['Alarms', -6],
    ['Alarm Time', 23],
  ];
  const rows = editor.traps().map((row) => [...trapCells(row), row.alarms_sent, row.alarm_last_sent]);
  return tableFor(node, columns, rows);
}

export function filterScreen(session: Session, node: string): string[] {
  const rows = session
    .filters()
    .map(({ name, code }) => [`${name.padEnd(40)} (${code.toString(16).toUpperCase().padStart(8)})`]);
  return tableFor(node, [['Filtered Message Name (Code)', 60]], rows);
}

export function controlScreen(editor: TableEditor): string[] {
  const columns: Column[] = [
    ['Record type', 12],
    ['Count', -7],
  ];
  const counts = {
    Interface: INTERFACES.length,
    Collection: editor.collections().length,
    Timer: 1,
    Trap: editor.traps().length,
    Parameter: 1,
    Version: 6,
  };
  return ['Record Counts', ...table(columns, Object.entries(counts))];
}

export function versionScreen(session: Session, node: string): string[] {
  const version = session.version();
  const columns: Column[] = [
    ['Node', 13],
    ['Version Information', 53],
  ];
  return table(columns, [
    ['local', `ACMSMGR Version   ACMS ${version}`],
    [node, `ACMS Version      ${version}`],
  ]);
}
