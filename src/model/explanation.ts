/** What `explain` says of one node. */
import type { Question } from './collection-weights.js';
import type { Mode, Scope } from './config.js';
import type { Hold } from './controls.js';
import type { Named } from './node.js';
import type { Layer, TableName } from './table.js';
import type { Waiver } from './waiver.js';

export interface Origin {
  readonly config: string;
  readonly priority: number;
  readonly mode: Mode;
  readonly file?: string;
  readonly line?: number;
}

export interface ExplainedValue extends Origin {
  readonly value: string;
}

/** A field; or with no field, a row (`present` or `absent`); or with no key, a table (`pruned`). */
export interface ExplainedSetting extends ExplainedValue {
  readonly table: TableName;
  readonly key?: string;
  readonly field?: string;
  readonly layers: readonly Layer[];
  readonly overrides: readonly ExplainedValue[];
}

export interface RankedRow extends Origin {
  readonly key: string;
  /** Left out: no config declares it. */
  readonly state?: string;
  /** More than one row wins only where their weights are equal, and then the node decides. */
  readonly wins: boolean;
  /** Snapshots ignore weights: every matching row that has them enabled writes its own. */
  readonly snapshots: boolean;
}

export interface Ranking extends Question {
  readonly layers: readonly Layer[];
  /** The declared rows that match, most specific first. */
  readonly rows: readonly RankedRow[];
}

export interface Explanation extends Named {
  readonly suspended: boolean;
  readonly configs: readonly (Origin & { readonly scope: Scope })[];
  readonly settings: readonly ExplainedSetting[];
  readonly collections: readonly Ranking[];
  readonly conflicts: readonly string[];
  /** Those in force. Left out if there are none, as are `holds`. */
  readonly waivers?: readonly Waiver[];
  readonly holds?: readonly Hold[];
}
