/** Selects the configs for each node of a fleet, and merges them. The CLI and the operator both use it. */
import { groupBy } from '../data/group-by.js';
import type { AcmsConfig } from '../model/config.js';
import type { Desired } from '../model/desired.js';
import type { AcmsNode } from '../model/node.js';
import { SelectorIndex } from '../model/selector-index.js';
import { Merger, byPriority } from './merge.js';

export class ConfigIndex {
  private readonly namespaces = new Map<string, SelectorIndex<AcmsConfig>>();
  private readonly mergers = { rpc: new Merger('rpc'), ssh: new Merger('ssh') };

  constructor(configs: readonly AcmsConfig[]) {
    for (const [namespace, own] of groupBy(configs, (config) => config.namespace))
      this.namespaces.set(namespace, new SelectorIndex(own.sort(byPriority), ({ selector }) => selector));
  }

  /** Highest priority first. */
  selecting(node: AcmsNode): AcmsConfig[] {
    return this.namespaces.get(node.namespace)?.matching(node) ?? [];
  }

  /** Nodes that the same configs select get one and the same object. */
  desired(node: AcmsNode): Desired {
    return this.mergers[node.spec.activeVia].desired(this.selecting(node));
  }

  /** What any node that this config selects is certain to get, were it managed wholly over SSH. */
  foreseen({ namespace, selector }: AcmsConfig): Desired {
    return this.mergers.ssh.desired(this.namespaces.get(namespace)?.impliedBy(selector) ?? []);
  }
}
