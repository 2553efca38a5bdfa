import type { ConfigEntry, NodeEntry } from './entries.js';
import type { Standing } from './status.js';

/** A node that a config selects, as its status shows it. */
export interface Member {
  readonly node: NodeEntry;
  readonly state: Standing | 'Pending' | 'Suspended';
  /** A running shard is known to look after it, so its status will follow. */
  readonly tended: boolean;
}

/** A status counts only if it is about this node, these labels and this config, and its shard still runs. */
export function memberOf(
  config: ConfigEntry,
  node: NodeEntry,
  isRunning: (shard: string | undefined) => boolean,
): Member {
  const { status } = node;
  const tended = status.observedLabels === node.labelsDigest && isRunning(status.shard);
  if (node.parsed.value?.spec.suspend) return { node, state: 'Suspended', tended };
  const standing = status.configs?.find(({ name }) => name === config.name);
  const fresh =
    tended && status.observedGeneration === node.generation && standing?.revision === config.revision;
  return { node, state: fresh ? standing.state : 'Pending', tended };
}
