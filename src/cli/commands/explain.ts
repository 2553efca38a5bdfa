import { Option, type Command } from 'commander';
import { InputError } from '../../io/errors.js';
import { outputOption, withManifests, type ManifestFlags } from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags {
  readonly process?: string;
  readonly class?: string;
  readonly output: 'text' | 'json' | 'yaml';
}

export function define(program: Command, terminal: Terminal): void {
  withManifests(program.command('explain'))
    .summary("show where a node's settings come from")
    .description(
      "Offline: a node's effective settings, the config, file and line that each comes from, and what it overrode.",
    )
    .argument('[node...]', 'the nodes to explain; by default all that -l selects')
    .option(
      '--process <entity/name>',
      'also show which collection row wins for this process, such as exc/ORDERS',
    )
    .addOption(new Option('--class <class>', 'with --process: only this class, of error, pool and runtime'))
    .addOption(outputOption(['text', 'json', 'yaml']))
    .action((names: string[], flags: Flags) => run(names, flags, terminal));
}

async function run(names: readonly string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { explain } = await import('../../manifests/explain.js');
  const { parseQuestions } = await import('../../model/collection-weights.js');
  const { named } = await import('../manifests/choose.js');
  const { loadFleet } = await import('../manifests/load.js');
  if (flags.class !== undefined && flags.process === undefined)
    throw new InputError('--class needs --process, such as --process exc/ORDERS');
  const questions = flags.process === undefined ? [] : parseQuestions(flags.process, flags.class);

  const fleet = await loadFleet(flags, terminal);
  const nodes = named(fleet.nodes, names).map((node) => explain(node, fleet.desired(node), questions));
  terminal.exit(nodes.some(({ conflicts }) => conflicts.length > 0) ? 1 : 0);
  if (flags.output === 'text') {
    const { explanationText } = await import('../../report/explain/text.js');
    terminal.out(nodes.map((node) => explanationText(node, terminal.colors)).join('\n'));
  } else {
    terminal.out((await import('../../report/formats/structured.js')).structured({ nodes }, flags.output));
  }
}
