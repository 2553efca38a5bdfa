/** A restart, or its plan, for `-o json` and `-o yaml`. */
import { API_VERSION } from '../../model/node.js';
import { nameOf } from '../../reconcile/restart/parts.js';
import { loadOf, stoppedIn } from '../../reconcile/restart/plan.js';
import type { RestartResult } from '../../reconcile/restart/rolling.js';

interface About {
  readonly dryRun: boolean;
  readonly commit?: string;
  readonly run?: string;
  readonly head?: string;
}

export function restartDocument(results: readonly RestartResult[], about: About): object {
  const nodes = results.map(({ plan, ...result }) => ({
    name: plan.node.name,
    namespace: plan.node.namespace,
    skipped: plan.skipped,
    ...result,
    restarts: plan.parts.map(({ part, ...rest }) => ({ ...part, target: nameOf(part), ...rest })),
    alsoChanges: plan.alsoChanges,
    stopped: stoppedIn(plan),
    load: loadOf(plan),
  }));
  return { apiVersion: API_VERSION, kind: 'AcmsRestart', ...about, nodes };
}
