/** A saved plan has no manifests to compare with, so each of its findings is held against the last read. */
import { TABLES } from '../../model/catalogue/index.js';
import { isDrift, type Finding } from '../../model/report.js';
import { addressOf, isFixed, isRow, type RowRef } from '../../model/rows.js';
import type { Target } from '../../model/table.js';
import { distinctTargets, sameTarget, type Observed } from '../observe.js';
import { changesOf, placeOf, placesOf, rowText, rowValues, subjectOf } from './changes.js';
import { waitingFor } from './findings.js';
import type { NodePlan } from './plan.js';
import { marked, type Waived } from './waived.js';

const CHANGED_SINCE = 'has changed since the plan was made';

/** All that the plan had read. */
export function recheckedTargets({ targets, findings, basis }: NodePlan): Target[] {
  const unread = findings.filter(({ type, key }) => type === 'Unread' && key === undefined);
  const read = targets.filter((target) => !unread.some((each) => sameTarget(each, target)));
  return distinctTargets([...read, ...basis, ...findings.filter(({ type }) => type !== 'Unread')]);
}

/** What was unread when the plan was made stays so: the plan has no word on it. */
export function recheck(
  plan: NodePlan,
  observed: Observed,
  waived: Waived,
): Pick<NodePlan, 'findings' | 'unmet' | 'coverage'> {
  const unread = recheckedTargets(plan).flatMap((target): Finding[] => {
    const read = observed.get(target);
    return read.kind === 'unread' ? [{ type: 'Unread', ...target, message: read.reason }] : [];
  });
  const remaining = plan.findings
    .flatMap((finding) => (finding.type === 'Unread' ? [finding] : asItIsNow(finding, observed)))
    .map((finding) => marked(finding, waived));
  const unstored = (finding: Finding): boolean =>
    remaining.some((each) => isDrift(each) && each.layer === 'stored' && sameSetting(each, finding));
  const kept = remaining.map((finding) =>
    finding.restart && finding.message.startsWith(waitingFor(finding.restart)) && !unstored(finding)
      ? { ...finding, message: waitingFor(finding.restart) }
      : finding,
  );
  const lacking = kept.filter((each) => isDrift(each) || (each.type === 'PendingRestart' && unstored(each)));
  const lost = [...lostValues(plan, observed), ...lostRows(plan, observed)].map((finding) =>
    marked(finding, waived),
  );
  const unmet = lacking.filter((finding) => wasEnforced(finding, plan)).length + lost.filter(isDrift).length;
  return { findings: [...kept, ...lost, ...unread], unmet: unmet || undefined, coverage: plan.coverage };
}

function sameSetting(
  a: Pick<Finding, 'table' | 'key' | 'field'>,
  b: Pick<Finding, 'table' | 'key' | 'field'>,
): boolean {
  return a.table === b.table && a.key === b.key && a.field === b.field;
}

function asItIsNow(finding: Finding, observed: Observed): Finding[] {
  if (observed.rows(finding) === undefined) return [];
  const { row: wanted, field } = subjectOf(finding);
  const row = observed.row(finding, wanted);
  if (field !== undefined) {
    const value = row?.values[field];
    const actual = value === finding.desired ? row?.faults?.[field] : value;
    if (value === finding.desired && actual === undefined) return [];
    return [actual === finding.actual ? finding : { ...finding, actual, message: CHANGED_SINCE }];
  }
  if (!row) return finding.desired === undefined ? [] : [finding];
  if (finding.desired === undefined) return [{ ...finding, actual: rowText(row.values) }];
  const { layer, table, key, source } = finding;
  const message = 'differs in a row that was missing when the plan was made';
  return Object.entries(rowValues(finding.desired))
    .filter(([name, desired]) => row.values[name] !== desired)
    .map(([name, desired]) => ({
      type: 'Changed',
      layer,
      table,
      key,
      field: name,
      desired,
      actual: row.values[name],
      source,
      message,
    }));
}

/** The plan's basis holds what is enforced. A managed row that is enforced also has a write. */
function wasEnforced(finding: Finding, { basis, writes, findings }: NodePlan): boolean {
  const { row, field } = subjectOf(finding);
  const isIt = (each: RowRef): boolean => isRow(finding.table, each, row);
  const own = writes.filter((write) => sameTarget(write, finding) && isIt(write));
  const expected = basis.find((each) => sameTarget(each, finding))?.rows.find(isIt);
  // A row that was waived has no write, and its waiver may have expired since.
  const wasWaived = findings.some(
    (each) => each.waiver && sameTarget(each, finding) && sameSetting(each, finding),
  );
  const closed = basis.some((each) => sameTarget(each, finding) && each.closed);
  if (field === undefined && wasWaived) return expected ? !expected.audited : closed;
  if (field === undefined)
    return TABLES[finding.table].rows === 'managed' ? own.length > 0 : expected !== undefined;
  if (own.some(({ action, values }) => action === 'add' && field in values)) return true;
  const onlySentAlong = own.some(({ values, before }) => field in values && values[field] === before[field]);
  return expected?.values?.[field] !== undefined && !onlySentAlong;
}

/** Enforced values that were right when the plan was made, and are no longer. */
function lostValues({ basis, findings, writes }: NodePlan, observed: Observed): Finding[] {
  const known = [
    ...findings,
    ...writes.flatMap((write) => changesOf(write).map((change) => ({ ...write, ...change }))),
  ];
  return basis.flatMap(({ table, layer, rows }) =>
    rows.flatMap((was) => {
      const row = observed.row({ table, layer }, was);
      const deleted = writes.some(
        (write) =>
          write.action === 'delete' && sameTarget(write, { table, layer }) && isRow(table, write, was),
      );
      return Object.entries(row && !deleted ? (was.values ?? {}) : {}).flatMap(
        ([field, desired]): Finding[] => {
          const [setting, actual] = [
            { layer, table, ...addressOf(table, was.key, field) },
            row?.values[field],
          ];
          if (actual === desired || known.some((each) => each.layer === layer && sameSetting(each, setting)))
            return [];
          return [{ type: 'Changed', ...setting, desired, actual, message: CHANGED_SINCE }];
        },
      );
    }),
  );
}

/** Enforced rows that have come or gone, where the plan has no word of that. */
function lostRows({ basis, findings, writes }: NodePlan, observed: Observed): Finding[] {
  return basis.flatMap(({ table, layer, closed, rows }) => {
    const target = { layer, table };
    const now = observed.rows(target);
    if (now === undefined) return [];
    const isNews = (was: RowRef): boolean =>
      !findings.some(
        (each) => sameTarget(each, target) && each.field === undefined && each.key === was.key,
      ) &&
      !writes.some(
        (write) => sameTarget(write, target) && write.action === 'delete' && isRow(table, write, was),
      );
    const gone = rows.filter(
      (was) => was.values && !was.audited && isNews(was) && !observed.row(target, was),
    );
    const come = now.filter((row) => {
      const known = rows.filter((was) => isRow(table, row, was));
      return known.length === 0
        ? closed && !isFixed(table, row)
        : !row.stale && known.some((was) => !was.values && !was.audited && isNews(was));
    });
    return [
      ...gone.map(({ key }): Finding => ({ type: 'Missing', ...target, key, message: CHANGED_SINCE })),
      ...come.map(({ key, values }): Finding => ({
        type: 'Unexpected',
        ...target,
        key,
        actual: rowText(values),
        message: CHANGED_SINCE,
      })),
    ];
  });
}

/** The enforced values that the plan finds wrong and has no write for. */
export function unwritablePlaces(plan: NodePlan): string[] {
  const written = new Set(plan.writes.flatMap(placesOf));
  return plan.findings
    .filter((finding) => isDrift({ ...finding, waiver: undefined }) && wasEnforced(finding, plan))
    .map((finding) => placeOf(finding, finding.key ?? '', finding.field))
    .filter((place) => !written.has(place));
}
