/** The port through which every write is put on record. */
import type { AcmsNode } from '../../model/node.js';
import type { Write } from '../port.js';
import type { Outcome } from './results.js';

export interface Journal {
  /**
   * Resolves, with the entry's number, once the intent is on disk. If it rejects, the write is not sent.
   * `undoes` is the number of the entry that this write reverses.
   */
  intend(node: AcmsNode, write: Write, undoes?: number): Promise<number>;
  /** What became of an entry. A later outcome replaces an earlier one. */
  settle(entry: number, outcome: Outcome): Promise<void>;
}
