import { backoff, jittered, type Clock } from './clock.js';
import type { RateFloor } from './rate-floor.js';

/** How a pass ended. Every key that is not `gone` comes round again, at the latest after `againWithinMs`. */
export interface PassEnd {
  result: 'done' | 'failed' | 'gone';
  againWithinMs?: number;
  /** It contacted nothing that the floor protects, and so does not count against it. */
  idle?: boolean;
}

export interface QueueOptions {
  /** Passes at once. Keys whose last pass failed have as many slots again, so they never hold up the rest. */
  concurrency: number;
  resyncMs: number;
  /** The longest time between two passes over one key, where that is not `resyncMs`. */
  intervalOf?: (key: string) => number | undefined;
  /** The wait after a first failure. It doubles up to the key's interval. */
  retryMs: number;
  /** No key has passes faster than this allows, whatever adds it. */
  floor?: RateFloor;
  clock: Clock;
  /** Must not reject. */
  pass: (key: string) => Promise<PassEnd>;
}

interface Lane {
  readonly waiting: Set<string>;
  running: number;
}

/** A queue of keys. A key waits at most once, and never has two passes at a time. */
export class WorkQueue {
  private readonly healthy: Lane = { waiting: new Set(), running: 0 };
  private readonly failing: Lane = { waiting: new Set(), running: 0 };
  private readonly running = new Map<string, Promise<void>>();
  private readonly addedWhileRunning = new Set<string>();
  private readonly failures = new Map<string, number>();
  private readonly timers = new Map<string, () => void>();
  private state: 'new' | 'started' | 'stopped' = 'new';

  constructor(private readonly options: QueueOptions) {}

  get depth(): number {
    return this.healthy.waiting.size + this.failing.waiting.size + this.addedWhileRunning.size;
  }

  get stopped(): boolean {
    return this.state === 'stopped';
  }

  add(key: string): void {
    if (this.stopped) return;
    this.timers.get(key)?.();
    this.timers.delete(key);
    if (this.running.has(key)) {
      this.addedWhileRunning.add(key);
      return;
    }
    const tooSoonMs = this.options.floor?.waitFor(key) ?? 0;
    if (tooSoonMs > 0) {
      this.addAfter(Math.ceil(tooSoonMs), key);
      return;
    }
    const lane = this.failures.has(key) ? this.failing : this.healthy;
    lane.waiting.add(key);
    this.fill(lane);
  }

  /** Keys added before this only wait. */
  start(): void {
    if (this.state !== 'new') return;
    this.state = 'started';
    this.fill(this.healthy);
  }

  /** Starts no more passes, and resolves when those in flight have ended. */
  async stop(): Promise<void> {
    this.state = 'stopped';
    for (const cancel of this.timers.values()) cancel();
    this.timers.clear();
    await Promise.all(this.running.values());
  }

  private fill(lane: Lane): void {
    for (const key of lane.waiting) {
      if (this.state !== 'started' || lane.running >= this.options.concurrency) return;
      lane.waiting.delete(key);
      lane.running++;
      this.options.floor?.charge(key);
      this.running.set(key, this.run(key, lane));
    }
  }

  private async run(key: string, lane: Lane): Promise<void> {
    // Lets the caller finish its own bookkeeping before the pass looks at anything.
    await Promise.resolve();
    const end = await this.options.pass(key);
    if (end.idle) this.options.floor?.refund(key);
    this.running.delete(key);
    lane.running--;
    const wait = this.waitAfter(key, end);
    if (this.addedWhileRunning.delete(key)) this.add(key);
    else if (wait !== undefined && this.state === 'started') this.addAfter(wait, key);
    this.fill(lane);
  }

  private addAfter(ms: number, key: string): void {
    const cancel = this.options.clock.after(ms, () => this.add(key));
    this.timers.set(key, cancel);
  }

  private waitAfter(key: string, end: PassEnd): number | undefined {
    const { retryMs, resyncMs, intervalOf } = this.options;
    const failures = end.result === 'failed' ? (this.failures.get(key) ?? 0) + 1 : 0;
    if (failures > 0) this.failures.set(key, failures);
    else this.failures.delete(key);
    if (end.result === 'gone') return undefined;
    const intervalMs = intervalOf?.(key) ?? resyncMs;
    const usual = failures > 0 ? backoff(failures, retryMs, intervalMs) : jittered(intervalMs);
    return Math.min(usual, end.againWithinMs ?? Infinity);
  }
}
