/** What a pass has to say about a node: its report, its status and its events. */
import { isDrift, type Correction, type Report } from '../../model/report.js';
import type { NodeResult } from '../../reconcile/apply/results.js';
import { changesOf } from '../../reconcile/plan/changes.js';
import { reportOf } from '../../reconcile/plan/report.js';
import { reachOf } from '../../reconcile/plan/shared.js';
import { printable } from '../../text/printable.js';
import { timestamp } from '../../text/timestamp.js';
import { count, someOf } from '../../text/words.js';
import type { Notice } from '../kube/events.js';
import { conditionOf, conditionsFor, type Readiness, type Symptom } from '../resources/conditions.js';
import {
  MAX_UNTRIED,
  type Backoff,
  type NodeConfigStatus,
  type NodeStatus,
  type Repair,
  type Selection,
  type SyncState,
  type Trial,
} from '../resources/status.js';
import { commitOf, type Assignment } from './assignment.js';
import { flappingSymptom } from './flapping.js';
import { placeOf, restartsOf, syncStateOf, readinessOf } from './ready-condition.js';
import type { NodeSync } from './sync.js';

const CHANGES_SHOWN = 5;

/** What the operator's own writes leave to be recorded. No later read could find it out. */
export interface WriteHistory {
  readonly corrections: readonly Correction[];
  readonly lastChangeTime: string | undefined;
  readonly backoff: Backoff | undefined;
  readonly repairs: readonly Repair[];
  readonly selection: Selection | undefined;
  readonly trials: readonly Trial[];
}

export interface PassSummary {
  readonly readiness: Readiness;
  readonly report: Report;
  readonly drift?: number;
  readonly reachable?: boolean;
  readonly nextWindow?: string;
  /** The node is left for another shard to claim. */
  readonly lettingGo?: boolean;
  stateWith(config: string): Omit<NodeConfigStatus, 'name' | 'revision'>;
}

export function summaryOfSync(
  assignment: Assignment,
  sync: NodeSync,
  { backoff }: WriteHistory,
  now: Date,
): PassSummary {
  const { report } = reportOf(sync.remaining, { takenAt: timestamp(now), commit: commitOf(assignment) });
  return {
    readiness: readinessOf(assignment, sync, backoff),
    report,
    drift: report.findings.filter(isDrift).length,
    reachable: sync.reachable,
    nextWindow: sync.freezes?.flatMap(({ opens }) => opens ?? []).sort()[0],
    stateWith(config) {
      const { untried = [], unwritable } = sync.remaining.coverage?.[config] ?? {};
      return {
        state: syncStateOf(config, sync, backoff),
        untried: untried.length > 0 ? untried.slice(0, MAX_UNTRIED) : undefined,
        ...(unwritable && { unwritable }),
        reach: reachOf(sync.remaining.writes).length || undefined,
        early: sync.early?.get(config) || undefined,
      };
    },
  };
}

/** The report is replaced too: an old one that says InSync would no longer be known to be true. */
export function unreadSummary(readiness: Readiness, now: Date): PassSummary {
  const report: Report = {
    state: 'Unknown',
    layers: {},
    tables: { active: [], stored: [] },
    findings: [],
    refusals: [readiness.message],
    takenAt: timestamp(now),
  };
  return { readiness, report, stateWith: () => ({ state: 'Failed' }) };
}

interface Circumstances extends Pick<NodeStatus, 'shard' | 'refusedLogins'> {
  /** Why the report could not be written. */
  readonly reportFault: string | undefined;
  readonly now: Date;
}

export function nodeStatus(
  { entry, configs }: Assignment,
  summary: PassSummary,
  { backoff, lastChangeTime, repairs, selection, trials }: WriteHistory,
  { shard, refusedLogins, reportFault, now }: Circumstances,
): NodeStatus {
  const { readiness, report, drift, reachable } = summary;
  const restarts = restartsOf(report.findings);
  const states = configs.map(({ name, revision }) => ({ name, revision, ...summary.stateWith(name) }));
  const outdated: Symptom[] =
    reportFault === undefined
      ? []
      : [
          {
            type: 'ReportOutdated',
            reason: 'WriteFailed',
            message: `Cannot write the AcmsDriftReport: ${reportFault}`,
          },
        ];
  const symptoms = [flappingSymptom(repairs) ?? [], outdated].flat();
  return {
    observedGeneration: entry.generation,
    observedLabels: entry.labelsDigest,
    lastHandledReconcileAt: entry.request,
    shard,
    reachable,
    ...(report.skipped ? {} : { state: report.state, layers: report.layers, drift }),
    pendingRestart: restarts.length > 0 ? restarts : undefined,
    configs: report.skipped === 'Suspended' || states.length === 0 ? undefined : states,
    backoff,
    refusedLogins: refusedLogins?.length ? refusedLogins : undefined,
    selection,
    trials: trials.length > 0 ? trials : undefined,
    repairs: repairs.length > 0 ? repairs : undefined,
    lastChangeTime,
    nextWindow: summary.nextWindow,
    conditions: conditionsFor(readiness, entry.generation, entry.status.conditions, now, symptoms),
  };
}

/** The changes that a read has shown and that still stand, newest first. */
export function correctionsOf({ records }: NodeResult, now: Date): Correction[] {
  const time = timestamp(now);
  return records
    .filter(({ undo }) => undo?.status !== 'undone')
    .flatMap(({ write, status, fields }) => {
      const { layer, table, sources } = write;
      return changesOf(write)
        .filter(
          ({ key, field }) =>
            status === 'done' || (status === 'partial' && fields?.[field ?? key] === 'written'),
        )
        .map(({ key, field, from, to }) => ({
          time,
          layer,
          table,
          key,
          field,
          from,
          to,
          source: sources.join(', '),
        }));
    })
    .reverse();
}

/** Writes that follow no change to any spec fix drift. */
export function correctsDrift({ entry, configs }: Assignment, corrections: readonly Correction[]): boolean {
  const { observedGeneration, configs: before = [], layers = {}, backoff } = entry.status;
  // A layer that was in order can drift, though another could not be read.
  const wasInOrder =
    !backoff &&
    corrections.every(({ layer }) => layers[layer] === 'InSync' || layers[layer] === 'PendingRestart');
  const settled = ({ state }: { state: SyncState }): boolean =>
    state !== 'Waiting' && (state !== 'Failed' || wasInOrder);
  return (
    observedGeneration === entry.generation &&
    before.every(settled) &&
    before.map(({ revision }) => revision).join() === configs.map(({ revision }) => revision).join()
  );
}

export function changeNotice(drifted: boolean, corrections: readonly Correction[]): Notice {
  const changes = corrections
    .toReversed()
    .map((change) => `${placeOf(change)}: ${change.from ?? '(none)'} -> ${change.to ?? '(none)'}`);
  const message = `Made ${count(changes.length, 'change')}: ${printable(someOf(changes, CHANGES_SHOWN, '; '))}`;
  return drifted
    ? { type: 'Warning', reason: 'DriftCorrected', message, recurring: true }
    : { type: 'Normal', reason: 'Applied', message };
}

/** Reasons that come and go in the ordinary course of a change. */
const ROUTINE = new Set([undefined, 'InSync', 'NothingDeclared', 'WaitingForRollout', 'Soaking', 'NoShard']);

const AS_TOLD = new Set(['Suspended', 'ConfigSuspended', 'OutsideWindow']);

/** The events for a change of status. */
export function nodeNotices(before: NodeStatus, after: NodeStatus): Notice[] {
  const symptoms = ['Flapping', 'ReportOutdated'].flatMap((type): Notice[] => {
    const symptom = conditionOf(before, type) ? undefined : conditionOf(after, type);
    return symptom ? [{ type: 'Warning', reason: type, message: symptom.message }] : [];
  });
  return [readinessNotice(before, after) ?? [], symptoms].flat();
}

/** The event for a change of the Ready condition, unless it is routine. */
function readinessNotice(before: NodeStatus, after: NodeStatus): Notice | undefined {
  const [was, ready] = [conditionOf(before, 'Ready'), conditionOf(after, 'Ready')];
  if (!ready || (ready.reason === was?.reason && ready.message === was.message)) return undefined;
  if (ROUTINE.has(ready.reason) && ROUTINE.has(was?.reason)) return undefined;
  const expected = ready.status === 'True' || AS_TOLD.has(ready.reason) || ROUTINE.has(ready.reason);
  return { type: expected ? 'Normal' : 'Warning', reason: ready.reason, message: ready.message };
}
