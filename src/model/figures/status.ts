/** What runs on a node and under what load, as one read found it. It is plain data, and fit for JSON. */
import type { Entity } from './catalogue.js';

export type Reading =
  /** As the node gave it: signed and 32 bits wide, so a counter that has wrapped is negative. */
  | { readonly kind: 'value'; readonly value: number }
  /** The process does not collect the figure's class, so what the node holds is stale. */
  | { readonly kind: 'notCollected' }
  | { readonly kind: 'unread'; readonly reason: string };

/** `stopped` is the node's word. `unknown` is ours, when the node could not be asked or understood. */
export type RunState = 'running' | 'starting' | 'stopping' | 'stopped' | 'unknown';

export interface ProcessStatus {
  readonly entity: Entity;
  /** `ORDERS` for an application, `ORDERS.READ_SERVER` for a server, and empty for the others. */
  readonly name: string;
  readonly state: RunState;
  /**
   * Eight hex digits. A new one is a restart, and so is a new `startedAt`, since a reboot can give the
   * same pid again. A server has those of its application, with which its counters start.
   */
  readonly pid?: string;
  /** In the node's local time, as OpenVMS writes it. */
  readonly startedAt?: string;
  /** Every figure of the entity, by name. Empty for a process that is stopped or unknown. */
  readonly figures: Readonly<Record<string, Reading>>;
}

export interface NodeStatus {
  /** Of ACMS. A node tells it only while ACMS runs. */
  readonly version?: string;
  /**
   * Always the ACC, the TSC and the QTI; then the applications and the servers, by name. A node
   * forgets a stopped application when it reuses the row, or when ACMS stops.
   */
  readonly processes: readonly ProcessStatus[];
  /** Why an entity could not be read. Its processes are then unknown, whether listed or not. */
  readonly unread: Readonly<Partial<Record<Entity, string>>>;
}

/** Also of a process that is not listed: that is stopped if its table was read, and otherwise unknown. */
export function stateOf(status: NodeStatus, entity: Entity, name = ''): RunState {
  const process = status.processes.find((each) => each.entity === entity && each.name === name);
  return process?.state ?? (status.unread[entity] === undefined ? 'stopped' : 'unknown');
}

/**
 * A figure summed over an entity's processes, each counter as unsigned. A part is never given as the
 * whole: if one process lacks the value, so does the sum. Undefined if no such process runs.
 */
export function totalOf(status: NodeStatus, entity: Entity, figure: string): Reading | undefined {
  const reason = status.unread[entity];
  if (reason !== undefined) return { kind: 'unread', reason };
  let total: Reading | undefined;
  for (const process of status.processes) {
    const reading = process.entity === entity ? process.figures[figure] : undefined;
    if (reading === undefined) continue;
    if (reading.kind !== 'value') return reading;
    total = { kind: 'value', value: (total?.kind === 'value' ? total.value : 0) + (reading.value >>> 0) };
  }
  return total;
}
