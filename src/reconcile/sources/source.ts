/** Where wanted writes come from. It is all that differs between an apply, a saved plan and a rollback. */
import type { Controls } from '../../model/controls.js';
import type { Desired, Refusal } from '../../model/desired.js';
import type { AcmsNode } from '../../model/node.js';
import type { Target } from '../../model/table.js';
import type { Observed } from '../observe.js';
import type { NodePlan, Precondition } from '../plan/plan.js';
import type { Waived } from '../plan/waived.js';
import type { Write } from '../port.js';

/** How a node stands against what is wanted of it. */
export type Assessment = Pick<NodePlan, 'findings' | 'unmet' | 'coverage'>;

export interface Wanted {
  /** In order. No guard has seen them yet. */
  readonly writes: readonly Write[];
  /** Why the source itself wants none sent. */
  readonly refusals: readonly Refusal[];
  readonly basis: readonly Precondition[];
}

/** Its methods are pure functions of the read. */
export interface Source {
  readonly node: AcmsNode;
  /** The plan, if the node need not or must not be contacted. */
  readonly offline?: NodePlan;
  readonly desired: Desired;
  /** The tables that the findings are about. */
  readonly targets: readonly Target[];
  /** The writes were approved as they stand, so the node gets all of them or none. */
  readonly approved?: boolean;
  readonly controls?: Controls;
  /** Why a write is held for the whole run, whatever the time. */
  readonly withheld?: (write: Write) => string | undefined;
  /** The time that `controls` are held against. Left out: the system's. */
  readonly now?: () => Date;
  /** What to read. It is asked again after each read, until it names nothing new. */
  needs(observed: Observed): readonly Target[];
  wanted(observed: Observed, waived?: Waived): Wanted;
  assess(observed: Observed, waived?: Waived): Assessment;
}
