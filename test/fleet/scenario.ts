/** A sequence as plain data: a fleet, its configs, and what then happens. */

export type Labels = Readonly<Record<string, string>>;

export interface Rollout {
  readonly canary?: number;
  readonly canarySelector?: Labels;
  readonly batchSize?: number;
  readonly maxFailures?: number;
}

export interface Declaration {
  readonly setting: string;
  readonly value: string;
  /** Of a filter. Left out: by its code. */
  readonly byName?: boolean;
}

export interface Config {
  readonly name: string;
  readonly priority?: number;
  readonly scope?: 'active' | 'stored';
  readonly mode?: 'audit';
  readonly selector?: Labels;
  readonly rollout?: Rollout;
  readonly prune: readonly string[];
  readonly declares: readonly Declaration[];
}

export interface Member {
  readonly name: string;
  readonly labels: Labels;
  readonly suspend?: boolean;
  readonly cluster?: { readonly name: string; readonly shares: readonly string[] };
}

export interface Flags extends Rollout {
  readonly selector?: Labels;
  readonly maxDeletes?: number;
}

export type Command = {
  readonly kind: 'apply' | 'plan' | 'apply --plan' | 'rollback';
  readonly flags: Flags;
};

export type Incident = { readonly node: string } & (
  | { readonly kind: 'by hand'; readonly paths: readonly string[]; readonly value: string }
  | { readonly kind: 'restart' | 'stop'; readonly part: 'openvms' | 'manager' | 'acms' | 'qti' | 'ORDERS' }
  /** `what` is a layer, a table, or everything. */
  | { readonly kind: 'refuse'; readonly what: string }
  | { readonly kind: 'down' | 'up' }
);

export type Edit =
  { readonly kind: 'edit'; readonly config: Config } | { readonly kind: 'drop'; readonly name: string };

export type Step = Command | Incident | Edit;

export interface Scenario {
  readonly members: readonly Member[];
  readonly steps: readonly Step[];
}

export const NAME_LABEL = 'acmsoperator.io/name';

export const isCommand = (step: Step): step is Command => 'flags' in step;

export function matches(selector: Labels | undefined, { name, labels }: Member) {
  return Object.entries(selector ?? {}).every(
    ([key, value]) => (key === NAME_LABEL ? name : labels[key]) === value,
  );
}
