/** One node's pass: observe, diff, plan, apply, verify. The CLI and the operator both run these. */
import type { Desired, Refusal } from '../model/desired.js';
import type { AcmsNode } from '../model/node.js';
import type { Target } from '../model/table.js';
import { applyPlan, unsent, type ApplyOptions } from './apply/apply.js';
import type { NodeResult } from './apply/results.js';
import { accountTargets, unsafeValues } from './guards/guards.js';
import { lockoutTargets } from './guards/lockout.js';
import { Observed, distinctTargets, observe } from './observe.js';
import type { NodePlan } from './plan/plan.js';
import { offlinePlan, planFor, refused, type PlanOptions } from './plan/planner.js';
import { departuresFrom } from './plan/preconditions.js';
import type { Session } from './port.js';

export interface ReadOptions extends PlanOptions {
  readonly signal: AbortSignal;
}

export interface ReconcileOptions extends ReadOptions, ApplyOptions {
  /** Asked when there are writes. On a no, nothing is sent and the result is `halted`. */
  readonly mayWrite?: (plan: NodePlan) => boolean;
}

export interface Reconciled {
  readonly plan: NodePlan;
  readonly result: NodeResult;
  /** The node as it stands after the writes. */
  readonly after: NodePlan;
  readonly observed: Observed;
}

/** Reads only. */
export async function planNode(
  node: AcmsNode,
  desired: Desired,
  session: Session,
  options: ReadOptions,
  observed = new Observed(),
): Promise<NodePlan> {
  const offline = offlinePlan(node, desired);
  if (offline) return offline;
  const targets = withAccounts([...desired.tables, ...lockoutTargets(desired)]);
  await observe(session, targets, options.signal, observed);
  const plan = planFor(node, desired, observed, options);
  return plan.writes.length === 0 ? plan : refused(expressible(plan, session), unreadable(desired, session));
}

export async function reconcileNode(
  node: AcmsNode,
  desired: Desired,
  session: Session,
  options: ReconcileOptions,
): Promise<Reconciled> {
  const observed = new Observed();
  const plan = await planNode(node, desired, session, options, observed);
  const held = plan.writes.length > 0 && options.mayWrite?.(plan) === false;
  const result = held ? unsent(plan, 'halted') : await applyPlan(plan, session, observed, options);
  const after = held || plan.writes.length === 0 ? plan : planFor(node, desired, observed, options);
  return { plan, result, after, observed };
}

/** Applies a plan that was made earlier, provided that the node is still as the plan saw it. */
export async function applyEarlierPlan(
  earlier: NodePlan,
  session: Session,
  options: ApplyOptions,
): Promise<NodeResult> {
  const plan = expressible(earlier, session);
  const basis = plan.refusals.length > 0 ? [] : plan.basis;
  const observed = await observe(session, withAccounts(basis), options.signal);
  if (options.signal.aborted) return unsent(plan, 'interrupted');
  // An undeclared value may change freely, but not so far that it clashes with one that we write.
  const clashes = unsafeValues(plan.writes, observed).map(({ message }) => message);
  const reasons = new Set([...departuresFrom(basis, observed), ...clashes]);
  return reasons.size > 0
    ? unsent(plan, 'refused', [...reasons])
    : applyPlan(plan, session, observed, options);
}

function withAccounts(targets: readonly Target[]): Target[] {
  return distinctTargets([...targets, ...accountTargets(targets)]);
}

/** A declared name that will not bind is a fault in the setup, unlike a read that fails: it stops every write. */
function unreadable({ tables }: Desired, session: Session): Refusal[] {
  return tables.flatMap(({ table, layer, rows }) => {
    const fields = rows.flatMap((row) => [...row.fields.keys()]);
    const messages = session.driver({ table, layer }).unreadable?.({ table, layer }, fields) ?? [];
    return messages.map((message): Refusal => ({ table, layer, reason: 'Unwritable', message, sources: [] }));
  });
}

/** A write that a driver cannot express is found before the first one is sent. */
export function expressible(plan: NodePlan, session: Session): NodePlan {
  const refusals = plan.writes.flatMap((write): Refusal[] => {
    const { table, layer, sources } = write;
    const message = session.driver(write).objection(write);
    return message === undefined ? [] : [{ table, layer, reason: 'Unwritable', message, sources }];
  });
  return refused(plan, refusals);
}
