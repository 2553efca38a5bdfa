/** Applies plans that were made earlier to a fleet, wave by wave. */
import type { AcmsConfig, RolloutPolicy } from '../../model/config.js';
import { byName, displayName } from '../../model/node.js';
import type { Finding } from '../../model/report.js';
import { matches } from '../../model/selector.js';
import { unsent } from '../apply/apply.js';
import { isMet, type NodeResult } from '../apply/results.js';
import { changesOf } from '../plan/changes.js';
import { waitingFor } from '../plan/findings.js';
import { isIncomplete, type NodePlan } from '../plan/plan.js';
import { canariesOf, haltReason, wavesOf, type Wave } from './rollout.js';

export interface Applied {
  readonly result: NodeResult;
  readonly after: NodePlan;
}

export interface FleetRollout extends RolloutPolicy {
  /** The nodes that go first, by name. Left out, or with none of them in the run, the policy chooses. */
  readonly canaries?: readonly string[];
}

/**
 * The rollout of the highest-priority config that has one and asks for a write. Each such config has its
 * canaries among the nodes that it changes: a node that gets other writes vouches for nothing.
 */
export function declaredRollout(
  configs: readonly AcmsConfig[],
  plans: readonly NodePlan[],
): FleetRollout | undefined {
  const staged = configs
    .toSorted((a, b) => b.priority - a.priority || byName(a, b))
    .flatMap(({ name, namespace, rollout }) => {
      if (rollout === undefined) return [];
      const changed = plans.filter(
        ({ node, writes }) =>
          node.namespace === namespace && writes.some(({ sources }) => sources.includes(name)),
      );
      return changed.length > 0 ? [{ rollout, canaries: canariesAmong(changed, rollout) }] : [];
    });
  const canaries = new Set(staged.flatMap((each) => each.canaries));
  return staged[0] && { ...staged[0].rollout, canaries: [...canaries] };
}

/** A node that was read only in part would try only part of the change, so it goes first only if all are so. */
function canariesAmong(plans: readonly NodePlan[], policy: RolloutPolicy): string[] {
  const whole = plans.filter((plan) => !isIncomplete(plan));
  const nodes = (whole.length > 0 ? whole : plans).map(({ node }) => node);
  return canariesOf(nodes, policy).map(displayName);
}

/** Runs `work` on each plan of a wave, side by side. `apply` sends that plan to its node. */
export type WaveRunner = (
  wave: Wave<NodePlan>,
  work: (plan: NodePlan, apply: () => Promise<NodeResult>) => Promise<void>,
) => Promise<unknown>;

/** With no policy there is one wave, and nothing halts it. Results are in the order of `plans`. */
export async function applyInWaves(
  plans: readonly NodePlan[],
  policy: FleetRollout | undefined,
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
  const names = new Set(policy && (policy.canaries ?? canariesAmong(changing, policy)));
  const named = members.filter((node) => names.has(displayName(node)));
  const waves = policy
    ? wavesOf(members, policy, named.length > 0 ? named : undefined)
    : [{ canary: false, nodes: members }];
  for (const { canary, nodes } of waves) {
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

/** A saved plan has no manifests to compare with, so what is left is what no standing write was about. */
function remainingFindings(plan: NodePlan, result: NodeResult): readonly Finding[] {
  // The node has changed since the plan, so the values in its findings may be true no longer.
  if (result.status === 'refused' && plan.refusals.length === 0)
    return plan.findings.filter(({ type }) => type === 'Unread');
  const standing = result.records.filter((record) => isMet(record) && record.undo?.status !== 'undone');
  const mended = new Set(
    standing.flatMap(({ write }) =>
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
