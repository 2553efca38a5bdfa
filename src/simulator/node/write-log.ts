import { Refusal, type Reason, type WriteResult } from './refusal.js';
import type { Layer, Values } from './settings.js';
import { differences, type Change, type Snapshot } from './snapshot.js';

export type Via = 'rpc' | 'acmsmgr' | 'acmscfg' | 'hand';

export type TableName =
  | 'parameters'
  | 'interfaces'
  | 'collections'
  | 'traps'
  | 'errorFilters'
  | 'system'
  | 'applications'
  | 'servers';

export interface WriteRequest {
  readonly via: Via;
  readonly layer: Layer;
  readonly table: TableName;
  readonly action: 'add' | 'set' | 'delete';
  /** As in a snapshot's paths; empty for parameters and interfaces. */
  readonly key: string;
  readonly fields: Values;
}

export interface WriteRecord extends WriteRequest {
  /** What the write really changed. Empty if it was refused or had no effect. */
  readonly changes: readonly Change[];
  /** Why the whole write was refused, or else one of its fields. */
  readonly refused?: Reason;
}

/** A node that serves for weeks keeps only this many of its latest writes. */
const MAX_RECORDS = 10_000;

/** Every write that reaches a node goes through here. */
export class WriteLog {
  readonly records: WriteRecord[] = [];
  /** Runs before each write but those made by hand. It refuses the write by throwing a `Refusal`. */
  intercept: ((request: WriteRequest) => void) | undefined;

  /** `snapshot` gives the settings that a request can reach. */
  constructor(private readonly snapshot: (request: WriteRequest) => Snapshot) {}

  run(request: WriteRequest, write: () => WriteResult): WriteResult {
    try {
      if (request.via !== 'hand') this.intercept?.(request);
      const before = this.snapshot(request);
      const result = write();
      this.keep(request, differences(before, this.snapshot(request)), Object.values(result.refused)[0]);
      return result;
    } catch (error) {
      if (error instanceof Refusal) this.keep(request, [], error.reason);
      throw error;
    }
  }

  private keep(request: WriteRequest, changes: Change[], refused: Reason | undefined): void {
    this.records.push({ ...request, changes, ...(refused && { refused }) });
    if (this.records.length > MAX_RECORDS) this.records.shift();
  }
}
