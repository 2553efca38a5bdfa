/** One node's way through a plan that was made earlier, which can take several waves. */
import { displayName } from '../../model/node.js';
import { goesOn, isMet, unsent, type Applied, type NodeResult, type WriteRecord } from '../apply/results.js';
import { isIncomplete, type NodePlan } from '../plan/plan.js';
import { preconditionsAfter } from '../plan/preconditions.js';
import { arrivesAt, overlaps, remainderOf } from '../plan/shared.js';
import type { Session, Write } from '../port.js';
import { auditNode, reconcileNode, type ReconcileOptions } from '../reconcile.js';
import type { NodeProgress } from '../rollout/waves.js';
import { fromPlan, type Origin } from '../sources/earlier-plan.js';
import type { Source } from '../sources/source.js';

export class NodeRun implements NodeProgress {
  pending: readonly Write[];
  failed: boolean;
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

  constructor(
    readonly plan: NodePlan,
    readonly origin: Origin,
  ) {
    this.pending = plan.writes;
    this.failed = isIncomplete(plan);
    this.result = unsent(plan);
    this.after = plan;
  }

  /** Whether a neighbour has changed the node since it was last read. */
  get isOutdated(): boolean {
    return this.after.skipped === undefined && this.fromNeighbours().length > this.seen;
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
  async audit(session: Session, signal: AbortSignal): Promise<void> {
    const { findings, unmet } = await auditNode(fromPlan(this.plan, this.origin), session, signal);
    this.after = { ...this.after, findings, unmet };
  }

  /** `holds` says why a write that is still pending waits. */
  finished(holds: (write: Write) => string | undefined, stopped: boolean): Applied {
    const reasons = new Map(
      stopped ? [] : this.pending.map((write) => [write, holds(write) ?? this.held.get(write) ?? '']),
    );
    const records = this.plan.writes.flatMap(
      (write): WriteRecord[] =>
        this.records.get(write) ?? [{ write, status: 'skipped', message: reasons.get(write) }],
    );
    const status = this.pending.length === 0 ? this.result.status : stopped ? 'interrupted' : 'halted';
    const why = this.pending.length === 0 ? this.result.reasons : [...new Set(reasons.values())];
    return { result: { node: this.plan.node, status, records, reasons: why }, after: this.after };
  }

  private inEffect(): Write[] {
    return this.sent.filter((record) => isMet(record) && !record.undo).map(({ write }) => write);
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
