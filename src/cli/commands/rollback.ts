import type { Command } from 'commander';
import type { AcmsNode } from '../../model/node.js';
import type { Source } from '../../reconcile/sources/source.js';
import { printable } from '../../text/printable.js';
import {
  planFile,
  withConnection,
  withManifests,
  withWriting,
  type ConnectionFlags,
  type ManifestFlags,
  type TodayFlags,
  type WritingFlags,
} from '../flags.js';
import { withRetention, type RetentionFlags } from '../retention-flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags, TodayFlags, ConnectionFlags, WritingFlags, RetentionFlags {
  readonly dryRun?: boolean;
  readonly out?: string;
  readonly partial?: boolean;
}

export function define(program: Command, terminal: Terminal): void {
  withRetention(withWriting(withConnection(withManifests(program.command('rollback')))))
    .summary('take back an earlier apply')
    .description(
      'Plan the inverse of a run and apply it like any other plan. A node on which one of those values has changed since is refused, and so is one that can be read only in part. No window holds it. No manifests are needed, but the waivers of any that are given hold. Revert the commit too, or the next apply will make the change again.',
    )
    .argument(
      '<run>',
      'an id from "acmsctl history", its start or its end, or "last", which after a rollback finishes that rollback',
    )
    .option('--partial', 'take back what can be, though a secret is missing or some tables are unread')
    .option('--no-manifests', 'do not read the manifests for their waivers, as when they are broken')
    .option('--dry-run', 'only show the plan')
    .option('--out <file>', 'only show the plan, and save it for "apply --plan"', planFile)
    .action((id: string, flags: Flags) => run(id, flags, terminal));
}

async function run(wanted: string, flags: Flags, terminal: Terminal): Promise<void> {
  const { fromJournal, sharingNotes, writesInEffect } = await import('../../history/rollback.js');
  const { runToTakeBack } = await import('../../history/undoable.js');
  const { wholeOrRefused } = await import('../../history/whole-rollback.js');
  const { openFleet } = await import('../fleet/connect.js');
  const { journalFolder } = await import('../fleet/journal.js');
  const { planNodes, showPlan } = await import('../fleet/plan.js');
  const { requireCredentials, rollbackNotes } = await import('../fleet/rollback.js');
  const { applyPlanned, requireConsent } = await import('../fleet/write.js');
  const { choose } = await import('../manifests/choose.js');
  const { loadToday } = await import('../manifests/today.js');

  const folder = journalFolder(flags);
  const found = await runToTakeBack(folder, wanted);
  const past = found.run;
  const inEffect = writesInEffect(past);
  for (const note of await rollbackNotes(folder, found, inEffect))
    terminal.err(printable(`warning: ${note}`));
  const nodes = inEffect.size > 0 ? choose([...inEffect.keys()], flags, (node) => node) : [];
  for (const note of sharingNotes(inEffect, nodes)) terminal.err(printable(`warning: ${note}`));
  const today = await loadToday(flags, [...inEffect.keys()], terminal);
  const onlyShow = flags.dryRun === true || flags.out !== undefined;
  if (!onlyShow) requireConsent(flags, terminal);

  const open = await openFleet(flags, terminal, { present: (node) => today.present(node) });
  if (!flags.partial && !onlyShow) await requireCredentials(nodes, inEffect, open);
  const takenAt = new Date().toISOString();
  const sourceOf = (node: AcmsNode): Source => ({
    ...fromJournal(node, inEffect.get(node) ?? []),
    controls: today.forRollback(node),
  });
  const plans = await planNodes(nodes, sourceOf, open, { maxDeletes: flags.maxDeletes, hold: !onlyShow });
  const plan = { takenAt, rollbackOf: past.id, nodes: flags.partial ? plans : plans.map(wholeOrRefused) };
  if (onlyShow) await showPlan(plan, flags, terminal);
  else
    await applyPlanned(
      plan,
      [],
      { flags, terminal, open, header: { command: 'rollback', source: past.id } },
      sourceOf,
    );
}
