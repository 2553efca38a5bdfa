import { matches } from '../model/selector.js';
import type { Context } from './context.js';
import { Cache } from './kube/cache.js';
import { CONFIGS, NODES } from './kube/objects.js';
import { ConfigSet, type Assignment } from './nodes/assignment.js';
import {
  concerns,
  readConfig,
  readNode,
  type ConfigEntry,
  type Entry,
  type NodeEntry,
} from './resources/entries.js';

export interface InventoryListener {
  nodeChanged(before: NodeEntry | undefined, after: NodeEntry | undefined): void;
  configChanged(before: ConfigEntry | undefined, after: ConfigEntry | undefined): void;
  becameCurrent(): void;
}

class ByNamespace<T extends Entry> {
  private readonly namespaces = new Map<string, Map<string, T>>();

  in(namespace: string): Iterable<T> {
    return this.namespaces.get(namespace)?.values() ?? [];
  }

  update(before: T | undefined, after: T | undefined): void {
    const entry = after ?? before;
    if (!entry) return;
    const entries = this.namespaces.get(entry.namespace) ?? new Map<string, T>();
    if (after) entries.set(entry.name, after);
    else entries.delete(entry.name);
    if (entries.size > 0) this.namespaces.set(entry.namespace, entries);
    else this.namespaces.delete(entry.namespace);
  }
}

/** Every node and config, of all shards: the status of a config is counted from the status of its nodes. */
export class Inventory {
  readonly nodes: Cache<NodeEntry>;
  readonly configs: Cache<ConfigEntry>;
  readonly listeners = new Set<InventoryListener>();
  private readonly nodeIndex = new ByNamespace<NodeEntry>();
  private readonly configIndex = new ByNamespace<ConfigEntry>();
  private readonly configSets = new Map<string, ConfigSet>();

  constructor(private readonly context: Context) {
    const { api, clock, log, settings } = context;
    const { namespace, watchMs } = settings;
    const onCurrent = (): void => {
      for (const listener of this.listeners) listener.becameCurrent();
    };
    const shared = { api, clock, log, namespace, watchMs, onCurrent };
    this.nodes = new Cache({
      ...shared,
      resource: NODES,
      read: readNode,
      onChange: (before, after) => {
        this.nodeIndex.update(before, after);
        for (const listener of this.listeners) listener.nodeChanged(before, after);
      },
    });
    this.configs = new Cache({
      ...shared,
      resource: CONFIGS,
      read: readConfig,
      onChange: (before, after) => {
        this.configIndex.update(before, after);
        this.configSets.delete((after ?? before)?.namespace ?? '');
        for (const listener of this.listeners) listener.configChanged(before, after);
      },
    });
  }

  get current(): boolean {
    return this.nodes.current && this.configs.current;
  }

  async run(signal: AbortSignal): Promise<void> {
    await Promise.all([this.nodes.run(signal), this.configs.run(signal)]);
  }

  /** Whether this shard's selector picks the node. */
  wants(node: NodeEntry): boolean {
    return !node.deleting && matches(this.context.settings.shard?.selector ?? [], node);
  }

  /** Whether this shard has claimed the node. Without shards there is no one to claim it from. */
  holds(node: NodeEntry): boolean {
    const { shard } = this.context.settings;
    return !node.deleting && (!shard || node.status.shard === shard.name);
  }

  selectedBy(config: ConfigEntry): NodeEntry[] {
    return [...this.nodeIndex.in(config.namespace)].filter(
      (node) => !node.deleting && concerns(config, node),
    );
  }

  configsIn(namespace: string): Iterable<ConfigEntry> {
    return this.configIndex.in(namespace);
  }

  /** Undefined for a node that is gone, or that we do not hold. */
  assignment(key: string): Assignment | undefined {
    const node = this.nodes.get(key);
    if (!node || !this.holds(node)) return undefined;
    const configs = this.configSets.get(node.namespace) ?? new ConfigSet(this.configsIn(node.namespace));
    this.configSets.set(node.namespace, configs);
    return configs.assign(node);
  }
}
