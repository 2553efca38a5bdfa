/** A node's plan: plain data, so that it can be saved and applied later. */
import type { Controls, Hold } from '../../model/controls.js';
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
  /** The account that holds the row's stored quotas. */
  readonly account?: string;
  /** Nothing of the row is enforced. It is listed only because a prune spares it. */
  readonly audited?: boolean;
}

/** How much of one staged config a node can try. */
export interface Coverage {
  /** The config's values that this node does not get: another config overrides them, or no write can set them. */
  readonly untried: readonly string[];
  /** Some of them are enforced here all the same. */
  readonly unwritable: boolean;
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
  /** How many enforced values are not in place, are not waived, and wait for no restart. Left out if none. */
  readonly unmet?: number;
  /** By the name of each config with a rollout that selects the node. */
  readonly coverage?: Readonly<Record<string, Coverage>>;
  /** Whoever applies the plan holds these against the time of each node's apply. */
  readonly controls?: Controls;
  /** The configs that ask for some of the writes, and could not be written when the node was read. */
  readonly holds?: readonly Hold[];
}

/** Whether something kept the node from being planned in full. */
export function isIncomplete(plan: NodePlan): boolean {
  return plan.refusals.length > 0 || plan.findings.some(({ type }) => type === 'Unread');
}
