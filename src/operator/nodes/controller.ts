import { messageOf } from '../../io/errors.js';
import { WorkQueue, type PassEnd } from '../../runtime/queue.js';
import { aborted } from '../../runtime/signals.js';
import { holdsBack } from '../configs/rollout.js';
import type { LeaderContext } from '../context.js';
import type { Inventory, InventoryListener } from '../inventory.js';
import { EventRecorder } from '../kube/events.js';
import { NODES } from '../kube/objects.js';
import { concerns, sameInputs, type ConfigEntry, type NodeEntry } from '../resources/entries.js';
import { ShardClaims } from '../shards/claims.js';
import { DriftReports } from './drift-reports.js';
import { NodePass } from './pass.js';
import { Settling } from './settling.js';

/** Keeps the nodes of one shard converged, for one term. It decides which nodes need a pass, and when. */
export class Controller implements InventoryListener {
  private readonly queue: WorkQueue;
  private readonly reports: DriftReports;
  private readonly events: EventRecorder;
  private readonly nodePass: NodePass;
  private readonly claims: ShardClaims;
  /** Nodes that are due, but wait for a cache to catch up or for a commit to arrive in full. */
  private readonly deferred = new Set<string>();
  private readonly settling: Settling;

  constructor(
    private readonly context: LeaderContext,
    private readonly inventory: Inventory,
  ) {
    const { clock, settings } = context;
    const { concurrency, resyncMs, retryMs, settleMs } = settings;
    this.settling = new Settling(clock, settleMs, () => this.release());
    this.queue = new WorkQueue({ clock, concurrency, resyncMs, retryMs, pass: (key) => this.pass(key) });
    this.events = new EventRecorder(context, NODES);
    this.reports = new DriftReports(context, {
      onDeleted: (key) => this.queue.add(key),
      onCurrent: () => this.release(),
    });
    this.nodePass = new NodePass(context, { inventory, reports: this.reports, events: this.events });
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
      nodes: () => [...this.inventory.nodes.values()].filter((node) => this.inventory.holds(node)),
      queueDepth: () => this.queue.depth + this.deferred.size,
    };
    this.queue.start();
    await aborted(stop);
    await this.queue.stop();
    await this.events.flush();
    this.inventory.listeners.delete(this);
    this.settling.stop();
    metrics.shardSource = undefined;
  }

  nodeChanged(before: NodeEntry | undefined, after: NodeEntry | undefined): void {
    if (before && before.uid !== after?.uid) this.nodePass.forget(before.uid);
    if (!before || !after || !sameInputs(before, after)) {
      this.defer([before, after].flatMap((node) => node ?? []));
      return;
    }
    const due = before.request !== after.request || before.status.shard !== after.status.shard;
    // A member that changes shards may have held back the shared writes of the others.
    const moved = before.status.shard === after.status.shard ? [] : this.inventory.neighboursOf(after);
    for (const node of due ? [after, ...moved] : []) if (this.isOurs(node)) this.queue.add(node.key);
  }

  configChanged(before: ConfigEntry | undefined, after: ConfigEntry | undefined): void {
    if (!before || !after || before.revision !== after.revision) {
      this.defer([before, after].flatMap((config) => (config ? this.inventory.selectedBy(config) : [])));
      return;
    }
    const asked = before.request !== after.request;
    for (const node of this.ownNodesOf(before)) {
      const moved = holdsBack(before, node.name) !== holdsBack(after, node.name) || !concerns(after, node);
      if (asked || moved) this.queue.add(node.key);
    }
  }

  becameCurrent(): void {
    this.release();
  }

  /** A change that affects none of our nodes still shows that more may be on its way. */
  private defer(nodes: readonly NodeEntry[]): void {
    const affected = nodes.flatMap((node) => [node, ...this.inventory.neighboursOf(node)]);
    for (const node of affected) if (this.isOurs(node)) this.deferred.add(node.key);
    this.settling.noteChange();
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
    if (!node || !this.isOurs(node)) return { result: 'gone' };
    if (!this.current) this.deferred.add(key);
    if (this.deferred.has(key)) return { result: 'done' };

    try {
      const assignment = this.inventory.assignment(key);
      // A claim changes the node's status.shard, which brings the pass proper.
      if (!assignment) return { result: (await this.claims.claim(node)) ? 'done' : 'failed' };
      if (!this.inventory.wants(node)) return await this.nodePass.letGo(assignment);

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
}
