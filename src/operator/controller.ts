import { messageOf } from '../model/errors.js';
import type { LeaderContext } from './context.js';
import { DriftReports } from './drift-reports.js';
import { sameSpec, type ConfigEntry, type NodeEntry } from './entries.js';
import type { Inventory, InventoryListener } from './inventory.js';
import { EventRecorder } from './kube/events.js';
import { NODES } from './kube/objects.js';
import { NodePass } from './node-pass.js';
import { WorkQueue, type PassEnd } from './queue.js';
import { holdsBack } from './rollout.js';
import { aborted } from './signals.js';

/** One commit arrives as several resources, one after another. Passes wait this long for the rest of it. */
const SETTLE_MS = 250;

/** Keeps the nodes of one shard converged, for one term. It decides which nodes need a pass, and when. */
export class Controller implements InventoryListener {
  private readonly queue: WorkQueue;
  private readonly reports: DriftReports;
  private readonly events: EventRecorder;
  private readonly nodePass: NodePass;
  /** Nodes that are due, but wait for a cache to catch up or for a commit to arrive in full. */
  private readonly deferred = new Set<string>();
  private cancelSettling: (() => void) | undefined;

  constructor(
    private readonly context: LeaderContext,
    private readonly inventory: Inventory,
  ) {
    const { clock, settings } = context;
    const { concurrency, resyncMs, retryMs } = settings;
    this.queue = new WorkQueue({ clock, concurrency, resyncMs, retryMs, pass: (key) => this.pass(key) });
    this.events = new EventRecorder(context, NODES);
    this.reports = new DriftReports(context, {
      onDeleted: (key) => this.queue.add(key),
      onCurrent: () => this.becameCurrent(),
    });
    this.nodePass = new NodePass(context, { inventory, reports: this.reports, events: this.events });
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
      nodes: () => [...this.inventory.nodes.values()].filter((node) => this.inventory.owns(node)),
      queueDepth: () => this.queue.depth + this.deferred.size,
    };
    this.queue.start();
    await aborted(stop);
    await this.queue.stop();
    await this.events.flush();
    this.inventory.listeners.delete(this);
    this.cancelSettling?.();
    metrics.shardSource = undefined;
  }

  nodeChanged(before: NodeEntry | undefined, after: NodeEntry | undefined): void {
    if (before && before.uid !== after?.uid) this.nodePass.forget(before.uid);
    if (before && after && sameInputs(before, after)) return;
    const node = [after, before].find((entry) => entry && this.inventory.owns(entry));
    if (node) this.queue.add(node.key);
  }

  configChanged(before: ConfigEntry | undefined, after: ConfigEntry | undefined): void {
    if (before && after && before.revision === after.revision && before.request === after.request) {
      for (const { key, name } of this.ownNodesOf(after)) {
        if (holdsBack(before, name) !== holdsBack(after, name)) this.queue.add(key);
      }
      return;
    }
    for (const config of [before, after]) {
      for (const { key } of config ? this.ownNodesOf(config) : []) this.deferred.add(key);
    }
    this.cancelSettling ??= this.context.clock.after(SETTLE_MS, () => {
      this.cancelSettling = undefined;
      this.release();
    });
  }

  becameCurrent(): void {
    if (!this.cancelSettling) this.release();
  }

  private release(): void {
    if (!this.current) return;
    for (const key of this.deferred) this.queue.add(key);
    this.deferred.clear();
  }

  private ownNodesOf(config: ConfigEntry): NodeEntry[] {
    return this.inventory.selectedBy(config).filter((node) => this.inventory.owns(node));
  }

  private async pass(key: string): Promise<PassEnd> {
    const { log, metrics, term } = this.context;
    const assignment = this.inventory.assignment(key);
    if (!assignment) return { result: 'gone' };
    if (!this.current) this.deferred.add(key);
    if (this.deferred.has(key)) return { result: 'done' };

    const stopTimer = metrics.passSeconds.startTimer();
    try {
      const end = await this.nodePass.run(assignment);
      metrics.passes.inc({ result: end.result === 'failed' ? 'failed' : 'ok' });
      return end;
    } catch (error) {
      if (term.signal.aborted) return { result: 'gone' };
      metrics.passes.inc({ result: 'error' });
      log.error('Cannot finish a pass; it will be tried again.', { node: key, error: messageOf(error) });
      return { result: 'failed' };
    } finally {
      stopTimer();
      // A pass holds back its writes if a watch fails meanwhile.
      if (!this.current) this.deferred.add(key);
    }
  }
}

/** A change of status alone, which is what each pass causes, needs no pass. */
function sameInputs(a: NodeEntry, b: NodeEntry): boolean {
  return (
    sameSpec(a, b) &&
    a.labelsDigest === b.labelsDigest &&
    a.request === b.request &&
    a.deleting === b.deleting
  );
}
