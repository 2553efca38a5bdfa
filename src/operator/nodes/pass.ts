import { leftChange } from '../../reconcile/apply/results.js';
import { Turns } from '../../reconcile/fleet/sessions.js';
import { isIncomplete } from '../../reconcile/plan/plan.js';
import type { Connect } from '../../reconcile/port.js';
import type { PassEnd } from '../../runtime/queue.js';
import type { LeaderContext } from '../context.js';
import type { TerminatingNamespaces } from '../kube/terminating.js';
import type { Trial } from '../resources/status.js';
import { waitLeft } from './apply-backoff.js';
import { sameAssignment, type Assignment } from './assignment.js';
import type { Holds } from './holds.js';
import type { ReadAges } from './read-ages.js';
import { invalidity, NO_SHARD } from './ready-condition.js';
import { NodeRecorder, type RecorderParts } from './recorder.js';
import { summaryOfSync, unreadSummary, type PassSummary } from './status.js';
import { syncNode, type NodeSync } from './sync.js';
import { WriteHistories, type WriteHistory } from './write-history.js';

export interface PassParts extends RecorderParts {
  readonly holds: Holds;
  readonly ages: ReadAges;
  readonly terminating: TerminatingNamespaces;
  /** Asks for a pass over another node. */
  readonly wake: (key: string) => void;
}

/** One pass over one node: read it, write what differs, and record what came of it. */
export class NodePass {
  private readonly turns = new Turns();
  private readonly connect: Connect;
  private readonly histories: WriteHistories;
  private readonly recorder: NodeRecorder;

  constructor(
    private readonly context: LeaderContext,
    private readonly parts: PassParts,
  ) {
    this.connect = context.connector(parts.logins.credentials);
    this.histories = new WriteHistories(context, parts.events);
    this.recorder = new NodeRecorder(context, parts);
  }

  /** Rejects on a fault of the API. Faults of the node go into its status. `mayBegin` is asked before an apply. */
  async run(assignment: Assignment, mayBegin: () => boolean): Promise<PassEnd> {
    const { clock, term } = this.context;
    const { logins, holds, ages, terminating } = this.parts;
    const { entry } = assignment;
    const before = this.histories.of(assignment);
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
      saveTrials: (trials: readonly Trial[]) => this.recorder.saveTrials(assignment, trials),
    };
    const synced = await this.turns.take(node, () => syncNode(node, assignment, options, this.context));
    const { remaining, reachable, reversals } = synced;
    // They would go on saying that they have what was just taken out of their files.
    if (reversals.some(({ records }) => records.some((each) => each.write.reaches && leftChange(each))))
      for (const fellow of assignment.fellows) this.parts.wake(fellow.entry.key);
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

    const selection = hold.selectionAfter(
      remaining.writes.length > 0 || sync.waivesWrites === true || isIncomplete(remaining),
    );
    const history = this.histories.after(assignment, sync, before, selection);
    const due = nextDue(assignment, sync, hold.until, began);
    const dueInMs = (): number => due - clock.now().getTime();
    if (gate.outdated || dueInMs() <= 0) {
      await this.recorder.saveTrials(assignment, sync.trials);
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
    await this.record({ ...assignment, configs: [] }, summary, this.histories.of(assignment));
    return { result: 'gone' };
  }

  forget(uid: string): void {
    this.histories.forget(uid);
  }

  private stillStands(assignment: Assignment): boolean {
    const { inventory } = this.parts;
    const latest = inventory.assignment(assignment.entry.key);
    return inventory.current && latest !== undefined && sameAssignment(assignment, latest);
  }

  private async record(
    assignment: Assignment,
    summary: PassSummary,
    history: WriteHistory,
  ): Promise<boolean> {
    const reported = await this.recorder.record(assignment, summary, history);
    this.histories.recorded(assignment.entry.uid, history, reported);
    return reported;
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
