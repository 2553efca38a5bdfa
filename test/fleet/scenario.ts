/** A sequence as plain data: a fleet, its configs, and what then happens. */

export type Labels = Readonly<Record<string, string>>;

export interface Rollout {
  readonly canary?: number;
  readonly canarySelector?: Labels;
  readonly batchSize?: number;
  readonly maxFailures?: number;
  /** In minutes. */
  readonly soak?: number;
  readonly onFailure?: 'rollback';
}

/** Times are whole hours since the sequence began, but for `daily`, an hour on the clocks of Oslo. */
export type Window = { readonly kind: 'allow' | 'deny' } & (
  { readonly from?: number; readonly until?: number } | { readonly daily: number; readonly hours: number }
);

export interface Waived {
  /** A setting, or the row, process or table that it is in. */
  readonly setting: string;
  readonly layer?: string;
  /** Of a filter. Left out: by its code. */
  readonly byName?: boolean;
}

export interface Waiver {
  readonly name: string;
  readonly selector?: Labels;
  readonly settings: readonly Waived[];
  /** In hours since the sequence began. */
  readonly expires: number;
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
  readonly suspend?: boolean;
  readonly windows?: readonly Window[];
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
  readonly ignoreWindows?: boolean;
}

export type Command = {
  readonly kind: 'apply' | 'drift' | 'plan' | 'apply --plan' | 'rollback';
  readonly flags: Flags;
  /** A saved plan or a rollback is given today's manifests too. */
  readonly informed?: boolean;
};

/** What can befall a node some time after it has been written to. */
export type Ailment =
  | 'ORDERS stops'
  | 'ORDERS restarts'
  | 'qti stops'
  | 'goes dark'
  | 'hides its processes'
  | 'fails its tasks'
  | 'loses the values';

export type Incident = { readonly node: string } & (
  | { readonly kind: 'by hand'; readonly paths: readonly string[]; readonly value: string }
  | { readonly kind: 'restart' | 'stop'; readonly part: 'openvms' | 'manager' | 'acms' | 'qti' | 'ORDERS' }
  /** `what` is a layer, a table, or everything. */
  | { readonly kind: 'refuse'; readonly what: string }
  | { readonly kind: 'frail'; readonly ailment: Ailment }
  | { readonly kind: 'down' | 'up' }
);

export type Edit =
  | { readonly kind: 'edit'; readonly config: Config }
  | { readonly kind: 'drop'; readonly name: string }
  | { readonly kind: 'waive'; readonly waiver: Waiver }
  /** Until the clock has struck that many times, so that what follows meets the very instant of a change. */
  | { readonly kind: 'wait'; readonly hours: number };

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
