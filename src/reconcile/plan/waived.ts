/** What the waivers that are in force leave alone on one node. */
import { TABLES } from '../../model/catalogue/index.js';
import { isWaivable, type Finding } from '../../model/report.js';
import { mayBeSameRow, type RowRef } from '../../model/rows.js';
import type { Target } from '../../model/table.js';
import { covers, isInForce, rowNamed, type Waiver } from '../../model/waiver.js';
import type { Observed } from '../observe.js';
import type { Write } from '../port.js';
import { accountOf, accountTargets, isQuota } from './accounts.js';
import { rowValues, subjectOf } from './changes.js';
import type { Difference } from './diff.js';

/**
 * The waiver of a value, or without `field` of a row's coming or going. Of several, the one that lasts longest.
 * With `perhaps`, also one that cannot be told from it.
 */
export type Waived = (target: Target, row: RowRef, field?: string, perhaps?: boolean) => Waiver | undefined;

export const NOTHING_WAIVED: Waived = () => undefined;

export function waivedAt(all: readonly Waiver[], now: Date, observed: Observed): Waived {
  const waivers = all
    .filter((each) => isInForce(each, now))
    .sort((a, b) => Date.parse(b.expires) - Date.parse(a.expires));
  if (waivers.length === 0) return NOTHING_WAIVED;
  return (target, wanted, field, perhaps) => {
    // A filter's name and its code are both known only from the node.
    const rows = [wanted, observed.row(target, wanted) ?? wanted];
    return waivers.find(
      (waiver) =>
        rows.some((row) => covers(waiver, target, row, field)) ||
        (perhaps === true && mayCoverFilter(waiver, target, wanted, observed)) ||
        (field !== undefined && coversAccount(waiver, target, wanted, field, observed)),
    );
  };
}

/** While the node has neither, nothing says whether a name and a code are one filter. */
function mayCoverFilter(waiver: Waiver, target: Target, row: RowRef, observed: Observed): boolean {
  return waiver.settings.some(({ table, key }) => {
    if (table !== target.table || key === undefined) return false;
    const named = rowNamed(key);
    return mayBeSameRow(table, named, row) && !observed.row(target, named) && covers(waiver, target, named);
  });
}

/** The tables that say which accounts hold the waived quotas. They are read though nothing may be declared in them. */
export function waivedQuotaTargets(waivers: readonly Waiver[]): Target[] {
  const targets = waivers
    .flatMap(({ settings }) => settings)
    .filter(({ table, key, field, layer }) => {
      const name = TABLES[table].rows === 'single' ? key : field;
      const fields = name === undefined ? TABLES[table].fields.map((each) => each.name) : [name];
      return layer !== 'active' && fields.some((each) => isQuota(table, each));
    })
    .map(({ table }): Target => ({ table, layer: 'stored' }));
  return [...targets, ...accountTargets(targets)];
}

/** A quota that is written through another process lands in the same record. An account that is unread may be that one. */
function coversAccount(
  waiver: Waiver,
  target: Target,
  row: RowRef,
  quota: string,
  observed: Observed,
): boolean {
  const account = isQuota(target.table, quota) ? accountOf(target, row, observed) : undefined;
  if (account === undefined) return false;
  return waivedQuotaTargets([waiver]).some((other) => {
    const processes = observed.rows(other) ?? [{ key: '', id: {} }];
    return (
      isQuota(other.table, quota) &&
      processes.some(
        (each) =>
          covers(waiver, other, each, quota) && (accountOf(other, each, observed) ?? account) === account,
      )
    );
  });
}

export function marked(finding: Finding, waived: Waived): Finding {
  if (waived === NOTHING_WAIVED && !finding.waiver) return finding;
  const { row, field } = subjectOf(finding);
  const waiver = isWaivable(finding) ? waiverOfSubject(finding, row, field, waived) : undefined;
  return {
    ...finding,
    waiver: waiver && { name: waiver.name, reason: waiver.reason, expires: waiver.expires },
  };
}

/** A stopped application is not added by us, so a waiver of one of its values does not excuse all the others. */
function waiverOfSubject(
  finding: Finding,
  row: RowRef,
  field: string | undefined,
  waived: Waived,
): Waiver | undefined {
  if (field !== undefined || TABLES[finding.table].rows !== 'running') return waived(finding, row, field);
  const each = Object.keys(rowValues(finding.desired ?? '')).map((name) => waived(finding, row, name));
  return each.includes(undefined) ? undefined : (each[0] ?? waived(finding, row));
}

/** The waiver that the write would break. A value that is only sent along, as it was read, breaks none. */
export function waiverOf(write: Write, waived: Waived): Waiver | undefined {
  if (write.action !== 'set') return waived(write, write);
  return Object.keys(write.values)
    .filter((field) => write.values[field] !== write.before[field])
    .map((field) => waived(write, write, field))
    .find(Boolean);
}

/** What is left of a difference when the waived part is taken out. */
export function unwaived(difference: Difference, target: Target, waived: Waived): Difference[] {
  switch (difference.kind) {
    case 'changed': {
      const fields = difference.fields.filter(({ field }) => !waived(target, difference.row, field.name));
      return fields.length > 0 ? [{ ...difference, fields }] : [];
    }
    case 'notRunning': {
      const { wanted } = difference;
      const fields = new Map([...wanted.fields].filter(([field]) => !waived(target, wanted, field)));
      return [{ ...difference, wanted: { ...wanted, fields } }];
    }
    case 'faulty':
      return waived(target, difference.row, difference.field) ? [] : [difference];
    case 'unexpected':
      return waived(target, difference.row) ? [] : [difference];
    case 'missing':
    case 'awaitsCapacity':
      return waived(target, difference.wanted) ? [] : [difference];
    case 'unread':
    case 'unmanaged':
      return [difference];
  }
}
