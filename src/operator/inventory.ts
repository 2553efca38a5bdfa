import type { Surroundings } from '../manifests/sharing.js';
import type { AcmsConfig } from '../model/config.js';
import { clusterKey } from '../model/neighbours.js';
import { byName, type AcmsNode } from '../model/node.js';
import { matches } from '../model/selector.js';
import type { Context } from './context.js';
import { Cache } from './kube/cache.js';
import { CONFIGS, NODES, WAIVERS, keyOf } from './kube/objects.js';
import { OptionalCache } from './kube/optional-cache.js';
import { assign, type Assignment } from './nodes/assignment.js';
import { ConfigSet, selectorsOf } from './resources/config-set.js';
import {
  concerns,
  readConfig,
  readNode,
  sameInputs,
  type ConfigEntry,
  type NodeEntry,
} from './resources/entries.js';
import { NodeSet } from './resources/node-set.js';
import { readWaiver, WaiverSet, type NodeWaivers, type WaiverEntry } from './waivers/waiver-set.js';

export interface InventoryListener {
  nodeChanged(before: NodeEntry | undefined, after: NodeEntry | undefined): void;
  configChanged?(before: ConfigEntry | undefined, after: ConfigEntry | undefined): void;
  waiverChanged?(before: WaiverEntry | undefined, after: WaiverEntry | undefined): void;
  becameCurrent(): void;
}

type Labelled = Pick<NodeEntry, 'name' | 'namespace' | 'labels'>;

function valid(nodes: readonly NodeEntry[]): AcmsNode[] {
  return nodes.flatMap(({ parsed }) => parsed.value ?? []);
}

/** Every node, config and waiver, of all shards: the status of a config is counted from the status of its nodes. */
export class Inventory {
  readonly nodes: Cache<NodeEntry>;
  readonly configs: Cache<ConfigEntry>;
  readonly waivers: OptionalCache<WaiverEntry>;
  readonly nodeSet = new NodeSet();
  readonly listeners = new Set<InventoryListener>();
  private readonly configSets = new Map<string, ConfigSet>();
  private waiverSet: WaiverSet | undefined;
  /** The same list each time, until a spec or a label changes. */
  private selections = new WeakMap<AcmsConfig, readonly AcmsNode[]>();
  private readonly surroundings: Surroundings = {
    neighboursOf: (node) => {
      const entry = this.nodes.get(keyOf(node));
      return valid(entry ? this.nodeSet.neighboursOf(entry) : []);
    },
    nodesIn: (namespace, config) => {
      const nodes = this.selections.get(config) ?? valid(this.nodeSet.matching(namespace, config.selector));
      this.selections.set(config, nodes);
      return nodes;
    },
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
        this.nodeSet.update(before, after);
        if (!before || !after || !sameInputs(before, after)) this.selections = new WeakMap();
        for (const listener of this.listeners) listener.nodeChanged(before, after);
      },
    });
    this.configs = new Cache({
      ...shared,
      resource: CONFIGS,
      read: readConfig,
      onChange: (before, after) => {
        this.fileConfig(before, after);
        for (const listener of this.listeners) listener.configChanged?.(before, after);
      },
    });
    this.waivers = new OptionalCache({
      ...shared,
      resource: WAIVERS,
      read: readWaiver,
      onChange: (before, after) => {
        if (before?.parsed !== after?.parsed) this.waiverSet = undefined;
        for (const listener of this.listeners) listener.waiverChanged?.(before, after);
      },
    });
  }

  get current(): boolean {
    return this.nodes.current && this.configs.current && this.waivers.current;
  }

  async run(signal: AbortSignal): Promise<void> {
    await Promise.all([this.nodes.run(signal), this.configs.run(signal), this.waivers.run(signal)]);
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
    return !node.deleting && node.status.shard === this.context.settings.shard?.name;
  }

  selectedBy(config: ConfigEntry): NodeEntry[] {
    return this.nodesNear(config).filter((node) => concerns(config, node));
  }

  /** Those that the config concerns, or may have for canaries. */
  nodesNear(config: ConfigEntry): NodeEntry[] {
    return [
      ...new Set(
        selectorsOf(config).flatMap((selector) => this.nodeSet.matching(config.namespace, selector)),
      ),
    ];
  }

  /** By name, those that concern a node with these labels. */
  configsOf(node: Labelled): ConfigEntry[] {
    return this.configsNear(node).filter((config) => concerns(config, node));
  }

  /** The reverse of `nodesNear`. */
  configsNear(node: Labelled): ConfigEntry[] {
    return this.configSet(node.namespace).near(node);
  }

  configNamed(namespace: string, name: string): ConfigEntry | undefined {
    return this.configs.get(keyOf({ namespace, name }));
  }

  /** Undefined for a node that is gone, or that we do not hold. */
  assignment(key: string): Assignment | undefined {
    const node = this.nodes.get(key);
    if (!node || !this.holds(node)) return undefined;
    const fellows = this.membersOf(node)
      .filter((member) => member.key !== key)
      .map((entry) => ({ entry, configs: this.configsOf(entry) }));
    return assign(node, this.configsOf(node), this.surroundings, fellows, this.waiversOf(node));
  }

  private waiversOf({ parsed: { value: node } }: NodeEntry): NodeWaivers {
    this.waiverSet ??= new WaiverSet(this.waivers.values());
    const known = node ? this.waiverSet.bearingOn(node, this.surroundings.neighboursOf(node)) : { valid: [] };
    return { ...known, unreadable: this.waivers.lack === 'forbidden' };
  }

  private membersOf({ parsed }: NodeEntry): NodeEntry[] {
    const key = parsed.value && clusterKey(parsed.value);
    return key === undefined ? [] : this.nodeSet.sharing(key);
  }

  private fileConfig(before: ConfigEntry | undefined, after: ConfigEntry | undefined): void {
    const { namespace = '', name = '' } = after ?? before ?? {};
    const configs = this.configSet(namespace);
    configs.update(name, after);
    if (configs.size > 0) this.configSets.set(namespace, configs);
    else this.configSets.delete(namespace);
    if (before?.parsed !== after?.parsed) this.selections = new WeakMap();
  }

  private configSet(namespace: string): ConfigSet {
    return this.configSets.get(namespace) ?? new ConfigSet();
  }
}
