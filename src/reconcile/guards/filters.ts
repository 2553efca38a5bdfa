import { groupBy } from '../../data/group-by.js';
import { desiredTable } from '../../model/desired.js';
import { findRow, messageIdentity, rowLabel } from '../../model/rows.js';
import type { Target } from '../../model/table.js';
import type { Guard, Objection } from './guard.js';

const FILTERS: Target = { table: 'errorFilters', layer: 'active' };

/** Only the node can say that a name and a code are one filter. Priority cannot settle it without flapping. */
export const oneWordPerFilter: Guard = {
  always: true,
  check(_writes, { desired, observed }) {
    const declared = desiredTable(desired, FILTERS)?.rows ?? [];
    const rows = observed.rows(FILTERS) ?? [];
    const filters = groupBy(
      declared,
      (wanted) => findRow(FILTERS.table, rows, wanted)?.key ?? messageIdentity(wanted.key),
    );
    return [...filters.values()].flatMap(([first, ...others]): Objection[] => {
      const rival = others.find(({ presence }) => presence.value !== first?.presence.value);
      if (!first || !rival) return [];
      const [one, other] = [first.presence, rival.presence];
      const how =
        (first.id.code ?? rival.id.code) === undefined
          ? 'with different severity letters'
          : 'one by name and one by code';
      const message =
        `errorFilters ${rowLabel(FILTERS.table, findRow(FILTERS.table, rows, first) ?? first)}: ` +
        `${one.config.name} says ${one.value} and ${other.config.name} says ${other.value}, ${how}; ` +
        'declare it the same way in both';
      const sources = [...new Set([one.config.name, other.config.name])];
      return [{ ...FILTERS, reason: 'Conflict', message, sources }];
    });
  },
};
