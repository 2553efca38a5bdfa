/** The inverse of a run, as a source of writes like any other. */
import { groupBy } from '../data/group-by.js';
import { NOTHING_DESIRED, type Refusal } from '../model/desired.js';
import { neighboursAmong, shareStore } from '../model/neighbours.js';
import { byName, displayName, type AcmsNode } from '../model/node.js';
import { inverseOf } from '../reconcile/apply/inverse.js';
import { leftChange } from '../reconcile/apply/results.js';
import { withSideEffects } from '../reconcile/apply/side-effects.js';
import { distinctTargets, type Observed } from '../reconcile/observe.js';
import { accountTargets } from '../reconcile/plan/accounts.js';
import { placeOf } from '../reconcile/plan/changes.js';
import { preconditionsOf } from '../reconcile/plan/preconditions.js';
import { reachOf } from '../reconcile/plan/shared.js';
import type { Write } from '../reconcile/port.js';
import type { Source, Wanted } from '../reconcile/sources/source.js';
import { assessRollback, runningTargets } from './rollback-findings.js';
import type { Entry, Run } from './run.js';

/** By node, the writes of a run that left a change or may have, last first. A shared one is every member's. */
export function writesInEffect(run: Run): Map<AcmsNode, Entry[]> {
  const inEffect = run.entries.filter(
    ({ outcome, undoes }) => undoes === undefined && (!outcome || leftChange(outcome)),
  );
  const nodes = [...new Set(run.entries.map(({ node }) => node))];
  const members = neighboursAmong(nodes);
  // A member's process may have another account, unless the file that names it is shared too.
  const sharers = ({ node, write }: Entry): AcmsNode[] =>
    (members.get(node) ?? []).filter(
      (other) =>
        write.reaches?.includes(displayName(other)) &&
        (write.account === undefined || shareStore(node, other, 'acmsgen')),
    );
  const shares = inEffect
    .toReversed()
    .flatMap((entry) => [entry.node, ...sharers(entry)].map((node) => ({ ...entry, node })));
  return new Map([...groupBy(shares, ({ node }) => node)].sort(([a], [b]) => byName(a, b)));
}

/** What a rollback on `nodes` alone means for the members that share files with the run's nodes. */
export function sharingNotes(
  inEffect: ReadonlyMap<AcmsNode, readonly Entry[]>,
  nodes: readonly AcmsNode[],
): string[] {
  const taken = nodes.flatMap((node) => inEffect.get(node) ?? []);
  const numbers = new Set(taken.map(({ entry }) => entry));
  const left = [...inEffect.values()].flat().filter(({ entry }) => !numbers.has(entry));
  const names = new Set(nodes.map(displayName));
  const unseen = reachOf(taken.map(({ write }) => write)).filter((name) => !names.has(name));
  const keeping = reachOf(left.map(({ write }) => write));
  return [
    unseen.length > 0 &&
      `this changes files that are shared with ${unseen.join(', ')}, whose running values it does not look at`,
    keeping.length > 0 &&
      `-l leaves out the members that shared writes went through, so those stay on ${keeping.join(', ')}`,
  ].filter((note) => note !== false);
}

/** All that a reversal needs to know of a write. A `WriteRecord` has both parts. */
export type Written = Pick<Entry, 'write' | 'outcome'>;

/** `lastFirst` are the run's writes to the node. */
export function fromJournal(node: AcmsNode, lastFirst: readonly Written[]): Source {
  const entries = withSetsInAdds(lastFirst);
  const written = entries.map(({ write, outcome }) => withSideEffects(write, outcome));
  const targets = distinctTargets(written);
  return {
    node,
    desired: NOTHING_DESIRED,
    targets,
    needs: () => [...targets, ...accountTargets(targets), ...runningTargets(written)],
    wanted: (observed) => inverses(entries, observed),
    assess: (observed) => assessRollback(written, observed),
  };
}

/** One member can add a shared row, and another set a value of it. To delete the row takes back both. */
function withSetsInAdds(lastFirst: readonly Written[]): Written[] {
  const kept: Written[] = [];
  const added = new Map<string, number>();
  for (const { write, outcome } of lastFirst.toReversed()) {
    const place = placeOf(write, write.key);
    const at = added.get(place) ?? -1;
    const add = write.action === 'set' ? kept[at] : undefined;
    if (!add) {
      if (write.action === 'add') added.set(place, kept.length);
      kept.push({ write, outcome });
    } else if (outcome?.status === 'done')
      kept[at] = { ...add, write: { ...add.write, values: { ...add.write.values, ...write.values } } };
  }
  return kept.reverse();
}

function inverses(entries: readonly Written[], observed: Observed): Wanted {
  const distinct = new Map<string, Write>();
  const refusals: Refusal[] = [];
  for (const { write, outcome } of entries) {
    const { writes, changedSince, unrestorable } = inverseOf(
      withSideEffects(write, outcome),
      observed,
      outcome?.status !== 'partial',
    );
    // A filter that was added by name and by code is deleted once.
    for (const inverse of writes)
      distinct.set(JSON.stringify({ ...inverse, sources: [] }), { ...inverse, reaches: write.reaches });
    const { table, layer, sources } = write;
    for (const message of unrestorable === undefined ? changedSince : [unrestorable])
      refusals.push({ table, layer, reason: 'Unsafe', message, sources });
  }
  const writes = [...distinct.values()];
  return { writes, refusals, basis: preconditionsOf(NOTHING_DESIRED, observed, writes) };
}
