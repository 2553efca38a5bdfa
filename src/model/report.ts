/** AcmsDriftReport: one node's audit result, as the CLI prints it and the operator stores it. */
import type { API_VERSION, Labels, Named } from './node.js';
import type { Layer, Restart, TableName, Target } from './table.js';
import type { WaiverMark } from './waiver.js';

export const FINDING_TYPES = [
  'Changed',
  'Missing',
  'Unexpected',
  'PendingRestart',
  'Unmanaged',
  'Unread',
] as const;
export type FindingType = (typeof FINDING_TYPES)[number];

/** Worst first. */
export const STATES = ['Unknown', 'Drifted', 'Waived', 'PendingRestart', 'InSync'] as const;
export type State = (typeof STATES)[number];

export interface Finding extends Target {
  readonly type: FindingType;
  /** The field in a table of one row, else the row's key. Left out when it is about the whole table. */
  readonly key?: string;
  readonly field?: string;
  readonly desired?: string;
  readonly actual?: string;
  /** The AcmsConfig that asks for it. */
  readonly source?: string;
  /** What a PendingRestart waits for. */
  readonly restart?: Restart;
  /** It is left alone until this expires, and is drift again then. */
  readonly waiver?: WaiverMark;
  /** What it means. It can hold a node's own text. */
  readonly message: string;
}

/** Drift that the operator repaired. `from` is left out for an added row, and `to` for a deleted one. */
export interface Correction extends Target {
  readonly key: string;
  readonly field?: string;
  readonly from?: string;
  readonly to?: string;
  readonly source?: string;
  readonly time: string;
}

export interface Report {
  readonly state: State;
  /** Of each layer that something is declared for. */
  readonly layers: Readonly<Partial<Record<Layer, State>>>;
  /** The tables that were audited, or were to be. */
  readonly tables: Readonly<Record<Layer, readonly TableName[]>>;
  readonly findings: readonly Finding[];
  /** How many findings were left out to bound the size. */
  readonly omittedFindings?: number;
  /** Why the node was not contacted. Its state is then Unknown, but that is no failure. */
  readonly skipped?: 'Suspended' | 'NothingDeclared';
  /** Why the node gets no writes. */
  readonly refusals?: readonly string[];
  readonly corrections?: readonly Correction[];
  /** ISO 8601. The operator keeps the time at which the findings last changed. */
  readonly takenAt: string;
  /** The Git commit of the manifests, followed by `-dirty` if they had uncommitted changes. */
  readonly commit?: string;
}

export const FRESHNESS_STATES = ['Fresh', 'Stale', 'Unconfirmed'] as const;

/** Whether an operator's report was still being kept up when it was read. Unconfirmed: its Lease was not at hand. */
export interface Freshness {
  readonly state: (typeof FRESHNESS_STATES)[number];
  /** A pass found the report true at or after this time. */
  readonly confirmedAt?: string;
  readonly ageSeconds?: number;
}

export interface DriftReport {
  readonly apiVersion: typeof API_VERSION;
  readonly kind: 'AcmsDriftReport';
  readonly metadata: Named & { readonly labels?: Labels };
  readonly report: Report;
  /** The reader works it out; it is not stored in the cluster. */
  readonly freshness?: Freshness;
}

const STATE_OF: Readonly<Record<FindingType, State>> = {
  Unread: 'Unknown',
  Changed: 'Drifted',
  Missing: 'Drifted',
  Unexpected: 'Drifted',
  PendingRestart: 'PendingRestart',
  Unmanaged: 'InSync',
};

export function stateOf(findings: readonly Finding[]): State {
  return STATES.find((state) => findings.some((finding) => stateFrom(finding) === state)) ?? 'InSync';
}

function stateFrom({ type, waiver }: Finding): State {
  return waiver && STATE_OF[type] === 'Drifted' ? 'Waived' : STATE_OF[type];
}

/** Drift that no waiver covers. */
export function isDrift(finding: Finding): boolean {
  return stateFrom(finding) === 'Drifted';
}

/** Drift that a waiver covers. */
export function isWaived(finding: Finding): boolean {
  return stateFrom(finding) === 'Waived';
}

/** What could not be read is never excused. */
export function isWaivable({ type, key }: Finding): boolean {
  return key !== undefined && (STATE_OF[type] === 'Drifted' || type === 'PendingRestart');
}

/** A run that looked at no node has shown nothing, unless all of them were suspended on purpose. */
export function checkedNothing(nodes: readonly Pick<Report, 'skipped'>[]): boolean {
  return (
    nodes.every(({ skipped }) => skipped !== undefined) &&
    nodes.some(({ skipped }) => skipped !== 'Suspended')
  );
}
