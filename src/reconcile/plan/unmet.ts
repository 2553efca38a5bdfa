/** Which enforced values a node lacks. One that is stored, and only waits for a restart, is not lacking. */
import {
  desiredTable,
  isEnforced,
  type Desired,
  type DesiredRow,
  type DesiredTable,
  type Setting,
} from '../../model/desired.js';
import type { Row } from '../../model/rows.js';
import type { Target } from '../../model/table.js';
import type { Observed } from '../observe.js';
import { placeOf } from './changes.js';
import type { Difference, FieldDifference } from './diff.js';
import type { TableDiff } from './wanted.js';

export interface Unmet {
  readonly place: string;
  readonly askers: readonly string[];
  /** Whether a write can put it in place. */
  readonly writable: boolean;
}

export function unmetIn(diffs: readonly TableDiff[], desired: Desired, observed: Observed): Unmet[] {
  return diffs.flatMap(({ table, differences }) =>
    differences.flatMap((difference) => unmetOf(table, difference, desired, observed)),
  );
}

function unmetOf(table: DesiredTable, difference: Difference, desired: Desired, observed: Observed): Unmet[] {
  const unmet = (setting: Setting, writable: boolean, key: string, field?: string): Unmet[] =>
    isEnforced(setting) ? [{ place: placeOf(table, key, field), askers: setting.askers, writable }] : [];
  const fieldsOf = ({ key, fields }: DesiredRow): Unmet[] =>
    [...fields].flatMap(([field, setting]) => unmet(setting, false, key, field));
  switch (difference.kind) {
    case 'missing':
      return unmet(difference.wanted.presence, true, difference.wanted.key);
    case 'awaitsCapacity': {
      const { wanted, stored } = difference;
      return stored ? [] : [...unmet(wanted.presence, false, wanted.key), ...fieldsOf(wanted)];
    }
    case 'notRunning':
      return fieldsOf(difference.wanted);
    case 'changed':
      return difference.fields
        .filter((each) => each.writable || !comesWithRestart(table, difference.row, each, desired, observed))
        .flatMap(({ setting, writable, field }) => unmet(setting, writable, difference.row.key, field.name));
    case 'faulty':
      return unmet(difference.setting, difference.writable, difference.row.key, difference.field);
    case 'unexpected': {
      const { askers, row } = difference;
      return askers.length > 0 ? [{ place: placeOf(table, row.key), askers, writable: true }] : [];
    }
    case 'unread':
    case 'unmanaged':
      return [];
  }
}

/** A stored value that is enforced and still wrong counts for itself. One that is only audited must be right. */
function comesWithRestart(
  { table }: Target,
  row: Row,
  { field, setting }: FieldDifference,
  desired: Desired,
  observed: Observed,
): boolean {
  const target: Target = { table, layer: 'stored' };
  const stored = desiredTable(desired, target)
    ?.rows.find(({ key }) => key === row.key)
    ?.fields.get(field.name);
  if (stored?.value !== setting.value) return false;
  return isEnforced(stored) || observed.row(target, row)?.values[field.name] === setting.value;
}
