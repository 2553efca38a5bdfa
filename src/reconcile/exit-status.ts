/** What a run comes to. Exit 0 is a promise, so it is made in this one place, from each node's last read. */
import { checkedNothing } from '../model/report.js';
import type { Applied } from './apply/results.js';
import { isIncomplete, type NodePlan } from './plan/plan.js';

/** 1 if a node could not be planned in full, else 2 if an enforced value is not in place. */
export function planStatus(plans: readonly NodePlan[]): 0 | 1 | 2 {
  if (checkedNothing(plans) || plans.some(isIncomplete)) return 1;
  return plans.some(({ writes, unmet }) => writes.length > 0 || unmet !== undefined) ? 2 : 0;
}

/** 0 only if every write went in, and a plan would now find nothing to do. */
export function applyStatus(applied: readonly Applied[]): 0 | 1 {
  const written = applied.every(({ result }) => result.status === 'applied' || result.status === 'unchanged');
  return written && planStatus(applied.map(({ after }) => after)) === 0 ? 0 : 1;
}
