/** `onFailure: rollback` in a run of the CLI. The reversal goes into the same run of the journal, as an undo does. */
import type { Journal } from '../apply/journal.js';
import type { Outcome } from '../apply/results.js';
import { arrivesAt, overlaps } from '../plan/shared.js';
import type { Session } from '../port.js';
import type { ReconcileOptions } from '../reconcile.js';
import { OPEN } from '../rollout/gate.js';
import { stages, type Rollout } from '../rollout/policies.js';
import type { Booked, Ledger } from './ledger.js';
import type { EachRun, NodeRun } from './node-run.js';

/** Reverses writes on one node, and says what came of each. */
export type Reverse = (
  run: Pick<NodeRun, 'plan' | 'origin'>,
  written: readonly Booked[],
  session: Session,
  options: ReconcileOptions,
) => Promise<NonNullable<Outcome['undo']>[]>;

interface Means {
  readonly each: EachRun;
  readonly ledger: Ledger;
  readonly reverse: Reverse;
  readonly options: Omit<ReconcileOptions, 'gate'>;
}

const STOPPED = { status: 'failed', message: 'not sent: the run was stopped' } as const;

export async function takeBack(
  rollout: Rollout,
  why: string,
  runs: readonly NodeRun[],
  { each, ledger, reverse, options }: Means,
): Promise<void> {
  const writtenTo = ({ plan: { node } }: NodeRun): Booked[] =>
    ledger.inEffect(node).filter(({ write }) => stages(rollout, node, write));
  const changed = runs.filter((run) => writtenTo(run).length > 0);
  await each(changed, 'Taking back', async (run, session) => {
    const written = writtenTo(run);
    const journal: Journal = {
      intend(node, write) {
        const sameRow = written.filter((each) => overlaps(each.write, write));
        const sameField = sameRow.find((each) =>
          Object.keys(write.values).some((f) => f in each.write.values),
        );
        return ledger.intend(node, write, (sameField ?? sameRow[0] ?? written[0])?.entry);
      },
      settle: (entry, outcome) => ledger.settle(entry, outcome),
    };
    // To undo a reversal that fails half way would put the change back. It deletes only rows that this run added.
    const own = { ...options, journal, gate: OPEN, undo: false, maxDeletes: Infinity };
    const undos = options.signal.aborted ? [] : await reverse(run, written, session, own);
    for (const [index, booked] of written.entries()) {
      const found = undos[index] ?? STOPPED;
      const undo = found.status === 'undone' ? { ...found, message: why } : found;
      await ledger.amend(booked, { undo });
      for (const other of [run, ...run.neighbours])
        if (arrivesAt(booked.write, run.plan.node, other.plan.node)) other.takenBack(booked.write, undo, why);
    }
  });
}
