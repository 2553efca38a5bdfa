/** The reads and writes of one pass, in their order: take back, read, judge, put on record, write. */
import { canonicalJson } from '../../data/digest.js';
import { fromHalted } from '../../history/rollback-halted.js';
import type { NodeStatus as Running } from '../../model/figures/status.js';
import type { AcmsNode } from '../../model/node.js';
import type { Journal } from '../../reconcile/apply/journal.js';
import type { NodeResult } from '../../reconcile/apply/results.js';
import type { Connect, Session, Write } from '../../reconcile/port.js';
import { readStatus } from '../../reconcile/read-status.js';
import { reconcileNode, type Reconciled } from '../../reconcile/reconcile.js';
import type { Gate } from '../../reconcile/rollout/gate.js';
import type { Source } from '../../reconcile/sources/source.js';
import type { LeaderContext } from '../context.js';
import type { Term } from '../kube/election.js';
import type { ConfigEntry } from '../resources/entries.js';
import type { Trial } from '../resources/status.js';
import { NodeTrials } from '../trials/node-trials.js';
import { holdsTrials } from '../trials/trials.js';
import { commitOf, type Assignment } from './assignment.js';
import { stagersOf } from './staging.js';

export interface ConvergeOptions {
  readonly connect: Connect;
  /** Whether what the pass was decided from still stands. If not, another pass follows at once. */
  readonly stands: () => boolean;
  /** Asks for another pass, since this one was overtaken by the node. */
  readonly again: () => void;
  readonly mayTakeBack: boolean;
  /** Left out unless we believe that there is no AcmsWaiver CRD. It is asked before a write. */
  readonly confirmNoWaivers: (() => Promise<void>) | undefined;
  /** Resolves once the node's status has them. */
  readonly saveTrials: (trials: readonly Trial[]) => Promise<void>;
}

export interface Converged extends Reconciled {
  readonly trials: readonly Trial[];
  /** What was sent to take halted rollouts back. */
  readonly reversals: readonly NodeResult[];
}

export async function converge(
  source: Source,
  assignment: Assignment,
  gate: Gate,
  options: ConvergeOptions,
  { clock, journals, settings, term }: LeaderContext,
): Promise<Converged> {
  const { node, desired } = source;
  const { connect, confirmNoWaivers } = options;
  const session = connect(node);
  const reconcile = (from: Source, through: Gate, isReversal = false): Promise<Reconciled> =>
    journals.use(commitOf(assignment), (journal) =>
      reconcileNode(from, session, {
        journal: fenced(journal, term),
        undo: !isReversal,
        gate: through,
        maxDeletes: isReversal ? Infinity : settings.maxDeletes,
        signal: term.signal,
      }),
    );
  const running = async (each: AcmsNode): Promise<Running> => {
    const other: Session | undefined = each === node ? undefined : connect(each);
    return readStatus(other ?? session, term.signal).finally(() => other?.close());
  };
  const trials = new NodeTrials(assignment, { node, members: desired.members ?? [], clock, running });
  const reversals: NodeResult[] = [];

  /** A write that must be prepared for is found by one read, and sent after another. */
  const apply = async (): Promise<Reconciled> => {
    const due = new Map<string, { write: Write; triers: ConfigEntry[] }>();
    const open: Gate = (write, observed) =>
      gate(write, observed) ??
      (stagersOf(write, node, assignment, observed).some((config) => trials.hasFailed(config))
        ? 'the node is unhealthy'
        : undefined);
    const isPlain = !confirmNoWaivers && trials.all.length === 0 && !assignment.configs.some(holdsTrials);
    if (isPlain) return reconcile(source, open);

    const first = await reconcile(source, (write, observed) => {
      const reason = open(write, observed);
      const triers = stagersOf(write, node, assignment, observed).filter(holdsTrials);
      if (reason === undefined) due.set(canonicalJson(write), { write, triers });
      return reason ?? 'it is not on record yet';
    });
    // Configs that were refused leave the node unread, which says nothing of its health.
    if (!source.offline?.refusals.length) await trials.judge(first.after.findings);
    if (due.size === 0) return first;
    await confirmNoWaivers?.();
    for (const config of assignment.configs.filter((each) => !trials.hasFailed(each))) {
      const writes = [...due.values()].filter(({ triers }) => triers.includes(config));
      if (writes.length > 0)
        await trials.begin(
          config,
          writes.map(({ write }) => write),
        );
    }
    term.signal.throwIfAborted();
    await options.saveTrials(trials.all);
    return reconcile(source, (write, observed) => {
      const reason = open(write, observed);
      if (reason !== undefined || due.has(canonicalJson(write))) return reason;
      options.again();
      return 'the node has changed since its writes were put on record';
    });
  };

  try {
    if (node.spec.suspend) return { ...(await reconcile(source, gate)), trials: trials.all, reversals };
    await trials.takeBack(async (written) => {
      if (!options.mayTakeBack) return undefined;
      await confirmNoWaivers?.();
      const back = fromHalted(node, written, assignment.waivers.valid, () => clock.now());
      const reversal = await reconcile(
        back,
        () => (options.stands() ? undefined : 'the pass is out of date'),
        true,
      );
      reversals.push(reversal.result);
      return options.stands() ? reversal : undefined;
    });
    const applied = await apply();
    await trials.conclude(applied.result.records);
    return { ...applied, trials: trials.all, reversals };
  } finally {
    await session.close();
  }
}

/** The journal is the last stop before each write, so this is where an overdue term is made to abort. */
function fenced(journal: Journal, term: Term): Journal {
  return {
    async intend(node, write, undoes) {
      const entry = await journal.intend(node, write, undoes);
      term.held();
      return entry;
    },
    settle: (entry, outcome) => journal.settle(entry, outcome),
  };
}
