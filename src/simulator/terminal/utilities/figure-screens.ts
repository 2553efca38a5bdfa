/** The screens of run-time figures that HP's guide prints, with the figures that the simulator has. */
import { formatTime, type EntityRow, type FigureClass, type Load, type Session } from '../../node/index.js';
import { Complaint } from './complaint.js';
import { aligned, nodeCell, pidOf, table, type Cell, type Column } from './layout.js';

/** By kind, the label of each gauge. */
const GAUGES: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  acc: {
    current_users: 'Users: Total',
    current_local_users: 'Users: Local',
    current_remote_users: 'Users: Remote',
    current_appls: 'Applications',
  },
  tsc: { current_users: 'Logins', cp_slots_used: 'CP Slots Used' },
};

const POOLS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  acc: { mss_process: 'MSS Process Pool', mss_shared: 'MSS Shared Pool' },
  tsc: { mss_process: 'Process Pool' },
};

const BRIEF: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  qti: {
    started_queues: 'Started\nQueues',
    current_tasks: 'Current\nTasks',
    task_retries: 'Task\nRetries',
    task_successes: 'Tasks\nSuccess',
    task_failures: 'Tasks\nFailed',
    current_submitters: 'Current\nSubmitrs',
    errors_queued: 'Errors\nQueued',
  },
  server: {
    current_servers: 'Current\nServers',
    current_waiting_tasks: 'Waiting\nTasks',
    server_start_count: 'Server\nStarts',
    server_failures: 'Server\nFailures',
  },
};

const WIDTHS = [34, -11, -11, 23];
const RULER = WIDTHS.map((width) => '-'.repeat(Math.abs(width)));

function stateIn({ collected }: Load, each: FigureClass): string {
  return collected.includes(each) ? 'enabled' : 'disabled';
}

function valueIn({ samples }: Load, field: string): number {
  return samples[field]?.value ?? 0;
}

export function hasSections({ kind }: EntityRow): boolean {
  return kind in GAUGES;
}

/** One section of the /FULL screen of the ACC or the TSC. */
export function figureSection(each: FigureClass, row: EntityRow, load: Load, node: string): string[] {
  const title = `${each.charAt(0).toUpperCase()}${each.slice(1)} Class Collection State`;
  const widths = [Math.max(8, node.length), ...WIDTHS];
  return [
    aligned(widths, ['Node', each.toUpperCase()]),
    `${'-'.repeat(widths[0] ?? 0)} ${'-'.repeat(64)}`,
    aligned(widths, [nodeCell(row, node), title, stateIn(load, each)]),
    ...BODIES[each](row, load).map((cells) => aligned(widths, ['', ...cells])),
    '',
  ];
}

const BODIES: Readonly<Record<FigureClass, (row: EntityRow, load: Load) => Cell[][]>> = {
  runtime: ({ kind }, load) => [
    ['Gauges', 'Current', 'Max', 'Max Time'],
    RULER,
    ...Object.entries(GAUGES[kind] ?? {}).map(([field, label]) => {
      const sample = load.samples[field];
      return [
        label,
        sample?.value ?? 0,
        sample?.extreme ?? 0,
        sample ? formatTime(sample.extremeAt) : '(null)',
      ];
    }),
    ...(kind === 'acc' ? [['Number of application starts', valueIn(load, 'appl_starts')]] : []),
  ],
  pool: ({ kind }, load) =>
    Object.entries(POOLS[kind] ?? {}).flatMap(([name, label]) => {
      const size = valueIn(load, `${name}_total`);
      const share = (free = 0): Cell[] => [free, `(${size > 0 ? Math.floor((100 * free) / size) : 0}%)`];
      const free = load.samples[`${name}_free`];
      return [
        [label, '', 'Pct', 'Time'],
        RULER,
        ['Pool Size', size],
        ['Current Free (bytes)', ...share(free?.value)],
        ['Minimum Free (bytes)', ...share(free?.extreme), free ? formatTime(free.extremeAt) : '(null)'],
        ['Allocation Failures', valueIn(load, `${name}_failures`)],
      ];
    }),
  error: (_, load) => [['Error Count', valueIn(load, 'err_count')]],
};

/** SHOW QTI/RUNTIME and SHOW SERVER/RUNTIME. */
export function briefFigures(each: FigureClass, rows: EntityRow[], session: Session, node: string): string[] {
  const kind = rows[0]?.kind ?? '';
  const headings = each === 'runtime' ? BRIEF[kind] : undefined;
  if (!headings) throw new Complaint('FAIL', 'the simulator does not offer that screen');
  const names: Column[] =
    kind === 'server'
      ? [
          ['Application\nName', 11],
          ['Server Name', 16],
        ]
      : [];
  const columns = Object.values(headings).map((heading): Column => [heading, -8]);
  const cells = rows.map((row) => {
    const load = session.load(row);
    const values = Object.keys(headings).map((field) => valueIn(load, field));
    return [
      nodeCell(row, node),
      stateIn(load, each),
      ...[row.application, row.server].filter(Boolean),
      ...values,
    ];
  });
  return table([['Node', Math.max(6, node.length)], ['Runtime\nClass', 8], ...names, ...columns], cells);
}

/** SHOW PROCESS: what runs, and which classes each collects. */
export function processScreen(session: Session, node: string): string[] {
  const columns: Column[] = [
    ['Server\nNode', Math.max(6, node.length)],
    ['Entity\nType', 6],
    ['PID', 8],
    ['Process Name -or- Application.\n[server_name, task_group_name]', 32],
    ...['ID', 'Cfg', 'RT', 'Pool', 'Err'].map((heading): Column => [heading, 4]),
  ];
  const cells = session.runningProcesses().map((row) => {
    const { collected } = session.load(row);
    const [runtime = 0, ...rest] = (['runtime', 'pool', 'error'] as const).map((each) =>
      Number(collected.includes(each)),
    );
    return row.kind === 'server'
      ? [node, row.kind, '', `${row.application}.${row.server}`, 1, 1, runtime, '-', '-']
      : [node, row.kind, pidOf(row), row.process_name, 1, 1, runtime, ...rest];
  });
  return table(columns, cells);
}
