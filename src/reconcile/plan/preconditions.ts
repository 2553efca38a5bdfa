/** What a plan took for granted, and whether it still holds. */
import { TABLES } from '../../model/catalogue/index.js';
import { isEnforced, type Desired, type DesiredTable } from '../../model/desired.js';
import { findRow, isFixed, isRow, rowLabel, settingLabel, type Row, type RowRef } from '../../model/rows.js';
import type { Target } from '../../model/table.js';
import type { Observed } from '../observe.js';
import type { Write } from '../port.js';
import { rowText } from './changes.js';
import type { Precondition, ExpectedRow } from './plan.js';
import { pick } from './writes.js';

/** Everything that is enforced or written, as it was read. Undeclared values may change freely. */
export function preconditionsOf(
  desired: Desired,
  observed: Observed,
  writes: readonly Write[],
): Precondition[] {
  return desired.tables.flatMap((wanted) => {
    const rows = observed.rows(wanted);
    const own = writes.filter(({ table, layer }) => table === wanted.table && layer === wanted.layer);
    const basis = rows && tablePrecondition(wanted, rows, own);
    return basis && (basis.closed || basis.rows.length > 0) ? [basis] : [];
  });
}

function tablePrecondition(
  { table, layer, rows: wanted, prunedBy }: DesiredTable,
  rows: readonly Row[],
  writes: readonly Write[],
): Precondition {
  const closed = prunedBy?.mode === 'enforce';
  const written = (row: RowRef): string[] =>
    writes.filter((write) => isRow(table, write, row)).flatMap(({ before }) => Object.keys(before));
  const declared = wanted
    .filter((row) => closed || isEnforced(row.presence) || [...row.fields.values()].some(isEnforced))
    .map((row) => {
      const enforced = [...row.fields].flatMap(([name, setting]) => (isEnforced(setting) ? [name] : []));
      return expectedRow(row, findRow(table, rows, row), [...enforced, ...written(row)]);
    });
  const pruned = writes.filter((write) => !wanted.some((row) => isRow(table, write, row)));
  const others = pruned.map((write) => expectedRow(write, findRow(table, rows, write), written(write)));
  return { table, layer, closed, rows: [...declared, ...others] };
}

export function expectedRow(
  { key, id }: RowRef,
  row: Row | undefined,
  fields: readonly string[],
): ExpectedRow {
  return row && !row.stale
    ? { key, id, values: pick(row.values, fields), account: row.account }
    : { key, id };
}

/** Each way in which the node is no longer as the plan saw it, in words. */
export function departuresFrom(basis: readonly Precondition[], observed: Observed): string[] {
  const unread = new Set<string>();
  const changes = basis.flatMap((table) => {
    const read = observed.get(table);
    if (read.kind === 'read') return tableDepartures(table, read.rows);
    unread.add(`the ${table.layer} layer could not be read again: ${read.reason}`);
    return [];
  });
  return [...unread, ...changes];
}

function tableDepartures(basis: Precondition, rows: readonly Row[]): string[] {
  const known = basis.rows.flatMap((was) => rowDepartures(basis, was, findRow(basis.table, rows, was)));
  const strangers = basis.closed
    ? rows.filter(
        (row) => !isFixed(basis.table, row) && !basis.rows.some((was) => isRow(basis.table, row, was)),
      )
    : [];
  return [...known, ...strangers.flatMap((row) => rowDepartures(basis, { key: row.key, id: row.id }, row))];
}

function rowDepartures({ table, layer }: Target, was: ExpectedRow, row: Row | undefined): string[] {
  const departure = (field: string | undefined, then: string, now: string): string =>
    `${layer} ${settingLabel(table, rowLabel(table, was), field)} was ${then} when the plan was made, and is ${now} now`;
  const gone = TABLES[table].rows === 'managed' ? 'absent' : 'not running';
  if (row === undefined || row.stale)
    return was.values ? [departure(undefined, rowText(was.values), gone)] : [];
  if (was.values === undefined) return [departure(undefined, gone, rowText(row.values))];
  const fields = Object.entries(was.values).filter(([name, value]) => row.values[name] !== value);
  const moved = was.account !== undefined && was.account !== row.account;
  return [
    ...fields.map(([name, value]) => departure(name, value, row.values[name] ?? 'unread')),
    ...(moved ? [departure('account', was.account, row.account ?? 'unread')] : []),
  ];
}
