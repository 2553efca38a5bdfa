import type { ConfigEntry, NodeEntry } from './entries.js';
import type { Standing } from './status.js';

/** A node that a config selects, as its status shows it. */
export interface Member {
  readonly node: NodeEntry;
  readonly state: Standing | 'Pending' | 'Suspended';
  /** A running shard is known to look after it, so its status will follow. */
  readonly tended: boolean;
}

/** What is so now, beyond the one config and the one node. */
export interface Present {
  isRunning(shard: string | undefined): boolean;
  /** Undefined for a config that is gone. */
  revisionOf(config: string): string | undefined;
}

/**
 * A status counts only if it is about this node and these labels, and its shard still runs. It must also be
 * about the present form of every config: one that has changed or gone may have been overriding this one.
 */
export function memberOf(config: ConfigEntry, node: NodeEntry, present: Present): Member {
  const { status } = node;
  const tended = status.observedLabels === node.labelsDigest && present.isRunning(status.shard);
  if (node.parsed.value?.spec.suspend) return { node, state: 'Suspended', tended };
  const standing = status.configs?.find(({ name }) => name === config.name);
  const fresh =
    tended &&
    status.observedGeneration === node.generation &&
    status.configs?.every(({ name, revision }) => revision === present.revisionOf(name));
  return { node, state: fresh && standing ? standing.state : 'Pending', tended };
}
