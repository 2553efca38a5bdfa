/** Applies plans that were made earlier to a fleet, wave by wave. */
import type { RolloutPolicy } from '../model/config.js';
import { displayName } from '../model/node.js';
import type { Finding } from '../model/report.js';
import { matches } from '../model/selector.js';
import { unsent } from './apply.js';
import { changesOf } from './changes.js';
import { waitingFor } from './findings.js';
import { isIncomplete, type NodePlan } from './plan.js';
import type { NodeResult } from './results.js';
import { haltReason, wavesOf, type Wave } from './rollout.js';

export interface Applied {
  readonly result: NodeResult;
  readonly after: NodePlan;
}

/** Runs `work` on each plan of a wave, side by side. `apply` sends that plan to its node. */
export type WaveRunner = (
  wave: Wave<NodePlan>,
  work: (plan: NodePlan, apply: () => Promise<NodeResult>) => Promise<void>,
) => Promise<unknown>;

/** With no policy there is one wave, and nothing halts it. Results are in the order of `plans`. */
export async function applyInWaves(
  plans: readonly NodePlan[],
  policy: RolloutPolicy | undefined,
  run: WaveRunner,
): Promise<Applied[]> {
  const results = new Map<NodePlan, NodeResult>();
  const changing = plans.filter(({ writes }) => writes.length > 0);
  const tally = { total: changing.length, failed: 0, failedCanaries: 0 };
  const blocked = policy && blockedCanary(plans, policy);
  const halted = (): string | undefined => blocked ?? (policy && haltReason(policy, tally));

  // Nodes with nothing to write are in no wave, but are read again too: they may have changed since.
  const idle = plans.filter(({ writes }) => writes.length === 0);
  const verifying = run(
    { canary: false, nodes: idle },
    async (plan, apply) => void results.set(plan, await apply()),
  );
  const members = changing.map((plan) => ({ ...plan.node, plan }));
  for (const { canary, nodes } of policy ? wavesOf(members, policy) : [{ canary: false, nodes: members }]) {
    if (halted() !== undefined) break;
    await run({ canary, nodes: nodes.map(({ plan }) => plan) }, async (plan, apply) => {
      if (halted() !== undefined) return;
      const result = await apply();
      results.set(plan, result);
      if (result.status !== 'failed' && result.status !== 'refused') return;
      tally.failed++;
      if (canary) tally.failedCanaries++;
    });
  }
  await verifying;
  return plans.map((plan) => {
    const result = results.get(plan) ?? unsent(plan, 'halted', [`the rollout was halted: ${halted() ?? ''}`]);
    return { result, after: { ...plan, findings: remainingFindings(plan, result) } };
  });
}

/** A chosen canary that cannot even be planned has not vouched for anything. */
function blockedCanary(plans: readonly NodePlan[], { canarySelector }: RolloutPolicy): string | undefined {
  const plan =
    canarySelector && plans.find((each) => matches(canarySelector, each.node) && isIncomplete(each));
  return plan && `the canary ${displayName(plan.node)} could not be planned in full`;
}

/** A saved plan has no manifests to compare with, so what is left is what no write was about. */
function remainingFindings(plan: NodePlan, result: NodeResult): readonly Finding[] {
  if (result.status !== 'applied') return plan.findings;
  const mended = new Set(
    plan.writes.flatMap((write) =>
      changesOf(write).map(({ key, field }) => [write.layer, write.table, key, field].join('\n')),
    ),
  );
  const isMended = (layer: string, { table, key, field }: Finding): boolean =>
    mended.has([layer, table, key, field].join('\n'));
  return plan.findings
    .filter((finding) => !isMended(finding.layer, finding))
    .map((finding) =>
      finding.restart && isMended('stored', finding)
        ? { ...finding, message: waitingFor(finding.restart) }
        : finding,
    );
}
