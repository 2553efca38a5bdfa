/** The part of a pass that talks to the node. */
import type { Hold } from '../../model/controls.js';
import type { AcmsNode } from '../../model/node.js';
import { isDrift, stateOf } from '../../model/report.js';
import { matches } from '../../model/selector.js';
import type { NodeResult } from '../../reconcile/apply/results.js';
import type { Observed } from '../../reconcile/observe.js';
import type { NodePlan } from '../../reconcile/plan/plan.js';
import type { Write } from '../../reconcile/port.js';
import type { Gate } from '../../reconcile/rollout/gate.js';
import { earliness } from '../../reconcile/rollout/rollout.js';
import { fromManifests } from '../../reconcile/sources/manifests.js';
import { holdsWrite, policyOf } from '../configs/rollout.js';
import type { LeaderContext } from '../context.js';
import type { ConfigEntry } from '../resources/entries.js';
import type { Assignment } from './assignment.js';
import { driftedFrom } from './config-drift.js';
import { converge, type Converged, type ConvergeOptions } from './converge.js';
import { brokenFellowOf } from './fellows.js';
import { freezesOn, stagersOf } from './staging.js';

export interface NodeSync extends Pick<Converged, 'trials' | 'reversals'> {
  /** What is left to do afterwards, held writes included. */
  readonly remaining: NodePlan;
  /** Left out if nothing was to be written, or allowed to be. */
  readonly result?: NodeResult;
  /** The configs whose rollouts hold a write back. */
  readonly heldBy: readonly string[];
  /** The configs that such a write is about, whether or not their own rollout holds it. */
  readonly waiting: readonly string[];
  /** By config, how early its rollout should take this node. */
  readonly early?: ReadonlyMap<string, number>;
  /** The configs that ask for something that the node lacks. */
  readonly driftedFrom: readonly string[];
  /** Those that ask for something that it lacks under a waiver. */
  readonly waivedFrom?: readonly string[];
  /** It would need a write if its waivers were gone. */
  readonly waivesWrites?: boolean;
  /** The configs with a rollout whose earlier spec stood in the way of such a write. */
  readonly dropsWaived?: readonly string[];
  /** The configs that are suspended or outside their windows, and so hold a write back. */
  readonly freezes?: readonly Hold[];
  /** It needs a write, and there may be a waiver of it that we cannot list. */
  readonly blind?: boolean;
  /** Which invalid config of a fellow member keeps back a write to a file that they share. */
  readonly brokenFellow?: string;
  /** Left out if the node was not contacted. */
  readonly reachable?: boolean;
  /** Why its writes wait for a person, if it needs any. */
  readonly hold?: string;
  /** Which refusal of its credentials kept it from being read. */
  readonly refusedLogin?: string;
}

interface SyncOptions extends Omit<ConvergeOptions, 'mayTakeBack'> {
  readonly mayWrite: () => boolean;
  /** Its namespace is being deleted. */
  readonly terminating: boolean;
  readonly hold: string | undefined;
}

export async function syncNode(
  node: AcmsNode,
  assignment: Assignment,
  { mayWrite, hold, terminating, ...options }: SyncOptions,
  context: LeaderContext,
): Promise<NodeSync> {
  const { clock } = context;
  const source = fromManifests(node, assignment.desired(node), () => clock.now());
  const { invalid, unreadable } = assignment.waivers;
  const began = clock.now();
  const holdersOf = (write: Write, observed: Observed): ConfigEntry[] =>
    stagersOf(write, node, assignment, observed).filter((config) => holdsWrite(config, node.name, write));
  const sharedWait = (write: Write): string | undefined =>
    write.reaches && assignment.foreignMember !== undefined
      ? `another shard still has ${assignment.foreignMember}, which shares this file`
      : brokenFellowOf(write, assignment);
  const gate: Gate = (write, observed) => {
    if (hold !== undefined) return hold;
    if (!mayWrite()) return 'the node may not be written to now';
    if (invalid || unreadable) return 'a waiver may cover it';
    const [freeze] = freezesOn(write, node, assignment, observed, clock.now());
    if (freeze) return freeze.message;
    const shared = sharedWait(write);
    if (shared !== undefined) return shared;
    const [holder] = holdersOf(write, observed);
    return holder && `the rollout of ${holder.name} has not reached this node`;
  };
  const mayTakeBack = !terminating && !invalid && !unreadable;
  const { result, after, held, observed, trials, reversals } = await converge(
    source,
    assignment,
    gate,
    { ...options, mayTakeBack },
    context,
  );
  if (source.offline)
    return { remaining: after, heldBy: [], waiting: [], driftedFrom: [], trials, reversals };

  const stagers = held.map(({ write }) => stagersOf(write, node, assignment, observed));
  const names = (configs: readonly ConfigEntry[]): string[] => [...new Set(configs.map(({ name }) => name))];
  const heldBy = names(held.flatMap(({ write }) => holdersOf(write, observed)));
  const namesNode = (config: ConfigEntry): number => {
    const selector = policyOf(config)?.canarySelector;
    return Number(selector !== undefined && matches(selector, node));
  };
  const freezesAt = (time: Date): Hold[] =>
    held.flatMap(({ write }) => freezesOn(write, node, assignment, observed, time));
  // A window may have opened since the gate was asked. The pass that this is then due for follows at once.
  const freezes = [
    ...new Map([...freezesAt(began), ...freezesAt(clock.now())].map((each) => [each.config, each])).values(),
  ];
  const stopped =
    hold !== undefined || invalid !== undefined || unreadable || held.some(({ write }) => sharedWait(write));
  const unwaived = after.findings.some(({ waiver }) => waiver) ? source.wanted(observed).writes : [];
  const droppersOf = (write: Write): ConfigEntry[] =>
    stagersOf(write, node, assignment, observed).filter(({ name }) => !write.sources.includes(name));
  const reads = after.targets.map((target) => observed.get(target));
  return {
    remaining: after,
    result: result.records.length > held.length ? result : undefined,
    heldBy,
    hold: held.length > 0 ? hold : undefined,
    waiting:
      heldBy.length + freezes.length > 0 || stopped
        ? [
            ...names(stagers.flat()),
            ...freezes.map(({ config }) => config),
            ...held.flatMap(({ write }) => write.sources),
          ]
        : [],
    early: new Map(assignment.configs.map((config) => [config.name, earliness(config, stagers, namesNode)])),
    driftedFrom: driftedFrom(source.desired.configs, after, observed, isDrift),
    waivedFrom: driftedFrom(source.desired.configs, after, observed, (each) => stateOf([each]) === 'Waived'),
    waivesWrites: unwaived.length > 0,
    dropsWaived: names(unwaived.flatMap(droppersOf)),
    trials,
    reversals,
    freezes,
    brokenFellow: held.map(({ write }) => brokenFellowOf(write, assignment)).find(Boolean),
    blind: unreadable && held.length > 0,
    reachable: !reads.some((read) => read.kind === 'unread' && read.unreachable),
  };
}
