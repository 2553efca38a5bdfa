/** Which of a process's figures stands under each title of a table. */
import { FIGURES } from '../../model/figures/catalogue.js';
import { totalOf, type NodeStatus, type ProcessStatus, type Reading } from '../../model/figures/status.js';

/** Undefined where the process has no such figure, or does not run. */
type Pick = (process: ProcessStatus, status: NodeStatus) => Reading | undefined;

const named =
  (...names: string[]): Pick =>
  ({ figures }) =>
    names.map((name) => figures[name]).find(Boolean);

/** ACMSMGR shows the figures of an application's servers, and not its own. */
function orOfServers(own: string, ofServer: string): Pick {
  return (process, status) => {
    if (process.entity === 'server') return process.figures[ofServer];
    const reading = process.figures[own];
    if (reading?.kind !== 'unread') return reading;
    const processes = status.processes.filter(({ name }) => name.startsWith(`${process.name}.`));
    return totalOf({ ...status, processes }, 'server', ofServer) ?? reading;
  };
}

/** The percentage in use of the fullest pool. If one of them is not known, nor is that. */
const fullestPool: Pick = ({ entity, figures }) => {
  let fullest: number | undefined;
  for (const { name } of FIGURES[entity].filter((figure) => figure.name.endsWith('_size_bytes'))) {
    const [size, free] = [figures[name], figures[name.replace('_size_', '_free_')]];
    if (size?.kind !== 'value') return size;
    if (free?.kind !== 'value') return free;
    // A node measures its pools at intervals, so a class that was just enabled has no sizes yet.
    if (size.value > 0) fullest = Math.max(fullest ?? 0, Math.round(100 * (1 - free.value / size.value)));
  }
  return fullest === undefined ? undefined : { kind: 'value', value: fullest };
};

export const COLUMNS = {
  USERS: named('users', 'submitters'),
  TASKS: named('active_tasks'),
  WAITING: orOfServers('waiting_tasks', 'waiting_tasks'),
  PROCS: orOfServers('server_processes', 'processes'),
  FAILED: named('task_failures', 'failures'),
  ERRORS: named('errors'),
  POOL: fullestPool,
} as const satisfies Record<string, Pick>;

export type Title = keyof typeof COLUMNS;
