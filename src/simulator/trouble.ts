import type { FaultName } from './faults.js';
import { seededRandom } from './random.js';
import type { ServedNode } from './served-node.js';

export interface Trouble {
  /** The share of nodes that answer nothing, from 0 to 1. */
  readonly silent: number;
  /** The share of calls and commands that meet a fault, from 0 to 1. */
  readonly faultRate: number;
  readonly faults: readonly FaultName[];
  readonly seed: number;
}

/** Silent nodes are spread evenly. Each node draws its faults alone, so a seed repeats at any concurrency. */
export function makeTrouble(
  nodes: readonly ServedNode[],
  { silent, faultRate, faults, seed }: Trouble,
): void {
  const silentAmong = (count: number): number => Math.floor(count * silent + 1e-9);
  nodes.forEach((served, index) => {
    served.silent = silentAmong(index + 1) > silentAmong(index);
    if (faultRate === 0) return;
    const random = seededRandom(Math.imul(seed, 65_537) + index);
    served.onCall = () => (random() < faultRate ? faults[Math.floor(random() * faults.length)] : undefined);
  });
}
