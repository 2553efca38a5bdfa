/** Where the results come from: our own audit of the manifests, or the operator's reports. */
import type { Log } from '../io/log.js';
import type { Clock } from '../runtime/clock.js';
import type { FleetState } from './fleet-state.js';
import type { FleetMetrics } from './metrics.js';

export interface SourceContext {
  readonly state: FleetState;
  readonly metrics: FleetMetrics;
  readonly clock: Clock;
  readonly log: Log;
  readonly signal: AbortSignal;
}

export interface Source {
  /** For the page: "Audited every 5m". */
  readonly title: string;
  /** Keeps the state current until the signal aborts, and then lets go of all that it holds. */
  run(): Promise<void>;
}

/** Rejects on bad input, before any node is contacted. */
export type OpenSource = (context: SourceContext) => Promise<Source>;
