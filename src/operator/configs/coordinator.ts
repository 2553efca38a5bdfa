import { canonicalJson } from '../../data/digest.js';
import { pause } from '../../runtime/clock.js';
import type { PassEnd } from '../../runtime/queue.js';
import type { LeaderContext } from '../context.js';
import type { Inventory, InventoryListener } from '../inventory.js';
import { CONFIGS } from '../kube/objects.js';
import { StatusWriter } from '../kube/status-writer.js';
import { conditionOf } from '../resources/conditions.js';
import { sameInputs, type ConfigEntry, type NodeEntry } from '../resources/entries.js';
import type { ConfigStatus } from '../resources/status.js';
import { ShardRoster } from '../shards/roster.js';
import { nodesOf, type ClusterView } from './members.js';
import { configNotices, configStatus } from './status.js';

/** Changes to nodes are gathered for this long before their configs are counted again. */
const GATHER_MS = 100;
/** Longer in a large fleet, where a count costs more, so that counting keeps its share of the time. */
const GATHER_MS_PER_NODE = 0.1;
/** A status in which only the counts have moved is written no more often than this. */
const PROGRESS_MS = 2000;
const CONCURRENCY = 4;

/** Writes the status of configs, and so drives their rollouts. One process does this for all shards. */
export class Coordinator implements InventoryListener {
  private readonly writer: StatusWriter;
  private readonly roster: ShardRoster;
  private readonly gathered = new Set<string>();
  private readonly writtenAt = new Map<string, number>();
  private cancelGathering: (() => void) | undefined;

  constructor(
    private readonly context: LeaderContext,
    private readonly inventory: Inventory,
  ) {
    this.roster = new ShardRoster(context);
    this.writer = new StatusWriter(context, {
      resource: CONFIGS,
      noun: 'config',
      cache: inventory.configs,
      concurrency: CONCURRENCY,
      pass: (key) => this.pass(key),
    });
  }

  /** Works until the term's signal aborts. */
  async run(): Promise<void> {
    const { clock, metrics, settings, term } = this.context;
    this.inventory.listeners.add(this);
    metrics.configSource = () => this.inventory.configs.values();
    this.queueAll();
    this.writer.start();
    while (!term.signal.aborted) {
      if (await this.roster.refresh()) this.queueAll();
      await pause(clock, settings.lease.durationMs / 3, term.signal);
    }
    this.inventory.listeners.delete(this);
    metrics.configSource = undefined;
    this.cancelGathering?.();
    await this.writer.stop();
  }

  nodeChanged(before: NodeEntry | undefined, after: NodeEntry | undefined): void {
    const node = after ?? before;
    if (!node) return;
    const edited = !before || !after || !sameInputs(before, after);
    const versions = edited && before && after ? [before, after] : [node];
    const configs = versions.flatMap((each) => this.inventory.configsNear(each));
    if (edited) this.recountReady(configs);
    for (const { key } of configs) this.gathered.add(key);
    const gatherMs = Math.max(GATHER_MS, this.inventory.nodeSet.countIn(node.namespace) * GATHER_MS_PER_NODE);
    this.cancelGathering ??= this.context.clock.after(gatherMs, () => {
      this.cancelGathering = undefined;
      for (const key of this.gathered) this.writer.add(key);
      this.gathered.clear();
    });
  }

  configChanged(before: ConfigEntry | undefined, after: ConfigEntry | undefined): void {
    const config = after ?? before;
    if (config) this.writer.add(config.key);
    if (before && before.revision !== after?.revision)
      this.recountReady(
        this.inventory.selectedBy(before).flatMap((node) => this.inventory.configsNear(node)),
      );
  }

  becameCurrent(): void {
    this.queueAll();
  }

  /** Without gathering: `kubectl wait` follows `kubectl apply` at once, and must not find a Ready from before. */
  private recountReady(configs: readonly ConfigEntry[]): void {
    for (const { key, status } of configs)
      if (conditionOf(status, 'Ready')?.status === 'True') this.writer.add(key);
  }

  private queueAll(): void {
    for (const { key } of this.inventory.configs.values()) this.writer.add(key);
  }

  private async pass(key: string): Promise<PassEnd> {
    const { clock } = this.context;
    const config = this.inventory.configs.get(key);
    if (!config) {
      this.writtenAt.delete(key);
      return { result: 'gone' };
    }
    if (!this.inventory.current) return { result: 'done' };

    const nodes = this.inventory.nodesNear(config);
    await this.roster.learn(nodes.map(({ status }) => status.shard));
    const cluster: ClusterView = {
      isRunning: (shard) => this.roster.isRunning(shard),
      configNamed: (name) => this.inventory.configNamed(config.namespace, name),
    };
    const status = configStatus(config, nodesOf(config, nodes, cluster), clock.now());
    const opensInMs = (): number | undefined =>
      status.nextWindow === undefined ? undefined : Date.parse(status.nextWindow) - clock.now().getTime();
    if (canonicalJson(status) === canonicalJson(config.status))
      return { result: 'done', againWithinMs: opensInMs() };

    const quietMs = (this.writtenAt.get(key) ?? -Infinity) + PROGRESS_MS - clock.elapsed();
    if (quietMs > 0 && onlyProgress(config.status, status)) return { result: 'done', againWithinMs: quietMs };
    if (await this.writer.write(config, status, configNotices(config.status, status)))
      this.writtenAt.set(key, clock.elapsed());
    return { result: 'done', againWithinMs: opensInMs() };
  }
}

/** Whether a change is no more than nodes reporting in. */
function onlyProgress(before: ConfigStatus, after: ConfigStatus): boolean {
  const gist = (status: ConfigStatus): string =>
    canonicalJson([
      status.observedGeneration,
      conditionOf(status, 'Ready')?.reason,
      { ...status.rollout, onTrial: undefined },
      status.beforeFreeze?.specDigest,
    ]);
  return Boolean(after.pending || after.waiting) && gist(before) === gist(after);
}
