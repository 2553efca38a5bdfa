/** What came of applying a plan. */
import type { AcmsNode } from '../../model/node.js';
import type { Values } from '../../model/table.js';
import type { NodePlan } from '../plan/plan.js';
import type { Write } from '../port.js';
import type { Held } from '../rollout/gate.js';
import type { Baseline } from '../rollout/health.js';

/**
 * - `done`: a read showed it.
 * - `already`: the node refused it, and a read showed its result all the same. That change is not ours.
 * - `partial`: some of its fields were written, or others of its row changed with them.
 * - `failed`: it changed nothing.
 * - `unknown`: it was sent, and no read has shown what came of it.
 * - `skipped`: it was never sent.
 */
export const WRITE_STATUSES = ['done', 'already', 'partial', 'failed', 'unknown', 'skipped'] as const;
export type WriteStatus = (typeof WRITE_STATUSES)[number];

/** A node that a write reached, and that then failed its soak. */
export interface FailedSoak {
  /** By `displayName`. */
  readonly node: string;
  readonly reason: string;
  /** What ran on it before. */
  readonly ran: Baseline;
}

export interface Outcome {
  readonly status: WriteStatus;
  /** Why it is not `done`. It can hold the node's own messages. */
  readonly message?: string;
  /** Of a partial write: for each field, `written` or why it was not. */
  readonly fields?: Values;
  /** Fields that the write changed without sending them. An undo or a rollback puts them back too. */
  readonly sideEffects?: Pick<Write, 'values' | 'before'>;
  /** Set once an undo was tried. */
  readonly undo?: { readonly status: 'undone' | 'failed'; readonly message?: string };
  /** In the journal, once a soak has failed. */
  readonly unhealthy?: readonly FailedSoak[];
}

export interface WriteRecord extends Outcome {
  readonly write: Write;
}

/**
 * - `unchanged`: there was nothing to write.
 * - `applied`: every write is done, or was already.
 * - `failed`: a write is not done; the records say which, and what was undone. Or the node is `unhealthy`.
 * - `refused`: nothing more was sent, for `reasons`.
 * - `interrupted`: the run was stopped first. Nothing is undone then.
 * - `halted`: the gate held writes back, for `reasons`. Any others are done, or were taken back.
 */
export type ApplyStatus = 'unchanged' | 'applied' | 'failed' | 'refused' | 'interrupted' | 'halted';

export interface NodeResult {
  readonly node: AcmsNode;
  readonly status: ApplyStatus;
  readonly records: readonly WriteRecord[];
  readonly reasons: readonly string[];
  /** Why it failed its soak. */
  readonly unhealthy?: readonly string[];
}

export interface Applied {
  readonly result: NodeResult;
  /** The node as the last read showed it. */
  readonly after: NodePlan;
}

/** The result of a node to which nothing was sent. A read that was cut short is no reason to call it refused. */
export function unsent({ node, refusals }: NodePlan, stopped = false): NodeResult {
  if (refusals.length === 0) return { node, status: 'unchanged', records: [], reasons: [] };
  if (stopped) return { node, status: 'interrupted', records: [], reasons: [] };
  return { node, status: 'refused', records: [], reasons: refusals.map(({ message }) => message) };
}

/** Whether nothing has gone wrong, so that writes which are held may follow later. */
export function goesOn({ status }: NodeResult): boolean {
  return status === 'applied' || status === 'unchanged' || status === 'halted';
}

/** The result with a record for each of `writes`, in their order, and the reasons of those that were held. */
export function withHeld(result: NodeResult, writes: readonly Write[], held: readonly Held[]): NodeResult {
  const sent = new Map(result.records.map((record) => [record.write, record]));
  const reasons = new Map(held.map(({ write, reason }) => [write, reason]));
  const records = writes.map(
    (write): WriteRecord => sent.get(write) ?? { write, status: 'skipped', message: reasons.get(write) },
  );
  if (held.length === 0 || !goesOn(result)) return { ...result, records };
  return { ...result, records, status: 'halted', reasons: [...new Set(reasons.values())] };
}

/** Whether a read has shown what the write asks for, whoever brought it about. */
export function isMet({ status }: Outcome): boolean {
  return status === 'done' || status === 'already';
}

/** Whether the write left, or may have left, a change on the node. */
export function leftChange({ status, undo }: Outcome): boolean {
  return (status === 'done' || status === 'partial' || status === 'unknown') && undo?.status !== 'undone';
}
