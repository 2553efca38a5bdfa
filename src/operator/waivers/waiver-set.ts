/** The waivers of all watched namespaces, and which of them bear on a node. */
import { parseResource } from '../../manifests/resource.js';
import { WaiverIndex } from '../../manifests/waivers.js';
import { areTwins, shareStore } from '../../model/neighbours.js';
import { byName, STORES, type AcmsNode } from '../../model/node.js';
import { matches, type Selector } from '../../model/selector.js';
import type { AcmsWaiver, Waiver } from '../../model/waiver.js';
import { shapes, type KubeObject } from '../kube/objects.js';
import { describe, entryOf, sameSpec, type Checked, type Entry } from '../resources/entries.js';
import { waiverStatusSchema } from '../resources/schemas/waiver-status.js';
import type { WaiverStatus } from '../resources/status.js';

export interface WaiverEntry extends Entry {
  readonly parsed: Checked<AcmsWaiver>;
  /** A selector that is itself invalid could have meant any node, so it selects all. */
  readonly selector: Selector;
  readonly status: WaiverStatus;
}

export interface NodeWaivers {
  /** Also those that have expired. */
  readonly valid: readonly Waiver[];
  /** The first by name that is invalid, and may have been meant for the node or for a file that it shares. */
  readonly invalid?: { readonly name: string; readonly problem: string };
  /** We may not list them, so there can be more. */
  readonly unreadable: boolean;
}

const isStatus = shapes.compile<WaiverStatus>(waiverStatusSchema);

export function readWaiver(object: KubeObject, before: WaiverEntry | undefined): WaiverEntry {
  const entry = entryOf(object);
  const { parsed, selector } = before && sameSpec(before, entry) ? before : parseWaiver(object);
  return { ...entry, parsed, selector, status: isStatus(object.status) ? object.status : {} };
}

function parseWaiver(object: KubeObject): Pick<WaiverEntry, 'parsed' | 'selector'> {
  const parsed = parseResource(object);
  if (parsed.kind === 'waiver') return { parsed: { value: parsed.waiver }, selector: parsed.waiver.selector };
  const invalid = parsed.kind === 'invalid' ? parsed : undefined;
  return { parsed: { problem: describe(invalid?.problems ?? []) }, selector: invalid?.selector ?? [] };
}

export class WaiverSet {
  private readonly index: WaiverIndex;
  private readonly broken: readonly WaiverEntry[];

  constructor(entries: Iterable<WaiverEntry>) {
    const all = [...entries].sort(byName);
    this.index = new WaiverIndex(all.flatMap(({ parsed }) => parsed.value ?? []));
    this.broken = all.filter(({ parsed }) => parsed.problem !== undefined);
  }

  bearingOn(node: AcmsNode, neighbours: readonly AcmsNode[]): Omit<NodeWaivers, 'unreadable'> {
    const fellows = neighbours.filter(
      (other) => areTwins(node, other) || STORES.some((store) => shareStore(node, other, store)),
    );
    const invalid = this.broken.find(({ namespace, selector }) =>
      [node, ...fellows].some((each) => each.namespace === namespace && matches(selector, each)),
    );
    return {
      valid: this.index.bearingOn(node, neighbours),
      invalid: invalid && { name: invalid.name, problem: invalid.parsed.problem ?? '' },
    };
  }
}
