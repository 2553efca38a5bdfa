/** The soaks that earlier runs failed, so that a rerun does not take a node that is still ill for a healthy one. */
import type { FailedSoak } from '../reconcile/apply/results.js';
import type { EarlierFailure } from '../reconcile/fleet/soaks.js';
import { WATCHED } from '../reconcile/rollout/health.js';
import { nodeKey } from './entries.js';
import { recentRuns } from './reader.js';
import { TEXT, array, guard, record } from './shapes.js';

const COUNT = { type: 'integer', minimum: 0 } as const;
const RAN = record(
  { entity: { enum: WATCHED } },
  { name: TEXT, pid: TEXT, startedAt: TEXT, tasks: COUNT, failures: COUNT },
);

const areFailures = guard<readonly FailedSoak[]>(
  array(record({ node: TEXT, reason: TEXT, ran: array(RAN) })),
);

/** For each config and node, the last run that wrote decides. A rollback starts nothing, so it clears nothing. */
export async function failedSoaks(folder: string): Promise<EarlierFailure[]> {
  const lastRun = new Map<string, string>();
  const failures: EarlierFailure[] = [];
  for await (const { id, entries, rollbackOf } of recentRuns(folder)) {
    for (const { node, write, outcome, undoes } of rollbackOf === undefined ? entries : []) {
      if (undoes !== undefined) continue;
      const sources = write.sources.filter((config) => {
        const key = `${nodeKey(node)} ${config}`;
        if (!lastRun.has(key)) lastRun.set(key, id);
        return lastRun.get(key) === id;
      });
      const unhealthy = outcome?.unhealthy;
      if (unhealthy && areFailures(unhealthy))
        failures.push(...unhealthy.map((each) => ({ ...each, run: id, write: { ...write, sources } })));
    }
  }
  return failures;
}
