/** Whether a node is as well after a change as it was before. Pure, and on plain data. */
import type { Entity } from '../../model/figures/catalogue.js';
import { stateOf, type NodeStatus, type ProcessStatus } from '../../model/figures/status.js';
import { count } from '../../text/words.js';
import { NEVER_SHOWN } from '../port.js';

/** A server's processes come and go with the load, so only its application is watched. */
export const WATCHED = ['acc', 'tsc', 'qti', 'exc'] as const satisfies readonly Entity[];
type Watched = (typeof WATCHED)[number];

/** A process that ran before a node's first write. */
interface Ran {
  readonly entity: Watched;
  /** Of an application. */
  readonly name?: string;
  readonly pid?: string;
  readonly startedAt?: string;
  /** Since it started, as unsigned 32-bit counts. Left out where they are not collected. */
  readonly tasks?: number;
  readonly failures?: number;
}

/** About 120 bytes for each process. Empty if ACMS was down. */
export type Baseline = readonly Ran[];

type Counts = Required<Pick<Ran, 'tasks' | 'failures'>>;

/** The figures that add up to each count. A task that failed to start is in no count of started tasks. */
const COUNTED: Partial<Record<Entity, Readonly<Record<keyof Counts, readonly string[]>>>> = {
  exc: { tasks: ['tasks', 'task_start_failures'], failures: ['task_failures', 'task_start_failures'] },
  qti: { tasks: ['task_successes', 'task_failures'], failures: ['task_failures'] },
};

const WRAP = 2 ** 32;
const MIN_EXTRA_FAILURES = 5;
const TIMES_USUAL = 3;
const MARGIN = 0.01;

const TITLES = { acc: 'ACMS', tsc: 'the terminal subsystem', qti: 'the QTI' } as const;

function titleOf({ entity, name = '' }: Ran): string {
  return entity === 'exc' ? `the application ${name}` : TITLES[entity];
}

/** The baseline, or why there is none. A node that has none must not be written to. */
export function baselineOf(status: NodeStatus): { baseline: Baseline } | { unknown: string } {
  const baseline: Ran[] = [];
  for (const entity of WATCHED) {
    const unread = status.unread[entity];
    if (unread !== undefined) return { unknown: unread };
    for (const process of status.processes.filter((each) => each.entity === entity)) {
      const { name, state, pid, startedAt } = process;
      const ran: Ran = {
        entity,
        ...(name && { name }),
        ...(pid && { pid }),
        ...(startedAt && { startedAt }),
      };
      if (state === 'unknown') return { unknown: `the state of ${titleOf(ran)} is unknown` };
      if (state !== 'running') continue;
      if (!pid && !startedAt) return { unknown: `${titleOf(ran)} shows neither a pid nor a start time` };
      const counts = countsOf(process);
      if (typeof counts === 'string') return { unknown: `the task counts of ${titleOf(ran)}: ${counts}` };
      baseline.push({ ...ran, ...counts });
    }
  }
  return { baseline };
}

/** What is wrong with the node now. Empty if it is healthy; what is unknown is not. */
export function ailmentsOf(baseline: Baseline, status: NodeStatus): string[] {
  const unread = WATCHED.map((entity) => status.unread[entity]).find((reason) => reason !== undefined);
  if (unread !== undefined) return [`what runs on it could not be read: ${unread}`];
  const ailments = baseline.flatMap((ran) => {
    const ailment = ailmentOf(ran, status);
    return ailment === undefined ? [] : [{ ran, ailment }];
  });
  // ACMS takes everything else with it.
  const ofAcms = ailments.filter(({ ran }) => ran.entity === 'acc');
  return (ofAcms.length > 0 ? ofAcms : ailments).map(({ ran, ailment }) => `${titleOf(ran)} ${ailment}`);
}

/** Those of the processes that are not known to run, whether or not they have restarted since. */
export function stillDown(ran: Baseline, status: NodeStatus): string[] {
  return ran.flatMap((each) => {
    const state = stateOf(status, each.entity, each.name);
    return state === 'running' ? [] : `${titleOf(each)} is ${state} now`;
  });
}

/** Those that have run on since, and whose tasks since the baseline still show a sharp rise in failures. */
export function stillFailing(baseline: Baseline, status: NodeStatus): string[] {
  return baseline.flatMap((ran) => {
    const { tasks, failures } = ran;
    const now = processOf(ran, status);
    if (tasks === undefined || failures === undefined || now?.state !== 'running') return [];
    const counts = now.pid === ran.pid && now.startedAt === ran.startedAt ? countsOf(now) : undefined;
    const rise = typeof counts === 'object' ? sharpRise({ tasks, failures }, counts) : undefined;
    return rise === undefined ? [] : `${titleOf(ran)} has ${rise}`;
  });
}

function processOf({ entity, name = '' }: Ran, { processes }: NodeStatus): ProcessStatus | undefined {
  return processes.find((each) => each.entity === entity && each.name === name);
}

function ailmentOf(ran: Ran, status: NodeStatus): string | undefined {
  const { entity, name = '' } = ran;
  const now = processOf(ran, status);
  if (now?.state !== 'running') return `ran before, and is ${stateOf(status, entity, name)} now`;
  const marks = (['pid', 'startedAt'] as const).filter((mark) => ran[mark] !== undefined);
  if (marks.some((mark) => now[mark] === undefined)) return 'no longer shows whether it has restarted';
  if (marks.some((mark) => now[mark] !== ran[mark])) return 'has stopped and started again';
  const { tasks, failures } = ran;
  if (tasks === undefined || failures === undefined) return undefined;
  const counts = countsOf(now);
  if (typeof counts === 'string') return `has task counts that could not be read: ${counts}`;
  return counts && sharpRise({ tasks, failures }, counts);
}

/** Undefined where they are not collected or no screen has them, and the reason if a read of them failed. */
function countsOf({ entity, figures }: ProcessStatus): Counts | string | undefined {
  const counted = COUNTED[entity];
  if (!counted) return undefined;
  const counts = { tasks: 0, failures: 0 };
  for (const kind of ['tasks', 'failures'] as const) {
    for (const name of counted[kind]) {
      const reading = figures[name];
      if (reading?.kind === 'unread' && reading.reason !== NEVER_SHOWN) return reading.reason;
      if (reading?.kind !== 'value') return undefined;
      counts[kind] = (counts[kind] + reading.value) >>> 0;
    }
  }
  return counts;
}

/**
 * The usual share is that of the process's life before the change. A rise is sharp if there are at least five more
 * failures than that share accounts for, and the share is over three times the usual plus one point, or over
 * half way from the usual to all.
 */
function sharpRise(before: Counts, now: Counts): string | undefined {
  const failures = growth(before.failures, now.failures);
  const tasks = Math.max(growth(before.tasks, now.tasks), failures);
  // More failures than tasks: the count of tasks has wrapped.
  const usual = before.failures / Math.max(1, before.tasks + (before.failures > before.tasks ? WRAP : 0));
  const limit = Math.min(TIMES_USUAL * usual + MARGIN, (1 + usual) / 2);
  if (failures - usual * tasks < MIN_EXTRA_FAILURES || failures <= limit * tasks) return undefined;
  return `failed ${failures} of ${count(tasks, 'task')} since the change, against ${(usual * 100).toFixed(1)}% before`;
}

/** Across a wrap too. A counter that went back was reset, and has counted from nothing. */
function growth(before: number, now: number): number {
  const step = (now - before) >>> 0;
  return step < WRAP / 2 ? step : now;
}
