/** The nodes that a config's status is counted from, as their own statuses show them. */
import { namedCanaries } from '../../model/config.js';
import { concerns, type ConfigEntry, type NodeEntry } from '../resources/entries.js';
import type { NodeConfigStatus, SyncState, Trial } from '../resources/status.js';
import { trialOf } from '../trials/trials.js';

export interface SelectedNode {
  readonly node: NodeEntry;
  readonly state: SyncState | 'Pending' | 'Suspended';
  /** No wave starts without its status: a running shard holds it, or a fellow rollout must start on it. */
  readonly awaited: boolean;
  /** What its status says of the config, if that is current. */
  readonly reported?: NodeConfigStatus;
  /** What the config's present rollout has done to it. */
  readonly trial?: Trial;
}

export interface ConfigNodes {
  readonly selected: readonly SelectedNode[];
  /** Those that `canarySelector` names. They need not be selected. */
  readonly canaries: readonly SelectedNode[];
}

/** What is so now, beyond the one config and the one node. */
export interface ClusterView {
  isRunning(shard: string | undefined): boolean;
  /** Undefined for a config that is gone. */
  configNamed(name: string): ConfigEntry | undefined;
}

/** `nodes` are at least those that the config selects, and those that its `canarySelector` matches. */
export function nodesOf(config: ConfigEntry, nodes: readonly NodeEntry[], cluster: ClusterView): ConfigNodes {
  const counted = (node: NodeEntry): SelectedNode => ({
    ...selectedNode(config, node, cluster),
    trial: trialOf(config, node),
  });
  const canariesOf = (each: ConfigEntry | undefined): NodeEntry[] =>
    each?.parsed.value ? namedCanaries(each.parsed.value, nodes) : [];
  const selected = nodes.filter((node) => concerns(config, node)).map(counted);
  // Were each to start on a node of its own, a write that both ask for would go to neither.
  const theirs = new Set(
    fellowsOf(config, selected).flatMap((name) => canariesOf(cluster.configNamed(name))),
  );
  return {
    selected: selected.map((each) => (theirs.has(each.node) ? { ...each, awaited: true } : each)),
    canaries: canariesOf(config).map(counted),
  };
}

/** The other configs whose writes wait on a node where this one's do. */
function fellowsOf(config: ConfigEntry, selected: readonly SelectedNode[]): string[] {
  const names = selected
    .flatMap(({ node, state }) => (state === 'Waiting' ? (node.status.configs ?? []) : []))
    .flatMap(({ name, state }) => (state === 'Waiting' && name !== config.name ? name : []));
  return [...new Set(names)];
}

/**
 * A status counts only if it is about this node and these labels, and its shard still runs. It must also be
 * about the present form of every config: one that has changed or gone may have been overriding this one.
 */
function selectedNode(config: ConfigEntry, node: NodeEntry, cluster: ClusterView): SelectedNode {
  const { status } = node;
  const awaited = cluster.isRunning(status.shard);
  if (node.parsed.value?.spec.suspend) return { node, state: 'Suspended', awaited };
  const fresh =
    awaited &&
    status.observedLabels === node.labelsDigest &&
    status.observedGeneration === node.generation &&
    (status.configs ?? []).every(({ name, revision }) => revision === cluster.configNamed(name)?.revision);
  if (fresh && !concerns(config, node))
    return { node, state: status.state === 'Unknown' ? 'Failed' : 'InSync', awaited };
  const reported = fresh ? status.configs?.find(({ name }) => name === config.name) : undefined;
  return { node, state: reported?.state ?? 'Pending', awaited, reported };
}
