export interface Clock {
  /** The time of day, for timestamps. */
  now(): Date;
  /** Milliseconds since some fixed moment, for deadlines. It never jumps. */
  elapsed(): number;
  /** Runs `action` once after `ms`. The result cancels it. */
  after(ms: number, action: () => void): () => void;
}

export const systemClock: Clock = {
  now: () => new Date(),
  elapsed: () => performance.now(),
  after(ms, action) {
    const timer = setTimeout(action, Math.max(0, ms));
    return () => clearTimeout(timer);
  },
};

/** Resolves after `ms`, or as soon as the signal aborts. It never rejects. */
export function pause(clock: Clock, ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) {
      resolve();
      return;
    }
    const finish = (): void => {
      cancel();
      signal.removeEventListener('abort', finish);
      resolve();
    };
    const cancel = clock.after(ms, finish);
    signal.addEventListener('abort', finish);
  });
}

/** Up to a fifth shorter than `ms`, so that things which began together drift apart. */
export function jittered(ms: number): number {
  return ms * (1 - Math.random() / 5);
}

/** The wait after the n-th failure in a row (n from 1): it doubles from `firstMs` up to `longestMs`. */
export function backoff(failures: number, firstMs: number, longestMs: number): number {
  return jittered(Math.min(firstMs * 2 ** (failures - 1), longestMs));
}
