import type { Clock } from './clock.js';

/** The fastest that any node is contacted: this many passes in a row, and then one in each spacing. */
export const PASS_BURST = 5;
export const PASS_SPACING_MS = 5000;

/** Someone who asks for passes or retries closer together than the usual spacing gets them. */
export function spacingFor({ resyncMs, retryMs }: { resyncMs: number; retryMs: number }): number {
  return Math.min(PASS_SPACING_MS, resyncMs, retryMs);
}

/** A token bucket for each key. It outlasts a key that is deleted and made again, and a queue that is. */
export class RateFloor {
  /** When each key has its whole burst again. The key that was charged longest ago comes first. */
  private readonly restedAt = new Map<string, number>();

  constructor(
    private readonly clock: Clock,
    private readonly spacingMs: number,
  ) {}

  /** How long until the key may have a pass. */
  waitFor(key: string): number {
    const allowedAt = (this.restedAt.get(key) ?? -Infinity) - (PASS_BURST - 1) * this.spacingMs;
    return Math.max(0, allowedAt - this.clock.elapsed());
  }

  charge(key: string): void {
    const now = this.clock.elapsed();
    const restedAt = Math.max(now, this.restedAt.get(key) ?? now) + this.spacingMs;
    this.restedAt.delete(key);
    for (const [other, time] of this.restedAt) {
      if (time > now) break;
      this.restedAt.delete(other);
    }
    this.restedAt.set(key, restedAt);
  }

  refund(key: string): void {
    const restedAt = this.restedAt.get(key);
    if (restedAt !== undefined) this.restedAt.set(key, restedAt - this.spacingMs);
  }
}
