import type { Command } from 'commander';
import {
  outputOption,
  planFile,
  withConnection,
  withManifests,
  withMaxDeletes,
  type ConnectionFlags,
  type ManifestFlags,
} from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags, ConnectionFlags {
  readonly maxDeletes: number;
  readonly out?: string;
  readonly output: 'text' | 'json' | 'yaml' | 'markdown';
}

export function define(program: Command, terminal: Terminal): void {
  withMaxDeletes(withConnection(withManifests(program.command('plan'))))
    .summary('show the writes that apply would make')
    .description(
      'Read the nodes and print the writes that would converge them, in order. Nothing is written. Exits with 2 if there are any, or if an enforced value is not in place and no write can set it.',
    )
    .option('--out <file>', 'save the plan for "apply --plan"', planFile)
    .addOption(outputOption(['text', 'json', 'yaml', 'markdown']))
    .action((flags: Flags) => run(flags, terminal));
}

async function run(flags: Flags, terminal: Terminal): Promise<void> {
  const { loadFleet, openFleet } = await import('../fleet/connect.js');
  const { planFleet, showPlan } = await import('../fleet/plan.js');
  const fleet = await loadFleet(flags, terminal, { rollsOut: true });
  const plan = await planFleet(fleet, await openFleet(flags, terminal), { maxDeletes: flags.maxDeletes });
  await showPlan(plan, flags, terminal);
}
