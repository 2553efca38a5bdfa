import { messageOf } from '../../io/errors.js';
import type { AcmsNode, Labels } from '../../model/node.js';
import { parseWatermark, WATERMARK_ANNOTATION } from '../../report/drift/watermark.js';
import { WorkQueue, type PassEnd } from '../../runtime/queue.js';
import type { RateFloor } from '../../runtime/rate-floor.js';
import { aborted } from '../../runtime/signals.js';
import { holdsBack } from '../configs/rollout.js';
import type { LeaderContext } from '../context.js';
import type { Inventory, InventoryListener } from '../inventory.js';
import { EventRecorder } from '../kube/events.js';
import { keyOf, NODES } from '../kube/objects.js';
import { TerminatingNamespaces } from '../kube/terminating.js';
import { Logins } from '../logins/logins.js';
import { concerns, sameInputs, type ConfigEntry, type NodeEntry } from '../resources/entries.js';
import { ShardClaims } from '../shards/claims.js';
import type { WaiverEntry } from '../waivers/waiver-set.js';
import { DriftReports } from './drift-reports.js';
import { Holds } from './holds.js';
import { NodePass } from './pass.js';
import { intervalFor, ReadAges } from './read-ages.js';
import { Settling } from './settling.js';

/** Keeps the nodes of one shard converged, for one term. It decides which nodes need a pass, and when. */
export class Controller implements InventoryListener {
  private readonly queue: WorkQueue;
  private readonly reports: DriftReports;
  private readonly events: EventRecorder;
  private readonly nodePass: NodePass;
  private readonly claims: ShardClaims;
  private readonly logins: Logins;
  private readonly holds: Holds;
  private readonly ages: ReadAges;
  private readonly terminating: TerminatingNamespaces;
  /** Nodes that are due, but wait for a cache to catch up or for a commit to arrive in full. */
  private readonly deferred = new Set<string>();
  /** Nodes whose last pass could not know of all waivers. */
  private readonly blind = new Set<string>();
  private readonly settling: Settling;

  constructor(
    private readonly context: LeaderContext,
    private readonly inventory: Inventory,
    floor: RateFloor,
  ) {
    const { clock, settings } = context;
    const { concurrency, resyncMs, retryMs, settleMs } = settings;
    this.settling = new Settling(clock, settleMs, () => this.release());
    const intervalOf = (key: string): number | undefined => {
      const node = inventory.nodes.get(key);
      return node && intervalFor(node, resyncMs);
    };
    this.queue = new WorkQueue({
      clock,
      concurrency,
      resyncMs,
      intervalOf,
      retryMs,
      floor,
      pass: (key) => this.pass(key),
    });
    this.events = new EventRecorder(context, NODES);
    this.reports = new DriftReports(context, {
      onDeleted: (key) => this.queue.add(key),
      onCurrent: () => this.release(),
    });
    this.logins = new Logins(context, inventory);
    this.holds = new Holds(inventory, clock);
    this.ages = new ReadAges(context);
    this.terminating = new TerminatingNamespaces(context.api, clock);
    const { reports, events, logins, holds, ages, terminating } = this;
    const wake = (key: string): void => this.queue.add(key);
    this.nodePass = new NodePass(context, {
      inventory,
      reports,
      events,
      logins,
      holds,
      ages,
      terminating,
      wake,
    });
    this.claims = new ShardClaims(context, inventory);
    inventory.listeners.add(this);
  }

  get current(): boolean {
    return this.inventory.current && this.reports.cache.current;
  }

  /** Follows the reports until the term's signal aborts. */
  watch(): Promise<void> {
    return this.reports.cache.run(this.context.term.signal);
  }

  /** Works until `stop` aborts, which it must when the term does, and then lets the passes in flight end. */
  async run(stop: AbortSignal): Promise<void> {
    const { metrics } = this.context;
    metrics.shardSource = {
      nodes: () => this.heldNodes(),
      readAges: () => this.ages.of(this.heldNodes()),
      watching: () => this.current,
      queueDepth: () => this.queue.depth + this.deferred.size,
    };
    this.queue.start();
    const polling = this.logins.watch(stop, (key) => this.queue.add(key));
    await aborted(stop);
    await Promise.all([this.queue.stop(), polling]);
    await this.events.flush();
    this.inventory.listeners.delete(this);
    this.settling.stop();
    metrics.shardSource = undefined;
  }

  heldNodes(): NodeEntry[] {
    return [...this.inventory.nodes.values()].filter((node) => this.inventory.holds(node));
  }

  /** Brings the node's next pass forward, and changes nothing else. */
  hint(node: AcmsNode): void {
    this.queue.add(keyOf(node));
  }

  /** What the shard's Lease should say at its next renewal. Undefined leaves it as it is. */
  leaseAnnotations(known: Labels): Labels | undefined {
    const watermark = this.reports.watermark(parseWatermark(known[WATERMARK_ANNOTATION]));
    return watermark && { [WATERMARK_ANNOTATION]: JSON.stringify(watermark) };
  }

  nodeChanged(before: NodeEntry | undefined, after: NodeEntry | undefined): void {
    if (before && !after) this.terminating.sawDeletionIn(before.namespace);
    this.keepTrack(before, after);
    // A release may be part of the commit whose deletions are still to come.
    if (!before || !after || !sameInputs(before, after) || before.release !== after.release) {
      this.defer([before, after].flatMap((node) => node ?? []));
      return;
    }
    const due = before.request !== after.request || before.status.shard !== after.status.shard;
    // A member that changes shards may have held back the shared writes of the others.
    const moved =
      before.status.shard === after.status.shard ? [] : this.inventory.nodeSet.neighboursOf(after);
    for (const node of due ? [after, ...moved] : []) if (this.isOurs(node)) this.queue.add(node.key);
  }

  configChanged(before: ConfigEntry | undefined, after: ConfigEntry | undefined): void {
    if (before && !after) this.terminating.sawDeletionIn(before.namespace);
    if (!before || !after || before.revision !== after.revision) {
      this.defer([before, after].flatMap((config) => (config ? this.inventory.selectedBy(config) : [])));
      return;
    }
    const asked = before.request !== after.request;
    for (const node of this.ownNodesOf(before)) {
      const moved = holdsBack(before, node.name) !== holdsBack(after, node.name) || !concerns(after, node);
      const tried = node.status.trials !== undefined && before.rollout?.phase !== after.rollout?.phase;
      if (asked || moved || tried) this.queue.add(node.key);
    }
  }

  /** A waiver protects from the moment that it is in the cache. One that goes may be half of a commit that replaces it. */
  waiverChanged(before: WaiverEntry | undefined, after: WaiverEntry | undefined): void {
    if (before?.parsed === after?.parsed) return;
    const { nodeSet } = this.inventory;
    const nodes = [before, after].flatMap((each) =>
      each ? nodeSet.matching(each.namespace, each.selector) : [],
    );
    if (before && !after) this.terminating.sawDeletionIn(before.namespace);
    if (before) this.defer(nodes);
    else for (const key of this.ownAround(nodes)) this.queue.add(key);
  }

  becameCurrent(): void {
    if (this.inventory.waivers.lack !== 'forbidden') {
      for (const key of this.blind) this.deferred.add(key);
      this.blind.clear();
    }
    this.release();
  }

  private keepTrack(before: NodeEntry | undefined, after: NodeEntry | undefined): void {
    if (before && before.uid !== after?.uid) {
      this.nodePass.forget(before.uid);
      this.ages.forget(before);
      this.holds.forget(before);
    }
    if (!after) return;
    if (after.uid !== before?.uid || after.status.shard !== before.status.shard) this.ages.reset(after);
    this.logins.refusals.adopt(before, after);
    this.holds.notice(after);
  }

  /** A change that affects none of our nodes still shows that more may be on its way. */
  private defer(nodes: readonly NodeEntry[]): void {
    for (const key of this.ownAround(nodes)) this.deferred.add(key);
    this.settling.noteChange();
  }

  /** The keys of those of the nodes and their neighbours that are ours. */
  private ownAround(nodes: readonly NodeEntry[]): string[] {
    return nodes
      .flatMap((node) => [node, ...this.inventory.nodeSet.neighboursOf(node)])
      .filter((node) => this.isOurs(node))
      .map(({ key }) => key);
  }

  private release(): void {
    if (!this.current || !this.settling.settled) return;
    for (const key of this.deferred) this.queue.add(key);
    this.deferred.clear();
  }

  private ownNodesOf(config: ConfigEntry): NodeEntry[] {
    return this.inventory.selectedBy(config).filter((node) => this.isOurs(node));
  }

  private isOurs(node: NodeEntry): boolean {
    return this.inventory.wants(node) || this.inventory.holds(node);
  }

  private async pass(key: string): Promise<PassEnd> {
    const { log, metrics, term } = this.context;
    const node = this.inventory.nodes.get(key);
    if (!node || !this.isOurs(node)) {
      this.logins.forget(key);
      return { result: 'gone', idle: true };
    }
    if (!this.current) this.deferred.add(key);
    if (this.deferred.has(key)) return { result: 'done', idle: true };

    try {
      const assignment = this.inventory.assignment(key);
      if (!assignment) return await this.claim(node);
      if (!this.inventory.wants(node)) return await this.nodePass.letGo(assignment);

      if (assignment.waivers.unreadable) this.blind.add(key);
      const stopTimer = metrics.passSeconds.startTimer();
      const end = await this.nodePass.run(assignment, () => !this.queue.stopped);
      stopTimer();
      metrics.passes.inc({ result: end.result === 'failed' ? 'failed' : 'ok' });
      return end;
    } catch (error) {
      if (term.signal.aborted) return { result: 'gone' };
      metrics.passes.inc({ result: 'error' });
      log.error('Cannot finish a pass; it will be tried again.', { node: key, error: messageOf(error) });
      return { result: 'failed' };
    }
  }

  /** A claim brings the pass proper. It counts against the floor, so that two shards cannot fight fast over a node. */
  private async claim(node: NodeEntry): Promise<PassEnd> {
    if (await this.claims.claim(node)) return { result: 'done' };
    return { result: 'failed', idle: true, againWithinMs: this.context.settings.lease.durationMs };
  }
}
