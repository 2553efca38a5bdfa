/** Audits each node on its interval, and at once when what the manifests ask of it changes. */
import { digest } from '../../data/digest.js';
import { messageOf } from '../../io/errors.js';
import type { Log } from '../../io/log.js';
import type { AcmsConfig } from '../../model/config.js';
import type { Desired } from '../../model/desired.js';
import { neighboursAmong } from '../../model/neighbours.js';
import { displayName, intervalOf, type AcmsNode, type Named } from '../../model/node.js';
import type { Report } from '../../model/report.js';
import { reportOf } from '../../reconcile/plan/report.js';
import type { Connect } from '../../reconcile/port.js';
import { fromManifests } from '../../reconcile/sources/manifests.js';
import { staleAfter } from '../../report/drift/watermark.js';
import type { Clock } from '../../runtime/clock.js';
import { WorkQueue, type PassEnd } from '../../runtime/queue.js';
import { RateFloor, spacingFor } from '../../runtime/rate-floor.js';
import { aborted, withChildSignal } from '../../runtime/signals.js';
import { SECOND } from '../../text/duration.js';
import { timestamp } from '../../text/timestamp.js';
import type { FleetState } from '../fleet-state.js';
import type { Manifests } from './manifests.js';
import { NodeReader } from './pass.js';

/** A node that was not read in full is tried again after this, and then ever less often, up to its interval. */
const RETRY_MS = 30 * SECOND;

export interface AuditorOptions {
  readonly connect: Connect;
  readonly concurrency: number;
  readonly intervalMs: number;
  readonly state: FleetState;
  readonly clock: Clock;
  readonly log: Log;
  readonly signal: AbortSignal;
}

interface Assignment {
  readonly node: AcmsNode;
  readonly desired: Desired;
  /** Differs whenever an audit could find something else. */
  readonly inputs: string;
}

export class Auditor {
  private assignments = new Map<string, Assignment>();
  private commit: string | undefined;
  private readonly queue: WorkQueue;
  private readonly reader: NodeReader;
  /** By node, what cancels the pass that is due when its first waiver expires. */
  private readonly alarms = new Map<string, () => void>();

  constructor(private readonly options: AuditorOptions) {
    const { clock, concurrency, intervalMs } = options;
    this.reader = new NodeReader(clock);
    const pace = { resyncMs: intervalMs, retryMs: RETRY_MS };
    this.queue = new WorkQueue({
      ...pace,
      clock,
      concurrency,
      floor: new RateFloor(clock, spacingFor(pace)),
      intervalOf: (key) => {
        const node = this.assignments.get(key)?.node;
        return node && intervalOf(node, intervalMs);
      },
      pass: (key) => this.pass(key),
    });
  }

  get nodes(): AcmsNode[] {
    return Array.from(this.assignments.values(), ({ node }) => node);
  }

  /** Returns how many nodes are new, changed or gone. */
  adopt(manifests: Manifests, commit: string | undefined): number {
    const { state } = this.options;
    const before = this.assignments;
    this.assignments = assignmentsOf(manifests);
    this.commit = commit;
    let changed = 0;
    for (const [key, assignment] of this.assignments) {
      const earlier = before.get(key);
      before.delete(key);
      if (earlier?.inputs === assignment.inputs) {
        state.carryOver(assignment.node, commit);
        continue;
      }
      changed++;
      this.expect(assignment, earlier ? 'not read since its manifests changed' : 'not read yet');
      this.queue.add(key);
    }
    for (const { node } of before.values()) state.forget(node);
    return changed + before.size;
  }

  passSoon(node: Named): void {
    this.queue.add(displayName(node));
  }

  async run(): Promise<void> {
    this.queue.start();
    await aborted(this.options.signal);
    await this.queue.stop();
    for (const cancel of this.alarms.values()) cancel();
  }

  /** An expiry beyond the next pass is left to that pass. */
  private passAtExpiry(key: string, { findings }: Report, intervalMs: number): void {
    const { clock } = this.options;
    const first = findings.reduce(
      (time, { waiver }) => (waiver ? Math.min(time, Date.parse(waiver.expires)) : time),
      Infinity,
    );
    const ms = first - clock.now().getTime();
    this.alarms.get(key)?.();
    this.alarms.delete(key);
    if (ms <= intervalMs)
      this.alarms.set(
        key,
        clock.after(ms, () => this.queue.add(key)),
      );
  }

  private expect({ node, desired }: Assignment, why: string): void {
    const { state, clock, intervalMs } = this.options;
    const { offline, targets } = fromManifests(node, desired);
    const plan = offline ?? { node, targets, findings: [], writes: [], refusals: [], basis: [] };
    const item = reportOf(plan, { takenAt: timeOf(clock), commit: this.commit });
    state.expect(item, why, staleAfter(intervalOf(node, intervalMs)));
  }

  private async pass(key: string): Promise<PassEnd> {
    const { connect, state, clock, log, signal } = this.options;
    const assignment = this.assignments.get(key);
    if (!assignment) return { result: 'gone' };
    const { node, desired, inputs } = assignment;
    const intervalMs = intervalOf(node, this.options.intervalMs);
    const [started, takenAt] = [clock.elapsed(), timeOf(clock)];
    const isWanted = (): boolean => !signal.aborted && this.assignments.get(key)?.inputs === inputs;
    let complete = false;
    try {
      const session = connect(node);
      const { plan, ...read } = await withChildSignal(signal, (pass) =>
        this.reader.read(node, desired, session, pass.signal),
      ).finally(() => session.close());
      const item = reportOf(plan, { takenAt, commit: this.commit });
      complete = item.report.state !== 'Unknown' || plan.skipped !== undefined;
      this.passAtExpiry(key, item.report, intervalMs);
      if (isWanted())
        state.record({ item, ...read, ageMs: clock.elapsed() - started, freshForMs: staleAfter(intervalMs) });
    } catch (error) {
      log.error('Cannot finish a pass; it will be tried again.', { node: key, error: messageOf(error) });
      if (isWanted()) this.expect(assignment, `the pass failed: ${messageOf(error)}`);
    }
    return { result: complete ? 'done' : 'failed' };
  }
}

function timeOf(clock: Clock): string {
  return timestamp(clock.now().getTime());
}

/** What is asked of a node follows from it, its configs and waivers, and those of its twins and fellow members. */
function assignmentsOf({ nodes, allNodes, desired }: Manifests): Map<string, Assignment> {
  const neighbours = neighboursAmong(allNodes);
  const digests = new Map<AcmsConfig | AcmsNode, string>();
  const once = (of: AcmsConfig | AcmsNode, content: () => unknown): string => {
    const known = digests.get(of) ?? digest(content());
    digests.set(of, known);
    return known;
  };
  const ofNode = (node: AcmsNode): string =>
    once(node, () => [node, desired(node).configs.map((config) => once(config, () => config))]);
  return new Map(
    nodes.map((node) => {
      const own = desired(node);
      const inputs = digest([[node, ...(neighbours.get(node) ?? [])].map(ofNode), own.refusals, own.waivers]);
      return [displayName(node), { node, desired: own, inputs }];
    }),
  );
}
