/** The soaks of one run of the CLI: each node's baseline before it is written, and its health afterwards. */
import { displayName } from '../../model/node.js';
import type { FailedSoak } from '../apply/results.js';
import { arrivesAt } from '../plan/shared.js';
import type { Write } from '../port.js';
import { readStatus } from '../read-status.js';
import { ailmentsOf, baselineOf, stillDown, stillFailing, type Baseline } from '../rollout/health.js';
import { stages, type Rollout } from '../rollout/policies.js';
import { lapsesOf, soakOf } from '../rollout/soak.js';
import type { Ledger } from './ledger.js';
import type { EachRun, NodeRun } from './node-run.js';

/** One rollout's present wave. */
export interface Soak {
  readonly rollout: Rollout;
  readonly nodes: readonly string[];
  readonly leftMs: number;
}

/** A failed soak of an earlier run, whose config has not written to that node since. */
export interface EarlierFailure extends FailedSoak {
  readonly run: string;
  readonly write: Write;
}

export interface SoakOptions {
  /** Lets `ms` pass, with no connection open. It returns early only if the run is stopped. */
  wait(ms: number, soaks: readonly Soak[]): Promise<void>;
  readonly earlier: readonly EarlierFailure[];
  /** Told of each node whose earlier failure does not hold this run back. */
  readonly onPassedOver?: (failure: EarlierFailure) => void;
}

interface Watch {
  leftMs: number;
  /** For each node, the writes that have reached it. */
  readonly reached: Map<NodeRun, Write[]>;
}

export class Soaks {
  private readonly rollouts: readonly Rollout[];
  private readonly baselines = new Map<NodeRun, Baseline>();
  private readonly watches = new Map<Rollout, Watch>();
  /** Nodes whose wave is being written. They are soaking already, so that no wave starts in between. */
  private readonly expected = new Map<NodeRun, Write[]>();

  constructor(
    rollouts: readonly Rollout[],
    private readonly runs: readonly NodeRun[],
    private readonly each: EachRun,
    private readonly ledger: Ledger,
    private readonly signal: AbortSignal,
  ) {
    this.rollouts = rollouts.filter((rollout) => soakOf(rollout) > 0);
  }

  get isUnderWay(): boolean {
    return this.watches.size > 0;
  }

  /**
   * What an earlier soak saw fall over would be in no new baseline, so it must run again first. A node that keeps the
   * change gets no new soak, so its tasks must have stopped failing before the change goes further.
   */
  async recall({ earlier, onPassedOver }: SoakOptions): Promise<void> {
    const failuresOf = (run: NodeRun): EarlierFailure[] =>
      earlier.filter(({ node, write }) => node === displayName(run.plan.node) && this.isSoaked(run, write));
    const isDue = (run: NodeRun, { write: { sources } }: EarlierFailure): boolean =>
      run.plan.writes.some(
        (write) => this.isSoaked(run, write) && write.sources.some((each) => sources.includes(each)),
      );
    const spreading = earlier.filter((failure) => this.runs.some((run) => isDue(run, failure)));
    const suspects = this.runs.filter((run) => !run.plan.node.spec.suspend && failuresOf(run).length > 0);
    await this.each(suspects, 'Health', async (run, session) => {
      const status = await readStatus(session, this.signal);
      const ailments = (failure: EarlierFailure): string[] =>
        [
          ...stillDown(failure.ran, status),
          ...(spreading.includes(failure) && !isDue(run, failure) ? stillFailing(failure.ran, status) : []),
        ].map((ailment) => `it did not pass the soak of run ${failure.run}, and ${ailment}`);
      const failures = failuresOf(run).filter((failure) => ailments(failure).length > 0);
      if (failures.length === 0 || this.signal.aborted) return;
      const writes = failures.map(({ write }) => write);
      run.fallIll([...new Set(failures.flatMap(ailments))], writes);
    });
    const passed = new Map(spreading.map((each) => [each.node, each]));
    if (suspects.some(({ unhealthy }) => unhealthy) || this.signal.aborted) return;
    for (const failure of passed.values()) onPassedOver?.(failure);
  }

  /** Takes the baseline of every node that these writes would reach. A node that would reach an unknown one is refused. */
  async prepare(due: ReadonlyMap<NodeRun, readonly Write[]>): Promise<void> {
    const soaked = [...due].map(([run, all]) => ({ run, writes: all.filter((w) => this.isSoaked(run, w)) }));
    const reach = ({ run, writes }: (typeof soaked)[number]): NodeRun[] =>
      writes.flatMap((write) => reachedBy(write, run));
    const unknown = new Map<NodeRun, string>();
    const fresh = [...new Set(soaked.flatMap(reach))].filter((run) => !this.baselines.has(run));
    await this.each(fresh, 'Health', async (run, session) => {
      const taken = baselineOf(await readStatus(session, this.signal));
      if ('baseline' in taken) this.baselines.set(run, taken.baseline);
      else unknown.set(run, taken.unknown);
    });
    if (this.signal.aborted) return;
    for (const each of soaked) {
      const blind = reach(each).find((run) => unknown.has(run));
      if (blind) {
        const where = blind === each.run ? 'it' : `${displayName(blind.plan.node)}, which shares its files,`;
        each.run.refuse(
          `a soak must know what runs on ${where} before the change: ${unknown.get(blind) ?? ''}`,
        );
      } else if (each.writes.length > 0) this.expected.set(each.run, each.writes);
    }
    this.publish();
  }

  /** For the gate: a window may have opened since `prepare`. */
  holds(run: NodeRun, write: Write): string | undefined {
    const lacksBaseline = (other: NodeRun): boolean => !this.baselines.has(other);
    return this.isSoaked(run, write) && reachedBy(write, run).some(lacksBaseline)
      ? 'it was held when its wave began, so the health of the node was not read'
      : undefined;
  }

  /** After a wave's writes: the time starts for those that went in. `before` is what each node had by then. */
  begin(before: ReadonlyMap<NodeRun, readonly Write[]>): void {
    for (const [run, had] of before) {
      for (const write of run.inEffect().filter((each) => !had.includes(each))) {
        for (const rollout of this.rollouts.filter((each) => stages(each, run.plan.node, write))) {
          const reached = this.watches.get(rollout)?.reached ?? new Map<NodeRun, Write[]>();
          for (const other of reachedBy(write, run))
            reached.set(other, [...(reached.get(other) ?? []), write]);
          this.watches.set(rollout, { leftMs: soakOf(rollout), reached });
        }
      }
    }
    this.expected.clear();
    this.publish();
  }

  drop(rollout: Rollout): void {
    if (this.watches.delete(rollout)) this.publish();
  }

  /** Waits for the soak that ends first, and judges its nodes. Only waiting counts, so none is ever cut short. */
  async finishNext(options: SoakOptions): Promise<void> {
    const soaks = [...this.watches].map(([rollout, { leftMs, reached }]) => ({
      rollout,
      leftMs,
      nodes: [...reached.keys()].map(({ plan }) => displayName(plan.node)),
    }));
    const ms = Math.min(...soaks.map(({ leftMs }) => leftMs));
    await options.wait(ms, soaks);
    for (const [rollout, watch] of this.watches) {
      watch.leftMs -= ms;
      if (watch.leftMs > 0 || this.signal.aborted) continue;
      if (await this.judge(watch.reached)) this.drop(rollout);
    }
  }

  /** A soak that was cut short has not been passed, so the next run must hold its nodes against their baselines. */
  async abandon(): Promise<void> {
    for (const [run, writes] of [...this.watches.values()].flatMap(({ reached }) => [...reached])) {
      const reason = 'its soak was cut short, so its health is not known';
      await this.record(
        { node: displayName(run.plan.node), reason, ran: this.baselines.get(run) ?? [] },
        run,
        writes,
      );
    }
  }

  /** False if the run was stopped first: a read that was cut short says nothing of a node. */
  private async judge(reached: Watch['reached']): Promise<boolean> {
    await this.each([...reached.keys()], 'Health', async (run, session) => {
      const [writes, baseline] = [reached.get(run) ?? [], this.baselines.get(run) ?? []];
      const own = run.inEffect().filter((write) => writes.includes(write));
      const findings = own.length > 0 ? await run.audit(session, this.signal) : [];
      const status = await readStatus(session, this.signal);
      if (this.signal.aborted) return;
      const why = [...ailmentsOf(baseline, status), ...lapsesOf(own, findings)];
      if (why.length === 0) return;
      run.fallIll(why, writes);
      await this.record(
        { node: displayName(run.plan.node), reason: why.join('; '), ran: baseline },
        run,
        writes,
      );
    });
    return !this.signal.aborted;
  }

  private async record(failure: FailedSoak, run: NodeRun, writes: readonly Write[]): Promise<void> {
    const entries = [run, ...run.neighbours]
      .flatMap(({ plan }) => this.ledger.inEffect(plan.node))
      .filter(({ write }) => writes.some(({ values }) => values === write.values));
    await Promise.all(
      entries.map((each) =>
        this.ledger.amend(each, { unhealthy: [...(each.outcome?.unhealthy ?? []), failure] }),
      ),
    );
  }

  private isSoaked({ plan }: NodeRun, write: Write): boolean {
    return this.rollouts.some((rollout) => stages(rollout, plan.node, write));
  }

  private publish(): void {
    const watched = [this.expected, ...[...this.watches.values()].map(({ reached }) => reached)];
    for (const run of this.baselines.keys()) run.soaking = watched.flatMap((each) => each.get(run) ?? []);
  }
}

/** A suspended node is never contacted. */
function reachedBy(write: Write, run: NodeRun): NodeRun[] {
  const isReached = ({ plan: { node } }: NodeRun): boolean =>
    !node.spec.suspend && arrivesAt(write, run.plan.node, node);
  return [run, ...run.neighbours.filter(isReached)];
}
