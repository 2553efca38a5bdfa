/** The inverse of a run, as a plan like any other. */
import { groupBy } from '../data/group-by.js';
import { TABLES } from '../model/catalogue/index.js';
import type { Refusal } from '../model/desired.js';
import { byName, type AcmsNode } from '../model/node.js';
import type { Finding } from '../model/report.js';
import { findRow } from '../model/rows.js';
import { inverseOf } from '../reconcile/apply/inverse.js';
import { leftChange } from '../reconcile/apply/results.js';
import { tooManyDeletes, unsafeValues } from '../reconcile/guards/guards.js';
import { distinctTargets, observe, targetKey, type Observed } from '../reconcile/observe.js';
import type { Precondition, NodePlan } from '../reconcile/plan/plan.js';
import { refused } from '../reconcile/plan/planner.js';
import { expectedRow } from '../reconcile/plan/preconditions.js';
import { pick } from '../reconcile/plan/writes.js';
import type { Session, Write } from '../reconcile/port.js';
import { expressible, type ReadOptions } from '../reconcile/reconcile.js';
import type { Entry, Run } from './reader.js';

/** By node, the writes of a run that left a change or may have, last first. */
export function writesInEffect(run: Run): Map<AcmsNode, Entry[]> {
  const standing = run.entries.filter(
    ({ outcome, undoes }) => undoes === undefined && (!outcome || leftChange(outcome)),
  );
  const byNode = groupBy(standing.toReversed(), ({ node }) => node);
  return new Map([...byNode].sort(([a], [b]) => byName(a, b)));
}

export async function planRollback(
  node: AcmsNode,
  entries: readonly Entry[],
  session: Session,
  options: ReadOptions,
): Promise<NodePlan> {
  const targets = distinctTargets(entries.map(({ write }) => write));
  const observed = await observe(session, targets, options.signal);
  const findings = targets.flatMap((target): Finding[] => {
    const read = observed.get(target);
    return read.kind === 'unread' ? [{ type: 'Unread', ...target, message: read.reason }] : [];
  });

  const inverses = new Map<string, Write>();
  const refusals: Refusal[] = [];
  for (const { write, outcome } of entries) {
    const rows = observed.rows(write);
    if (rows === undefined) continue;
    const { safe, kept } = keepingAccess(write);
    findings.push(...kept);
    const { writes, changedSince, unrestorable } = inverseOf(safe, rows, outcome?.status !== 'partial');
    // A filter that was added by name and by code is deleted once.
    for (const inverse of writes) inverses.set(JSON.stringify({ ...inverse, sources: [] }), inverse);
    const { table, layer, sources } = write;
    const obstacles = unrestorable === undefined ? changedSince : [unrestorable];
    refusals.push(
      ...obstacles.map((message): Refusal => ({ table, layer, reason: 'Unsafe', message, sources })),
    );
  }
  const writes = [...inverses.values()];
  const plan = { node, targets, findings, writes, refusals: [], basis: basisOfWrites(writes, observed) };
  const guarded = refused(plan, [
    ...refusals,
    ...unsafeValues(writes, observed),
    ...tooManyDeletes(writes, options.maxDeletes),
  ]);
  return expressible(guarded, session);
}

/** A run may have switched RPC back on. Switching it off again takes a config that opts in, not a rollback. */
function keepingAccess(write: Write): { safe: Write; kept: Finding[] } {
  const { layer, table, values, before } = write;
  const cutting = TABLES[table].fields.filter(
    ({ name, cutsAccessAt }) => cutsAccessAt !== undefined && before[name] === cutsAccessAt,
  );
  const others = Object.keys(values).filter((field) => !cutting.some(({ name }) => name === field));
  const message = 'not taken back, since that would cut off our own access';
  return {
    safe: { ...write, values: pick(values, others) },
    kept: cutting.map(({ name }) => ({
      type: 'Changed',
      layer,
      table,
      key: name,
      desired: before[name],
      actual: values[name],
      message,
    })),
  };
}

function basisOfWrites(writes: readonly Write[], observed: Observed): Precondition[] {
  return distinctTargets(writes).map((target) => ({
    ...target,
    closed: false,
    rows: writes
      .filter((write) => targetKey(write) === targetKey(target))
      .map((write) =>
        expectedRow(
          write,
          findRow(write.table, observed.rows(target) ?? [], write),
          Object.keys(write.before),
        ),
      ),
  }));
}
