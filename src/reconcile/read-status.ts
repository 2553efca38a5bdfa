/** Reads what runs on a node, and its figures. It never writes. */
import { ENTITIES, type Entity } from '../model/figures/catalogue.js';
import type { NodeStatus, ProcessStatus } from '../model/figures/status.js';
import type { ProcessesRead, Session } from './port.js';

const NOTHING_RUNS: ProcessesRead = { kind: 'read', processes: [] };

/** At most five calls, or six commands. It never rejects: what could not be read is in `unread`. */
export async function readStatus(
  session: Pick<Session, 'monitor'>,
  signal: AbortSignal,
): Promise<NodeStatus> {
  const monitor = session.monitor();
  const processes: ProcessStatus[] = [];
  const unread: Partial<Record<Entity, string>> = {};
  let version: string | undefined;
  /** What every further read would say. */
  let settled: ProcessesRead | undefined;
  for (const entity of ENTITIES) {
    if (signal.aborted) settled ??= { kind: 'unread', reason: 'the run was stopped' };
    const read = settled ?? (await monitor.processes(entity, signal));
    if (read.kind === 'acmsDown') {
      // ACMS stopped between two calls, and took with it what had been read as running.
      return { processes: ENTITIES.flatMap((each) => listed(each, NOTHING_RUNS, [])), unread: {} };
    }
    if (read.kind === 'unread') {
      unread[entity] = read.reason;
      if (read.unreachable) settled = read;
    } else version ??= read.version;
    processes.push(...listed(entity, read, processes));
  }
  return { ...(version !== undefined && { version }), processes, unread };
}

function listed(entity: Entity, read: ProcessesRead, earlier: readonly ProcessStatus[]): ProcessStatus[] {
  const found = read.kind === 'read' ? latest(read.processes) : [];
  if (entity === 'server') return found.map((server) => withApplication(server, earlier));
  if (entity === 'exc' || found.length > 0) return found;
  return [{ entity, name: '', state: read.kind === 'read' ? 'stopped' : 'unknown', figures: {} }];
}

/** One for each name, in order of name. The row of an earlier run can linger beside that of the present one. */
function latest(processes: readonly ProcessStatus[]): ProcessStatus[] {
  const byName = new Map<string, ProcessStatus>();
  for (const process of processes) {
    const twin = byName.get(process.name);
    if (twin === undefined || twin.state === 'stopped' || process.state === 'running')
      byName.set(process.name, process.state === 'stopped' ? stopped(process) : process);
  }
  return [...byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

function stopped({ entity, name }: ProcessStatus): ProcessStatus {
  return { entity, name, state: 'stopped', figures: {} };
}

function withApplication(server: ProcessStatus, earlier: readonly ProcessStatus[]): ProcessStatus {
  const application = earlier.find(
    ({ entity, name }) => entity === 'exc' && server.name.startsWith(`${name}.`),
  );
  if (server.state === 'stopped' || application?.state === 'stopped') return stopped(server);
  const { pid, startedAt } = application ?? {};
  const { figures, ...identity } = server;
  return { ...identity, ...(pid && { pid }), ...(startedAt && { startedAt }), figures };
}
