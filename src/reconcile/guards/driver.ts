/** A write is sent only if its driver can express it, and could read it back. */
import { withUnchanged } from '../plan/writes.js';
import { objection, type Guard, type Objection } from './guard.js';

export const expressible: Guard = {
  check(writes, { desired, observed, session }) {
    const ofWrites = writes.flatMap((write) => {
      const driver = session.driver(write);
      const messages = [
        driver.objection(withUnchanged(write, observed.row(write, write))) ?? [],
        driver.unreadable?.(write, Object.keys(write.values)) ?? [],
      ];
      return messages.flat().map((message) => objection(write, 'Unwritable', message));
    });
    // A declared name that will not bind is a fault in the setup, unlike a read that fails: it stops every write.
    const ofNames = desired.tables.flatMap(({ table, layer, rows }) => {
      const fields = rows.flatMap((row) => [...row.fields.keys()]);
      const messages = session.driver({ table, layer }).unreadable?.({ table, layer }, fields) ?? [];
      return messages.map((message): Objection => ({
        table,
        layer,
        reason: 'Unwritable',
        message,
        sources: [],
      }));
    });
    return [...ofWrites, ...ofNames];
  },
};
