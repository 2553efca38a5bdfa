import type { ConfigEntry, NodeEntry } from '../resources/entries.js';
import type { SyncState } from '../resources/status.js';

/** A node that a config selects, as its status shows it. */
export interface Member {
  readonly node: NodeEntry;
  readonly state: SyncState | 'Pending' | 'Suspended';
  /** A running shard is known to look after it, so its status will follow. */
  readonly hasShard: boolean;
}

/** What is so now, beyond the one config and the one node. */
export interface ClusterView {
  isRunning(shard: string | undefined): boolean;
  /** Undefined for a config that is gone. */
  revisionOf(config: string): string | undefined;
}

/**
 * A status counts only if it is about this node and these labels, and its shard still runs. It must also be
 * about the present form of every config: one that has changed or gone may have been overriding this one.
 */
export function memberOf(config: ConfigEntry, node: NodeEntry, cluster: ClusterView): Member {
  const { status } = node;
  const hasShard = status.observedLabels === node.labelsDigest && cluster.isRunning(status.shard);
  if (node.parsed.value?.spec.suspend) return { node, state: 'Suspended', hasShard };
  const reported = status.configs?.find(({ name }) => name === config.name);
  const fresh =
    hasShard &&
    status.observedGeneration === node.generation &&
    status.configs?.every(({ name, revision }) => revision === cluster.revisionOf(name));
  return { node, state: fresh && reported ? reported.state : 'Pending', hasShard };
}
