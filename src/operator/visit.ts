/** The part of a pass that talks to the node. */
import type { AcmsNode } from '../model/node.js';
import type { Journal } from '../reconcile/journal.js';
import type { NodePlan } from '../reconcile/plan.js';
import { planFor } from '../reconcile/planner.js';
import { reconcileNode } from '../reconcile/reconcile.js';
import type { NodeResult } from '../reconcile/results.js';
import { commitOf, type Assignment } from './assignment.js';
import type { LeaderContext } from './context.js';
import type { ConfigEntry } from './entries.js';
import type { Term } from './kube/election.js';

export interface Visit {
  /** What is left to do afterwards, were no rollout holding anything back. */
  readonly remaining: NodePlan;
  /** Left out if nothing was to be written, or allowed to be. */
  readonly result?: NodeResult;
  /** The configs that have something to write once their rollout reaches the node. */
  readonly waitingFor: readonly string[];
  readonly reachable: boolean | undefined;
}

export async function visit(
  node: AcmsNode,
  assignment: Assignment,
  mayWrite: () => boolean,
  { connect, journals, settings, term }: LeaderContext,
): Promise<Visit> {
  const { held } = assignment;
  const { maxDeletes } = settings;
  const writing = { allowed: false };
  const session = connect(node);
  const { plan, result, after, observed } = await journals
    .use(commitOf(assignment), (journal) =>
      reconcileNode(node, assignment.desired(node, held), session, {
        maxDeletes,
        signal: term.signal,
        journal: fenced(journal, term),
        undo: true,
        mayWrite: () => (writing.allowed = mayWrite()),
      }),
    )
    .finally(() => session.close());

  const planHolding = (configs: readonly ConfigEntry[]): NodePlan =>
    planFor(node, assignment.desired(node, configs), observed, { maxDeletes });
  const contacted = plan.skipped === undefined && assignment.desired(node, held).refusals.length === 0;
  const waits = (config: ConfigEntry): boolean =>
    planHolding(held.filter((other) => other !== config)).writes.length > 0;
  const reads = contacted ? plan.targets.map((target) => observed.get(target)) : [];
  return {
    remaining: contacted && held.length > 0 ? planHolding([]) : after,
    result: writing.allowed && plan.writes.length > 0 ? result : undefined,
    waitingFor: contacted ? held.filter(waits).map(({ name }) => name) : [],
    reachable: contacted ? !reads.some((read) => read.kind === 'unread' && read.unreachable) : undefined,
  };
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
