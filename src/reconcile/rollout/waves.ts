/** Several rollouts over one set of plans: where each stands, and so which writes the gate lets through. */
import { displayName, type AcmsNode } from '../../model/node.js';
import { someOf } from '../../text/words.js';
import { placesOf } from '../plan/changes.js';
import { isIncomplete, type Coverage, type NodePlan } from '../plan/plan.js';
import { unwritablePlaces } from '../plan/recheck.js';
import { reachOf } from '../plan/shared.js';
import type { Write } from '../port.js';
import { stages, type Rollout } from './policies.js';
import { NOT_STARTED, admits, advance, earliness, type Member, type Progress } from './rollout.js';

const NAMES_SHOWN = 5;

/** What has happened on one node so far. */
export interface NodeProgress {
  readonly plan: NodePlan;
  /** The writes that are still to be sent. */
  pending: readonly Write[];
  /** A write failed, or the node was refused, or it could not be read in full. */
  failed: boolean;
  /** The writes that have reached it, from a fellow member too, and whose soak has yet to be judged. */
  soaking?: readonly Write[];
  /** Why it failed a soak, and of which writes. */
  unhealthy?: { readonly why: readonly string[]; readonly writes: readonly Write[] };
}

export interface Halt {
  readonly rollout: Rollout;
  readonly reason: string;
}

export function notStarted(plan: NodePlan): NodeProgress {
  return { plan, pending: plan.writes, failed: isIncomplete(plan) };
}

interface Track {
  readonly rollout: Rollout;
  readonly named: ReadonlySet<string>;
  readonly nodes: readonly NodeProgress[];
  readonly coverageOf: (plan: NodePlan) => Coverage | undefined;
  progress: Progress;
}

export class Waves {
  private readonly tracks: readonly Track[];
  /** By node, the rollouts that it is a member of. */
  private readonly tracksOf = new Map<string, Track[]>();
  private readonly writesOf: ReadonlyMap<string, readonly Write[]>;

  constructor(
    rollouts: readonly Rollout[],
    private readonly nodes: readonly NodeProgress[],
  ) {
    this.writesOf = new Map(nodes.map(({ plan }) => [displayName(plan.node), plan.writes]));
    this.tracks = rollouts.map((rollout) => {
      const named = new Set(rollout.canaries);
      const isMember = ({ plan: { node, writes, skipped } }: NodeProgress): boolean =>
        skipped === undefined &&
        (named.has(displayName(node)) || writes.some((write) => stages(rollout, node, write)));
      const { config } = rollout;
      const members = nodes.filter(isMember);
      const coverageOf = config
        ? ({ coverage }: NodePlan) => coverage?.[config.name]
        : coverageOfRun(members, named);
      return { rollout, named, nodes: members, coverageOf, progress: NOT_STARTED };
    });
    for (const track of this.tracks) {
      for (const { plan } of track.nodes)
        this.tracksOf.set(displayName(plan.node), [...this.on(plan.node), track]);
    }
  }

  /** Lets each rollout start its next wave, or halt. With `node`, only the rollouts that it is a member of. */
  advance(node?: AcmsNode): void {
    for (const track of node ? this.on(node) : this.tracks) {
      // A shared write can reach a node that needs none of its own.
      const reached = this.nodes.filter(
        (each) => soakState(track, each) !== undefined && !this.on(each.plan.node).includes(track),
      );
      const members = [...track.nodes, ...reached].map((each) => this.member(track, each));
      track.progress = advance(track.rollout, track.progress, members);
    }
  }

  /** A config's rollout has also halted if that of the flags has, over one of its nodes. */
  halts(): Halt[] {
    const ofRun = this.tracks.find(({ rollout }) => !rollout.config)?.progress.halt;
    return this.tracks.flatMap(({ rollout, progress, nodes }) => {
      const isHit = ({ plan }: NodeProgress): boolean =>
        ofRun?.failed.includes(displayName(plan.node)) === true;
      const halt = progress.halt ?? (progress.phase !== 'Complete' && nodes.some(isHit) ? ofRun : undefined);
      return halt ? [{ rollout, reason: halt.reason }] : [];
    });
  }

  lets(node: AcmsNode, write: Write): boolean {
    return this.holder(node, write) === undefined;
  }

  /** Why the write must wait, if it must. */
  holds(node: AcmsNode, write: Write): string | undefined {
    const holder = this.holder(node, write);
    return holder && reasonOf(holder);
  }

  isStaged(node: AcmsNode, write: Write): boolean {
    return this.gating(node, write).length > 0;
  }

  /** Whether some rollout names the node as a canary, and has nothing to write to it. */
  vouchesAsItIs({ node, writes }: NodePlan): boolean {
    return this.on(node).some(
      ({ rollout, named }) =>
        named.has(displayName(node)) && !writes.some((write) => stages(rollout, node, write)),
    );
  }

  isCanary(node: AcmsNode): boolean {
    return this.on(node).some(({ progress }) => progress.canaries.has(displayName(node)));
  }

  /** The nodes that each rollout has sent first so far. */
  canaries(): Map<Rollout, string[]> {
    return new Map(this.tracks.map(({ rollout, progress }) => [rollout, [...progress.canaries]]));
  }

  private on(node: AcmsNode): readonly Track[] {
    return this.tracksOf.get(displayName(node)) ?? [];
  }

  private holder(node: AcmsNode, write: Write): Track | undefined {
    const halted = this.on(node).find(
      ({ rollout, progress }) => progress.phase === 'Halted' && stages(rollout, node, write),
    );
    return halted ?? this.gating(node, write).find(({ progress }) => !admits(progress, displayName(node)));
  }

  /**
   * The flags' waves wait for a config's named canary, so it does not wait for them. Nor do the rollouts that
   * must take it early.
   */
  private gating(node: AcmsNode, write: Write): Track[] {
    const name = displayName(node);
    const namesIt = ({ named }: Track): boolean => named.has(name);
    const askedFor = (each: Write): Track[] =>
      this.on(node).filter(({ rollout }) => rollout.config && stages(rollout, node, each));
    const [configs, ofRun] = [askedFor(write), this.on(node).filter(({ rollout }) => !rollout.config)];
    if (configs.length === 0 || ofRun.length === 0) return [...configs, ...ofRun];
    const gates = (this.writesOf.get(name) ?? []).map(askedFor);
    const first = configs.some(
      (track) => namesIt(track) || earliness(track, gates, (each) => Number(namesIt(each))) > 0,
    );
    return [...configs, ...ofRun.filter((track) => !first || namesIt(track))];
  }

  private member(track: Track, progress: NodeProgress): Member {
    const { plan, pending, failed } = progress;
    const { node } = plan;
    const name = displayName(node);
    const gates = plan.writes.map((write) => this.gating(node, write));
    const waits = pending.some((write) => this.gating(node, write).includes(track));
    return {
      name,
      state: waits ? 'Waiting' : failed ? 'Failed' : 'Done',
      named: track.named.has(name),
      // A canary of the flags counts for less, since it waits for those of the configs.
      early: earliness(track, gates, ({ rollout, named }) =>
        named.has(name) ? (rollout.config ? 2 : 1) : 0,
      ),
      partlyRead: failed,
      reach: reachOf(plan.writes).length,
      ...track.coverageOf(plan),
      ...soakState(track, progress),
    };
  }
}

/** A rollout waits for the soak of each write that it stages, even if the soak is another's. */
function soakState(
  { rollout }: Track,
  { plan, soaking, unhealthy, failed }: NodeProgress,
): Pick<Member, 'state' | 'unhealthy'> | undefined {
  const isOurs = (write: Write): boolean => stages(rollout, plan.node, write);
  if (unhealthy?.writes.some(isOurs)) return { state: 'Failed', unhealthy: unhealthy.why.join('; ') };
  return !failed && soaking?.some(isOurs) ? { state: 'Soaking' } : undefined;
}

/** For a rollout over all writes, the values at stake are those that some node should have and cannot take. */
function coverageOfRun(nodes: readonly NodeProgress[], named: ReadonlySet<string>): Track['coverageOf'] {
  const unwritable = new Map(nodes.map(({ plan }) => [plan, unwritablePlaces(plan)]));
  const atStake = [...new Set([...unwritable.values()].flat())];
  return (plan) => {
    const own = unwritable.get(plan) ?? [];
    const isWritten = (place: string): boolean =>
      plan.writes.some((write) => placesOf(write).includes(place));
    const untried = named.has(displayName(plan.node)) ? own : atStake.filter((place) => !isWritten(place));
    return { untried, unwritable: own.length > 0 };
  };
}

function reasonOf({ rollout: { config }, progress, nodes }: Track): string {
  const whose = config ? `${config.name}: ` : '';
  if (progress.halt) return `${whose}the rollout was halted: ${progress.halt.reason}`;
  const ahead = nodes.filter(
    ({ plan, pending }) => pending.length > 0 && admits(progress, displayName(plan.node)),
  );
  const names = someOf(
    ahead.map(({ plan }) => displayName(plan.node)),
    NAMES_SHOWN,
  );
  const [hold] = ahead.flatMap(({ plan, pending }) =>
    (plan.holds ?? []).filter((each) => pending.some(({ sources }) => sources.includes(each.config))),
  );
  const cause = hold?.message ?? 'give configs that ask for the same write a canary in common';
  return `${whose}the rollout has not come this far, since its writes to ${names} are held too; ${cause}`;
}
