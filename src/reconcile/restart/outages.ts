/** What ran before and does not now, and the command on the node that brings it back. */
import { stateOf, totalOf, type NodeStatus, type ProcessStatus } from '../../model/figures/status.js';
import { count } from '../../text/words.js';
import { includes, nameOf, partOf, runs, type Part } from './parts.js';

export interface Outage {
  readonly name: string;
  /** `unknown`: it may be down, or may yet go down. */
  readonly state: 'down' | 'unknown';
  /** DCL, for a privileged account on the node. */
  readonly command: string;
}

const STARTS = {
  manager: '@SYS$STARTUP:ACMS$MGMT_STARTUP',
  acms: 'ACMS/START SYSTEM/NOTERMINALS',
  tsc: 'ACMS/START TERMINALS',
  qti: 'ACMS/START QTI',
};
const START_QUEUES = 'ACMS/START QUEUE name, for each';
const ALL_QUEUES = /^some or all of its (\d+) task queue/;

/** What a read says when there has been none. */
export const UNSEEN: NodeStatus = {
  processes: [],
  unread: { acc: 'not read', tsc: 'not read', qti: 'not read', exc: 'not read', server: 'not read' },
};

export function isSeen({ unread }: NodeStatus): boolean {
  return Object.keys(unread).length === 0;
}

export function ranIn({ processes }: NodeStatus): ProcessStatus[] {
  return processes.filter(({ state }) => state === 'running');
}

/** What cannot be read is listed only if the restart of `part` reaches it. */
export function outagesOf(part: Part, before: NodeStatus, now: NodeStatus): Outage[] {
  const outages: Outage[] = [];
  if (part.kind === 'manager' && now.unread.acc !== undefined) outages.push(outage(part, 'unknown'));
  for (const process of ranIn(before)) {
    const [own, state] = [partOf(process), stateOf(now, process.entity, process.name)];
    if (state === 'running' || (state === 'unknown' && !includes(part, own))) continue;
    const whole = outage(own, state === 'stopped' ? 'down' : 'unknown');
    if (process.entity !== 'server') outages.push(whole);
    else if (runs(own, now))
      outages.push({
        ...whole,
        name: titleOf(process),
        command: `ACMS/STOP APPLICATION ${applicationIn(own)}, then ${whole.command}`,
      });
  }
  return outages;
}

/** Those of the named outages that still last. The manager runs if it has answered. */
export function stillDown(names: readonly string[], now: NodeStatus): string[] {
  const running = new Set([nameOf({ kind: 'manager' }), ...ranIn(now).map(titleOf)]);
  const queues = totalOf(now, 'qti', 'queues') ?? { kind: 'value', value: 0 };
  return names.filter((name) => {
    const had = ALL_QUEUES.exec(name)?.[1];
    // Queues that are no longer counted could never be shown to run.
    return had === undefined ? !running.has(name) : queues.kind === 'value' && queues.value < Number(had);
  });
}

/** How the journal names an outage of queues: by how many there were, which is what a later run must find. */
export function allQueuesIn(before: NodeStatus): string[] {
  const had = totalOf(before, 'qti', 'queues');
  return had?.kind === 'value' ? [`some or all of its ${count(had.value, 'task queue')}`] : [];
}

function titleOf(process: ProcessStatus): string {
  return process.entity === 'server' ? `the server ${process.name}` : nameOf(partOf(process));
}

/** The queues that were counted before. */
export function queuesDown(part: Part, before: NodeStatus, now: NodeStatus): Outage[] {
  const [had, has] = [before, now].map((status) => totalOf(status, 'qti', 'queues'));
  if (!includes(part, { kind: 'qti' }) || had?.kind !== 'value' || had.value === 0) return [];
  const left = has === undefined ? 0 : has.kind === 'value' ? has.value : undefined;
  if (left !== undefined && left >= had.value) return [];
  const uncounted =
    has?.kind === 'notCollected' ? ", since the QTI's runtime class is no longer collected" : '';
  const name = count(had.value - (left ?? 0), 'task queue') + uncounted;
  return [{ name, state: left === undefined ? 'unknown' : 'down', command: START_QUEUES }];
}

/** What runs now and did not before. */
export function straysOf(before: NodeStatus, now: NodeStatus): string[] {
  return ranIn(now)
    .filter(({ entity, name }) => entity !== 'server' && stateOf(before, entity, name) === 'stopped')
    .map((process) => nameOf(partOf(process)));
}

export function outage(part: Part, state: Outage['state']): Outage {
  const command = part.kind === 'application' ? `ACMS/START APPLICATION ${part.name}` : STARTS[part.kind];
  return { name: nameOf(part), state, command };
}

function applicationIn(part: Part): string {
  return part.kind === 'application' ? part.name : '';
}
