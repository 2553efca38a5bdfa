/** What a pass has to say about a node: its report, its status and its events. */
import { isDrift, type Correction, type Report } from '../model/report.js';
import { count, printable, someOf } from '../model/text.js';
import { reportOf } from '../reconcile/audit.js';
import { changesOf } from '../reconcile/changes.js';
import type { NodeResult } from '../reconcile/results.js';
import { commitOf, type Assignment } from './assignment.js';
import { conditionOf, conditionsFor, timestamp, type Verdict } from './conditions.js';
import type { Notice } from './kube/events.js';
import { placeOf, restartsOf, standingWith, verdictOf } from './node-verdict.js';
import type { Backoff, NodeStatus, Standing } from './status.js';
import type { Visit } from './visit.js';

const CHANGES_SHOWN = 5;

/** What the operator's own writes leave to be recorded. No later read could find it out. */
export interface Deeds {
  readonly corrections: readonly Correction[];
  readonly lastChangeTime: string | undefined;
  readonly backoff: Backoff | undefined;
}

export interface NodeOutcome {
  readonly verdict: Verdict;
  readonly report: Report;
  readonly drift?: number;
  readonly reachable?: boolean;
  /** The node is left for another shard to claim. */
  readonly lettingGo?: boolean;
  standing(config: string): Standing;
}

export function visitedOutcome(
  assignment: Assignment,
  visit: Visit,
  { backoff }: Deeds,
  now: Date,
): NodeOutcome {
  const { report } = reportOf(visit.remaining, { takenAt: timestamp(now), commit: commitOf(assignment) });
  return {
    verdict: verdictOf(visit, backoff),
    report,
    drift: report.findings.filter(isDrift).length,
    reachable: visit.reachable,
    standing: (config) => standingWith(config, visit, backoff),
  };
}

/** The report is replaced too: an old one that says InSync would no longer be known to be true. */
export function unvisitedOutcome(verdict: Verdict, now: Date): NodeOutcome {
  const report: Report = {
    state: 'Unknown',
    layers: {},
    tables: { active: [], stored: [] },
    findings: [],
    refusals: [verdict.message],
    takenAt: timestamp(now),
  };
  return { verdict, report, standing: () => 'Failed' };
}

export function nodeStatus(
  { entry, configs }: Assignment,
  outcome: NodeOutcome,
  { backoff, lastChangeTime }: Deeds,
  { shard, now }: { shard: string | undefined; now: Date },
): NodeStatus {
  const { verdict, report, drift, reachable } = outcome;
  const restarts = restartsOf(report.findings);
  const standings = configs.map(({ name, revision }) => ({ name, revision, state: outcome.standing(name) }));
  return {
    observedGeneration: entry.generation,
    observedLabels: entry.labelsDigest,
    lastHandledReconcileAt: entry.request,
    shard,
    reachable,
    ...(report.skipped ? {} : { state: report.state, layers: report.layers, drift }),
    pendingRestart: restarts.length > 0 ? restarts : undefined,
    configs: report.skipped === 'Suspended' || standings.length === 0 ? undefined : standings,
    backoff,
    lastChangeTime,
    conditions: conditionsFor(verdict, entry.generation, entry.status.conditions, now),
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

/** Writes that follow no change to any spec mend drift. */
export function changeNotice({ entry, configs }: Assignment, corrections: readonly Correction[]): Notice {
  const { observedGeneration, configs: before = [] } = entry.status;
  const settled = ({ state }: { state: Standing }): boolean => state !== 'Waiting' && state !== 'Failed';
  const drifted =
    observedGeneration === entry.generation &&
    before.every(settled) &&
    before.map(({ revision }) => revision).join() === configs.map(({ revision }) => revision).join();
  const changes = corrections
    .toReversed()
    .map((change) => `${placeOf(change)}: ${change.from ?? '(none)'} -> ${change.to ?? '(none)'}`);
  const message = `Made ${count(changes.length, 'change')}: ${printable(someOf(changes, CHANGES_SHOWN, '; '))}`;
  return drifted
    ? { type: 'Warning', reason: 'DriftCorrected', message }
    : { type: 'Normal', reason: 'Applied', message };
}

/** Reasons that come and go in the ordinary course of a change. */
const ROUTINE = new Set([undefined, 'InSync', 'NothingDeclared', 'WaitingForRollout', 'NoShard']);

/** The event for a change of the Ready condition, unless it is routine. */
export function verdictNotice(before: NodeStatus, after: NodeStatus): Notice | undefined {
  const [was, ready] = [conditionOf(before, 'Ready'), conditionOf(after, 'Ready')];
  if (!ready || (ready.reason === was?.reason && ready.message === was.message)) return undefined;
  if (ROUTINE.has(ready.reason) && ROUTINE.has(was?.reason)) return undefined;
  const expected = ready.status === 'True' || ready.reason === 'Suspended' || ROUTINE.has(ready.reason);
  return { type: expected ? 'Normal' : 'Warning', reason: ready.reason, message: ready.message };
}
