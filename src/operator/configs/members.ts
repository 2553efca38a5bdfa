/** The nodes that a config's status is counted from, as their own statuses show them. */
import { namedCanaries } from '../../model/config.js';
import { concerns, type ConfigEntry, type NodeEntry } from '../resources/entries.js';
import type { NodeConfigStatus, SyncState, Trial } from '../resources/status.js';
import { trialOf } from '../trials/trials.js';

export interface SelectedNode {
  readonly node: NodeEntry;
  readonly state: SyncState | 'Pending' | 'Suspended';
  /** A running shard is known to look after it, so its status will follow. */
  readonly hasShard: boolean;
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
  revisionOf(config: string): string | undefined;
}

/** `nodes` are at least those that the config selects, and those that its `canarySelector` matches. */
export function nodesOf(config: ConfigEntry, nodes: readonly NodeEntry[], cluster: ClusterView): ConfigNodes {
  const counted = (node: NodeEntry): SelectedNode => ({
    ...selectedNode(config, node, cluster),
    trial: trialOf(config, node),
  });
  const canaries = config.parsed.value ? namedCanaries(config.parsed.value, nodes) : [];
  return {
    selected: nodes.filter((node) => concerns(config, node)).map(counted),
    canaries: canaries.map(counted),
  };
}

/**
 * A status counts only if it is about this node and these labels, and its shard still runs. It must also be
 * about the present form of every config: one that has changed or gone may have been overriding this one.
 */
function selectedNode(config: ConfigEntry, node: NodeEntry, cluster: ClusterView): SelectedNode {
  const { status } = node;
  const hasShard = status.observedLabels === node.labelsDigest && cluster.isRunning(status.shard);
  if (node.parsed.value?.spec.suspend) return { node, state: 'Suspended', hasShard };
  const fresh =
    hasShard &&
    status.observedGeneration === node.generation &&
    (status.configs ?? []).every(({ name, revision }) => revision === cluster.revisionOf(name));
  if (fresh && !concerns(config, node))
    return { node, state: status.state === 'Unknown' ? 'Failed' : 'InSync', hasShard };
  const reported = fresh ? status.configs?.find(({ name }) => name === config.name) : undefined;
  return { node, state: reported?.state ?? 'Pending', hasShard, reported };
}
