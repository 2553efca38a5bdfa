/** What the operator has written to each node, carried from one pass to the next. */
import type { Correction } from '../../model/report.js';
import type { NodeResult } from '../../reconcile/apply/results.js';
import { changesOf } from '../../reconcile/plan/changes.js';
import { isIncomplete } from '../../reconcile/plan/plan.js';
import { printable } from '../../text/printable.js';
import { timestamp } from '../../text/timestamp.js';
import { count, someOf } from '../../text/words.js';
import type { LeaderContext } from '../context.js';
import type { EventRecorder, Notice } from '../kube/events.js';
import type { Backoff, Repair, Selection, SyncState, Trial } from '../resources/status.js';
import { afterFailure } from './apply-backoff.js';
import type { Assignment } from './assignment.js';
import { MAX_CORRECTIONS } from './drift-reports.js';
import { repairsAfter } from './flapping.js';
import { intervalFor } from './read-ages.js';
import { placeOf } from './ready-condition.js';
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

export class WriteHistories {
  /** By UID, until the API has them. An API fault must not lose a correction, or end a back-off. */
  private readonly unrecorded = new Map<string, WriteHistory>();

  constructor(
    private readonly context: LeaderContext,
    private readonly events: EventRecorder,
  ) {}

  of({ entry, inputs }: Assignment): WriteHistory {
    const {
      corrections,
      lastChangeTime,
      backoff,
      repairs = [],
    } = this.unrecorded.get(entry.uid) ?? {
      ...entry.status,
      corrections: [],
    };
    return {
      corrections,
      lastChangeTime,
      repairs,
      selection: entry.status.selection,
      trials: entry.status.trials ?? [],
      backoff: backoff?.inputs === inputs ? backoff : undefined,
    };
  }

  /** Adds what a pass has done, and counts and announces its writes. */
  after(assignment: Assignment, sync: NodeSync, before: WriteHistory, selection: Selection): WriteHistory {
    return this.withApply(assignment, sync, {
      ...this.withReversals(assignment, sync, before),
      selection,
      trials: sync.trials,
    });
  }

  /** The status has it now. The corrections are kept until the report has them too. */
  recorded(uid: string, history: WriteHistory, reported: boolean): void {
    if (reported || history.corrections.length === 0) this.forget(uid);
    else this.unrecorded.set(uid, history);
  }

  forget(uid: string): void {
    this.unrecorded.delete(uid);
  }

  /** A rollback is a change like any other, but no repair of drift. */
  private withReversals({ entry }: Assignment, { reversals }: NodeSync, before: WriteHistory): WriteHistory {
    const { clock, metrics } = this.context;
    for (const { records } of reversals) metrics.countWrites(records);
    const undone = reversals.flatMap((result) => correctionsOf(result, clock.now()));
    if (!undone[0]) return before;
    const corrections = [...undone, ...before.corrections].slice(0, MAX_CORRECTIONS);
    const history = { ...before, corrections, lastChangeTime: undone[0].time };
    this.unrecorded.set(entry.uid, history);
    return history;
  }

  private withApply(
    assignment: Assignment,
    { result, remaining }: NodeSync,
    before: WriteHistory,
  ): WriteHistory {
    const { clock, metrics, settings, term } = this.context;
    const { entry, inputs } = assignment;
    const now = clock.now();
    const corrections = result ? correctionsOf(result, now) : [];
    const drifted = correctsDrift(assignment, corrections);
    const intervalMs = intervalFor(entry, settings.resyncMs);
    const repairs = repairsAfter(before.repairs, drifted ? corrections : [], { intervalMs, now });
    if (!result) {
      const fixed = remaining.writes.length === 0 && !isIncomplete(remaining);
      return { ...before, repairs, backoff: fixed ? undefined : before.backoff };
    }
    const failed = result.status === 'failed';
    const history: WriteHistory = {
      repairs,
      selection: before.selection,
      trials: before.trials,
      corrections: [...corrections, ...before.corrections].slice(0, MAX_CORRECTIONS),
      lastChangeTime: corrections[0]?.time ?? before.lastChangeTime,
      backoff: failed
        ? afterFailure(result, inputs, before.backoff, { retryMs: settings.retryMs, now })
        : undefined,
    };
    this.unrecorded.set(entry.uid, history);
    metrics.countWrites(result.records);
    if (corrections.length > 0) this.events.record(entry, changeNotice(drifted, corrections), term.signal);
    return history;
  }
}

/** The changes that a read has shown and that still stand, newest first. */
function correctionsOf({ records }: NodeResult, now: Date): Correction[] {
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
function correctsDrift({ entry, configs }: Assignment, corrections: readonly Correction[]): boolean {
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

function changeNotice(drifted: boolean, corrections: readonly Correction[]): Notice {
  const changes = corrections
    .toReversed()
    .map((change) => `${placeOf(change)}: ${change.from ?? '(none)'} -> ${change.to ?? '(none)'}`);
  const message = `Made ${count(changes.length, 'change')}: ${printable(someOf(changes, CHANGES_SHOWN, '; '))}`;
  return drifted
    ? { type: 'Warning', reason: 'DriftCorrected', message, recurring: true }
    : { type: 'Normal', reason: 'Applied', message };
}
