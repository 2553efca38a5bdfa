/** A journal that also remembers its run's entries, so that a failed soak can mark them and a halt reverse them. */
import type { AcmsNode } from '../../model/node.js';
import type { Journal } from '../apply/journal.js';
import { leftChange, type Outcome } from '../apply/results.js';
import { revives } from '../plan/writes.js';
import type { Write } from '../port.js';

export interface Booked {
  readonly entry: number;
  readonly write: Write;
  outcome?: Outcome;
}

export class Ledger implements Journal {
  private readonly entries = new Map<number, Booked>();
  private readonly byNode = new Map<AcmsNode, Booked[]>();

  constructor(private readonly journal: Journal) {}

  async intend(node: AcmsNode, write: Write, undoes?: number): Promise<number> {
    const entry = await this.journal.intend(node, write, undoes);
    if (undoes !== undefined) return entry;
    const booked = { entry, write };
    this.entries.set(entry, booked);
    this.byNode.set(node, [...(this.byNode.get(node) ?? []), booked]);
    return entry;
  }

  settle(entry: number, outcome: Outcome): Promise<void> {
    const booked = this.entries.get(entry);
    if (booked) booked.outcome = outcome;
    return this.journal.settle(entry, outcome);
  }

  /** The writes that were sent to the node and left a change, or may have, in order. */
  inEffect(node: AcmsNode): Booked[] {
    return (this.byNode.get(node) ?? []).filter(
      ({ write, outcome }) => !revives(write) && (!outcome || leftChange(outcome)),
    );
  }

  /** Adds to what is known of an entry. A journal that has failed says so at the next write. */
  amend({ entry, outcome }: Booked, more: Partial<Outcome>): Promise<void> {
    return this.settle(entry, { status: 'unknown', ...outcome, ...more }).catch(() => undefined);
  }
}
