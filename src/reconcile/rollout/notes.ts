/** What a person should know of a rollout before it starts. */
import { displayName } from '../../model/node.js';
import { someOf } from '../../text/words.js';
import type { NodePlan } from '../plan/plan.js';
import { reachOf } from '../plan/shared.js';
import { stages, type Rollout } from './policies.js';
import { Waves, notStarted } from './waves.js';

const NAMES_SHOWN = 5;

/** The nodes that each rollout would send first. */
export function firstCanaries(
  rollouts: readonly Rollout[],
  plans: readonly NodePlan[],
): Map<Rollout, string[]> {
  const waves = new Waves(rollouts, plans.map(notStarted));
  waves.advance();
  return waves.canaries();
}

/** Says where the canaries that were named do not go first, and who does. */
export function standInNotes(rollouts: readonly Rollout[], plans: readonly NodePlan[]): string[] {
  const byNode = new Map(plans.map((plan) => [displayName(plan.node), plan]));
  return [...firstCanaries(rollouts, plans)].flatMap(([rollout, first]) => {
    const { config, canaries = [] } = rollout;
    const whose = config ? `${config.name}: ` : '';
    const list = (names: readonly string[]): string => someOf(names, NAMES_SHOWN);
    const leftOut = canaries.filter((name) => !byNode.has(name));
    if (first.length === 0) return [];
    if (first.some((name) => canaries.includes(name)) || canaries.length === 0) {
      const notes =
        leftOut.length > 0
          ? [`${whose}this run leaves out the canary ${list(leftOut)}, so only ${list(first)} goes first`]
          : [];
      const overruled =
        config &&
        canaries.length > 0 &&
        rollouts.some((each) => !each.config && (each.canary ?? each.canarySelector));
      return overruled
        ? [
            ...notes,
            `${whose}its canary ${list(first)} goes first with its writes; --canary does not stand in for it`,
          ]
        : notes;
    }
    const why = (name: string): string => {
      const plan = byNode.get(name);
      if (!plan) return 'is left out of this run';
      return plan.skipped === 'Suspended' ? 'is suspended' : 'needs no write of this rollout';
    };
    return [
      `${whose}the canary ${list(canaries.map((name) => `${name} ${why(name)}`))}, so ${list(first)} stands in`,
    ];
  });
}

/** Says where a canary cannot try a write alone, since it shares the file. */
export function reachNotes(rollouts: readonly Rollout[], plans: readonly NodePlan[]): string[] {
  return [...firstCanaries(rollouts, plans)].flatMap(([rollout, first]) => {
    const sharing = plans
      .filter(({ node }) => first.includes(displayName(node)))
      .map(({ node, writes }) => ({
        node,
        others: reachOf(writes.filter((write) => stages(rollout, node, write))).filter(
          (name) => !first.includes(name),
        ),
      }));
    const whose = rollout.config ? `${rollout.config.name}: ` : '';
    return sharing
      .filter(({ others }) => others.length > 0)
      .map(
        ({ node, others }) =>
          `${whose}the canary ${displayName(node)} shares files with ${someOf(others, NAMES_SHOWN)}, so what is written there reaches them at once`,
      );
  });
}
