import type { Clock } from '../../runtime/clock.js';

/** Changes that never pause must not keep the nodes waiting for ever. */
export const LONGEST_SETTLING_MS = 60_000;

/**
 * One commit arrives as several resources, one after another. Half of it may be a config that prunes
 * without the one that declares the rows, so it is not acted on until the changes have paused.
 */
export class Settling {
  private wait: { readonly deadline: number; readonly cancel: () => void } | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly quietMs: number,
    private readonly onSettled: () => void,
  ) {}

  get settled(): boolean {
    return this.wait === undefined;
  }

  noteChange(): void {
    const now = this.clock.elapsed();
    const deadline = this.wait?.deadline ?? now + Math.max(this.quietMs, LONGEST_SETTLING_MS);
    this.stop();
    const cancel = this.clock.after(Math.min(this.quietMs, deadline - now), () => {
      this.wait = undefined;
      this.onSettled();
    });
    this.wait = { deadline, cancel };
  }

  stop(): void {
    this.wait?.cancel();
  }
}
