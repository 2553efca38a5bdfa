/** The run-time figures of each kind of process. Names, classes and forms are the guide's; the numbers are made up. */
import type { EntityKind, Values } from './settings.js';

export const FIGURE_CLASSES = ['runtime', 'pool', 'error'] as const;
export type FigureClass = (typeof FIGURE_CLASSES)[number];

/** All that a figure follows from. */
export interface Scene {
  /** How busy the node is, from 0 to 1. */
  readonly busy: number;
  /** Since the process started. */
  readonly seconds: number;
  readonly settings: Values;
  /** The settings of each server, for an application. */
  readonly servers: readonly Values[];
  readonly terminalsOn: boolean;
  readonly applications: number;
  readonly applicationStarts: number;
  readonly errors: number;
}

interface FigureRule {
  readonly class: FigureClass;
  /** A gauge also remembers its highest value, and a min gauge its lowest. */
  readonly form: 'integer' | 'gauge' | 'min gauge';
  readonly value: (scene: Scene) => number;
}

type Rules = Readonly<Record<string, FigureRule>>;
type Value = FigureRule['value'];

const PAGELET = 512;

const gauge = (value: Value): FigureRule => ({ class: 'runtime', form: 'gauge', value });
const integer = (value: Value): FigureRule => ({ class: 'runtime', form: 'integer', value });
const upTo = (most: number): FigureRule => gauge(({ busy }) => busy * most);
const perSecond = (rate: number): FigureRule => integer(({ seconds }) => Math.floor(seconds * rate));
/** Nothing fails by itself. */
const NONE = perSecond(0);

const localUsers: Value = ({ busy, terminalsOn }) => (terminalsOn ? Math.round(busy * 40) : 0);
const remoteUsers: Value = ({ busy }) => Math.round(busy * 12);
const waiting: Value = ({ busy }) => Math.max(0, Math.round((busy - 0.7) * 15));

function instances(settings: Values, busy: number): number {
  return Math.min(
    Number(settings.minimum_instances) + Math.round(busy * 3),
    Number(settings.maximum_instances),
  );
}
const serverProcesses: Value = ({ servers, busy }) =>
  servers.reduce((sum, one) => sum + instances(one, busy), 0);

function pool(name: string, size: Value, fullest: number): Rules {
  return {
    [`${name}_total`]: { class: 'pool', form: 'integer', value: size },
    [`${name}_free`]: {
      class: 'pool',
      form: 'min gauge',
      value: (scene) => size(scene) * (1 - fullest * scene.busy),
    },
    [`${name}_failures`]: { ...NONE, class: 'pool' },
  };
}

const EVERY_PROCESS: Rules = {
  ...pool('mss_process', () => 256 * PAGELET, 0.1),
  err_count: { class: 'error', form: 'integer', value: ({ errors }) => errors },
};

export const FIGURES: Readonly<Record<EntityKind, Rules>> = {
  acc: {
    current_users: gauge((scene) => localUsers(scene) + remoteUsers(scene)),
    current_local_users: gauge(localUsers),
    current_remote_users: gauge(remoteUsers),
    current_appls: gauge(({ applications }) => applications),
    appl_starts: integer(({ applicationStarts }) => applicationStarts),
    ...pool('mss_shared', ({ settings }) => Number(settings.mss_poolsize) * PAGELET, 0.4),
    ...EVERY_PROCESS,
  },
  tsc: {
    current_users: gauge(localUsers),
    cp_slots_used: gauge(() => 1),
    ...EVERY_PROCESS,
  },
  qti: {
    started_queues: gauge(() => 2),
    current_tasks: upTo(4),
    current_submitters: upTo(3),
    task_successes: perSecond(2),
    task_failures: NONE,
    task_retries: NONE,
    errors_queued: NONE,
    ...EVERY_PROCESS,
  },
  cp: {},
  exc: {
    current_submitters: upTo(26),
    current_tasks: gauge(({ busy, settings }) => Math.min(busy * 14, Number(settings.max_tasks))),
    current_waiting_tasks: gauge((scene) => waiting(scene) * scene.servers.length),
    current_servers: gauge(serverProcesses),
    current_active_servers: gauge((scene) => serverProcesses(scene) * scene.busy),
    total_tasks_executed: perSecond(25),
    task_failures: NONE,
    task_start_failures: NONE,
    task_cancels: perSecond(0.02),
    ...pool('ws_pool', () => 256 * PAGELET, 0.5),
    ...pool('wsc_pool', () => 128 * PAGELET, 0.2),
    ...EVERY_PROCESS,
  },
  server: {
    current_servers: gauge(({ settings, busy }) => instances(settings, busy)),
    current_waiting_tasks: gauge(waiting),
    server_start_count: integer(({ seconds }) => 4 + Math.floor(seconds / 300)),
    server_failures: NONE,
  },
};
