import { Argument, Option, type Command } from 'commander';
import type { Terminal } from '../../terminal/terminal.js';
import { SCRIPTS, SHELLS, type Shell } from './scripts.js';

interface Flags {
  readonly line?: string;
}

export function define(program: Command, terminal: Terminal): void {
  program
    .command('completion')
    .summary('print a script that completes commands in a shell')
    .description(
      'Print a script that makes Tab complete commands, flags, tables, settings and node names. It never contacts a node.',
    )
    .addArgument(new Argument('<shell>', 'the shell that will read the script').choices(SHELLS))
    .addOption(
      new Option('--line <text>', 'what the script asks: the ways to go on from this text').hideHelp(),
    )
    .action(async (shell: Shell, { line }: Flags) => {
      if (line === undefined) terminal.out(SCRIPTS[shell]);
      else terminal.out(await (await import('./answer.js')).answer(program, shell, line));
    });
}
