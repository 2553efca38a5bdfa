/** We never cut off our own access, now or at the next restart. */
import { cutsAccess } from '../../model/row-rules.js';
import { settingLabel } from '../../model/rows.js';
import { type Layer } from '../../model/table.js';
import { sameTarget } from '../observe.js';
import type { Write } from '../port.js';
import { objection, type Guard, type Need } from './guard.js';

export const keepsRpc: Guard = {
  check: (writes, { node }) =>
    (node.spec.activeVia === 'ssh' ? [] : writes).flatMap((write) =>
      Object.entries(write.values)
        .filter(([name, value]) => cutsAccess(write.table, name, value))
        .map(([name, value]) => {
          const message = `${settingLabel(write.table, write.key, name)}: ${value} would cut off our own access; only a node with activeVia: ssh can have it`;
          return objection(write, 'Unsafe', message);
        }),
    ),
};

interface Half extends Need {
  readonly field: string;
  readonly value: string;
}

/** A running SNMP interface takes one of `max_logins`. If that is the only one, we can never connect again. */
function lockout(layer: Layer): Half[] {
  return [
    { layer, table: 'parameters', field: 'max_logins', value: '1' },
    { layer, table: 'interfaces', field: 'snmp', value: 'enabled' },
  ];
}

/** If the write brings about one half of a lock-out, the other. */
function otherHalf(write: Write): Half[] {
  const halves = lockout(write.layer);
  const own = halves.find(
    ({ table, field, value }) => table === write.table && write.values[field] === value,
  );
  return own ? halves.filter((half) => half !== own) : [];
}

const LOCKED_OUT =
  'parameters max_logins: 1 would cut off our own access, since the SNMP interface takes that login; raise it, or disable snmp';

/** Each step is judged, not only the last: a run can end after any of them. */
export const keepsALogin: Guard = {
  needs: otherHalf,
  check: (writes, { observed }) =>
    writes.flatMap((write, index) => {
      const holds = (half: Half): boolean => {
        const earlier = writes
          .slice(0, index)
          .findLast((each) => sameTarget(each, half) && half.field in each.values);
        return (earlier?.values[half.field] ?? observed.value(half, half.field)) === half.value;
      };
      return otherHalf(write).some(holds) ? [objection(write, 'Unsafe', LOCKED_OUT)] : [];
    }),
};
