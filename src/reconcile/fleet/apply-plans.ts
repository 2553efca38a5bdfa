/** Applies plans that were made earlier to a fleet, as their rollouts let each write through. */
import { neighboursAmong } from '../../model/neighbours.js';
import type { AcmsNode } from '../../model/node.js';
import type { Applied } from '../apply/results.js';
import type { NodePlan } from '../plan/plan.js';
import type { Session, Write } from '../port.js';
import type { ReconcileOptions } from '../reconcile.js';
import { controlledBy, momentOf } from '../rollout/controls.js';
import type { Rollout } from '../rollout/policies.js';
import { Waves, type Halt } from '../rollout/waves.js';
import type { Origin } from '../sources/earlier-plan.js';
import { Ledger } from './ledger.js';
import { NodeRun, type EachRun, type Step } from './node-run.js';
import { withRivalsRefused } from './rivals.js';
import { Turns } from './sessions.js';
import { Soaks, type SoakOptions } from './soaks.js';
import { takeBack, type Reverse } from './take-back.js';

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
  readonly soak: SoakOptions;
  readonly reverse: Reverse;
  /** Told once of each rollout that halts, before its change is taken back. */
  readonly onHalt?: (halt: Halt) => void;
}

/** Results are in the order of `plans`. */
export async function applyPlans(plans: readonly NodePlan[], given: FleetOptions): Promise<Applied[]> {
  const ledger = new Ledger(given.journal);
  const options = { ...given, journal: ledger };
  const { signal } = options;
  const runs = withRivalsRefused(plans).map((plan) => new NodeRun(plan, options.originOf(plan)));
  const byNode = new Map(runs.map((run) => [run.plan.node, run]));
  for (const [node, others] of neighboursAmong([...byNode.keys()])) {
    const run = byNode.get(node);
    if (run) run.neighbours = others.flatMap((other) => byNode.get(other) ?? []);
  }
  const waves = new Waves(options.rollouts, runs);
  const turns = new Turns();
  const each: EachRun = (some, label, step) =>
    options.each(
      some.map(({ plan }) => plan.node),
      label,
      async (node, session) => {
        const run = byNode.get(node);
        if (run) await turns.take(node, () => step(run, session));
      },
    );
  const soaks = new Soaks(options.rollouts, runs, each, ledger, signal);
  const controlled = ({ origin }: NodeRun, write: Write): string | undefined =>
    controlledBy(write, momentOf(origin), options.ignoreWindows);

  /** By node, how many writes the rollouts had let through that a guard still held. More must open before another try. */
  const leftOpen = new Map<NodeRun, number>();
  const check: Step = (run, session) =>
    run.reconcile(session, { ...options, gate: () => 'it is only being read' });
  const attempt: Step = async (run, session) => {
    const { node } = run.plan;
    // A failure elsewhere may have halted the wave since it began.
    if (openWrites(run, waves).length === 0) return;
    await run.reconcile(session, {
      ...options,
      gate: (write) => waves.holds(node, write) ?? soaks.holds(run, write),
    });
    leftOpen.set(run, openWrites(run, waves).length);
    if (run.failed) waves.advance(node);
  };
  const writeWave = async (due: readonly NodeRun[]): Promise<void> => {
    const sendable = (run: NodeRun): Write[] =>
      openWrites(run, waves).filter((write) => !controlled(run, write));
    await soaks.prepare(new Map(due.map((run) => [run, sendable(run)])));
    if (signal.aborted) return;
    for (const { plan } of due.filter(({ failed, pending }) => failed && pending.length === 0))
      waves.advance(plan.node);
    const before = new Map(due.map((run) => [run, run.inEffect()]));
    await each(due, due.some(({ plan }) => waves.isCanary(plan.node)) ? 'Canaries' : 'Applying', attempt);
    soaks.begin(before);
  };
  const halted = new Set<Rollout>();
  const halt = async ({ rollout, reason }: Halt): Promise<void> => {
    halted.add(rollout);
    soaks.drop(rollout);
    options.onHalt?.({ rollout, reason });
    if (rollout.onFailure !== 'rollback') return;
    const why = `${rollout.config ? `${rollout.config.name}: ` : ''}the rollout was halted: ${reason}`;
    await takeBack(rollout, why, runs, { each, ledger, reverse: options.reverse, options });
  };

  // A node may have changed since the plan. If a rollout takes its word without writing to it, that must be known first.
  const unwritten = new Set(runs.filter(({ plan }) => waves.vouchesAsItIs(plan)));
  await each([...unwritten], 'Canaries', check);
  await soaks.recall(options.soak);
  const idle = runs.filter((run) => options.saved && run.plan.writes.length === 0 && !unwritten.has(run));
  const checking = each(idle, 'Reading', check);
  while (!signal.aborted) {
    waves.advance();
    const stopped = waves.halts().find(({ rollout }) => !halted.has(rollout));
    const due = dueAmong(runs, waves, leftOpen, soaks.isUnderWay);
    if (stopped) await halt(stopped);
    else if (due.length > 0) await writeWave(due);
    else if (soaks.isUnderWay) await checking.then(() => soaks.finishNext(options.soak));
    else break;
  }
  await Promise.all([checking, soaks.abandon()]);
  const outdated = runs.filter((run) => !signal.aborted && run.isOutdated && run.plan.refusals.length === 0);
  await each(outdated, 'Reading', async (run, session) => {
    await (run.pending.length > 0 ? check(run, session) : run.audit(session, signal));
  });
  // A closed window is the cause of a wave that never came.
  const whyHeld = (run: NodeRun, write: Write): string | undefined =>
    controlled(run, write) ?? waves.holds(run.plan.node, write);
  return runs.map((run) => run.finished((write) => whyHeld(run, write), signal.aborted));
}

function openWrites({ plan, pending }: NodeRun, waves: Waves): Write[] {
  return pending.filter((write) => waves.lets(plan.node, write));
}

/**
 * A node gets its writes in one go wherever it can, so that a failure undoes them all. It is written in parts only
 * if a rollout waits for it, or once nothing else is left to do or to wait for.
 */
function dueAmong(
  runs: readonly NodeRun[],
  waves: Waves,
  leftOpen: ReadonlyMap<NodeRun, number>,
  soaking: boolean,
): NodeRun[] {
  const ready = runs
    .map((run) => ({ run, open: openWrites(run, waves) }))
    .filter(({ run, open }) => open.length > (leftOpen.get(run) ?? 0));
  const due = ready.filter(
    ({ run, open }) =>
      open.length === run.pending.length || open.some((write) => waves.isStaged(run.plan.node, write)),
  );
  return (due.length > 0 || soaking ? due : ready).map(({ run }) => run);
}
