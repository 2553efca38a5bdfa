/** Applies plans that were made earlier to a fleet, as their rollouts let each write through. */
import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../data/group-by.js';
import { addressesOf, type AcmsNode } from '../../model/node.js';
import {
  goesOn,
  isMet,
  unsent,
  withHeld,
  type Applied,
  type NodeResult,
  type WriteRecord,
} from '../apply/results.js';
import { isIncomplete, type NodePlan } from '../plan/plan.js';
import { preconditionsAfter } from '../plan/preconditions.js';
import type { Session, Write } from '../port.js';
import { reconcileNode, type ReconcileOptions } from '../reconcile.js';
import type { Gate, Held } from '../rollout/gate.js';
import type { Rollout } from '../rollout/policies.js';
import { Waves, notStarted, type NodeProgress } from '../rollout/waves.js';
import { fromPlan, type Origin } from '../sources/earlier-plan.js';
import { twinsInTurn } from './sessions.js';

export interface FleetOptions extends Omit<ReconcileOptions, 'gate'> {
  readonly rollouts: readonly Rollout[];
  /** Runs `work` on the nodes side by side. */
  each(
    nodes: readonly AcmsNode[],
    label: string,
    work: (node: AcmsNode, session: Session) => Promise<void>,
  ): Promise<unknown>;
  /** What a plan's findings are made from. */
  readonly originOf: (plan: NodePlan) => Origin;
  /** The plans are from an earlier run, so even a node with no writes is read again. */
  readonly saved: boolean;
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
  const atAddress = groupBy(
    [...runs.values()].flatMap((run) => addressesOf(run.plan.node).map((address) => ({ address, run }))),
    ({ address }) => address,
  );
  const each = (some: readonly NodeRun[], label: string, step: typeof attempt): Promise<unknown> =>
    options.each(
      some.map(({ plan }) => plan.node),
      label,
      twinsInTurn(async (node, session) => {
        const run = runs.get(node);
        const twins = addressesOf(node).flatMap((address) => atAddress.get(address) ?? []);
        if (run)
          await step(run, {
            earlier: twins.flatMap((twin) => twin.run.result.records),
            session,
            waves,
            options,
          });
      }),
    );

  // A node may have changed since the plan. If a rollout takes its word without writing to it, that must be known first.
  const unwritten = new Set([...runs.values()].filter(({ plan }) => waves.vouchesAsItIs(plan)));
  await each([...unwritten], 'Canaries', check);
  const idle = [...runs.values()].filter(
    (run) => options.saved && run.plan.writes.length === 0 && !unwritten.has(run),
  );
  const checking = each(idle, 'Reading', check);
  while (!options.signal.aborted) {
    waves.advance();
    const due = dueAmong([...runs.values()], waves);
    if (due.length === 0) break;
    await each(due, due.some(({ plan }) => waves.isCanary(plan.node)) ? 'Canaries' : 'Applying', attempt);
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

interface Turn {
  /** What this run has sent to the node's address so far: in an earlier wave, or through a twin. */
  readonly earlier: readonly WriteRecord[];
  readonly session: Session;
  readonly waves: Waves;
  readonly options: FleetOptions;
}

/** Reads the node and holds it against its plan. Nothing is sent. */
function check(run: NodeRun, turn: Turn): Promise<void> {
  return reconcile(run, turn, () => 'it is only being read');
}

async function attempt(run: NodeRun, turn: Turn): Promise<void> {
  const { waves } = turn;
  // A failure elsewhere may have halted the wave since it began.
  if (openWrites(run, waves).length === 0) return;
  await reconcile(run, turn, (write) => waves.holds(run.plan.node, write));
  run.leftOpen = openWrites(run, waves).length;
  if (run.failed) waves.advance(run.plan.node);
}

async function reconcile(run: NodeRun, { earlier, session, options }: Turn, gate: Gate): Promise<void> {
  const { plan } = run;
  const inPlace = earlier
    .filter((record) => isMet(record) && record.undo === undefined)
    .map(({ write }) => write);
  const isInPlace = (write: Write): boolean =>
    inPlace.some((each) => isDeepStrictEqual({ ...each, sources: [] }, { ...write, sources: [] }));
  const already = run.pending.filter(isInPlace).map((write): WriteRecord => ({ write, status: 'already' }));
  const rest = {
    ...plan,
    writes: run.pending.filter((write) => !isInPlace(write)),
    basis: preconditionsAfter(plan.basis, inPlace),
  };
  const source = fromPlan(rest, options.originOf(plan));
  const { result, after, held } = await reconcileNode(source, session, {
    ...options,
    gate,
  });

  run.result = { ...result, records: [...run.result.records.filter(isMet), ...already, ...result.records] };
  run.after = after;
  run.held = held;
  run.pending = goesOn(result) ? held.map(({ write }) => write) : [];
  run.failed = !goesOn(result) || isIncomplete(after);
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
