/** Plans a whole fleet, and shows or saves the result. */
import type { FleetPlan } from '../../history/saved-plan.js';
import { isIncomplete } from '../../reconcile/plan/plan.js';
import { planNode } from '../../reconcile/reconcile.js';
import { declaredRollout } from '../../reconcile/rollout/staged.js';
import { planText } from '../../report/plan/text.js';
import type { Terminal } from '../terminal/terminal.js';
import type { Fleet, OpenFleet } from './connect.js';

interface PlanningOptions {
  readonly maxDeletes: number;
  /** The plan is about to be applied, so nodes with writes stay connected. */
  readonly hold?: boolean;
}

export async function planFleet(
  fleet: Fleet,
  open: OpenFleet,
  { maxDeletes, hold }: PlanningOptions,
): Promise<FleetPlan> {
  const takenAt = new Date().toISOString();
  const commit = fleet.commit();
  const nodes = await open.each(fleet.nodes, 'Reading', async (node, session) => {
    const plan = await planNode(node, fleet.desired(node), session, { maxDeletes, signal: open.signal });
    if (hold && plan.writes.length > 0) open.sessions.hold(node);
    return plan;
  });
  return { takenAt, commit: await commit, rollout: declaredRollout(fleet.configs, nodes), nodes };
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
  const changes = plan.nodes.some(({ writes }) => writes.length > 0);
  terminal.exit(plan.nodes.some(isIncomplete) ? 1 : changes ? 2 : 0);
  if (output === 'text') {
    terminal.out(planText(plan.nodes, terminal.colors));
  } else if (output === 'markdown') {
    terminal.out((await import('../../report/plan/markdown.js')).planMarkdown(plan.nodes, plan));
  } else {
    const { planDocument } = await import('../../history/saved-plan.js');
    terminal.out((await import('../../report/formats/structured.js')).structured(planDocument(plan), output));
  }
  if (out === undefined) return;
  await (await import('../../history/saved-plan.js')).savePlan(out, plan);
  terminal.err(`Saved the plan. Apply exactly this with: acmsctl apply --plan ${out}`);
}
