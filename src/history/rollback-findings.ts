/** What a node still has of a run that is being taken back. */
import { TABLES } from '../model/catalogue/index.js';
import type { Finding } from '../model/report.js';
import { cutsAccess } from '../model/row-rules.js';
import { addressOf, isRow } from '../model/rows.js';
import { fieldOf, type Restart, type Target } from '../model/table.js';
import { KEPT_FOR_ACCESS, changedFields } from '../reconcile/apply/inverse.js';
import { distinctTargets, type Observed } from '../reconcile/observe.js';
import { placeOf, rowText } from '../reconcile/plan/changes.js';
import { waitingFor } from '../reconcile/plan/findings.js';
import type { NodePlan } from '../reconcile/plan/plan.js';
import type { Write } from '../reconcile/port.js';
import { fromFile, type Origin } from '../reconcile/sources/earlier-plan.js';
import type { Assessment } from '../reconcile/sources/source.js';

const NOT_YET = 'not as it was before the run';

/** A restart since the run has made its stored values the running ones. */
export function runningTargets(written: readonly Write[]): Target[] {
  return written.filter(({ layer }) => layer === 'stored').map(({ table }) => ({ table, layer: 'active' }));
}

/** `written` is last first, so where two writes changed one value, the earlier one says what it was. */
export function assessRollback(written: readonly Write[], observed: Observed): Assessment {
  const unread = distinctTargets(written).flatMap((target): Finding[] => {
    const read = observed.get(target);
    return read.kind === 'unread' ? [{ type: 'Unread', ...target, message: read.reason }] : [];
  });
  const found = written.flatMap((write) => [
    ...unrestored(write, write, observed),
    ...stillRunning(write, written, observed),
  ]);
  const findings = distinct(found);
  const unmet = findings.filter(({ message }) => message === NOT_YET).length;
  return { findings: [...unread, ...findings], unmet: unmet || undefined };
}

const REVERSE = { add: 'delete', set: 'set', delete: 'add' } as const;

/** The node may have restarted since the rollback was saved. Its writes say what the run's were. */
export function fromSavedRollback(plan: NodePlan): Origin {
  const origin = fromFile(plan);
  const written = plan.writes.map((write) => ({
    ...write,
    action: REVERSE[write.action],
    values: write.before,
    before: write.values,
  }));
  return {
    ...origin,
    needs: (observed) => [...origin.needs(observed), ...runningTargets(written)],
    assess(observed, waived) {
      const { findings, unmet } = origin.assess(observed, waived);
      return {
        findings: distinct([
          ...findings,
          ...written.flatMap((write) => stillRunning(write, written, observed)),
        ]),
        unmet,
      };
    },
  };
}

/** One finding for each setting: the last. */
function distinct(findings: readonly Finding[]): Finding[] {
  const placeIn = (each: Finding): string =>
    `${String(each.type === 'Unread')} ${placeOf(each, each.key ?? '', each.field)}`;
  return [...new Map(findings.map((each) => [placeIn(each), each])).values()];
}

/** How the row differs, in `target`, from what it was before the write. */
function unrestored(write: Write, { table, layer }: Target, observed: Observed): Finding[] {
  if (observed.rows({ table, layer }) === undefined) return [];
  const row = observed.row({ table, layer }, write);
  const finding = { layer, table, key: row?.key ?? write.key, message: NOT_YET };
  if (write.action === 'add')
    return row ? [{ type: 'Unexpected', ...finding, actual: rowText(row.values) }] : [];
  if (write.action === 'delete')
    return row ? [] : [{ type: 'Missing', ...finding, desired: rowText(write.before) }];
  return changedFields(write).flatMap((field): Finding[] => {
    const [desired, actual] = [write.before[field], row?.values[field]];
    if (desired === actual) return [];
    const message = cutsAccess(table, field, desired) ? KEPT_FOR_ACCESS : NOT_YET;
    return [{ type: 'Changed', ...finding, ...addressOf(table, write.key, field), desired, actual, message }];
  });
}

/** The stored values of the run that are in force, though it never wrote them to the running node. */
function stillRunning(write: Write, written: readonly Write[], observed: Observed): Finding[] {
  const { table, layer, values } = write;
  if (layer !== 'stored') return [];
  const running: Target = { table, layer: 'active' };
  const fieldIn = ({ key, field }: Finding): string => (TABLES[table].rows === 'single' ? key : field) ?? '';
  const restartOf = (field: string): Restart =>
    fieldOf(TABLES[table], field)?.restart ?? TABLES[table].restart;
  const active = written.filter(
    (each) => each.layer === 'active' && each.table === table && isRow(table, each, write),
  );
  const wasWritten = (field: string): boolean =>
    active.some((each) => each.action !== 'set' || field in each.values);

  if (observed.rows(running) === undefined) {
    const restart = restartOf(changedFields(write)[0] ?? '');
    const message = `the running values could not be read; if ${restart} has restarted since the run, this waits for another restart`;
    return active.length > 0 ? [] : [{ type: 'PendingRestart', ...running, restart, message }];
  }
  return unrestored(write, running, observed)
    .filter((finding) => finding.message === NOT_YET && !wasWritten(fieldIn(finding)))
    .filter((finding) => finding.type !== 'Changed' || finding.actual === values[fieldIn(finding)])
    .map((finding) => {
      const restart = restartOf(fieldIn(finding));
      return { ...finding, type: 'PendingRestart', restart, message: waitingFor(restart) };
    });
}
