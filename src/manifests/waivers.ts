/** Which waivers bear on a node. The CLI and the operator both use it. */
import type { Desired } from '../model/desired.js';
import { areTwins, shareStore } from '../model/neighbours.js';
import { STORES, displayName, type AcmsNode } from '../model/node.js';
import { SelectorIndex } from '../model/selector-index.js';
import type { AcmsWaiver, Waiver } from '../model/waiver.js';

export class WaiverIndex {
  private readonly index: SelectorIndex<AcmsWaiver>;

  constructor(waivers: readonly AcmsWaiver[]) {
    this.index = new SelectorIndex(waivers, ({ selector }) => selector);
  }

  selecting(node: AcmsNode): AcmsWaiver[] {
    return this.index.matching(node).filter(({ namespace }) => namespace === node.namespace);
  }

  /** Its own, and those of its neighbours that a write to it could break. */
  bearingOn(node: AcmsNode, neighbours: readonly AcmsNode[]): Waiver[] {
    const whole = new Set(
      [node, ...neighbours.filter((other) => areTwins(node, other))].flatMap((each) => this.selecting(each)),
    );
    const shared = neighbours.flatMap((other) => {
      const through = STORES.filter((store) => shareStore(node, other, store));
      const theirs = through.length > 0 ? this.selecting(other).filter((waiver) => !whole.has(waiver)) : [];
      return theirs.map((waiver): Waiver => ({ ...plain(waiver, node), through }));
    });
    return [...[...whole].map((waiver) => plain(waiver, node)), ...shared];
  }

  /** `desired` itself if no waiver bears on the node. */
  attach(desired: Desired, node: AcmsNode, neighbours: readonly AcmsNode[]): Desired {
    const waivers = this.bearingOn(node, neighbours);
    return waivers.length > 0 ? { ...desired, waivers } : desired;
  }
}

/** A twin's waiver can be of another namespace. */
function plain(waiver: AcmsWaiver, node: AcmsNode): Waiver {
  const { name, namespace, reason, expires, settings } = waiver;
  return { name: namespace === node.namespace ? name : displayName(waiver), reason, expires, settings };
}
