import { canonicalJson } from '../../data/digest.js';
import { Turns } from '../../reconcile/fleet/sessions.js';
import { isIncomplete } from '../../reconcile/plan/plan.js';
import type { PassEnd } from '../../runtime/queue.js';
import type { LeaderContext } from '../context.js';
import type { Inventory } from '../inventory.js';
import { NOT_FOUND, unlessRefused } from '../kube/api.js';
import type { EventRecorder } from '../kube/events.js';
import { NODES } from '../kube/objects.js';
import { statusPatch } from '../kube/status-patch.js';
import { afterFailure, waitLeft } from './apply-backoff.js';
import { sameAssignment, type Assignment } from './assignment.js';
import { MAX_CORRECTIONS, type DriftReports } from './drift-reports.js';
import { invalidity, NO_SHARD } from './ready-condition.js';
import {
  changeNotice,
  correctionsOf,
  unreadSummary,
  nodeStatus,
  readinessNotice,
  summaryOfSync,
  type WriteHistory,
  type PassSummary,
} from './status.js';
import { syncNode, type NodeSync } from './sync.js';

export interface PassParts {
  readonly inventory: Inventory;
  readonly reports: DriftReports;
  readonly events: EventRecorder;
}

/** One pass over one node: read it, write what differs, and record what came of it. */
export class NodePass {
  /** By UID, until the API has them. An API fault must not lose a correction, or end a back-off. */
  private readonly unrecorded = new Map<string, WriteHistory>();
  private readonly turns = new Turns();

  constructor(
    private readonly context: LeaderContext,
    private readonly parts: PassParts,
  ) {}

  /** Rejects on a fault of the API. Faults of the node go into its status. `mayBegin` is asked before an apply. */
  async run(assignment: Assignment, mayBegin: () => boolean): Promise<PassEnd> {
    const { clock } = this.context;
    const before = this.historyOf(assignment);
    const invalid = invalidity(assignment);
    if (invalid) await this.record(assignment, unreadSummary(invalid, clock.now()), before);
    const node = assignment.entry.parsed.value;
    if (invalid || !node) return { result: 'done' };

    const gate = { outdated: false };
    const mayWrite = (): boolean => {
      gate.outdated = !mayBegin() || !this.stillStands(assignment);
      return !gate.outdated && waitLeft(before.backoff, clock.now()) === 0;
    };
    const sync = await this.turns.take(node, () => syncNode(node, assignment, mayWrite, this.context));
    const history = this.updateHistory(assignment, sync, before);
    if (gate.outdated) return { result: 'done', againWithinMs: 0 };
    await this.record(assignment, summaryOfSync(assignment, sync, history, clock.now()), history);

    const unread =
      sync.reachable !== undefined && sync.remaining.findings.some(({ type }) => type === 'Unread');
    const againWithinMs = waitLeft(history.backoff, clock.now()) || undefined;
    return { result: unread || history.backoff ? 'failed' : 'done', againWithinMs };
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

  private historyOf({ entry, inputs }: Assignment): WriteHistory {
    const { corrections, lastChangeTime, backoff } = this.unrecorded.get(entry.uid) ?? {
      ...entry.status,
      corrections: [],
    };
    return { corrections, lastChangeTime, backoff: backoff?.inputs === inputs ? backoff : undefined };
  }

  private updateHistory(
    assignment: Assignment,
    { result, remaining }: NodeSync,
    before: WriteHistory,
  ): WriteHistory {
    const { clock, metrics, settings, term } = this.context;
    const { entry, inputs } = assignment;
    if (!result) {
      const fixed = remaining.writes.length === 0 && !isIncomplete(remaining);
      return fixed ? { ...before, backoff: undefined } : before;
    }
    const now = clock.now();
    const corrections = correctionsOf(result, now);
    const failed = result.status === 'failed';
    const history: WriteHistory = {
      corrections: [...corrections, ...before.corrections].slice(0, MAX_CORRECTIONS),
      lastChangeTime: corrections[0]?.time ?? before.lastChangeTime,
      backoff: failed
        ? afterFailure(result, inputs, before.backoff, { retryMs: settings.retryMs, now })
        : undefined,
    };
    this.unrecorded.set(entry.uid, history);
    metrics.countWrites(result.records);
    if (corrections.length > 0)
      this.parts.events.record(entry, changeNotice(assignment, corrections), term.signal);
    return history;
  }

  /** The report goes first, so that whoever waits for the status finds the report that belongs to it. */
  private async record(assignment: Assignment, summary: PassSummary, history: WriteHistory): Promise<void> {
    const { api, clock, settings, term } = this.context;
    const { inventory, reports, events } = this.parts;
    const { entry } = assignment;
    if (inventory.assignment(entry.key)?.entry.uid === entry.uid) {
      await reports.keep(entry, summary.report, history.corrections);
      const status = nodeStatus(assignment, summary, history, {
        shard: summary.lettingGo ? undefined : settings.shard?.name,
        now: clock.now(),
      });
      if (canonicalJson(status) !== canonicalJson(entry.status)) {
        const answer = await unlessRefused(
          api.send(statusPatch(NODES, entry, status, 'uid'), term.signal),
          NOT_FOUND,
        );
        if (answer !== undefined) inventory.nodes.wrote(answer);
        const notice = readinessNotice(entry.status, status);
        if (notice) events.record(entry, notice, term.signal);
      }
    }
    this.forget(entry.uid);
  }
}
