import type { Command } from 'commander';
import { withConnection, withManifests } from '../flags.js';
import type { EnforceFlags } from '../site/enforce.js';
import type { Terminal } from '../terminal/terminal.js';

export function define(program: Command, terminal: Terminal): void {
  withConnection(withManifests(program.command('enforce')))
    .summary('turn audit into enforcement, if that changes no node')
    .description(
      'Plan as if the audit configs were enforced. If that plan is empty, change their mode to enforce in their files. ' +
        'If it is not, print it, change nothing and exit with 2. Nothing is written to a node. With -l or --node, only ' +
        'the configs that select no other node are changed.',
    )
    .argument('[config...]', 'the configs to enforce; by default all that have mode: audit')
    .action(async (names: string[], flags: EnforceFlags) =>
      (await import('../site/enforce.js')).enforce(names, flags, terminal),
    );
}
