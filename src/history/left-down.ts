/** What earlier restarts left down, so that a new one does not take the next node out beside it. */
import { nodeKey } from './entries.js';
import { recentRuns } from './reader.js';
import type { StepEntry } from './run.js';

export interface LeftDown {
  readonly run: string;
  /** As steps and outages name them. They were down, or may have been. */
  readonly names: readonly string[];
}

/** By `nodeKey`, from the last run that took a step on each node. */
export async function leftDown(folder: string): Promise<Map<string, LeftDown>> {
  const found = new Map<string, LeftDown>();
  for await (const { id, steps } of recentRuns(folder)) {
    for (const step of steps.toReversed()) {
      const key = nodeKey(step.node);
      if (!found.has(key)) found.set(key, { run: id, names: downAfter(step) });
    }
  }
  return found;
}

/** A run that ended before its check has not shown that the part came back. */
function downAfter({ action, target, outcome }: StepEntry): readonly string[] {
  if (action === 'check' && outcome) return outcome.down ?? [];
  return action === 'stop' && outcome?.status === 'failed' ? [] : [target];
}
