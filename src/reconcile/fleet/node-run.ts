/** One node's way through a plan that was made earlier, which can take several waves. */
import { displayName } from '../../model/node.js';
import type { Finding } from '../../model/report.js';
import {
  goesOn,
  isMet,
  unsent,
  type Applied,
  type NodeResult,
  type Outcome,
  type WriteRecord,
} from '../apply/results.js';
import { isIncomplete, type NodePlan } from '../plan/plan.js';
import { preconditionsAfter } from '../plan/preconditions.js';
import { arrivesAt, overlaps, remainderOf } from '../plan/shared.js';
import type { Session, Write } from '../port.js';
import { auditNode, reconcileNode, type ReconcileOptions } from '../reconcile.js';
import type { NodeProgress } from '../rollout/waves.js';
import { fromPlan, type Origin } from '../sources/earlier-plan.js';
import type { Source } from '../sources/source.js';

export type Step = (run: NodeRun, session: Session) => Promise<void>;
/** Takes a step on the nodes side by side. */
export type EachRun = (runs: readonly NodeRun[], label: string, step: Step) => Promise<unknown>;

export class NodeRun implements NodeProgress {
  pending: readonly Write[];
  failed: boolean;
  soaking: readonly Write[] = [];
  unhealthy: NodeProgress['unhealthy'];
  /** The runs of the node's twins and fellow members. */
  neighbours: readonly NodeRun[] = [];
  private result: NodeResult;
  private after: NodePlan;
  /** By planned write: what was sent for it, and why it was last held. */
  private readonly records = new Map<Write, WriteRecord[]>();
  private readonly held = new Map<Write, string>();
  private readonly sent: WriteRecord[] = [];
  /** How many of its neighbours' writes the last read had seen. */
  private seen = 0;
  /** What came of the writes that a halt took back, and whether the node has been read since. */
  private readonly undos = new Map<WriteRecord, Outcome['undo']>();
  private readonly whyTakenBack = new Set<string>();
  private unreadSince = false;

  constructor(
    readonly plan: NodePlan,
    readonly origin: Origin,
  ) {
    this.pending = plan.writes;
    this.failed = isIncomplete(plan);
    this.result = unsent(plan);
    this.after = plan;
  }

  /** Whether a neighbour or a rollback has changed the node since it was last read. */
  get isOutdated(): boolean {
    return this.after.skipped === undefined && (this.unreadSince || this.fromNeighbours().length > this.seen);
  }

  /** Reads the node, holds it against the plan, and sends what the gate lets through. */
  async reconcile(session: Session, options: ReconcileOptions): Promise<void> {
    const theirs = this.fromNeighbours();
    const earlier = [...this.inEffect(), ...theirs.map(({ write }) => write)];
    const planned = new Map<Write, Write>();
    const source = this.source(earlier, planned);
    const { result, after, held, plan } = await reconcileNode(source, session, options);

    this.sent.push(...result.records);
    const heldNow = new Map(held.map(({ write, reason }) => [planned.get(write), reason]));
    for (const write of plan.refusals.length > 0 ? [] : this.pending) {
      const reason = heldNow.get(write);
      const sent = result.records.filter((record) => planned.get(record.write) === write);
      const through = theirs.find((each) => overlaps(each.write, write))?.node;
      const message = through && `written through ${through}`;
      if (reason !== undefined) this.held.set(write, reason);
      else if (plan.skipped === undefined)
        this.records.set(write, sent.length > 0 ? sent : [{ write, status: 'already', message }]);
    }
    // To find every write in place, or held, takes nothing from what an earlier wave has done.
    if (result.status !== 'unchanged' && result.status !== 'halted') this.result = result;
    else if (result.records.some(isMet)) this.result = { ...result, status: 'applied', reasons: [] };
    this.after = after;
    this.seen = theirs.length;
    this.pending = goesOn(result) ? this.pending.filter((write) => heldNow.has(write)) : [];
    this.failed = !goesOn(result) || isIncomplete(after);
  }

  /** For the findings alone. */
  async audit(session: Session, signal: AbortSignal): Promise<readonly Finding[]> {
    const { findings, unmet } = await auditNode(fromPlan(this.plan, this.origin), session, signal);
    if (!signal.aborted) this.after = { ...this.after, findings, unmet };
    return findings;
  }

  /** It gets no further write. */
  refuse(reason: string): void {
    this.result = { ...this.result, status: 'refused', reasons: [reason] };
    [this.pending, this.failed] = [[], true];
  }

  /** It has failed the soak of `writes`, and gets no further one. */
  fallIll(why: readonly string[], writes: readonly Write[]): void {
    const all = [...new Set([...(this.unhealthy?.why ?? []), ...why])];
    this.unhealthy = { why: all, writes: [...(this.unhealthy?.writes ?? []), ...writes] };
    [this.pending, this.failed] = [[], true];
  }

  /** Notes what came of reversing a write, which was sent to this node or to a neighbour. */
  takenBack(write: Write, undo: Outcome['undo'], why: string): void {
    for (const record of [...this.records.values()].flat()) {
      const isIt = this.sent.includes(record)
        ? record.write.values === write.values
        : isCopy(record.write, write);
      if (isIt) this.undos.set(record, undo);
    }
    this.whyTakenBack.add(why);
    this.unreadSince = true;
  }

  /** `holds` says why a write that is still pending waits. */
  finished(holds: (write: Write) => string | undefined, stopped: boolean): Applied {
    const reasons = new Map(
      stopped ? [] : this.pending.map((write) => [write, holds(write) ?? this.held.get(write) ?? '']),
    );
    const records = this.plan.writes.flatMap(
      (write): WriteRecord[] =>
        this.records.get(write)?.map((record) => this.withUndo(record)) ?? [
          { write, status: 'skipped', message: reasons.get(write) },
        ],
    );
    const status = this.pending.length === 0 ? this.result.status : stopped ? 'interrupted' : 'halted';
    const why = this.pending.length === 0 ? this.result.reasons : [...new Set(reasons.values())];
    const result = this.afterSoak({ node: this.plan.node, status, records, reasons: why });
    return { result, after: this.after };
  }

  inEffect(): Write[] {
    const isBack = (record: WriteRecord): boolean => this.undos.get(record)?.status === 'undone';
    return this.sent
      .filter((record) => isMet(record) && !record.undo && !isBack(record))
      .map(({ write }) => write);
  }

  private withUndo(record: WriteRecord): WriteRecord {
    const undo = this.undos.get(record);
    return undo ? { ...record, undo } : record;
  }

  /** A node is not `applied` if it is ill, if its soak was cut short, or if its change was taken back. */
  private afterSoak(result: NodeResult): NodeResult {
    const reasons = [...new Set([...result.reasons, ...this.whyTakenBack])];
    if (this.unhealthy) {
      const { why } = this.unhealthy;
      const ailments = why.map((each) => `unhealthy: ${each}`);
      return { ...result, status: 'failed', reasons: [...ailments, ...reasons], unhealthy: why };
    }
    if (!goesOn(result)) return { ...result, reasons };
    if (this.soaking.length > 0)
      return {
        ...result,
        status: 'interrupted',
        reasons: [...reasons, 'its soak was cut short, so its health is not known'],
      };
    return { ...result, reasons, ...(this.undos.size > 0 && { status: 'halted' }) };
  }

  private fromNeighbours(): { write: Write; node: string }[] {
    return this.neighbours.flatMap((other) =>
      other
        .inEffect()
        .filter((write) => arrivesAt(write, other.plan.node, this.plan.node))
        .map((write) => ({ write, node: displayName(other.plan.node) })),
    );
  }

  /** The rest of the plan, given the `earlier` writes of this run. It notes in `planned` what each write stands for. */
  private source(earlier: readonly Write[], planned: Map<Write, Write>): Source {
    const rest = { ...this.plan, writes: this.pending, basis: preconditionsAfter(this.plan.basis, earlier) };
    const source = fromPlan(rest, this.origin);
    return {
      ...source,
      wanted: (observed, waived) => {
        for (const write of this.pending) {
          const left = earlier.some((each) => overlaps(each, write)) ? remainderOf(write, observed) : [write];
          for (const each of left) planned.set(each, write);
        }
        return { ...source.wanted(observed, waived), writes: [...planned.keys()] };
      },
    };
  }
}

/** Whether a write that was found in place is the one that went through a neighbour. */
function isCopy(planned: Write, sent: Write): boolean {
  return overlaps(planned, sent) && planned.sources.some((config) => sent.sources.includes(config));
}
