/** The run-time figures that we read, of those in the guide's Tables 9-1, 9-6, 9-10, 9-11 and 9-15. */

/** As the collection table names them: `acc` stands for ACMS as a whole, and `exc` for an application. */
export const ENTITIES = ['acc', 'tsc', 'qti', 'exc', 'server'] as const;
export type Entity = (typeof ENTITIES)[number];

/** The collection classes that hold figures. A node collects none of them until it is told to. */
export const FIGURE_CLASSES = ['runtime', 'pool', 'error'] as const;
export type FigureClass = (typeof FIGURE_CLASSES)[number];

export interface Figure {
  readonly entity: Entity;
  /** Ours, and unique within the entity. It ends in `_bytes` if that is its unit, and never in `_total`. */
  readonly name: string;
  /** The node's name for it. */
  readonly field: string;
  readonly class: FigureClass;
  /** A counter starts again with its process, and wraps as a signed 32-bit integer does. */
  readonly kind: 'counter' | 'gauge';
  readonly unit: 'count' | 'bytes';
  readonly help: string;
}

type Line = readonly [kind: Figure['kind'], name: string, field: string, help: string];

function figures(entity: Entity, classes: Readonly<Partial<Record<FigureClass, readonly Line[]>>>): Figure[] {
  return FIGURE_CLASSES.flatMap((each) =>
    (classes[each] ?? []).map(([kind, name, field, help]): Figure => {
      const unit = name.endsWith('_bytes') ? 'bytes' : 'count';
      return { entity, name, field, class: each, kind, unit, help };
    }),
  );
}

function pool(name: string, field: string, what: string): Line[] {
  return [
    ['gauge', `${name}_size_bytes`, `${field}_total`, `Size of ${what}.`],
    ['gauge', `${name}_free_bytes`, `${field}_free`, `Unused space in ${what}.`],
    ['counter', `${name}_failures`, `${field}_failures`, `Failed attempts to take space from ${what}.`],
  ];
}

const PROCESS_POOL = pool('process_pool', 'mss_process', "the process's own message switch pool");
const ERRORS: readonly Line[] = [
  ['counter', 'errors', 'err_count', 'Errors that the process has sent to the Remote Manager.'],
];

export const FIGURES: Readonly<Record<Entity, readonly Figure[]>> = {
  acc: figures('acc', {
    runtime: [
      ['gauge', 'users', 'current_users', 'Users signed in to ACMS.'],
      ['gauge', 'local_users', 'current_local_users', 'Users signed in from the node itself.'],
      ['gauge', 'remote_users', 'current_remote_users', 'Users signed in from other nodes.'],
      ['gauge', 'applications', 'current_appls', 'Applications that are running.'],
      ['counter', 'application_starts', 'appl_starts', 'Starts of an application.'],
    ],
    pool: [...pool('shared_pool', 'mss_shared', 'the shared message switch pool'), ...PROCESS_POOL],
    error: ERRORS,
  }),
  tsc: figures('tsc', {
    runtime: [
      ['gauge', 'users', 'current_users', 'Users signed in at terminals.'],
      ['gauge', 'command_processes', 'cp_slots_used', 'Command processes that are running.'],
    ],
    pool: PROCESS_POOL,
    error: ERRORS,
  }),
  qti: figures('qti', {
    runtime: [
      ['gauge', 'queues', 'started_queues', 'Task queues that are started.'],
      ['gauge', 'active_tasks', 'current_tasks', 'Queued tasks that are executing.'],
      ['gauge', 'submitters', 'current_submitters', 'Submitters that the QTI has signed in.'],
      ['counter', 'task_successes', 'task_successes', 'Queued tasks that succeeded.'],
      ['counter', 'task_failures', 'task_failures', 'Queued tasks that failed.'],
      ['counter', 'task_retries', 'task_retries', 'Further attempts at queued tasks that had failed.'],
      ['counter', 'errors_queued', 'errors_queued', 'Tasks that were moved to an error queue.'],
    ],
    pool: PROCESS_POOL,
    error: ERRORS,
  }),
  exc: figures('exc', {
    runtime: [
      ['gauge', 'users', 'current_submitters', 'Submitters signed in to the application.'],
      ['gauge', 'active_tasks', 'current_tasks', 'Tasks that have started and not ended.'],
      ['gauge', 'waiting_tasks', 'current_waiting_tasks', 'Tasks that wait for a server process.'],
      ['gauge', 'server_processes', 'current_servers', 'Server processes that are started.'],
      ['gauge', 'busy_server_processes', 'current_active_servers', 'Server processes in a processing step.'],
      ['counter', 'tasks', 'total_tasks_executed', 'Tasks that were started.'],
      ['counter', 'task_failures', 'task_failures', 'Tasks that did not complete successfully.'],
      ['counter', 'task_start_failures', 'task_start_failures', 'Tasks that failed to start.'],
      ['counter', 'task_cancels', 'task_cancels', 'Tasks that were cancelled.'],
    ],
    pool: [
      ...PROCESS_POOL,
      ...pool('workspace_pool', 'ws_pool', "the application's pool of group and user workspaces"),
      ...pool('control_pool', 'wsc_pool', "the application's workspace control pool"),
    ],
    error: ERRORS,
  }),
  server: figures('server', {
    runtime: [
      ['gauge', 'processes', 'current_servers', 'Processes of the server that are started.'],
      ['gauge', 'waiting_tasks', 'current_waiting_tasks', 'Tasks that wait for a process of the server.'],
      ['counter', 'starts', 'server_start_count', 'Starts of a process of the server.'],
      ['counter', 'failures', 'server_failures', 'Failures of a process of the server.'],
    ],
  }),
};
