/** Applies plans that were made earlier to a fleet, as their rollouts let each write through. */
import { displayName, type AcmsNode } from '../../model/node.js';
import { goesOn, isMet, unsent, withHeld, type Applied, type NodeResult } from '../apply/results.js';
import { isIncomplete, type NodePlan } from '../plan/plan.js';
import { preconditionsAfter } from '../plan/preconditions.js';
import type { Session, Write } from '../port.js';
import { reconcileNode, type ReconcileOptions } from '../reconcile.js';
import type { Held } from '../rollout/gate.js';
import type { Rollout } from '../rollout/policies.js';
import { Waves, notStarted, type NodeProgress } from '../rollout/waves.js';
import { fromFile, fromPlan, type Origin } from '../sources/earlier-plan.js';
import { twinsInTurn } from './sessions.js';

export interface FleetOptions extends Omit<ReconcileOptions, 'gate'> {
  readonly rollouts: readonly Rollout[];
  /** Runs `work` on the nodes side by side. */
  each(
    nodes: readonly AcmsNode[],
    label: string,
    work: (node: AcmsNode, session: Session) => Promise<void>,
  ): Promise<unknown>;
  /** What a plan was made from, if this run made it. Without that, even a node with no writes is read again. */
  readonly originOf?: (node: AcmsNode) => Origin;
}

interface NodeRun extends NodeProgress, Applied {
  result: NodeResult;
  after: NodePlan;
  /** What the last attempt left held. */
  held: readonly Held[];
  /** How many of those the rollouts had let through. Another attempt is of no use until there are more. */
  leftOpen: number;
}

/** Results are in the order of `plans`. */
export async function applyPlans(plans: readonly NodePlan[], options: FleetOptions): Promise<Applied[]> {
  const runs = new Map(plans.map((plan) => [plan.node, started(plan)]));
  const waves = new Waves(options.rollouts, [...runs.values()]);
  const work = twinsInTurn(async (node, session) => {
    const run = runs.get(node);
    if (run) await attempt(run, session, waves, options);
  });
  const each = (some: readonly NodeRun[], label: string): Promise<unknown> =>
    options.each(
      some.map(({ plan }) => plan.node),
      label,
      work,
    );

  // A node that had nothing to write may have changed since. If it is a canary, its rollout must know first.
  const idle = options.originOf ? [] : [...runs.values()].filter(({ pending }) => pending.length === 0);
  const named = new Set(options.rollouts.flatMap(({ canaries = [] }) => canaries));
  const isNamed = ({ plan }: NodeRun): boolean => named.has(displayName(plan.node));
  await each(idle.filter(isNamed), 'Canaries');
  const checking = each(
    idle.filter((run) => !isNamed(run)),
    'Reading',
  );
  while (!options.signal.aborted) {
    waves.advance();
    const due = dueAmong([...runs.values()], waves);
    if (due.length === 0) break;
    await each(due, due.some(({ plan }) => waves.isCanary(plan.node)) ? 'Canaries' : 'Applying');
  }
  await checking;
  return [...runs.values()].map((run) => finished(run, waves, options.signal));
}

function started(plan: NodePlan): NodeRun {
  return { ...notStarted(plan), result: unsent(plan), after: plan, held: [], leftOpen: 0 };
}

function openWrites({ plan, pending }: NodeRun, waves: Waves): Write[] {
  return pending.filter((write) => waves.lets(plan.node, write));
}

/**
 * A node gets its writes in one go wherever it can, so that a failure undoes them all. It is written in parts only
 * if a rollout waits for it, or once nothing else is left to do.
 */
function dueAmong(runs: readonly NodeRun[], waves: Waves): NodeRun[] {
  const ready = runs
    .map((run) => ({ run, open: openWrites(run, waves) }))
    .filter(({ run, open }) => open.length > run.leftOpen);
  const due = ready.filter(
    ({ run, open }) =>
      open.length === run.pending.length || open.some((write) => waves.isStaged(run.plan.node, write)),
  );
  return (due.length > 0 ? due : ready).map(({ run }) => run);
}

async function attempt(run: NodeRun, session: Session, waves: Waves, options: FleetOptions): Promise<void> {
  const { plan, pending } = run;
  const { node } = plan;
  // A failure elsewhere may have halted the wave since it began.
  if (pending.length > 0 && openWrites(run, waves).length === 0) return;
  const basis = preconditionsAfter(
    plan.basis,
    plan.writes.filter((write) => !pending.includes(write)),
  );
  const source = fromPlan({ ...plan, writes: pending, basis }, options.originOf?.(node) ?? fromFile(plan));
  const { result, after, held } = await reconcileNode(source, session, {
    ...options,
    gate: (write) => waves.holds(node, write),
  });

  run.result = { ...result, records: [...run.result.records.filter(isMet), ...result.records] };
  run.after = after;
  run.held = held;
  run.pending = goesOn(result) ? held.map(({ write }) => write) : [];
  run.leftOpen = openWrites(run, waves).length;
  run.failed = !goesOn(result) || isIncomplete(after);
  if (run.failed) waves.advance(node);
}

function finished(
  { plan, pending, result, after, held }: NodeRun,
  waves: Waves,
  signal: AbortSignal,
): Applied {
  if (pending.length > 0 && signal.aborted)
    return { result: withHeld({ ...result, status: 'interrupted', reasons: [] }, plan.writes, []), after };
  const stillHeld = pending.map((write) => ({
    write,
    reason: waves.holds(plan.node, write) ?? held.find((each) => each.write === write)?.reason ?? '',
  }));
  const records = result.records.filter(({ write }) => !pending.includes(write));
  return { result: withHeld({ ...result, records }, plan.writes, stillHeld), after };
}
