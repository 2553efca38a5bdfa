/** What a plan took for granted, and whether it still holds. */
import { TABLES } from '../../model/catalogue/index.js';
import {
  isEnforced,
  type Desired,
  type DesiredRow,
  type DesiredTable,
  type Refusal,
} from '../../model/desired.js';
import { isFixed, isRow, mayBeSameRow, rowLabel, settingLabel, type RowRef } from '../../model/rows.js';
import type { Target } from '../../model/table.js';
import { distinctTargets, sameTarget, type Observed } from '../observe.js';
import type { Write } from '../port.js';
import { accountOf, isQuota } from './accounts.js';
import { rowText } from './changes.js';
import type { ExpectedRow, Precondition } from './plan.js';
import type { Waived } from './waived.js';
import { pick } from './writes.js';

/** Everything that is enforced or written, as it was read. Undeclared values may change freely. */
export function preconditionsOf(
  desired: Desired,
  observed: Observed,
  writes: readonly Write[],
): Precondition[] {
  return distinctTargets([...desired.tables, ...writes]).flatMap((target) => {
    if (observed.rows(target) === undefined) return [];
    const wanted = desired.tables.find((each) => sameTarget(each, target));
    const own = writes.filter((write) => sameTarget(write, target));
    const precondition = tablePrecondition(target, wanted, own, observed);
    return precondition.closed || precondition.rows.length > 0 ? [precondition] : [];
  });
}

function tablePrecondition(
  target: Target,
  wanted: DesiredTable | undefined,
  writes: readonly Write[],
  observed: Observed,
): Precondition {
  const { table } = target;
  const closed = wanted?.prunedBy?.mode === 'enforce';
  const enforced = ({ fields }: DesiredRow): string[] =>
    [...fields].flatMap(([name, setting]) => (isEnforced(setting) ? [name] : []));
  const onlyAudited = (row: DesiredRow): boolean =>
    TABLES[table].rows === 'managed' && !isEnforced(row.presence) && enforced(row).length === 0;
  // An audited quota counts too: its account may come to be one that the plan writes to.
  const matters = (row: DesiredRow): boolean =>
    TABLES[table].rows === 'managed'
      ? closed || !onlyAudited(row)
      : enforced(row).length > 0 ||
        (accountOf(target, row, observed) !== undefined &&
          [...row.fields.keys()].some((name) => isQuota(table, name)));
  const expected = ({ key, id }: RowRef, fields: readonly string[]): ExpectedRow => {
    const row = observed.row(target, { key, id });
    if (row === undefined) return { key, id };
    const written = writes
      .filter((write) => isRow(table, write, { key, id }))
      .flatMap(({ before }) => Object.keys(before));
    return {
      key,
      id,
      values: pick(row.values, [...fields, ...written]),
      account: accountOf(target, row, observed),
    };
  };
  const declared = wanted?.rows.filter(matters) ?? [];
  const others = writes.filter((write) => !declared.some((row) => isRow(table, write, row)));
  const rows = [
    ...declared.map((row) => ({
      ...expected(row, enforced(row)),
      ...(onlyAudited(row) && { audited: true }),
    })),
    ...others.map((row) => expected(row, [])),
  ];
  return { ...target, closed, rows };
}

/** What holds once these writes are in, for a plan that is applied in parts. */
export function preconditionsAfter(
  preconditions: readonly Precondition[],
  writes: readonly Write[],
): Precondition[] {
  const after = (was: ExpectedRow, { action, values }: Write): ExpectedRow => {
    if (action === 'set')
      return { ...was, values: was.values && { ...was.values, ...pick(values, Object.keys(was.values)) } };
    return { ...was, values: action === 'add' ? values : undefined };
  };
  return preconditions.map((each) => {
    const own = writes.filter((write) => sameTarget(write, each));
    // Quotas change for every process of the account, in whichever table.
    const changes = (was: ExpectedRow, write: Write): boolean =>
      write.account !== undefined && was.account !== undefined
        ? write.layer === each.layer && write.account === was.account
        : sameTarget(write, each) && isRow(each.table, write, was);
    const mayHaveCome = (was: ExpectedRow): boolean =>
      !was.values && own.some((write) => write.action === 'add' && mayBeSameRow(each.table, write, was));
    const rows = each.rows
      .map((was) => writes.filter((write) => changes(was, write)).reduce(after, was))
      .filter((was) => !mayHaveCome(was));
    return { ...each, rows };
  });
}

/** Each way in which the node is no longer as the plan saw it. What is waived may change freely. */
export function departuresFrom(
  preconditions: readonly Precondition[],
  observed: Observed,
  waived: Waived,
): Refusal[] {
  return preconditions.flatMap((each) => {
    const { table, layer } = each;
    return tableDepartures(each, observed, waived).map((message): Refusal => ({
      table,
      layer,
      reason: 'Stale',
      message,
      sources: [],
    }));
  });
}

function tableDepartures(precondition: Precondition, observed: Observed, waived: Waived): string[] {
  const { table, layer, closed, rows } = precondition;
  const read = observed.get(precondition);
  if (read.kind === 'unread') return [`the ${layer} layer could not be read again: ${read.reason}`];
  const strangers = closed
    ? read.rows.filter((row) => !isFixed(table, row) && !rows.some((was) => isRow(table, row, was)))
    : [];
  return [...rows, ...strangers.map(({ key, id }) => ({ key, id }))].flatMap((was) =>
    rowDepartures(precondition, was, observed, waived),
  );
}

function rowDepartures(target: Target, was: ExpectedRow, observed: Observed, waived: Waived): string[] {
  const { table, layer } = target;
  const row = observed.row(target, was);
  const departure = (field: string | undefined, then: string, now: string): string =>
    `${layer} ${settingLabel(table, rowLabel(table, was), field)} was ${then} when the plan was made, and is ${now} now`;
  const gone = TABLES[table].rows === 'managed' ? 'absent' : 'not running';
  if ((!row || !was.values) && TABLES[table].rows === 'managed' && waived(target, was)) return [];
  if (row === undefined) return was.values ? [departure(undefined, rowText(was.values), gone)] : [];
  if (was.values === undefined) return [departure(undefined, gone, rowText(row.values))];
  const fields = Object.entries(was.values).filter(
    ([name, value]) => row.values[name] !== value && !waived(target, was, name),
  );
  const account = accountOf(target, row, observed);
  const moved = layer === 'stored' && was.account !== undefined && was.account !== account;
  return [
    ...fields.map(([name, value]) => departure(name, value, row.values[name] ?? 'unread')),
    ...(moved ? [departure('account', was.account, account ?? 'unread')] : []),
  ];
}
