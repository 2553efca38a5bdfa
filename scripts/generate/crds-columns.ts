/** What `kubectl get` prints for each kind. */

export interface Column {
  readonly name: string;
  readonly type: 'string' | 'integer' | 'boolean' | 'date';
  readonly jsonPath: string;
  /** 1 shows the column only with `-o wide`. */
  readonly priority?: 1;
}

const column = (name: string, jsonPath: string, type: Column['type'] = 'string'): Column => ({
  name,
  type,
  jsonPath,
});
const wide = (narrow: Column): Column => ({ ...narrow, priority: 1 });
const ready = (field: string): string => `.status.conditions[?(@.type=="Ready")].${field}`;

const READY = [column('Ready', ready('status')), column('Reason', ready('reason'))];
const AGE = column('Age', '.metadata.creationTimestamp', 'date');
const MESSAGE = wide(column('Message', ready('message')));

export const NODE_COLUMNS: readonly Column[] = [
  column('Host', '.spec.host'),
  ...READY,
  column('Active', '.status.layers.active'),
  column('Stored', '.status.layers.stored'),
  AGE,
  wide(column('Reachable', '.status.reachable', 'boolean')),
  wide(column('Drift', '.status.drift', 'integer')),
  wide(column('Shard', '.status.shard')),
  wide(column('Changed', '.status.lastChangeTime', 'date')),
  MESSAGE,
];

export const CONFIG_COLUMNS: readonly Column[] = [
  ...READY,
  column('Selected', '.status.selected', 'integer'),
  column('In-sync', '.status.inSync', 'integer'),
  column('Drifted', '.status.drifted', 'integer'),
  column('Failed', '.status.failed', 'integer'),
  column('Pending', '.status.pending', 'integer'),
  column('Mode', '.status.mode'),
  AGE,
  wide(column('Waiting', '.status.waiting', 'integer')),
  wide(column('Waived', '.status.waived', 'integer')),
  wide(column('Next-window', '.status.nextWindow')),
  wide(column('Rollout', '.status.rollout.phase')),
  wide(column('Priority', '.spec.priority', 'integer')),
  MESSAGE,
];

export const WAIVER_COLUMNS: readonly Column[] = [
  column('State', '.status.state'),
  column('Selected', '.status.selected', 'integer'),
  // As a date, kubectl would print a time to come as <invalid>.
  column('Expires', '.spec.expires'),
  column('Reason', '.spec.reason'),
  AGE,
  MESSAGE,
];

export const REPORT_COLUMNS: readonly Column[] = [
  column('State', '.report.state'),
  column('Corrected', '.report.corrections[0].time', 'date'),
  AGE,
];
