/** A guard says "this write is unsafe". It judges the state that the writes would leave, declared or not. */
import type { Desired, Refusal } from '../../model/desired.js';
import type { AcmsNode } from '../../model/node.js';
import type { Target } from '../../model/table.js';
import type { Observed } from '../observe.js';
import type { Session, Write } from '../port.js';

/** All that a guard may look at, but for the writes. It does no I/O. */
export interface Scene {
  readonly node: AcmsNode;
  /** Empty where the writes come from a file or from the journal. */
  readonly desired: Desired;
  readonly observed: Observed;
  readonly session: Pick<Session, 'driver'>;
  readonly maxDeletes: number;
}

/** A table, or one field in a table of one row. */
export interface Need extends Target {
  readonly field?: string;
}

export interface Objection extends Refusal {
  /** Left out if it is about the declarations. */
  readonly write?: Write;
}

export interface Guard {
  /** What must have been read to judge this write, beside its own row. Without it the write is not sent. */
  needs?(write: Write): Need[];
  /** It judges the declarations too, so it is asked even where nothing is to be written. */
  readonly always?: boolean;
  /** `writes` are in the order in which they would be sent. */
  check(writes: readonly Write[], scene: Scene): Objection[];
}

export function objection(write: Write, reason: Refusal['reason'], message: string): Objection {
  const { table, layer, sources } = write;
  return { table, layer, reason, message, sources, write };
}
