/** `onFailure: rollback`: what a halted rollout wrote to one node, as the source of its reversal. */
import { TABLES } from '../model/catalogue/index.js';
import type { AcmsNode } from '../model/node.js';
import type { Waiver } from '../model/waiver.js';
import { changedFields, inverseOf, KEPT_FOR_ACCESS } from '../reconcile/apply/inverse.js';
import type { Outcome } from '../reconcile/apply/results.js';
import { withSideEffects } from '../reconcile/apply/side-effects.js';
import type { Observed } from '../reconcile/observe.js';
import { overlaps } from '../reconcile/plan/shared.js';
import { NOTHING_WAIVED, waiverOf, type Waived } from '../reconcile/plan/waived.js';
import { pick } from '../reconcile/plan/writes.js';
import type { Session, Write } from '../reconcile/port.js';
import { reconcileNode, type Reconciled, type ReconcileOptions } from '../reconcile/reconcile.js';
import type { Source } from '../reconcile/sources/source.js';
import { fromJournal, type Written } from './rollback.js';

/** `written` is in the order of sending. No window and no suspended config holds it, but a waived value is left alone. */
export function fromHalted(
  node: AcmsNode,
  written: readonly Written[],
  waivers: readonly Waiver[],
  now?: () => Date,
): Source {
  const lastFirst = written.toReversed();
  return {
    ...fromJournal(node, lastFirst),
    ...(waivers.length > 0 && { controls: { waivers, schedules: [] } }),
    now,
    wanted(observed, waived = NOTHING_WAIVED) {
      const rest = lastFirst
        .filter(({ write }) => !hasStopped(write, observed))
        .flatMap((each) => unwaivedPart(each, waived));
      return fromJournal(node, rest).wanted(observed);
    },
  };
}

/** Takes the writes back under the waivers of the source that made them, and says what came of each. */
export async function reverseHalted(
  node: AcmsNode,
  written: readonly Written[],
  { controls, now }: Pick<Source, 'controls' | 'now'>,
  session: Session,
  options: ReconcileOptions,
): Promise<NonNullable<Outcome['undo']>[]> {
  const reversed = await reconcileNode(
    fromHalted(node, written, controls?.waivers ?? [], now),
    session,
    options,
  );
  return written.map((each) => undoOf(each, reversed));
}

/** A process that has fallen over took its running values with it, which must not keep the others from going back. */
function hasStopped(write: Write, observed: Observed): boolean {
  return write.layer === 'active' && TABLES[write.table].rows !== 'managed' && !observed.row(write, write);
}

/** A waived value has often been changed by hand since, which must not keep the others from going back. */
function unwaivedPart({ write: sent, outcome }: Written, waived: Waived): Written[] {
  const write = withSideEffects(sent, outcome);
  if (!waiverOf(write, waived)) return [{ write: sent, outcome }];
  const only = (fields: string[]): Write => ({
    ...write,
    values: pick(write.values, fields),
    before: pick(write.before, fields),
  });
  const free = write.action === 'set' ? changedFields(write).filter((f) => !waiverOf(only([f]), waived)) : [];
  return free.length > 0 ? [{ write: only(free) }] : [];
}

/** Whether one write has gone back, by the last read of its node's reversal, and if not, why. */
export function undoOf(
  { write: sent, outcome }: Written,
  { observed, result, after }: Reconciled,
): NonNullable<Outcome['undo']> {
  const failed = (message: string): NonNullable<Outcome['undo']> => ({ status: 'failed', message });
  const write = withSideEffects(sent, outcome);
  const read = observed.get(write);
  if (read.kind === 'unread') return failed(`the table could not be read: ${read.reason}`);
  const { writes, changedSince, kept, unrestorable } = inverseOf(
    write,
    observed,
    outcome?.status !== 'partial',
  );
  const others = [...changedSince, ...(unrestorable === undefined ? [] : [unrestorable])];
  if (kept.length > 0) others.push(`${kept.join(', ')}: ${KEPT_FOR_ACCESS}`);
  if (writes.length + others.length === 0) return { status: 'undone' };
  const waivers = after.findings.flatMap(({ waiver, table, layer }) =>
    waiver && table === write.table && layer === write.layer
      ? `the waiver ${waiver.name} leaves it alone`
      : [],
  );
  const own = result.records.flatMap((each) => (overlaps(each.write, write) ? (each.message ?? []) : []));
  const why = [own, waivers, others, result.reasons].find((each) => each.length > 0);
  return failed(
    why ? [...new Set(why)].join('; ') : 'not sent, since the rollback of this node stopped first',
  );
}
