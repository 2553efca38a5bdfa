import type { Command } from 'commander';
import { count } from '../../text/words.js';
import { outputOption, withManifests, type ManifestFlags } from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags {
  readonly output: 'text' | 'json' | 'yaml';
  readonly strict?: boolean;
}

export function define(program: Command, terminal: Terminal): void {
  withManifests(program.command('validate'))
    .summary('check manifests, offline')
    .description(
      'Check manifests without contacting a node: schema, ranges and conflicts, with warnings for selectors that match nothing, waivers that have expired, and settings that are legal but useless.',
    )
    .option('--strict', 'fail on warnings too, though not on notes')
    .addOption(outputOption(['text', 'json', 'yaml']))
    .action((flags: Flags) => run(flags, terminal));
}

async function run(flags: Flags, terminal: Terminal): Promise<void> {
  const { reviewFleet, showProblems } = await import('../manifests/load.js');
  const { nodes, configs, waivers, problems } = await reviewFleet(flags);
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  const warnings = problems.filter(({ severity }) => severity === 'warning').length;
  const valid = errors === 0 && !(flags.strict && warnings > 0);
  terminal.exit(valid ? 0 : 1);

  if (flags.output !== 'text') {
    const { structured } = await import('../../report/formats/structured.js');
    const list = problems.map(({ severity, message, place }) => ({ severity, ...place, message }));
    const notes = list.filter(({ severity }) => severity === 'note');
    const found = {
      ...(waivers.length > 0 && { waivers: waivers.length }),
      problems: list.filter(({ severity }) => severity !== 'note'),
      ...(notes.length > 0 && { notes }),
    };
    terminal.out(structured({ valid, nodes: nodes.length, configs: configs.length, ...found }, flags.output));
    return;
  }
  showProblems(problems, terminal);
  const { green, red } = terminal.colors;
  const counts = valid
    ? [count(nodes.length, 'node'), count(configs.length, 'config')]
    : [count(errors, 'error')];
  if (valid && waivers.length > 0) counts.push(count(waivers.length, 'waiver'));
  if (warnings > 0) counts.push(count(warnings, 'warning'));
  terminal.out(`${valid ? green('Valid') : red('Invalid')}: ${counts.join(', ')}.`);
}
