/** The rollouts of one run of the CLI: each config's, and the one that the flags ask for. */
import { namedCanaries, rolloutOf, type AcmsConfig, type RolloutPolicy } from '../../model/config.js';
import { byName, displayName, type AcmsNode, type Named } from '../../model/node.js';
import { matches } from '../../model/selector.js';
import type { NodePlan } from '../plan/plan.js';
import type { Write } from '../port.js';

/** Plain data, since a saved plan keeps it. */
export interface Rollout extends RolloutPolicy {
  /** Whose writes it stages. Left out: all writes. */
  readonly config?: Named;
  /** The nodes that it names as canaries, by `displayName`, whether or not they are in the run. */
  readonly canaries?: readonly string[];
}

export function stages({ config }: Rollout, node: Named, { sources }: Write): boolean {
  return config === undefined || (config.namespace === node.namespace && sources.includes(config.name));
}

/**
 * Of the configs that ask for a write, highest priority first. `fleet` is every node, also those outside the run.
 * Of the others only a soak is left, which the last wave of an earlier run may have failed.
 */
export function declaredRollouts(
  configs: readonly AcmsConfig[],
  fleet: readonly AcmsNode[],
  plans: readonly NodePlan[],
): Rollout[] {
  const asking = new Set(
    plans.flatMap(({ node: { namespace }, writes }) =>
      writes.flatMap(({ sources }) => sources.map((name) => displayName({ namespace, name }))),
    ),
  );
  const staged = configs.filter(rolloutOf).sort((a, b) => b.priority - a.priority || byName(a, b));
  const asks = (config: AcmsConfig): boolean => asking.has(displayName(config));
  const bare = ({ name, namespace }: AcmsConfig): Rollout => ({
    maxFailures: 0,
    config: { name, namespace },
  });
  return [
    ...staged.filter(asks).map((config) => ({
      ...bare(config),
      ...config.rollout,
      canaries: namedCanaries(config, fleet).map(displayName),
    })),
    ...staged.flatMap((config) => {
      const soak = config.rollout?.soak;
      return soak === undefined || asks(config) ? [] : { ...bare(config), soak };
    }),
  ];
}

/**
 * Flags add a rollout over all writes, and so can hold a write longer but never let it pass a config's wave.
 * Only the limit on failures is replaced.
 */
export function withFlags(
  declared: readonly Rollout[],
  flags: Partial<RolloutPolicy>,
  plans: readonly NodePlan[],
): Rollout[] {
  const { canary, canarySelector, batchSize, maxFailures } = flags;
  if ([canary, canarySelector, batchSize, maxFailures].every((flag) => flag === undefined))
    return [...declared];
  const canaries = plans
    .filter(({ node }) => canarySelector && matches(canarySelector, node))
    .map(({ node }) => displayName(node));
  return [
    ...declared.map((each) => ({ ...each, maxFailures: maxFailures ?? each.maxFailures })),
    {
      canary,
      canarySelector,
      canaries,
      batchSize,
      maxFailures: maxFailures ?? declared[0]?.maxFailures ?? 0,
    },
  ];
}
