/** Holds a write against what a node has now: did it happen, and how is it reversed? */
import { TABLES } from '../../model/catalogue/index.js';
import { cutsAccess } from '../../model/row-rules.js';
import { findRow, rowLabel, settingLabel, type Row } from '../../model/rows.js';
import type { Observed } from '../observe.js';
import { accountOf } from '../plan/accounts.js';
import { rowText } from '../plan/changes.js';
import { addition, deletion, pick, revives, seenBy, updates } from '../plan/writes.js';
import type { Write } from '../port.js';

/** The fields that a write sets to a new value. */
export function changedFields(write: Write): string[] {
  const { values, before } = write;
  return revives(write) ? [] : Object.keys(values).filter((field) => values[field] !== before[field]);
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
  const fields = revives(write) ? Object.keys(write.values) : changedFields(write);
  for (const field of fields) {
    const actual = seenBy(write, row)[field];
    if (actual === undefined) return { shown: 'unclear', lacking };
    if (actual !== write.values[field]) lacking.set(field, actual);
  }
  const nothing = write.action === 'set' && lacking.size === fields.length;
  return { shown: lacking.size === 0 ? 'all' : nothing ? 'none' : 'some', lacking };
}

export const KEPT_FOR_ACCESS = 'not taken back, since that would cut off our own access';

export interface Inverse {
  /** Empty if the node is already as it was before, or if the table is unread. */
  readonly writes: readonly Write[];
  /** What someone else has changed since. It is not ours to put back, and `writes` leaves it alone. */
  readonly changedSince: readonly string[];
  /** Fields by which the write switched RPC on. To switch it off again takes a config that opts in. */
  readonly kept: readonly string[];
  /** Why a deleted row is not added again: a guess would stand in for what was never read of it. */
  readonly unrestorable?: string;
}

const NOTHING: Inverse = { writes: [], changedSince: [], kept: [] };

/** `whole` is false for an add that took only some of its fields: the row is ours whatever it holds. */
export function inverseOf(write: Write, observed: Observed, whole = true): Inverse {
  const { table, layer, values, before, sources, account } = write;
  if (observed.rows(write) === undefined) return NOTHING;
  const row = observed.row(write, write);
  const label = (field?: string): string => `${layer} ${settingLabel(table, rowLabel(table, write), field)}`;
  const changed = (how: string): Inverse => ({ ...NOTHING, changedSince: [`${label()} ${how}`] });

  if (write.action === 'delete') {
    if (row === undefined) return restoration(write, label());
    const same = Object.keys(before).every((field) => row.values[field] === before[field]);
    return same ? NOTHING : changed(`was deleted, and is back with ${rowText(row.values)}`);
  }
  if (row === undefined) {
    if (write.action === 'add') return NOTHING;
    return changed(TABLES[table].rows === 'managed' ? 'has been deleted since' : 'is no longer running');
  }
  const accountNow = accountOf(write, row, observed);
  if (account !== undefined && account !== accountNow)
    return changed(
      `had its quotas written to the account ${account}, and has the account ${accountNow ?? 'unread'} now`,
    );

  const fields = changedFields(write);
  const ours = fields.filter((field) => row.values[field] === values[field]);
  const changedSince = fields
    .filter((field) => !ours.includes(field) && row.values[field] !== before[field])
    .map(
      (field) =>
        `${label(field)} was left at ${values[field] ?? ''}, and is ${row.values[field] ?? 'unread'} now`,
    );
  if (write.action === 'add') {
    return whole && changedSince.length > 0
      ? { ...NOTHING, changedSince }
      : { ...NOTHING, writes: [deletion(write, row, sources)] };
  }
  const kept = ours.filter((field) => cutsAccess(table, field, before[field]));
  const restored = pick(
    before,
    ours.filter((field) => !kept.includes(field)),
  );
  const writes = updates(write, row, restored, () => sources).map((each) => ({ ...each, account }));
  return { writes, changedSince, kept };
}

function restoration(write: Write, label: string): Inverse {
  const { table, before, sources } = write;
  const unread = TABLES[table].fields.map(({ name }) => name).filter((name) => before[name] === undefined);
  if (unread.length === 0) return { ...NOTHING, writes: [addition(write, write, before, sources)] };
  const unrestorable =
    `${label} was deleted with its ${unread.join(', ')} unread, so it cannot be put back as it was; ` +
    `add it by hand (it had ${rowText(before)})`;
  return { ...NOTHING, unrestorable };
}
