/** The gate says "not now". A config whose writes are held still owns its rows, so nothing takes them over. */
import type { Scene } from '../guards/guard.js';
import { objectionsTo } from '../guards/guards.js';
import type { Observed } from '../observe.js';
import type { Write } from '../port.js';

/** Why a write must wait, or undefined if it may go. It is asked after the read, just before the first send. */
export type Gate = (write: Write, observed: Observed) => string | undefined;

export const OPEN: Gate = () => undefined;

export interface Held {
  readonly write: Write;
  readonly reason: string;
}

/** The guards have passed `writes` as a whole. A write that is safe only together with a held one waits too. */
export function throughGate(
  writes: readonly Write[],
  gate: Gate,
  scene: Scene,
): { open: Write[]; held: Held[] } {
  const reasons = new Map(writes.map((write) => [write, gate(write, scene.observed)]));
  for (;;) {
    const open = writes.filter((write) => reasons.get(write) === undefined);
    const [objection] = open.length < writes.length ? objectionsTo(open, scene) : [];
    if (objection === undefined || open.length === 0) {
      const held = [...reasons].flatMap(([write, reason]) =>
        reason === undefined ? [] : [{ write, reason }],
      );
      return { open, held };
    }
    for (const write of objection.write ? [objection.write] : open)
      reasons.set(write, `it waits for a write that is held, without which ${objection.message}`);
  }
}
