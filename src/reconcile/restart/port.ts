/** The port through which things are stopped and started. No Session leads to it: only `acmsctl restart` is given one. */
import type { AcmsNode } from '../../model/node.js';

/** What the Remote Manager has a stop and a start for. */
export type Subsystem =
  { readonly kind: 'tsc' | 'qti' } | { readonly kind: 'application'; readonly name: string };

export interface Call {
  readonly action: 'stop' | 'start';
  readonly subsystem: Subsystem;
  /** A stop cancels running tasks, where the call has a switch for that. */
  readonly cancel: boolean;
}

export interface Procedure {
  readonly file: string;
  readonly parameters: readonly string[];
}

export type Answer =
  /** The node said yes. Only a read makes it done. */
  | { readonly kind: 'accepted' }
  /** `refused`: it certainly changed nothing. `unknown`: it failed part of the way, or no answer came. */
  | { readonly kind: 'refused' | 'unknown'; readonly reason: string };

/** No method rejects, and nothing is sent twice. */
export interface Restarter {
  /** Without any I/O: why the call cannot be expressed. */
  objection(call: Call): string | undefined;
  send(call: Call, signal: AbortSignal): Promise<Answer>;
  /** Why the procedure could not be run, such as a file that is not there. It only reads. */
  inspect(procedure: Procedure, signal: AbortSignal): Promise<string | undefined>;
  run(procedure: Procedure, signal: AbortSignal): Promise<Answer>;
  close(): Promise<void>;
}

/** Makes no connection by itself. */
export type ConnectRestarter = (node: AcmsNode) => Restarter;
