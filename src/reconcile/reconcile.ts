/**
 * The one path to a write: read, guards, gate, journal, send, read back, findings.
 * A live apply, a saved plan, a rollback and the operator differ only in their source and their gate.
 */
import type { Refusal } from '../model/desired.js';
import type { Finding } from '../model/report.js';
import { applyWrites, type ApplyOptions } from './apply/apply.js';
import { unsent, withHeld, type Applied } from './apply/results.js';
import type { Scene } from './guards/guard.js';
import { guardNeeds, objectionsTo, unjudgeable } from './guards/guards.js';
import { Observed, observeAll } from './observe.js';
import type { NodePlan } from './plan/plan.js';
import type { Session } from './port.js';
import { throughGate, type Gate, type Held } from './rollout/gate.js';
import type { Source, Wanted } from './sources/source.js';

export interface PlanOptions {
  readonly maxDeletes: number;
  readonly signal: AbortSignal;
}

export interface ReconcileOptions extends PlanOptions, ApplyOptions {
  readonly gate: Gate;
}

export interface Reconciled extends Applied {
  readonly plan: NodePlan;
  readonly held: readonly Held[];
  readonly observed: Observed;
}

const NO_WRITES: Wanted = { writes: [], refusals: [], basis: [] };

/** Findings only. No writes are worked out, so nothing that limits writes applies. */
export async function auditNode(source: Source, session: Session, signal: AbortSignal): Promise<NodePlan> {
  if (source.offline) return source.offline;
  const observed = await observeAll(session, (read) => source.needs(read), signal, new Observed());
  return judged(source, NO_WRITES, sceneOf(source, session, observed, 0));
}

/** Reads only. */
export async function planNode(
  source: Source,
  session: Session,
  { maxDeletes, signal }: PlanOptions,
  observed = new Observed(),
): Promise<NodePlan> {
  if (source.offline) return source.offline;
  await observeAll(session, (read) => source.needs(read), signal, observed);
  const wanted = source.wanted(observed);
  await observeAll(session, () => guardNeeds(wanted.writes), signal, observed);
  return judged(source, wanted, sceneOf(source, session, observed, maxDeletes));
}

export async function reconcileNode(
  source: Source,
  session: Session,
  options: ReconcileOptions,
): Promise<Reconciled> {
  const observed = new Observed();
  const plan = await planNode(source, session, options, observed);
  if (plan.writes.length === 0)
    return { plan, after: plan, held: [], observed, result: unsent(plan, options.signal.aborted) };

  const scene = sceneOf(source, session, observed, options.maxDeletes);
  const { open, held } = throughGate(plan.writes, options.gate, scene);
  const result = withHeld(await applyWrites(open, scene, options), plan.writes, held);
  const after = judged(source, source.approved ? NO_WRITES : source.wanted(observed), scene);
  return { plan, result, held, observed, after };
}

function sceneOf({ node, desired }: Source, session: Session, observed: Observed, maxDeletes: number): Scene {
  return { node, desired, session, observed, maxDeletes };
}

/** A node gets all of its writes or none, but for those that rest on something unread: they only wait for a read. */
function judged(source: Source, wanted: Wanted, scene: Scene): NodePlan {
  const { findings, unmet, coverage } = source.assess(scene.observed);
  const unread: Finding[] = [];
  const writes = wanted.writes.filter((write) => {
    const message = source.approved ? undefined : unjudgeable(write, scene.observed);
    if (message !== undefined)
      unread.push({ type: 'Unread', layer: write.layer, table: write.table, message });
    return message === undefined;
  });
  const refusals = distinct(wanted.refusals.length > 0 ? wanted.refusals : objectionsTo(writes, scene));
  return {
    node: source.node,
    targets: source.targets,
    findings: [...findings, ...unread],
    writes: refusals.length > 0 ? [] : writes,
    refusals,
    basis: wanted.basis,
    unmet,
    coverage,
  };
}

/** Most hold for both layers. */
function distinct(refusals: readonly Refusal[]): Refusal[] {
  const byMessage = new Map(refusals.map((each) => [each.message, each]));
  return [...byMessage.values()].map(({ table, layer, reason, message, sources }) => ({
    table,
    layer,
    reason,
    message,
    sources,
  }));
}
