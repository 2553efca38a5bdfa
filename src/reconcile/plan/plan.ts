/** A node's plan: plain data, so that it can be saved and applied later. */
import type { Refusal } from '../../model/desired.js';
import type { AcmsNode } from '../../model/node.js';
import type { Finding, Report } from '../../model/report.js';
import type { RowRef } from '../../model/rows.js';
import type { Target, Values } from '../../model/table.js';
import type { Write } from '../port.js';

/** What a plan took for granted about one table. If it no longer holds, the plan is stale. */
export interface Precondition extends Target {
  readonly rows: readonly ExpectedRow[];
  /** The table is pruned, so any other row is a change too. */
  readonly closed: boolean;
}

export interface ExpectedRow extends RowRef {
  /** Left out: the row did not exist. */
  readonly values?: Values;
  /** The account that the row's quotas were read from. */
  readonly account?: string;
}

export interface NodePlan {
  readonly node: AcmsNode;
  readonly skipped?: Report['skipped'];
  /** What was read, or was to be. */
  readonly targets: readonly Target[];
  readonly findings: readonly Finding[];
  /** In order. Empty if there is any refusal. */
  readonly writes: readonly Write[];
  readonly refusals: readonly Refusal[];
  readonly basis: readonly Precondition[];
}

/** Whether something kept the node from being planned in full. */
export function isIncomplete(plan: NodePlan): boolean {
  return plan.refusals.length > 0 || plan.findings.some(({ type }) => type === 'Unread');
}
