/** Which rollouts and which windows a write waits for. */
import type { Hold } from '../../model/controls.js';
import type { AcmsNode } from '../../model/node.js';
import type { Observed } from '../../reconcile/observe.js';
import { changesOf } from '../../reconcile/plan/changes.js';
import type { Write } from '../../reconcile/port.js';
import { fromManifests } from '../../reconcile/sources/manifests.js';
import { freezeOf } from '../configs/freeze.js';
import { policyOf } from '../configs/rollout.js';
import type { ConfigEntry } from '../resources/entries.js';
import { desiredBefore, type Assignment } from './assignment.js';
import { fellowFreezesOn } from './fellows.js';

/**
 * The configs with a rollout that ask for the write, and those whose earlier spec stood in its way.
 * Otherwise to drop a value or a row would hand it to another config, or to a prune, on every node at once.
 */
export function stagersOf(
  write: Write,
  node: AcmsNode,
  assignment: Assignment,
  observed: Observed,
): ConfigEntry[] {
  return assignment.configs.filter(
    (config) => policyOf(config) && hasSay(config, write, node, assignment, observed),
  );
}

/** The same for the configs that may not be written now: what one drops during a freeze is not handed on. */
export function freezesOn(
  write: Write,
  node: AcmsNode,
  assignment: Assignment,
  observed: Observed,
  now: Date,
): Hold[] {
  const own = assignment.configs.flatMap((config) => {
    const freeze = freezeOf(config, now);
    return freeze && hasSay(config, write, node, assignment, observed) ? freeze : [];
  });
  return [...own, ...fellowFreezesOn(write, assignment, now)];
}

/** By read of a node. To work this out for each write would take the square of their number. */
const earlierEffects = new WeakMap<Observed, Map<ConfigEntry, ReadonlySet<string>>>();

function hasSay(
  config: ConfigEntry,
  write: Write,
  node: AcmsNode,
  assignment: Assignment,
  observed: Observed,
): boolean {
  if (write.sources.includes(config.name) || config.earlier?.partial) return true;
  if (!config.earlier) return false;
  const known = earlierEffects.get(observed) ?? new Map<ConfigEntry, ReadonlySet<string>>();
  const earlier =
    known.get(config) ??
    new Set(
      fromManifests(node, desiredBefore(assignment.configs, node, config))
        .wanted(observed)
        .writes.flatMap(effectsOf),
    );
  earlierEffects.set(observed, known.set(config, earlier));
  return !effectsOf(write).every((effect) => earlier.has(effect));
}

function effectsOf(write: Write): string[] {
  return changesOf(write).map((change) => JSON.stringify([write.layer, write.table, change]));
}
