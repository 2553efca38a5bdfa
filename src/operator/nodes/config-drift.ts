/** Which configs a node differs from. A finding names one source, but several configs can ask for one value. */
import { desiredFor } from '../../manifests/merge.js';
import type { AcmsConfig } from '../../model/config.js';
import type { Finding } from '../../model/report.js';
import type { Observed } from '../../reconcile/observe.js';
import type { NodePlan } from '../../reconcile/plan/plan.js';
import { fromManifests } from '../../reconcile/sources/manifests.js';

/** The configs that the plan's drift of one kind names, and those that would by themselves find some of the same. */
export function driftedFrom(
  configs: readonly AcmsConfig[],
  { node, findings }: NodePlan,
  observed: Observed,
  isOfKind: (finding: Finding) => boolean,
): string[] {
  const drift = findings.filter(isOfKind);
  if (drift.length === 0) return [];
  const found = new Set(drift.map(gist));
  const alone = (config: AcmsConfig): readonly Finding[] =>
    fromManifests(node, desiredFor(node, [config])).assess(observed).findings;
  return configs
    .filter(
      (config) =>
        drift.some(({ source }) => source === config.name) ||
        alone(config).some((finding) => found.has(gist(finding))),
    )
    .map(({ name }) => name);
}

/** A missing row is the same finding whichever of its fields a config declares. */
function gist({ type, layer, table, key, field, desired }: Finding): string {
  return JSON.stringify([type, layer, table, key, field, type === 'Missing' ? '' : desired]);
}
