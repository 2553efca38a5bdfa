import { intervalOf } from '../../model/node.js';
import type { Context } from '../context.js';
import { conditionOf } from '../resources/conditions.js';
import type { NodeEntry } from '../resources/entries.js';
import type { ReadAge } from '../telemetry/metrics.js';

/** How long ago each node was read in full. It is counted here, so that it grows whatever the API server does. */
export class ReadAges {
  private readonly readAt = new Map<string, number>();

  constructor(private readonly context: Pick<Context, 'clock' | 'settings'>) {}

  /** At a complete read, and when a node is first seen or there was nothing to read. */
  reset({ uid }: NodeEntry): void {
    this.readAt.set(uid, this.context.clock.elapsed());
  }

  forget({ uid }: NodeEntry): void {
    this.readAt.delete(uid);
  }

  /** Leaves out those that are not meant to be read. */
  of(nodes: readonly NodeEntry[]): ReadAge[] {
    const { clock, settings } = this.context;
    const now = clock.elapsed();
    return nodes
      .filter(({ parsed }) => !parsed.value?.spec.suspend)
      .filter(({ status }) => conditionOf(status, 'Ready')?.reason !== 'NothingDeclared')
      .map((node) => ({
        node,
        ageMs: now - (this.readAt.get(node.uid) ?? now),
        intervalMs: intervalFor(node, settings.resyncMs),
      }));
  }
}

export function intervalFor({ parsed }: NodeEntry, resyncMs: number): number {
  return parsed.value ? intervalOf(parsed.value, resyncMs) : resyncMs;
}
