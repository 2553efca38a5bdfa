/** Turns "a trap came from this address" into passes, at a bounded rate. */
import { groupBy } from '../data/group-by.js';
import { displayName, type AcmsNode } from '../model/node.js';
import type { Clock } from '../runtime/clock.js';
import { MINUTE, SECOND } from '../text/duration.js';
import { Addresses, type Resolve } from './addresses.js';

export const HINT_GAP_MS = 10 * SECOND;
export const HINTS_PER_SECOND = 20;
const ADDRESSES_KEPT_MS = 5 * MINUTE;

export interface HintOptions {
  /** The nodes that this process looks after now. */
  readonly nodes: () => Iterable<AcmsNode>;
  /** The node should get a pass at once. */
  readonly onHint: (node: AcmsNode) => void;
  readonly clock: Clock;
}

/**
 * A hint that comes too soon is put off, not dropped: the trap for an application's start, which is the one
 * that matters, follows the one for its stop.
 */
export class Hints {
  private readonly addresses: Addresses;
  private readonly waiting = new Map<string, AcmsNode>();
  /** When each recent hint was given, oldest first. */
  private readonly given = new Map<string, number>();
  private senders: { readonly at: number; readonly nodes: Promise<Map<string, AcmsNode[]>> } | undefined;
  private cancel: (() => void) | undefined;
  private stopped = false;

  constructor(
    private readonly options: HintOptions,
    resolve: Resolve,
  ) {
    this.addresses = new Addresses(resolve, options.clock, ADDRESSES_KEPT_MS);
  }

  /** Whether any node has that address. Every node that has it gets the hint. */
  async from(address: string): Promise<boolean> {
    const now = this.options.clock.elapsed();
    if (!this.senders || now - this.senders.at >= SECOND) this.senders = { at: now, nodes: this.byAddress() };
    const nodes = (await this.senders.nodes).get(address) ?? [];
    for (const node of nodes) this.waiting.set(displayName(node), node);
    this.give();
    return nodes.length > 0;
  }

  stop(): void {
    this.stopped = true;
    this.cancel?.();
  }

  private async byAddress(): Promise<Map<string, AcmsNode[]>> {
    const active = [...this.options.nodes()].filter(({ spec }) => !spec.suspend);
    const byHost = groupBy(active, ({ spec }) => spec.host);
    this.addresses.keepOnly(new Set(byHost.keys()));
    const nodes = new Map<string, AcmsNode[]>();
    await Promise.all(
      [...byHost].map(async ([host, named]) => {
        for (const address of await this.addresses.of(host))
          nodes.set(address, [...(nodes.get(address) ?? []), ...named]);
      }),
    );
    return nodes;
  }

  private give(): void {
    if (this.stopped) return;
    const { clock, onHint } = this.options;
    const now = clock.elapsed();
    for (const [name, time] of this.given) if (now - time >= HINT_GAP_MS) this.given.delete(name);
    let allowed = HINTS_PER_SECOND - [...this.given.values()].filter((time) => now - time < SECOND).length;
    for (const [name, node] of this.waiting) {
      if (allowed <= 0) break;
      if (this.given.has(name)) continue;
      allowed--;
      this.waiting.delete(name);
      this.given.set(name, now);
      onHint(node);
    }
    if (this.waiting.size === 0) return;
    this.cancel ??= clock.after(SECOND, () => {
      this.cancel = undefined;
      this.give();
    });
  }
}
