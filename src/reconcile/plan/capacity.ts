/** A running table cannot grow. Rows that only a restart has room for are stored, and wait for it. */
import { TABLES } from '../../model/catalogue/index.js';
import { isEnforced, type Desired, type DesiredRow, type DesiredTable } from '../../model/desired.js';
import type { TableName } from '../../model/table.js';
import type { Observed } from '../observe.js';
import type { Difference } from './diff.js';

/** Where no config makes the table larger, nothing is held back, and the node has the last word. */
export function withinCapacity(
  differences: Difference[],
  wanted: DesiredTable,
  desired: Desired,
  observed: Observed,
): Difference[] {
  const { sizedBy } = TABLES[wanted.table];
  const rows = observed.rows(wanted);
  if (sizedBy === undefined || wanted.layer !== 'active' || rows === undefined) return differences;
  const stored = (name: TableName): readonly DesiredRow[] =>
    desired.tables.find(({ table, layer }) => table === name && layer === 'stored')?.rows ?? [];
  const sizeNow = Number(
    observed.rows({ table: sizedBy.table, layer: 'active' })?.[0]?.values[sizedBy.field],
  );
  const sizeLater = Number(stored(sizedBy.table)[0]?.fields.get(sizedBy.field)?.value);
  if (!(sizeLater > sizeNow) || observed.rows({ table: wanted.table, layer: 'stored' }) === undefined)
    return differences;

  const freed = differences.filter((each) => each.kind === 'unexpected' && each.config.mode === 'enforce');
  let needed = rows.length - freed.length;
  return differences.map((difference) => {
    if (difference.kind !== 'missing' || !isEnforced(difference.wanted.presence)) return difference;
    needed++;
    const isStored = stored(wanted.table).some(
      ({ key, presence }) => key === difference.wanted.key && presence.value === 'present',
    );
    return needed > sizeNow && needed <= sizeLater && isStored
      ? { kind: 'awaitsCapacity', wanted: difference.wanted }
      : difference;
  });
}
