/** Writes to what a node has in common with its neighbours. */
import { groupBy } from '../../data/group-by.js';
import { inCommon, shareStore, storeOf } from '../../model/neighbours.js';
import { byName, displayName, type AcmsNode } from '../../model/node.js';
import { isRow, mayBeSameRow } from '../../model/rows.js';
import { sameTarget, type Observed } from '../observe.js';
import type { Write } from '../port.js';
import type { NodePlan } from './plan.js';
import { pick, revives, updates } from './writes.js';

/** Says whom each write reaches. One whose values are kept in files that different members share becomes several. */
export function withReach(writes: readonly Write[], node: AcmsNode, members: readonly AcmsNode[]): Write[] {
  return writes.flatMap((write) => {
    const sharersOf = (field?: string): string[] => {
      const others = members.filter((member) => shareStore(node, member, storeOf(write, field)));
      return others.length > 0 ? [node, ...others].sort(byName).map(displayName) : [];
    };
    const parts = [
      ...groupBy(
        Object.keys(write.values),
        (field) => sharersOf(field).length > 0 && storeOf(write, field),
      ).values(),
    ];
    const reaching = (part: Write, reaches: string[]): Write =>
      reaches.length > 0 ? { ...part, reaches } : part;
    if (parts.length <= 1) return [reaching(write, sharersOf(parts[0]?.[0]))];
    return parts.map((fields) => {
      const account = fields.some((field) => storeOf(write, field) === 'accounts')
        ? write.account
        : undefined;
      return reaching(
        { ...write, values: pick(write.values, fields), before: pick(write.before, fields), account },
        sharersOf(fields[0]),
      );
    });
  });
}

/** Whether a write that is sent to one node changes the other too. */
export function arrivesAt(write: Write, sentTo: AcmsNode, other: AcmsNode): boolean {
  return sentTo === other || inCommon(sentTo, other, write, Object.keys(write.values)[0]);
}

/** Whether the two may be about one row, or about the quotas of one account. */
export function overlaps(a: Write, b: Write): boolean {
  if (a.account !== undefined || b.account !== undefined) return a.account === b.account;
  return sameTarget(a, b) && (isRow(a.table, a, b) || isRow(a.table, b, a) || mayBeSameRow(a.table, a, b));
}

/** What is left to send of a write, now that another has been made to its row. */
export function remainderOf(write: Write, observed: Observed): Write[] {
  const row = observed.row(write, write);
  if (write.action === 'delete') return row ? [{ ...write, before: row.values }] : [];
  if (!row) return [write];
  if (revives(write)) return row.faults ? [write] : [];
  const { values, before, sources, account, reaches } = write;
  const lacking = Object.keys(values).filter(
    (field) => values[field] !== before[field] && values[field] !== row.values[field],
  );
  return updates(write, row, pick(values, lacking), () => sources).map((each) => ({
    ...each,
    account,
    reaches,
  }));
}

/** The writes of the plans, with a shared one counted once. */
export function distinctWrites(plans: readonly NodePlan[]): Write[] {
  const seen = new Set<string>();
  return plans.flatMap(({ writes }) =>
    writes.filter(
      ({ reaches, table, key, values, account }) =>
        !reaches || seen.size < seen.add(JSON.stringify([reaches, table, key, values, account])).size,
    ),
  );
}

/** The nodes that these writes change through shared files, the one that they are sent to included. */
export function reachOf(writes: readonly Write[]): string[] {
  return [...new Set(writes.flatMap(({ reaches = [] }) => reaches))];
}
