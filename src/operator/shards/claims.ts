import { MINUTE } from '../../text/duration.js';
import type { LeaderContext } from '../context.js';
import type { Inventory } from '../inventory.js';
import { CONFLICT, NOT_FOUND, unlessRefused } from '../kube/api.js';
import { NODES } from '../kube/objects.js';
import { statusPatch } from '../kube/status-patch.js';
import type { NodeEntry } from '../resources/entries.js';
import { ShardRoster } from './roster.js';

/**
 * A node's `status.shard` is a lock. Only the shard that it names contacts the node, until that shard lets go
 * or stops. So no two write to one node, even while it moves between them or their selectors overlap.
 * An operator without shards has every node whose `status.shard` is empty, for as long as it holds its Lease.
 */
export class ShardClaims {
  private readonly roster: ShardRoster;
  private readonly warnedAt = new Map<string, number>();

  constructor(
    private readonly context: LeaderContext,
    private readonly inventory: Inventory,
  ) {
    this.roster = new ShardRoster(context);
  }

  /** False if another operator has the node, or was quicker. */
  async claim(node: NodeEntry): Promise<boolean> {
    const { api, settings, term } = this.context;
    const { shard: holder, observedLabels } = node.status;
    if (holder !== undefined && !(await this.roster.hasStopped(holder))) {
      const moving = settings.shard && observedLabels !== node.labelsDigest;
      const advice = settings.shard
        ? 'Do the selectors overlap?'
        : 'Stop either it or this operator, which has no shards.';
      if (!moving) this.warn(`Another shard keeps this node. ${advice}`, node, holder);
      return false;
    }
    const unsharded = holder === undefined ? await this.roster.unshardedLeader() : undefined;
    if (unsharded !== undefined) {
      this.warn(
        'An operator without shards keeps this node. Stop it, and the shards take over.',
        node,
        unsharded,
      );
      return false;
    }
    // Without observedLabels, what the last shard found is not counted as ours.
    const status = { ...node.status, shard: settings.shard?.name, observedLabels: undefined };
    const request = statusPatch(NODES, node, status, 'resourceVersion');
    const answer = await unlessRefused(api.send(request, term.signal), CONFLICT, NOT_FOUND);
    if (answer !== undefined) this.inventory.nodes.wrote(answer);
    return answer !== undefined;
  }

  /** One node stands for all that the holder keeps. */
  private warn(message: string, { key }: NodeEntry, holder: string): void {
    const { clock, log } = this.context;
    if (clock.elapsed() < (this.warnedAt.get(holder) ?? -Infinity) + MINUTE) return;
    this.warnedAt.set(holder, clock.elapsed());
    log.warn(message, { node: key, holder });
  }
}
