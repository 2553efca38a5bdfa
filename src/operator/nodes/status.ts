/** What a pass has to say about a node: its report, its status and its events. */
import { isDrift, type Report } from '../../model/report.js';
import { reportOf } from '../../reconcile/plan/report.js';
import { reachOf } from '../../reconcile/plan/shared.js';
import { timestamp } from '../../text/timestamp.js';
import type { Notice } from '../kube/events.js';
import { conditionOf, conditionsFor, type Readiness, type Symptom } from '../resources/conditions.js';
import { MAX_UNTRIED, type NodeConfigStatus, type NodeStatus } from '../resources/status.js';
import { commitOf, type Assignment } from './assignment.js';
import { flappingSymptom } from './flapping.js';
import { restartsOf, syncStateOf, readinessOf } from './ready-condition.js';
import type { NodeSync } from './sync.js';
import type { WriteHistory } from './write-history.js';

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
        dropsWaived: sync.dropsWaived?.includes(config) || undefined,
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
