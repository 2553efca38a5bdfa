import { canonicalJson } from '../../data/digest.js';
import { isInForce } from '../../model/waiver.js';
import type { PassEnd } from '../../runtime/queue.js';
import { aborted } from '../../runtime/signals.js';
import { count } from '../../text/words.js';
import type { LeaderContext } from '../context.js';
import type { Inventory, InventoryListener } from '../inventory.js';
import { WAIVERS } from '../kube/objects.js';
import { StatusWriter } from '../kube/status-writer.js';
import { conditionsFor } from '../resources/conditions.js';
import { sameInputs, type NodeEntry } from '../resources/entries.js';
import type { WaiverStatus } from '../resources/status.js';
import type { WaiverEntry } from './waiver-set.js';

const CONCURRENCY = 2;

/** Writes the status of waivers, beside the coordinator. No node waits for it: each pass judges them itself. */
export class WaiverStatuses implements InventoryListener {
  private readonly writer: StatusWriter;

  constructor(
    private readonly context: LeaderContext,
    private readonly inventory: Inventory,
  ) {
    this.writer = new StatusWriter(context, {
      resource: WAIVERS,
      noun: 'waiver',
      cache: inventory.waivers,
      concurrency: CONCURRENCY,
      pass: (key) => this.pass(key),
    });
  }

  /** Works until the term's signal aborts. */
  async run(): Promise<void> {
    this.inventory.listeners.add(this);
    this.becameCurrent();
    this.writer.start();
    await aborted(this.context.term.signal);
    this.inventory.listeners.delete(this);
    await this.writer.stop();
  }

  waiverChanged(_: WaiverEntry | undefined, after: WaiverEntry | undefined): void {
    if (after) this.writer.add(after.key);
  }

  nodeChanged(before: NodeEntry | undefined, after: NodeEntry | undefined): void {
    if (!before || !after || !sameInputs(before, after)) this.becameCurrent();
  }

  becameCurrent(): void {
    if (this.inventory.current) for (const { key } of this.inventory.waivers.values()) this.writer.add(key);
  }

  private async pass(key: string): Promise<PassEnd> {
    const { clock } = this.context;
    const { waivers, nodeSet, current } = this.inventory;
    const waiver = waivers.get(key);
    if (!waiver) return { result: 'gone' };
    if (!current || waivers.lack) return { result: 'done' };

    const [selected, now] = [nodeSet.matching(waiver.namespace, waiver.selector).length, clock.now()];
    const readiness = readinessOf(waiver, selected, now);
    const { reason, message } = readiness;
    const status: WaiverStatus = {
      observedGeneration: waiver.generation,
      state: reason,
      selected,
      conditions: conditionsFor(readiness, waiver.generation, waiver.status.conditions, now),
    };
    if (canonicalJson(status) !== canonicalJson(waiver.status)) {
      const type = reason === 'Invalid' ? 'Warning' : 'Normal';
      await this.writer.write(
        waiver,
        status,
        reason === waiver.status.state ? [] : [{ type, reason, message }],
      );
    }
    const leftMs = Date.parse(waiver.parsed.value?.expires ?? '') - clock.now().getTime();
    return { result: 'done', againWithinMs: reason === 'Active' ? leftMs : undefined };
  }
}

interface WaiverReadiness {
  readonly health: 'ready' | 'stalled';
  readonly reason: NonNullable<WaiverStatus['state']>;
  readonly message: string;
}

/** One that has expired is ready too: it has done what it said, and must not fail a sync while it is still in Git. */
function readinessOf({ parsed }: WaiverEntry, selected: number, now: Date): WaiverReadiness {
  if (parsed.problem !== undefined) {
    const message = `No writes to the nodes that it may select: ${parsed.problem}`;
    return { health: 'stalled', reason: 'Invalid', message };
  }
  const { expires } = parsed.value;
  return isInForce(parsed.value, now)
    ? {
        health: 'ready',
        reason: 'Active',
        message: `In force on ${count(selected, 'node')} until ${expires}.`,
      }
    : { health: 'ready', reason: 'Expired', message: `It expired at ${expires}, and can be deleted.` };
}
