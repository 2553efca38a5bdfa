import type { Command } from 'commander';
import { InputError } from '../../io/errors.js';
import { printable } from '../../text/printable.js';
import {
  withConnection,
  withIgnoreWindows,
  withManifests,
  withWriting,
  type ConnectionFlags,
  type ManifestFlags,
  type TodayFlags,
  type WritingFlags,
} from '../flags.js';
import { withRetention, type RetentionFlags } from '../retention-flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags, ConnectionFlags, WritingFlags, RetentionFlags, TodayFlags {
  readonly plan?: string;
}

export function define(program: Command, terminal: Terminal): void {
  withRetention(withIgnoreWindows(withWriting(withConnection(withManifests(program.command('apply'))))))
    .summary('converge the nodes')
    .description(
      "Plan, ask, write, and read back. Every write goes into the journal first. When one fails, that node's earlier writes are undone.",
    )
    .option(
      '--plan <file>',
      'apply a saved plan, to the nodes that have not changed since; any manifests only add their waivers, windows and suspend',
    )
    .option('--no-manifests', 'with --plan: do not read the manifests, as when they are broken')
    .action((flags: Flags, command: Command) =>
      run(flags, command.getOptionValueSource('maxDeletes') !== 'default', terminal),
    );
}

async function run(flags: Flags, limitGiven: boolean, terminal: Terminal): Promise<void> {
  const { loadFleet, openFleet } = await import('../fleet/connect.js');
  const { applyManifests, applyPlanned, requireConsent } = await import('../fleet/write.js');
  const { manifestSource } = await import('../fleet/journal.js');
  const header = { command: 'apply', source: flags.plan ?? manifestSource(flags) };

  if (flags.plan === undefined) {
    if (!flags.manifests) throw new InputError('--no-manifests is only for --plan');
    const fleet = await loadFleet(flags, terminal, { rollsOut: true });
    requireConsent(flags, terminal);
    await applyManifests(fleet, { flags, terminal, header, open: await openFleet(flags, terminal) });
    return;
  }

  const { choose } = await import('../manifests/choose.js');
  const { loadPlan, rolloutsOf } = await import('../../history/saved-plan.js');
  const saved = await loadPlan(flags.plan);
  terminal.err(saved.warnings?.map(printable).join('\n') ?? '');
  if (saved.rollouts === undefined && saved.rollbackOf === undefined)
    terminal.err(
      "warning: the plan was made by an earlier release, which did not record each config's rollout; make it again to have them followed",
    );
  const { loadToday } = await import('../manifests/today.js');
  const today = await loadToday(
    flags,
    saved.nodes.map(({ node }) => node),
    terminal,
  );
  const nodes = choose(saved.nodes, flags, ({ node }) => node).map((plan) =>
    saved.rollbackOf === undefined
      ? today.forPlan(plan)
      : { ...plan, controls: today.forRollback(plan.node, plan.controls), holds: undefined },
  );
  requireConsent(flags, terminal);
  // The plan has passed the limit that it was made under. One that is given now holds too.
  const limited = { ...flags, maxDeletes: limitGiven ? flags.maxDeletes : Infinity };
  const open = await openFleet(flags, terminal, { present: (node) => today.present(node) });
  await applyPlanned({ ...saved, nodes }, rolloutsOf(saved), { flags: limited, terminal, header, open });
}
