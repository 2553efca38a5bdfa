/** What the operator writes to the API. schemas/ describes each field. */
import type { Data } from '../../data/parsed.js';
import type { Written } from '../../history/rollback.js';
import type { Mode } from '../../model/config.js';
import type { Schedule } from '../../model/controls.js';
import type { Labels } from '../../model/node.js';
import type { Report, State } from '../../model/report.js';
import type { Baseline } from '../../reconcile/rollout/health.js';
import type { Progress } from '../../reconcile/rollout/rollout.js';

export const SYNC_STATES = ['InSync', 'PendingRestart', 'Drifted', 'Waived', 'Waiting', 'Failed'] as const;
/** Where one node stands with one config. */
export type SyncState = (typeof SYNC_STATES)[number];

export const MAX_UNTRIED = 200;

export interface Condition {
  type: string;
  status: 'True' | 'False';
  reason: string;
  message: string;
  observedGeneration: number;
  lastTransitionTime: string;
}

export interface NodeConfigStatus {
  name: string;
  revision: string;
  state: SyncState;
  untried?: readonly string[];
  unwritable?: boolean;
  dropsWaived?: boolean;
  early?: number;
  reach?: number;
}

export interface Backoff {
  inputs: string;
  attempts: number;
  retryTime?: string;
  message: string;
}

export const LOGIN_KINDS = ['ssh', 'acmsmgr'] as const;

export interface RefusedLogin {
  secret: string;
  secretVersion: string;
  username: string;
  via: (typeof LOGIN_KINDS)[number];
  place: string;
  message?: string;
  time: string;
  inputs: string;
}

export interface Selection {
  labels: Labels;
  staged?: { name: string; uid: string }[];
  scheduled?: readonly Schedule[];
  held?: boolean;
  relabelTime?: string;
  lastHandledRelease?: string;
}

export interface Repair {
  setting: string;
  count: number;
  lastTime: string;
}

export const TRIAL_PHASES = [
  'Writing',
  'Soaking',
  'Healthy',
  'Unhealthy',
  'RolledBack',
  'RollbackFailed',
] as const;

export interface Trial {
  config: string;
  rollout: string;
  resumes: number;
  phase: (typeof TRIAL_PHASES)[number];
  baselines?: readonly { node: string; processes: Baseline }[];
  ranBefore?: Trial['baselines'];
  written: readonly Written[];
  soakEnd?: string;
  unhealthy?: string;
  takenBack?: readonly string[];
  notTakenBack?: string;
}

interface CommonStatus {
  observedGeneration?: number;
  lastHandledReconcileAt?: string;
  conditions?: Condition[];
}

export interface NodeStatus extends CommonStatus {
  observedLabels?: string;
  shard?: string;
  state?: State;
  reachable?: boolean;
  layers?: Report['layers'];
  drift?: number;
  pendingRestart?: string[];
  configs?: NodeConfigStatus[];
  backoff?: Backoff;
  refusedLogins?: RefusedLogin[];
  selection?: Selection;
  trials?: readonly Trial[];
  repairs?: readonly Repair[];
  lastChangeTime?: string;
  nextWindow?: string;
}

export interface KeptSpec {
  specDigest?: string;
  completedSpec?: Data;
  completedSpecGzip?: string;
  completedSpecPartial?: boolean;
}

export interface RolloutStatus extends KeptSpec {
  id?: string;
  generation: number;
  phase: Progress['phase'];
  wave: number;
  admitted?: string[];
  canaries?: string[];
  untried?: readonly string[];
  onTrial?: string[];
  failed?: string[];
  reason?: string;
  resumes?: number;
  lastHandledResume?: string;
}

export const WAIVER_STATES = ['Active', 'Expired', 'Invalid'] as const;

export interface WaiverStatus extends Omit<CommonStatus, 'lastHandledReconcileAt'> {
  state?: (typeof WAIVER_STATES)[number];
  selected?: number;
}

export interface NodeCounts {
  selected: number;
  inSync: number;
  drifted: number;
  failed: number;
  pending: number;
  waiting: number;
  suspended: number;
  pendingRestart: number;
  waived?: number;
}

export interface ConfigStatus extends CommonStatus, Partial<NodeCounts> {
  mode?: Mode;
  nextWindow?: string;
  beforeFreeze?: KeptSpec;
  rollout?: RolloutStatus;
}
