import type { Surroundings } from '../manifests/sharing.js';
import { clusterKey, sharingKeys } from '../model/neighbours.js';
import { byName, type AcmsNode } from '../model/node.js';
import { matches } from '../model/selector.js';
import type { Context } from './context.js';
import { Cache } from './kube/cache.js';
import { CONFIGS, NODES, keyOf } from './kube/objects.js';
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

function keysOf({ parsed, deleting }: NodeEntry): string[] {
  return parsed.value && !deleting ? sharingKeys(parsed.value) : [];
}

function valid(nodes: readonly NodeEntry[]): AcmsNode[] {
  return nodes.flatMap(({ parsed }) => parsed.value ?? []);
}

/** Every node and config, of all shards: the status of a config is counted from the status of its nodes. */
export class Inventory {
  readonly nodes: Cache<NodeEntry>;
  readonly configs: Cache<ConfigEntry>;
  readonly listeners = new Set<InventoryListener>();
  private readonly nodeIndex = new Index<NodeEntry>(({ namespace }) => [namespace]);
  private readonly neighbourIndex = new Index(keysOf);
  private readonly configIndex = new Index<ConfigEntry>(({ namespace }) => [namespace]);
  private readonly configSets = new Map<string, ConfigSet>();
  private readonly surroundings: Surroundings = {
    neighboursOf: (node) => {
      const entry = this.nodes.get(keyOf(node));
      return valid(entry ? this.neighboursOf(entry) : []);
    },
    nodesIn: (namespace) => valid(this.nodesIn(namespace)),
    desiredOf: (node) => this.configSet(node.namespace).desired(node),
  };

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
        this.neighbourIndex.update(before, after);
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

  /** Whether this shard's selector picks the node. A cluster goes with its first member, so that one process writes its files. */
  wants(node: NodeEntry): boolean {
    const { shard } = this.context.settings;
    if (node.deleting || !shard) return !node.deleting;
    const [first = node] = this.membersOf(node).sort(byName);
    return matches(shard.selector, first);
  }

  /** Whether this shard has claimed the node. An operator without shards has those that no shard has. */
  holds(node: NodeEntry): boolean {
    const { shard } = this.context.settings;
    return !node.deleting && node.status.shard === shard?.name;
  }

  nodesIn(namespace: string): NodeEntry[] {
    return [...this.nodeIndex.in(namespace)].filter((node) => !node.deleting);
  }

  selectedBy(config: ConfigEntry): NodeEntry[] {
    return this.nodesIn(config.namespace).filter((node) => concerns(config, node));
  }

  /** Its twins and fellow members, in any shard. */
  neighboursOf(node: NodeEntry): NodeEntry[] {
    const sharing = new Set(keysOf(node).flatMap((key) => [...this.neighbourIndex.in(key)]));
    return [...sharing].filter(({ key }) => key !== node.key);
  }

  /** Those that concern a node with these labels. */
  configsOf(node: Pick<NodeEntry, 'name' | 'namespace' | 'labels'>): ConfigEntry[] {
    return [...this.configsIn(node.namespace)].filter((config) => concerns(config, node));
  }

  configNamed(namespace: string, name: string): ConfigEntry | undefined {
    return this.configs.get(keyOf({ namespace, name }));
  }

  configsIn(namespace: string): Iterable<ConfigEntry> {
    return this.configIndex.in(namespace);
  }

  /** Undefined for a node that is gone, or that we do not hold. */
  assignment(key: string): Assignment | undefined {
    const node = this.nodes.get(key);
    if (!node || !this.holds(node)) return undefined;
    const foreign = this.membersOf(node).find(
      ({ status }) => status.shard !== undefined && status.shard !== node.status.shard,
    );
    return this.configSet(node.namespace).assign(node, this.surroundings, foreign?.name);
  }

  private membersOf({ parsed }: NodeEntry): NodeEntry[] {
    const key = parsed.value && clusterKey(parsed.value);
    return key === undefined ? [] : [...this.neighbourIndex.in(key)];
  }

  private configSet(namespace: string): ConfigSet {
    const configs = this.configSets.get(namespace) ?? new ConfigSet(this.configsIn(namespace));
    this.configSets.set(namespace, configs);
    return configs;
  }
}
