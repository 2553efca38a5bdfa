import { addressesOf } from '../model/node.js';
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

/** Entries under each of the keys that they have. */
class Index<T extends Entry> {
  private readonly groups = new Map<string, Map<string, T>>();

  constructor(private readonly keysOf: (entry: T) => readonly string[]) {}

  in(key: string): Iterable<T> {
    return this.groups.get(key)?.values() ?? [];
  }

  update(before: T | undefined, after: T | undefined): void {
    const keys = after ? this.keysOf(after) : [];
    if (after)
      for (const key of keys)
        this.groups.set(key, (this.groups.get(key) ?? new Map<string, T>()).set(after.key, after));
    if (!before) return;
    for (const key of this.keysOf(before).filter((each) => !keys.includes(each))) {
      const group = this.groups.get(key);
      group?.delete(before.key);
      if (group?.size === 0) this.groups.delete(key);
    }
  }
}

function addressesIn({ parsed, deleting }: NodeEntry): string[] {
  return parsed.value && !deleting ? addressesOf(parsed.value) : [];
}

/** Every node and config, of all shards: the status of a config is counted from the status of its nodes. */
export class Inventory {
  readonly nodes: Cache<NodeEntry>;
  readonly configs: Cache<ConfigEntry>;
  readonly listeners = new Set<InventoryListener>();
  private readonly nodeIndex = new Index<NodeEntry>(({ namespace }) => [namespace]);
  private readonly addressIndex = new Index(addressesIn);
  private readonly configIndex = new Index<ConfigEntry>(({ namespace }) => [namespace]);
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
        this.addressIndex.update(before, after);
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

  nodesIn(namespace: string): NodeEntry[] {
    return [...this.nodeIndex.in(namespace)].filter((node) => !node.deleting);
  }

  selectedBy(config: ConfigEntry): NodeEntry[] {
    return this.nodesIn(config.namespace).filter((node) => concerns(config, node));
  }

  /** The other nodes at this one's address, in any namespace and shard. */
  twinsOf(node: NodeEntry): NodeEntry[] {
    const sharing = new Set(addressesIn(node).flatMap((address) => [...this.addressIndex.in(address)]));
    return [...sharing].filter(({ key }) => key !== node.key);
  }

  configsIn(namespace: string): Iterable<ConfigEntry> {
    return this.configIndex.in(namespace);
  }

  /** Undefined for a node that is gone, or that we do not hold. */
  assignment(key: string): Assignment | undefined {
    const node = this.nodes.get(key);
    if (!node || !this.holds(node)) return undefined;
    return this.configSet(node.namespace).assign(node, {
      nodes: this.twinsOf(node).flatMap(({ parsed }) => parsed.value ?? []),
      desired: (twin) => this.configSet(twin.namespace).desired(twin),
    });
  }

  private configSet(namespace: string): ConfigSet {
    const configs = this.configSets.get(namespace) ?? new ConfigSet(this.configsIn(namespace));
    this.configSets.set(namespace, configs);
    return configs;
  }
}
