import { desiredTable } from '../../model/desired.js';
import { isRow, rowLabel } from '../../model/rows.js';
import type { Target } from '../../model/table.js';
import type { Guard, Objection } from './guard.js';

const FILTERS: Target = { table: 'errorFilters', layer: 'active' };

/** Only the node can say that a name and a code are one filter. Priority cannot settle it without flapping. */
export const oneWordPerFilter: Guard = {
  always: true,
  check(_writes, { desired, observed }) {
    const declared = desiredTable(desired, FILTERS)?.rows ?? [];
    return (observed.rows(FILTERS) ?? []).flatMap((row): Objection[] => {
      const [one, other] = declared
        .filter((wanted) => isRow(FILTERS.table, row, wanted))
        .map(({ presence }) => presence);
      if (!one || !other || one.value === other.value) return [];
      const message =
        `errorFilters ${rowLabel(FILTERS.table, row)}: ${one.config.name} says ${one.value} and ${other.config.name} says ` +
        `${other.value}, one by name and one by code; declare it the same way in both`;
      return [
        {
          ...FILTERS,
          reason: 'Conflict',
          message,
          sources: [...new Set([one.config.name, other.config.name])],
        },
      ];
    });
  },
};
