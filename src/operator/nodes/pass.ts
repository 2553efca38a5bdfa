import { canonicalJson } from '../../data/digest.js';
import { dataOf, listOf } from '../../data/parsed.js';
import { messageOf } from '../../io/errors.js';
import { Turns } from '../../reconcile/fleet/sessions.js';
import { isIncomplete } from '../../reconcile/plan/plan.js';
import type { Connect } from '../../reconcile/port.js';
import type { PassEnd } from '../../runtime/queue.js';
import type { LeaderContext } from '../context.js';
import type { Inventory } from '../inventory.js';
import { NOT_FOUND, unlessRefused } from '../kube/api.js';
import type { EventRecorder } from '../kube/events.js';
import { NODES } from '../kube/objects.js';
import { statusPatch } from '../kube/status-patch.js';
import type { TerminatingNamespaces } from '../kube/terminating.js';
import type { Logins } from '../logins/logins.js';
import type { Trial } from '../resources/status.js';
import { afterFailure, waitLeft } from './apply-backoff.js';
import { sameAssignment, type Assignment } from './assignment.js';
import { MAX_CORRECTIONS, type DriftReports } from './drift-reports.js';
import { repairsAfter } from './flapping.js';
import type { Holds } from './holds.js';
import { intervalFor, type ReadAges } from './read-ages.js';
import { invalidity, NO_SHARD } from './ready-condition.js';
import {
  changeNotice,
  correctionsOf,
  correctsDrift,
  unreadSummary,
  nodeStatus,
  nodeNotices,
  summaryOfSync,
  type WriteHistory,
  type PassSummary,
} from './status.js';
import { syncNode, type NodeSync } from './sync.js';

export interface PassParts {
  readonly inventory: Inventory;
  readonly reports: DriftReports;
  readonly events: EventRecorder;
  readonly logins: Logins;
  readonly holds: Holds;
  readonly ages: ReadAges;
  readonly terminating: TerminatingNamespaces;
}

/** One pass over one node: read it, write what differs, and record what came of it. */
export class NodePass {
  /** By UID, until the API has them. An API fault must not lose a correction, or end a back-off. */
  private readonly unrecorded = new Map<string, WriteHistory>();
  private readonly turns = new Turns();
  private readonly connect: Connect;

  constructor(
    private readonly context: LeaderContext,
    private readonly parts: PassParts,
  ) {
    this.connect = context.connector(parts.logins.credentials);
  }

  /** Rejects on a fault of the API. Faults of the node go into its status. `mayBegin` is asked before an apply. */
  async run(assignment: Assignment, mayBegin: () => boolean): Promise<PassEnd> {
    const { clock, term } = this.context;
    const { logins, holds, ages, terminating } = this.parts;
    const { entry } = assignment;
    const before = this.historyOf(assignment);
    const [invalid, node] = [invalidity(assignment), entry.parsed.value];
    logins.forget(entry.key);
    if (invalid || !node) {
      const reported =
        !invalid || (await this.record(assignment, unreadSummary(invalid, clock.now()), before));
      return { result: reported ? 'done' : 'failed', idle: true };
    }

    const gate = { outdated: false };
    const stands = (): boolean => {
      gate.outdated ||= !mayBegin() || !this.stillStands(assignment);
      return !gate.outdated;
    };
    const began = clock.now().getTime();
    const isTerminating = await terminating.includes(entry.namespace, term.signal);
    const hold = holds.decide(assignment, isTerminating);
    const { waivers } = this.parts.inventory;
    const options = {
      connect: this.connect,
      stands,
      again: () => void (gate.outdated = true),
      mayWrite: () => stands() && waitLeft(before.backoff, clock.now()) === 0,
      hold: hold.reason,
      terminating: isTerminating,
      confirmNoWaivers: waivers.lack === 'absent' ? () => waivers.confirmAbsence(term.signal) : undefined,
      saveTrials: (trials: readonly Trial[]) => this.saveTrials(assignment, trials),
    };
    const synced = await this.turns.take(node, () => syncNode(node, assignment, options, this.context));
    const { remaining, reachable } = synced;
    const idle = reachable === undefined;
    const gaps = idle ? [] : remaining.findings.filter(({ type }) => type === 'Unread');
    const unread = gaps.length > 0;
    const sync = {
      ...synced,
      refusedLogin: logins.conclude(
        entry,
        gaps.map(({ message }) => message),
      ),
    };
    if (remaining.skipped ?? (!idle && !unread)) ages.reset(entry);

    const selection = hold.selectionAfter(remaining.writes.length > 0 || isIncomplete(remaining));
    const history = this.updateHistory(assignment, sync, {
      ...this.withReversals(assignment, sync, before),
      selection,
      trials: sync.trials,
    });
    const due = nextDue(assignment, sync, hold.until, began);
    const dueInMs = (): number => due - clock.now().getTime();
    if (gate.outdated || dueInMs() <= 0) {
      await this.saveTrials(assignment, sync.trials);
      return { result: 'done', againWithinMs: 0 };
    }
    const reported = await this.record(
      assignment,
      summaryOfSync(assignment, sync, history, clock.now()),
      history,
    );

    const failed = !reported || (unread && sync.refusedLogin === undefined) || history.backoff;
    const againWithinMs = Math.min(waitLeft(history.backoff, clock.now()) || Infinity, dueInMs());
    return { result: failed ? 'failed' : 'done', againWithinMs, idle };
  }

  /** Gives up a node that our selector no longer picks. What we last found may soon be untrue, so it goes too. */
  async letGo(assignment: Assignment): Promise<PassEnd> {
    const summary = { ...unreadSummary(NO_SHARD, this.context.clock.now()), lettingGo: true };
    await this.record({ ...assignment, configs: [] }, summary, this.historyOf(assignment));
    return { result: 'gone' };
  }

  forget(uid: string): void {
    this.unrecorded.delete(uid);
  }

  private stillStands(assignment: Assignment): boolean {
    const { inventory } = this.parts;
    const latest = inventory.assignment(assignment.entry.key);
    return inventory.current && latest !== undefined && sameAssignment(assignment, latest);
  }

  /** Rejects unless the status then has them, so that no write is sent without. */
  private async saveTrials({ entry }: Assignment, trials: readonly Trial[]): Promise<void> {
    const { api, term } = this.context;
    const { inventory } = this.parts;
    const latest = inventory.nodes.get(entry.key);
    if (latest?.uid !== entry.uid || !inventory.holds(latest)) return;
    if (canonicalJson(latest.status.trials ?? []) === canonicalJson(trials)) return;
    const status = { ...latest.status, trials: trials.length > 0 ? trials : undefined };
    const answer = await api.send(statusPatch(NODES, entry, status, 'uid'), term.signal);
    inventory.nodes.wrote(answer);
    if (listOf(dataOf(dataOf(answer).status).trials).length !== trials.length)
      throw new Error(
        'the API server dropped status.trials, which a soak or a rollback needs; upgrade the CRDs',
      );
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

  private historyOf({ entry, inputs }: Assignment): WriteHistory {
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

  private updateHistory(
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
    if (corrections.length > 0)
      this.parts.events.record(entry, changeNotice(drifted, corrections), term.signal);
    return history;
  }

  /**
   * The report goes first, so that whoever waits for the status finds the report that belongs to it.
   * False if it could not be written. The status is written all the same, and says so.
   */
  private async record(
    assignment: Assignment,
    summary: PassSummary,
    history: WriteHistory,
  ): Promise<boolean> {
    const { api, clock, settings, term } = this.context;
    const { inventory, reports, events, logins } = this.parts;
    const { entry } = assignment;
    const latest = inventory.nodes.get(entry.key);
    if (latest?.uid !== entry.uid || !inventory.holds(latest)) {
      this.forget(entry.uid);
      return true;
    }
    const reportFault = await reports
      .keep(entry, summary.report, history.corrections)
      .then(() => undefined, messageOf);
    const status = nodeStatus(assignment, summary, history, {
      shard: summary.lettingGo ? undefined : settings.shard?.name,
      refusedLogins: logins.refusals.metBy(entry.uid),
      reportFault,
      now: clock.now(),
    });
    if (canonicalJson(status) !== canonicalJson(latest.status)) {
      const answer = await unlessRefused(
        api.send(statusPatch(NODES, entry, status, 'uid'), term.signal),
        NOT_FOUND,
      );
      if (answer !== undefined) inventory.nodes.wrote(answer);
      for (const notice of nodeNotices(entry.status, status)) events.record(entry, notice, term.signal);
    }
    if (reportFault === undefined || history.corrections.length === 0) this.forget(entry.uid);
    else this.unrecorded.set(entry.uid, history);
    return reportFault === undefined;
  }
}

/** The first moment after `since` at which time alone changes what a pass would do or say. */
function nextDue(
  { waivers }: Assignment,
  { freezes = [], trials }: NodeSync,
  holdEnds: string | undefined,
  since: number,
): number {
  const times = [
    ...waivers.valid.map(({ expires }) => expires),
    ...freezes.map(({ opens }) => opens),
    ...trials.map(({ soakEnd }) => soakEnd),
    holdEnds,
  ];
  return Math.min(...times.map((time) => Date.parse(time ?? '')).filter((time) => time > since));
}
