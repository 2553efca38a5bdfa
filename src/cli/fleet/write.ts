/** What `apply` and `rollback` share: consent, the journal, waves and the result. */
import type { FleetPlan } from '../../history/saved-plan.js';
import { openJournal } from '../../history/writer.js';
import { InputError } from '../../io/errors.js';
import { API_VERSION } from '../../model/node.js';
import { NAME_LABEL, matches } from '../../model/selector.js';
import { applyPlan, type ApplyOptions } from '../../reconcile/apply/apply.js';
import { leftChange } from '../../reconcile/apply/results.js';
import { Observed } from '../../reconcile/observe.js';
import { isIncomplete } from '../../reconcile/plan/plan.js';
import { applyEarlierPlan, reconcileNode } from '../../reconcile/reconcile.js';
import { applyInWaves, type Applied, type FleetRollout } from '../../reconcile/rollout/staged.js';
import { structured } from '../../report/formats/structured.js';
import { resultsText } from '../../report/plan/results.js';
import { planText } from '../../report/plan/text.js';
import { count } from '../../text/words.js';
import type { WritingFlags } from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';
import type { Fleet, OpenFleet } from './connect.js';
import { currentUser, journalFolder } from './journal.js';

interface Run {
  readonly flags: WritingFlags;
  readonly terminal: Terminal;
  readonly open: OpenFleet;
}

interface Origin {
  readonly command: string;
  readonly source?: string;
  readonly commit?: string;
  /** The plan is from an earlier run, so even a node with no writes is read again. */
  readonly saved?: boolean;
}

export function requireConsent({ yes }: WritingFlags, terminal: Terminal): void {
  if (!yes && !terminal.interactive)
    throw new InputError('there is no terminal to ask on; pass --yes to write without asking');
}

/** A slip in the selector must not make a canary of whichever production node comes first. */
function requireCanary({ canary }: WritingFlags, { nodes }: FleetPlan): void {
  if (typeof canary !== 'object' || nodes.length === 0 || nodes.some(({ node }) => matches(canary, node)))
    return;
  throw new InputError(
    `--canary matches none of the ${count(nodes.length, 'node')}, so nothing was written; check its labels, or name a node as ${NAME_LABEL}=NAME`,
  );
}

/** Flags override the manifests' rollout, one by one. */
export function rolloutFrom(
  { canary, batchSize, maxFailures }: WritingFlags,
  declared?: FleetRollout,
): FleetRollout | undefined {
  if ([canary, batchSize, maxFailures].every((flag) => flag === undefined)) return declared;
  const first =
    typeof canary === 'object' ? { canarySelector: canary } : canary === undefined ? declared : { canary };
  return {
    ...first,
    batchSize: batchSize ?? declared?.batchSize,
    maxFailures: maxFailures ?? declared?.maxFailures ?? 0,
  };
}

/** With nothing to ask and no waves, each node is read and written in one go, and waits for no other. */
export async function applyAtOnce(fleet: Fleet, origin: Origin, run: Run): Promise<void> {
  await journaled({ ...origin, commit: await fleet.commit() }, run, (options) =>
    run.open.each(fleet.nodes, 'Applying', async (node, session) => {
      const { result, after } = await reconcileNode(node, fleet.desired(node), session, {
        ...options,
        maxDeletes: run.flags.maxDeletes,
      });
      return { result, after };
    }),
  );
}

export async function applyPlanned(plan: FleetPlan, origin: Origin, run: Run): Promise<void> {
  const { flags, terminal, open } = run;
  try {
    requireCanary(flags, plan);
    if (!(await confirmed(plan, run))) {
      terminal.err('Nothing was written.');
      terminal.exit(1);
      return;
    }
    await journaled({ ...origin, commit: plan.commit }, run, (options) =>
      applyInWaves(plan.nodes, rolloutFrom(flags, plan.rollout), (wave, work) => {
        const plans = new Map(wave.nodes.map((each) => [each.node, each]));
        return open.each([...plans.keys()], wave.canary ? 'Canaries' : 'Applying', async (node, session) => {
          const each = plans.get(node);
          if (each === undefined) return;
          const stale = origin.saved === true || each.writes.length > 0;
          await work(each, () =>
            stale
              ? applyEarlierPlan(each, session, options)
              : applyPlan(each, session, new Observed(), options),
          );
        });
      }),
    );
  } finally {
    await open.sessions.closeAll();
  }
}

async function confirmed({ nodes }: FleetPlan, { flags, terminal, open }: Run): Promise<boolean> {
  const changing = nodes.filter(({ writes }) => writes.length > 0);
  if (open.signal.aborted) return false;
  if (flags.yes || changing.length === 0) return true;
  const text = planText(nodes, terminal.colors);
  if (flags.output === 'text') terminal.out(`${text.trimEnd()}\n\n`);
  else terminal.err(text);
  const writes = changing.reduce((sum, plan) => sum + plan.writes.length, 0);
  return terminal.confirm(
    `Make ${count(writes, 'write')} on ${count(changing.length, 'node')}?`,
    open.signal,
  );
}

async function journaled(
  { command, source, commit }: Origin,
  run: Run,
  apply: (options: ApplyOptions) => Promise<Applied[]>,
): Promise<void> {
  const { flags, terminal, open } = run;
  const journal = openJournal(journalFolder(flags), { command, user: currentUser(), commit, source });
  const applied = await apply({ journal, signal: open.signal, undo: flags.undo }).finally(() =>
    journal.close(),
  );
  const id = journal.isEmpty ? undefined : journal.id;

  const succeeded = ({ result, after }: Applied): boolean =>
    (result.status === 'applied' || result.status === 'unchanged') && !isIncomplete(after);
  terminal.exit(applied.every(succeeded) ? 0 : 1);
  if (flags.output === 'text') {
    terminal.out(resultsText(applied, terminal.colors));
    const changed = applied.some(({ result }) => result.records.some(leftChange));
    const hint = ` To take it back, with the same connection and journal flags: acmsctl rollback ${id ?? ''}`;
    if (id) terminal.err(`Journal: run ${id}.${changed ? hint : ''}`);
  } else {
    terminal.out(
      structured(
        {
          apiVersion: API_VERSION,
          kind: 'AcmsApplyResult',
          run: id,
          commit,
          nodes: applied.map(nodeDocument),
        },
        flags.output,
      ),
    );
  }
}

function nodeDocument({ result: { node, status, reasons, records }, after }: Applied): object {
  const writes = records.map(({ write, ...outcome }) => ({ ...write, ...outcome }));
  return { name: node.name, namespace: node.namespace, status, reasons, writes, findings: after.findings };
}
