import { Option, type Command } from 'commander';
import {
  withConnection,
  withManifests,
  withWriting,
  type ConnectionFlags,
  type ManifestFlags,
  type WritingFlags,
} from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags, ConnectionFlags, WritingFlags {
  readonly plan?: string;
}

export function define(program: Command, terminal: Terminal): void {
  withWriting(withConnection(withManifests(program.command('apply'))))
    .summary('converge the nodes')
    .description(
      "Plan, ask, write, and read back. Every write goes into the journal first. When one fails, that node's earlier writes are undone.",
    )
    .addOption(
      new Option('--plan <file>', 'apply a saved plan, to the nodes that have not changed since').conflicts(
        'filename',
      ),
    )
    .action((flags: Flags, command: Command) =>
      run(flags, command.getOptionValueSource('maxDeletes') !== 'default', terminal),
    );
}

async function run(flags: Flags, limitGiven: boolean, terminal: Terminal): Promise<void> {
  const { loadFleet, openFleet } = await import('../fleet/connect.js');
  const { applyAtOnce, applyPlanned, requireConsent, rolloutFrom } = await import('../fleet/write.js');

  if (flags.plan !== undefined) {
    const { selected } = await import('../manifests/load.js');
    const saved = await (await import('../../history/saved-plan.js')).loadPlan(flags.plan);
    const { refused } = await import('../../reconcile/plan/planner.js');
    const { tooManyDeletes } = await import('../../reconcile/guards/guards.js');
    // The plan has passed the limit that it was made under. One that is given now holds too.
    const nodes = selected(saved.nodes, flags.selector, ({ node }) => node).map((each) =>
      refused(each, tooManyDeletes(each.writes, limitGiven ? flags.maxDeletes : Infinity)),
    );
    requireConsent(flags, terminal);
    const run = { flags, terminal, open: await openFleet(flags, terminal) };
    await applyPlanned({ ...saved, nodes }, { command: 'apply', source: flags.plan, saved: true }, run);
    return;
  }

  const fleet = await loadFleet(flags, terminal);
  requireConsent(flags, terminal);
  const run = { flags, terminal, open: await openFleet(flags, terminal) };
  const origin = { command: 'apply', source: flags.filename?.join(' ') };
  const staged = rolloutFrom(flags) !== undefined || fleet.configs.some(({ rollout }) => rollout);
  if (flags.yes && !staged) {
    await applyAtOnce(fleet, origin, run);
  } else {
    const { planFleet } = await import('../fleet/plan.js');
    await applyPlanned(
      await planFleet(fleet, run.open, { maxDeletes: flags.maxDeletes, hold: true }),
      origin,
      run,
    );
  }
}
