/** Half a rollback leaves a node in a state that nobody chose, so it is refused before its first write. */
import type { Refusal } from '../model/desired.js';
import type { NodePlan } from '../reconcile/plan/plan.js';

/** A node of which something is unread gets none of its writes. */
export function wholeOrRefused(plan: NodePlan): NodePlan {
  const unread = plan.findings.find(({ type }) => type === 'Unread');
  if (!unread || plan.writes.length === 0) return plan;
  const { layer, table } = unread;
  const refusal: Refusal = {
    layer,
    table,
    reason: 'Unsafe',
    message: `only part of the run can be taken back while ${layer} ${table} is unread; fix that, or pass --partial to take back the rest now`,
    sources: [],
  };
  return { ...plan, writes: [], refusals: [refusal] };
}
