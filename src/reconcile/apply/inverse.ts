/** Holds a write against what a node has now: did it happen, and how is it reversed? */
import { TABLES } from '../../model/catalogue/index.js';
import { findRow, rowLabel, settingLabel, type Row } from '../../model/rows.js';
import { rowText } from '../plan/changes.js';
import { addition, deletion, pick, updates } from '../plan/writes.js';
import type { Write } from '../port.js';

/** The fields that a write sets to a new value. */
function changedFields({ values, before }: Write): string[] {
  return Object.keys(values).filter((field) => values[field] !== before[field]);
}

export interface Effect {
  /** `unclear`: the row or a field can no longer be read, so nothing can be said. */
  readonly shown: 'all' | 'some' | 'none' | 'unclear';
  /** The fields that the read does not show as written, with what it shows in their place. */
  readonly lacking: ReadonlyMap<string, string>;
}

export function effectOf(write: Write, rows: readonly Row[]): Effect {
  const row = findRow(write.table, rows, write);
  const lacking = new Map<string, string>();
  if (write.action === 'delete') return { shown: row ? 'none' : 'all', lacking };
  if (row === undefined || row.stale) return { shown: write.action === 'add' ? 'none' : 'unclear', lacking };
  const fields = changedFields(write);
  for (const field of fields) {
    const actual = row.values[field];
    if (actual === undefined) return { shown: 'unclear', lacking };
    if (actual !== write.values[field]) lacking.set(field, actual);
  }
  const nothing = write.action === 'set' && lacking.size === fields.length;
  return { shown: lacking.size === 0 ? 'all' : nothing ? 'none' : 'some', lacking };
}

export interface Inverse {
  /** Empty if the node is already as it was before. */
  readonly writes: readonly Write[];
  /** What someone else has changed since. It is not ours to put back, and `writes` leaves it alone. */
  readonly changedSince: readonly string[];
  /** Why a deleted row is not added again: a guess would stand in for what was never read of it. */
  readonly unrestorable?: string;
}

/** `whole` is false for an add that took only some of its fields: the row is ours whatever it holds. */
export function inverseOf(write: Write, rows: readonly Row[], whole = true): Inverse {
  const { table, layer, values, before, sources } = write;
  const row = findRow(table, rows, write);
  const label = (field?: string): string => `${layer} ${settingLabel(table, rowLabel(table, write), field)}`;
  const changed = (field: string, left: string | undefined): string =>
    `${label(field)} was left at ${left ?? ''}, and is ${row?.values[field] ?? 'unread'} now`;

  if (write.action === 'delete') {
    if (row === undefined) return restoration(write, label());
    const same = Object.keys(before).every((field) => row.values[field] === before[field]);
    return {
      writes: [],
      changedSince: same ? [] : [`${label()} was deleted, and is back with ${rowText(row.values)}`],
    };
  }
  if (row === undefined || row.stale) {
    const gone = TABLES[table].rows === 'managed' ? 'has been deleted since' : 'is no longer running';
    return { writes: [], changedSince: write.action === 'add' ? [] : [`${label()} ${gone}`] };
  }
  const fields = changedFields(write);
  const ours = fields.filter((field) => row.values[field] === values[field]);
  const others = fields.filter((field) => !ours.includes(field) && row.values[field] !== before[field]);
  const changedSince = others.map((field) => changed(field, values[field]));
  if (write.action === 'set')
    return { writes: updates(write, row, pick(before, ours), () => sources), changedSince };
  const untouched = !whole || others.length === 0;
  return untouched
    ? { writes: [deletion(write, row, sources)], changedSince: [] }
    : { writes: [], changedSince };
}

function restoration(write: Write, label: string): Inverse {
  const { table, before, sources } = write;
  const unread = TABLES[table].fields.map(({ name }) => name).filter((name) => before[name] === undefined);
  if (unread.length === 0) return { writes: [addition(write, write, before, sources)], changedSince: [] };
  const unrestorable =
    `${label} was deleted with its ${unread.join(', ')} unread, so it cannot be put back as it was; ` +
    `add it by hand (it had ${rowText(before)})`;
  return { writes: [], changedSince: [], unrestorable };
}
