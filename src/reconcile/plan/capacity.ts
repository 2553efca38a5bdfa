/** A running table cannot grow. Rows that fit only the larger table of the next start are not sent to it. */
import { TABLES } from '../../model/catalogue/index.js';
import {
  desiredTable,
  isEnforced,
  type Desired,
  type DesiredRow,
  type DesiredTable,
} from '../../model/desired.js';
import type { Target } from '../../model/table.js';
import type { Observed } from '../observe.js';
import type { Difference } from './diff.js';

/** The tables that say how many rows fit, where a row is to be added. Nothing need be declared in them. */
export function capacityTargets({ tables }: Desired, observed: Observed): Target[] {
  return tables.flatMap((wanted): Target[] => {
    const { sizedBy } = TABLES[wanted.table];
    const rows = observed.rows(wanted);
    if (sizedBy === undefined || wanted.layer !== 'active' || rows === undefined) return [];
    const added = wanted.rows.filter((row) => isAskedFor(row) && !observed.row(wanted, row)).length;
    if (added === 0) return [];
    const running: Target = { table: sizedBy.table, layer: 'active' };
    const full = rows.length + added > Number(observed.value(running, sizedBy.field));
    return full ? [running, { table: sizedBy.table, layer: 'stored' }] : [running];
  });
}

/** Where the next start makes the table no larger, nothing is held back, and the node has the last word. */
export function withinCapacity(
  differences: Difference[],
  wanted: DesiredTable,
  desired: Desired,
  observed: Observed,
): Difference[] {
  const { sizedBy } = TABLES[wanted.table];
  const rows = observed.rows(wanted);
  if (sizedBy === undefined || wanted.layer !== 'active' || rows === undefined) return differences;
  const storedSize: Target = { table: sizedBy.table, layer: 'stored' };
  const declared = desiredTable(desired, storedSize)?.rows[0]?.fields.get(sizedBy.field);
  const sizeNow = Number(observed.value({ table: sizedBy.table, layer: 'active' }, sizedBy.field));
  const sizeLater = Number(
    declared && isEnforced(declared) ? declared.value : observed.value(storedSize, sizedBy.field),
  );
  if (!(sizeLater > sizeNow)) return differences;

  const storedTable: Target = { table: wanted.table, layer: 'stored' };
  const isStored = (row: DesiredRow): boolean => {
    const twin = desiredTable(desired, storedTable)?.rows.find(({ key }) => key === row.key);
    return (
      twin?.presence.value === 'present' && (isAskedFor(twin) || observed.row(storedTable, row) !== undefined)
    );
  };
  const freed = differences.filter((each) => each.kind === 'unexpected' && each.askers.length > 0);
  let needed = rows.length - freed.length;
  return differences.map((difference) => {
    if (difference.kind !== 'missing' || !isAskedFor(difference.wanted)) return difference;
    needed++;
    return needed > sizeNow && needed <= sizeLater
      ? { kind: 'awaitsCapacity', wanted: difference.wanted, stored: isStored(difference.wanted) }
      : difference;
  });
}

function isAskedFor({ presence }: DesiredRow): boolean {
  return presence.value === 'present' && isEnforced(presence);
}
