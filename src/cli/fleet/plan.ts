/** Plans a whole fleet, and shows or saves the result. */
import type { FleetPlan } from '../../history/saved-plan.js';
import type { AcmsNode } from '../../model/node.js';
import { planStatus } from '../../reconcile/exit-status.js';
import { withRivalsRefused } from '../../reconcile/fleet/rivals.js';
import type { NodePlan } from '../../reconcile/plan/plan.js';
import { planNode } from '../../reconcile/reconcile.js';
import { firstCanaries, reachNotes, standInNotes } from '../../reconcile/rollout/notes.js';
import { declaredRollouts, type Rollout } from '../../reconcile/rollout/policies.js';
import { fromManifests } from '../../reconcile/sources/manifests.js';
import type { Source } from '../../reconcile/sources/source.js';
import { planText } from '../../report/plan/text.js';
import { printable } from '../../text/printable.js';
import type { Fleet } from '../manifests/load.js';
import type { Terminal } from '../terminal/terminal.js';
import type { OpenFleet } from './connect.js';
import { sayIfUnchecked } from './unchecked.js';

interface PlanningOptions {
  readonly maxDeletes: number;
  /** The plan is about to be applied, so nodes with writes stay connected. */
  readonly hold?: boolean;
}

export async function planNodes(
  nodes: readonly AcmsNode[],
  sourceOf: (node: AcmsNode) => Source,
  open: OpenFleet,
  { maxDeletes, hold }: PlanningOptions,
): Promise<NodePlan[]> {
  const plans = await open.each(nodes, 'Reading', async (node, session) => {
    const plan = await planNode(sourceOf(node), session, { maxDeletes, signal: open.signal });
    if (hold && plan.writes.length > 0) open.sessions.hold(node);
    return plan;
  });
  return withRivalsRefused(plans);
}

export async function planFleet(fleet: Fleet, open: OpenFleet, options: PlanningOptions): Promise<FleetPlan> {
  const takenAt = new Date().toISOString();
  const commit = fleet.commit();
  const nodes = await planNodes(
    fleet.nodes,
    (node) => fromManifests(node, fleet.desired(node)),
    open,
    options,
  );
  const rollouts = declaredRollouts(fleet.configs, fleet.allNodes, nodes);
  const warnings = fleet.warnings.length > 0 ? fleet.warnings : undefined;
  const rollout = rollouts[0] && asOne(rollouts[0], rollouts, nodes);
  return { takenAt, commit: await commit, rollouts, rollout, warnings, nodes };
}

/** The policy of highest priority, with the canaries of all. */
function asOne(top: Rollout, rollouts: readonly Rollout[], nodes: readonly NodePlan[]): Rollout {
  return {
    ...top,
    config: undefined,
    canaries: [...new Set([...firstCanaries(rollouts, nodes).values()].flat())],
  };
}

/** Shows which nodes stand in for canaries, and whom a canary's writes reach. It returns those lines. */
export function showCanaryNotes(
  rollouts: readonly Rollout[],
  nodes: readonly NodePlan[],
  terminal: Terminal,
): string[] {
  const lines = [...standInNotes(rollouts, nodes), ...reachNotes(rollouts, nodes)].map(
    (note) => `warning: ${note}`,
  );
  terminal.err(lines.map(printable).join('\n'));
  return lines;
}

interface ShowFlags {
  readonly out?: string;
  readonly output: 'text' | 'json' | 'yaml' | 'markdown';
}

export async function showPlan(
  plan: FleetPlan,
  { out, output }: ShowFlags,
  terminal: Terminal,
): Promise<void> {
  const warnings = [...(plan.warnings ?? []), ...showCanaryNotes(plan.rollouts ?? [], plan.nodes, terminal)];
  terminal.exit(planStatus(plan.nodes));
  if (output === 'text') {
    terminal.out(planText(plan.nodes, terminal.colors));
  } else if (output === 'markdown') {
    terminal.out(
      (await import('../../report/plan/markdown.js')).planMarkdown(plan.nodes, { ...plan, warnings }),
    );
  } else {
    const { planDocument } = await import('../../history/saved-plan.js');
    terminal.out((await import('../../report/formats/structured.js')).structured(planDocument(plan), output));
  }
  sayIfUnchecked(plan.nodes, terminal);
  if (out === undefined) return;
  await (await import('../../history/saved-plan.js')).savePlan(out, plan);
  terminal.err(`Saved the plan. Apply exactly this with: acmsctl apply --plan ${out}`);
}
