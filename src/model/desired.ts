/** What all the configs that select a node ask of it, once priorities are settled. */
import type { AcmsConfig, Path } from './config.js';
import type { AcmsNode } from './node.js';
import type { RowRef } from './rows.js';
import type { Target } from './table.js';
import type { Waiver } from './waiver.js';

/** One config's word on one thing. */
export interface Claim {
  readonly value: string;
  readonly config: AcmsConfig;
  readonly path: Path;
}

/** The claim that stands. Nothing is written for it if its config is in audit mode. */
export interface Setting extends Claim {
  /** The claims of lower priority that said otherwise, highest first. */
  readonly overrides: readonly Claim[];
  /** Every enforcing config that says the same, whatever its priority. Each one's rollout holds the write. */
  readonly askers: readonly string[];
}

export interface DesiredRow extends RowRef {
  /** `present` or `absent`. */
  readonly presence: Setting;
  readonly fields: ReadonlyMap<string, Setting>;
}

export interface DesiredTable extends Target {
  readonly rows: readonly DesiredRow[];
  /** The config that wants undeclared rows deleted. */
  readonly prunedBy?: AcmsConfig;
  /** Every enforcing config that does. */
  readonly pruners: readonly string[];
}

/** A reason why a node must get no writes at all. */
export interface Refusal extends Target {
  readonly reason: 'Conflict' | 'Unsafe' | 'TooManyDeletes' | 'Unwritable' | 'Stale';
  readonly message: string;
  /** The configs involved. */
  readonly sources: readonly string[];
}

export interface Desired {
  /** The configs that select the node, highest priority first. */
  readonly configs: readonly AcmsConfig[];
  /** Only the tables and layers that something is declared for: no others are read. */
  readonly tables: readonly DesiredTable[];
  readonly refusals: readonly Refusal[];
  /** The other members of the node's cluster. */
  readonly members?: readonly AcmsNode[];
  /** Those that select the node, or a neighbour that it has something in common with. */
  readonly waivers?: readonly Waiver[];
}

export const NOTHING_DESIRED: Desired = { configs: [], tables: [], refusals: [] };

export function isEnforced(claim: Claim): boolean {
  return claim.config.mode === 'enforce';
}

/** The enforced claims that say otherwise at the same priority. In a conflict, the one that stands has not won. */
export function rivalsOf({ config: { priority }, overrides }: Setting): Claim[] {
  return overrides.filter((claim) => claim.config.priority === priority && isEnforced(claim));
}

export function desiredTable({ tables }: Desired, { table, layer }: Target): DesiredTable | undefined {
  return tables.find((each) => each.table === table && each.layer === layer);
}
