import { rowLabel } from '../../model/rows.js';
import { count, someOf } from '../../text/words.js';
import { objection, type Guard } from './guard.js';

const ROWS_SHOWN = 20;

/** A row that goes from both layers is two deletions. */
export const fewDeletions: Guard = {
  check(writes, { maxDeletes }) {
    const deletes = writes.filter(({ action }) => action === 'delete');
    const excess = deletes[maxDeletes];
    if (excess === undefined) return [];
    const rows = new Set(deletes.map((write) => `${write.table} ${rowLabel(write.table, write)}`));
    const message =
      `${count(deletes.length, 'deletion')} on this node, and the limit is ${maxDeletes} (${someOf([...rows], ROWS_SHOWN)}); ` +
      'if they are meant, raise --max-deletes';
    const sources = [...new Set(deletes.flatMap((write) => write.sources))];
    return [{ ...objection(excess, 'TooManyDeletes', message), sources }];
  },
};
