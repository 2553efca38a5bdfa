import type { Selector } from '../model/selector.js';

interface Shard {
  readonly name: string;
  readonly selector: Selector;
}

/** How one operator process is set up. */
export interface Settings {
  /** Undefined watches every namespace. */
  readonly namespace: string | undefined;
  /** Undefined looks after every node. */
  readonly shard: Shard | undefined;
  readonly lease: { readonly name: string; readonly namespace: string; readonly durationMs: number };
  /** Unique to this process. */
  readonly identity: string;
  readonly concurrency: number;
  readonly resyncMs: number;
  readonly retryMs: number;
  /** The floor on the rate of passes over one node. */
  readonly spacingMs: number;
  readonly settleMs: number;
  readonly watchMs: number;
  readonly maxDeletes: number;
}
