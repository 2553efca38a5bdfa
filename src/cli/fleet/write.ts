/** What `apply` and `rollback` share: consent, the journal, waves and the result. */
import type { RunHeader } from '../../history/entries.js';
import { fromSavedRollback } from '../../history/rollback-findings.js';
import type { FleetPlan } from '../../history/saved-plan.js';
import { openJournal } from '../../history/writer.js';
import { InputError } from '../../io/errors.js';
import { rolloutOf, type RolloutPolicy } from '../../model/config.js';
import { neighboursAmong } from '../../model/neighbours.js';
import type { AcmsNode } from '../../model/node.js';
import { NAME_LABEL, matches } from '../../model/selector.js';
import { leftChange, type Applied } from '../../reconcile/apply/results.js';
import { applyStatus } from '../../reconcile/exit-status.js';
import { applyPlans } from '../../reconcile/fleet/apply-plans.js';
import { openWrites, standing } from '../../reconcile/plan/held.js';
import type { NodePlan } from '../../reconcile/plan/plan.js';
import { distinctWrites } from '../../reconcile/plan/shared.js';
import { reconcileNode, type ReconcileOptions } from '../../reconcile/reconcile.js';
import { OPEN } from '../../reconcile/rollout/gate.js';
import { withFlags, type Rollout } from '../../reconcile/rollout/policies.js';
import type { Halt } from '../../reconcile/rollout/waves.js';
import { asAskedAbout, fromFile, type Origin } from '../../reconcile/sources/earlier-plan.js';
import { fromManifests } from '../../reconcile/sources/manifests.js';
import type { Source } from '../../reconcile/sources/source.js';
import { structured } from '../../report/formats/structured.js';
import { page } from '../../report/formats/terminal.js';
import { resultsDocument, resultsText } from '../../report/plan/results.js';
import { planText } from '../../report/plan/text.js';
import { printable } from '../../text/printable.js';
import { count } from '../../text/words.js';
import type { WritingFlags } from '../flags.js';
import type { Fleet } from '../manifests/load.js';
import type { RetentionFlags } from '../retention-flags.js';
import type { Terminal } from '../terminal/terminal.js';
import type { OpenFleet } from './connect.js';
import { currentUser, journalFolder, sayJournaled } from './journal.js';
import { planFleet, showCanaryNotes } from './plan.js';
import { sweeper } from './retention.js';
import { sayIfUnchecked } from './unchecked.js';
import { healthyWaves } from './waves.js';

export interface Run {
  readonly flags: WritingFlags & RetentionFlags;
  readonly terminal: Terminal;
  readonly open: OpenFleet;
  /** What the journal is to say of it. */
  readonly header: Pick<RunHeader, 'command' | 'source'>;
}

export function requireConsent({ yes }: WritingFlags, terminal: Terminal): void {
  if (!yes && !terminal.interactive)
    throw new InputError('there is no terminal to ask on; pass --yes to write without asking');
}

/** With nothing to ask, no waves and no shared files, each node is read and written in one go, and waits for no other. */
export async function applyManifests(fleet: Fleet, run: Run): Promise<void> {
  const { flags, open } = run;
  const sourceOf = (node: AcmsNode): Source => fromManifests(node, fleet.desired(node));
  const staged = fleet.configs.some(rolloutOf) || withFlags([], policyOf(flags), []).length > 0;
  if (staged || !flags.yes || neighboursAmong(fleet.nodes).size > 0) {
    const plan = await planFleet(fleet, open, { maxDeletes: flags.maxDeletes, hold: true });
    await applyPlanned(plan, plan.rollouts ?? [], run, sourceOf);
    return;
  }
  await journaled({ commit: await fleet.commit() }, run, (options) =>
    open.each(fleet.nodes, 'Applying', async (node, session) => {
      const { result, after } = await reconcileNode(sourceOf(node), session, { ...options, gate: OPEN });
      return { result, after };
    }),
  );
}

/** `sourceOf` gives what the plan was made from, unless it comes from a file. */
export async function applyPlanned(
  plan: FleetPlan,
  declared: readonly Rollout[],
  run: Run,
  sourceOf?: (node: AcmsNode) => Source,
): Promise<void> {
  const { flags, terminal, open } = run;
  const asked = new Date();
  const originOf = (each: NodePlan): Origin => {
    const origin =
      sourceOf?.(each.node) ?? (plan.rollbackOf === undefined ? fromFile(each) : fromSavedRollback(each));
    return flags.yes ? origin : asAskedAbout(origin, each, asked, flags.ignoreWindows !== undefined);
  };
  try {
    requireCanary(flags, plan);
    const rollouts = withFlags(declared, policyOf(flags), plan.nodes);
    showCanaryNotes(rollouts, plan.nodes, terminal);
    if (await confirmed(plan, asked, run)) {
      const waves = await healthyWaves(rollouts, journalFolder(flags), open, terminal);
      await journaled(plan, run, (options) =>
        applyPlans(plan.nodes, {
          ...options,
          ...waves,
          rollouts,
          originOf,
          saved: !sourceOf,
          each: open.each,
        }),
      );
    } else {
      terminal.err('Nothing was written.');
      terminal.exit(1);
    }
  } finally {
    await open.sessions.closeAll();
  }
}

function policyOf({ canary, batchSize, maxFailures }: WritingFlags): Partial<RolloutPolicy> {
  return {
    ...(typeof canary === 'object' ? { canarySelector: canary } : { canary }),
    batchSize,
    maxFailures,
  };
}

/** A slip in the selector must not make a canary of whichever production node comes first. */
function requireCanary({ canary }: WritingFlags, { nodes }: FleetPlan): void {
  if (typeof canary !== 'object' || nodes.length === 0 || nodes.some(({ node }) => matches(canary, node)))
    return;
  throw new InputError(
    `--canary matches none of the ${count(nodes.length, 'node')}, so nothing was written; check its labels, or name a node as ${NAME_LABEL}=NAME`,
  );
}

async function confirmed(plan: FleetPlan, asked: Date, { flags, terminal, open }: Run): Promise<boolean> {
  const nodes = plan.nodes.map((each) => standing(each, asked, flags.ignoreWindows !== undefined));
  const changing = nodes
    .map((each) => ({ ...each, writes: openWrites(each) }))
    .filter(({ writes }) => writes.length > 0);
  if (open.signal.aborted) return false;
  if (flags.yes || changing.length === 0) return true;
  const text = planText(nodes, terminal.colors);
  if (flags.output === 'text') terminal.out(`${text.trimEnd()}\n\n`);
  else terminal.err(text);
  const writes = distinctWrites(changing).length;
  return terminal.confirm(
    `Make ${count(writes, 'write')} on ${count(changing.length, 'node')}?`,
    open.signal,
  );
}

async function journaled(
  { commit, rollbackOf }: Pick<RunHeader, 'commit' | 'rollbackOf'>,
  { flags, terminal, open, header }: Run,
  apply: (options: Omit<ReconcileOptions, 'gate'> & { onHalt: (halt: Halt) => void }) => Promise<Applied[]>,
): Promise<void> {
  const journal = openJournal(journalFolder(flags), {
    ...header,
    user: currentUser(),
    commit,
    rollbackOf,
    ignoredWindows: flags.ignoreWindows,
  });
  const halts: Halt[] = [];
  const onHalt = ({ rollout, reason }: Halt): void => {
    halts.push({ rollout, reason });
    if (rollout.onFailure !== 'rollback' || journal.isEmpty) return;
    const news = `${rollout.config?.name ?? 'The rollout'} has halted, so whatever it wrote is taken back: ${reason}`;
    terminal.err(page([[printable(news)]], terminal.colors));
  };
  const { undo, maxDeletes, output } = flags;
  const ignoreWindows = flags.ignoreWindows !== undefined;
  const sweep = sweeper(flags, terminal, open.signal, rollbackOf);
  // Before, to make room on a full disk, and after, to count this run too.
  await sweep();
  const applied = await apply({
    journal,
    signal: open.signal,
    undo,
    maxDeletes,
    ignoreWindows,
    onHalt,
  }).finally(() => journal.close());
  await sweep();
  const id = journal.isEmpty ? undefined : journal.id;

  terminal.exit(applyStatus(applied));
  terminal.out(
    output === 'text'
      ? resultsText(applied, terminal.colors)
      : structured(resultsDocument(applied, { run: id, head: journal.head, commit }, halts), output),
  );
  sayIfUnchecked(
    applied.map(({ after }) => after),
    terminal,
  );
  if (id === undefined) return;
  const changed = rollbackOf === undefined && applied.some(({ result }) => result.records.some(leftChange));
  sayJournaled(journal, { named: output === 'text', canUndo: changed }, terminal);
}
