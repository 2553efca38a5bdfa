/** An AcmsConfig, validated and in canonical values. */
import { DAY, SECOND } from '../text/duration.js';
import type { AcmsNode, Named } from './node.js';
import type { RowRef } from './rows.js';
import { matches, type Selector } from './selector.js';
import type { Permission, TableName, Values } from './table.js';
import type { Window } from './windows.js';

export type Scope = 'both' | 'active' | 'stored';
export type Mode = 'enforce' | 'audit';

/** Steps into a document, such as `['spec', 'traps', 0, 'min']`. */
export type Path = readonly (string | number)[];

export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** Where a path stands in its file. A resource from the API server has no place. */
export type Locator = (path: Path) => Place | undefined;

/** A count of nodes, or a share of them such as `"10%"`. */
export type Amount = number | string;

export const ON_FAILURE = ['halt', 'rollback'] as const;
export const SOAK_LIMITS = { min: SECOND, max: 7 * DAY } as const;

export interface RolloutPolicy {
  /** How many nodes go first, or which. A failure among them always halts the rollout. */
  readonly canary?: Amount;
  readonly canarySelector?: Selector;
  /** Nodes in each later wave. Left out: all the rest. */
  readonly batchSize?: Amount;
  /** The rollout halts when more nodes than this have failed. */
  readonly maxFailures: Amount;
  /** How long a wave's nodes must stay healthy before it has passed, as it was written. */
  readonly soak?: string;
  /** Left out: `halt`. */
  readonly onFailure?: (typeof ON_FAILURE)[number];
}

/** One row as one config declares it. */
export interface DeclaredRow extends RowRef {
  readonly table: TableName;
  readonly absent: boolean;
  readonly values: Values;
  /** Of the row, and of the object that holds its fields. */
  readonly path: Path;
  readonly valuesPath: Path;
}

export interface AcmsConfig extends Named {
  readonly selector: Selector;
  readonly priority: number;
  readonly scope: Scope;
  readonly mode: Mode;
  readonly prune: readonly TableName[];
  readonly allow: readonly Permission[];
  readonly rollout?: RolloutPolicy;
  /** It is audited and never written. It still owns its rows. */
  readonly suspend?: boolean;
  readonly windows?: readonly Window[];
  readonly rows: readonly DeclaredRow[];
  readonly locate: Locator;
}

/** A config in audit mode writes nothing, and so has nothing to roll out. */
export function rolloutOf({ mode, rollout }: AcmsConfig): RolloutPolicy | undefined {
  return mode === 'enforce' ? rollout : undefined;
}

/** The nodes that `canarySelector` matches among the config's own nodes, or else among the others of its namespace. */
export function namedCanaries<Node extends Pick<AcmsNode, 'name' | 'namespace' | 'labels'>>(
  config: AcmsConfig,
  nodes: readonly Node[],
): Node[] {
  const selector = config.rollout?.canarySelector;
  const matching = selector
    ? nodes.filter((node) => node.namespace === config.namespace && matches(selector, node))
    : [];
  const own = matching.filter((node) => matches(config.selector, node));
  return own.length > 0 ? own : matching;
}

/** What to say of a config that has no named canary, though it has a `canarySelector`. */
export function lostCanary({ name, namespace }: Named): string {
  return `matches no node in the namespace ${namespace}, so ${name} has no canary; check its labels`;
}
