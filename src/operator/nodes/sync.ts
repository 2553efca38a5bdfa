/** The part of a pass that talks to the node. */
import type { AcmsNode } from '../../model/node.js';
import type { Journal } from '../../reconcile/apply/journal.js';
import type { ApplyStatus, NodeResult } from '../../reconcile/apply/results.js';
import type { NodePlan } from '../../reconcile/plan/plan.js';
import { offlinePlan, planFor } from '../../reconcile/plan/planner.js';
import { expressible, reconcileNode } from '../../reconcile/reconcile.js';
import type { LeaderContext } from '../context.js';
import type { Term } from '../kube/election.js';
import type { ConfigEntry } from '../resources/entries.js';
import { commitOf, type Assignment } from './assignment.js';
import { driftedFrom } from './config-drift.js';

export interface NodeSync {
  /** What is left to do afterwards, were no rollout holding anything back. */
  readonly remaining: NodePlan;
  /** Left out if nothing was to be written, or allowed to be. */
  readonly result?: NodeResult;
  /** The configs that have something to write once their rollout reaches the node. */
  readonly waitingFor: readonly string[];
  /** The configs that ask for something that the node lacks. */
  readonly driftedFrom: readonly string[];
  /** Left out if the node was not contacted. */
  readonly reachable?: boolean;
}

const TRIED: readonly ApplyStatus[] = ['applied', 'failed', 'interrupted'];

export async function syncNode(
  node: AcmsNode,
  assignment: Assignment,
  mayWrite: () => boolean,
  { connect, journals, settings, term }: LeaderContext,
): Promise<NodeSync> {
  const { held } = assignment;
  const { maxDeletes } = settings;
  const desired = assignment.desired(node, held);
  const session = connect(node);
  try {
    const { result, after, observed } = await journals.use(commitOf(assignment), (journal) => {
      const writing = { journal: fenced(journal, term), undo: true, mayWrite };
      return reconcileNode(node, desired, session, { ...writing, maxDeletes, signal: term.signal });
    });
    if (offlinePlan(node, desired)) return { remaining: after, waitingFor: [], driftedFrom: [] };

    const planHolding = (configs: readonly ConfigEntry[]): NodePlan =>
      expressible(planFor(node, assignment.desired(node, configs), observed, { maxDeletes }), session);
    const waits = (config: ConfigEntry): boolean =>
      planHolding(held.filter((other) => other !== config)).writes.length > 0;
    const reads = after.targets.map((target) => observed.get(target));
    const remaining = held.length > 0 ? planHolding([]) : after;
    return {
      remaining,
      driftedFrom: driftedFrom(assignment.desired(node, []).configs, remaining, observed),
      result: TRIED.includes(result.status) ? result : undefined,
      waitingFor: held.filter(waits).map(({ name }) => name),
      reachable: !reads.some((read) => read.kind === 'unread' && read.unreachable),
    };
  } finally {
    await session.close();
  }
}

/** The journal is the last stop before each write, so this is where an overdue term is made to abort. */
function fenced(journal: Journal, term: Term): Journal {
  return {
    async intend(node, write, undoes) {
      const entry = await journal.intend(node, write, undoes);
      term.held();
      return entry;
    },
    settle: (entry, outcome) => journal.settle(entry, outcome),
  };
}
