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
 */
export class ShardClaims {
  private readonly roster: ShardRoster;

  constructor(
    private readonly context: LeaderContext,
    private readonly inventory: Inventory,
  ) {
    this.roster = new ShardRoster(context);
  }

  /** False if another shard has the node, or was quicker. */
  async claim(node: NodeEntry): Promise<boolean> {
    const { api, log, settings, term } = this.context;
    const { shard: holder, observedLabels } = node.status;
    if (holder !== undefined && !(await this.roster.hasStopped(holder))) {
      const moving = observedLabels !== node.labelsDigest;
      log[moving ? 'debug' : 'warn']('Another shard keeps this node. Do the selectors overlap?', {
        node: node.key,
        holder,
      });
      return false;
    }
    // Without observedLabels, what the last shard found is not counted as ours.
    const status = { ...node.status, shard: settings.shard?.name, observedLabels: undefined };
    const request = statusPatch(NODES, node, status, 'resourceVersion');
    const answer = await unlessRefused(api.send(request, term.signal), CONFLICT, NOT_FOUND);
    if (answer !== undefined) this.inventory.nodes.wrote(answer);
    return answer !== undefined;
  }
}
