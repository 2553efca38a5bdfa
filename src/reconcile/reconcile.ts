/**
 * The one path to a write: read, guards, gate, journal, send, read back, findings.
 * A live apply, a saved plan, a rollback and the operator differ only in their source and their gate.
 */
import type { Refusal } from '../model/desired.js';
import type { Finding } from '../model/report.js';
import type { Target } from '../model/table.js';
import { applyWrites, type ApplyOptions } from './apply/apply.js';
import { unsent, withHeld, type Applied } from './apply/results.js';
import type { Scene } from './guards/guard.js';
import { guardNeeds, objectionsTo, unjudgeable } from './guards/guards.js';
import { Observed, observeAll } from './observe.js';
import type { NodePlan } from './plan/plan.js';
import { marked, waivedQuotaTargets } from './plan/waived.js';
import type { Session } from './port.js';
import { controlledBy, holdsOn, momentOf, type Moment } from './rollout/controls.js';
import { throughGate, type Gate, type Held } from './rollout/gate.js';
import type { Source, Wanted } from './sources/source.js';

export interface PlanOptions {
  readonly maxDeletes: number;
  readonly signal: AbortSignal;
}

export interface ReconcileOptions extends PlanOptions, ApplyOptions {
  readonly gate: Gate;
  readonly ignoreWindows?: boolean;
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
  const observed = await observeAll(session, (read) => needsOf(source, read), signal, new Observed());
  return judged(source, NO_WRITES, sceneOf(source, session, observed, 0), momentOf(source, observed));
}

/** Reads only. */
export async function planNode(
  source: Source,
  session: Session,
  { maxDeletes, signal }: PlanOptions,
  observed = new Observed(),
): Promise<NodePlan> {
  if (source.offline) return source.offline;
  await observeAll(session, (read) => needsOf(source, read), signal, observed);
  const moment = momentOf(source, observed);
  const wanted = source.wanted(observed, moment.waived);
  await observeAll(session, () => guardNeeds(wanted.writes), signal, observed);
  return judged(source, wanted, sceneOf(source, session, observed, maxDeletes), moment);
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
  // Asked once, before the first send: an apply that has begun is not cut in two by a window that closes.
  const start = momentOf(source, observed);
  const gate: Gate = (write) =>
    controlledBy(write, start, options.ignoreWindows) ??
    source.withheld?.(write) ??
    options.gate(write, observed);
  const { open, held } = throughGate(plan.writes, gate, scene);
  const result = withHeld(await applyWrites(open, scene, options), plan.writes, held);
  const end = momentOf(source, observed);
  const after = judged(source, source.approved ? NO_WRITES : source.wanted(observed, end.waived), scene, end);
  return { plan, result, held, observed, after };
}

function needsOf(source: Source, observed: Observed): readonly Target[] {
  const { controls } = source;
  return controls
    ? [...source.needs(observed), ...waivedQuotaTargets(controls.waivers)]
    : source.needs(observed);
}

function sceneOf({ node, desired }: Source, session: Session, observed: Observed, maxDeletes: number): Scene {
  return { node, desired, session, observed, maxDeletes };
}

/** A node gets all of its writes or none, but for those that rest on something unread: they only wait for a read. */
function judged(source: Source, wanted: Wanted, scene: Scene, { controls, now, waived }: Moment): NodePlan {
  const { findings, unmet, coverage } = source.assess(scene.observed, waived);
  const unread: Finding[] = [];
  const writes = wanted.writes.filter((write) => {
    const message = source.approved ? undefined : unjudgeable(write, scene.observed);
    if (message !== undefined)
      unread.push({ type: 'Unread', layer: write.layer, table: write.table, message });
    return message === undefined;
  });
  const refusals = distinct(wanted.refusals.length > 0 ? wanted.refusals : objectionsTo(writes, scene));
  const holds = refusals.length > 0 ? [] : holdsOn(writes, controls, now);
  return {
    node: source.node,
    targets: source.targets,
    findings: [...findings.map((finding) => marked(finding, waived)), ...unread],
    writes: refusals.length > 0 ? [] : writes,
    refusals,
    basis: wanted.basis,
    unmet,
    coverage,
    ...(controls && { controls }),
    ...(holds.length > 0 && { holds }),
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
