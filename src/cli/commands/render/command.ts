import type { Command } from 'commander';
import { reasonText, repeated, withConnection, withManifests, withMaxDeletes } from '../../flags.js';
import type { Terminal } from '../../terminal/terminal.js';
import type { RenderFlags } from './procedures.js';

export function define(program: Command, terminal: Terminal): void {
  withMaxDeletes(withConnection(withManifests(program.command('render'))))
    .summary('write the stored changes as a DCL procedure for each node')
    .description(
      'Plan the stored layer and write it as a DCL procedure that stops at the first error, for a person to ' +
        'review and run on the node. Nothing is written to any node. Running values and error filters are left to apply.',
    )
    .option(
      '--from <path>',
      'plan against saved SHOW screens and contact no node: a file for one node, or a folder with a file ' +
        'NODE.txt, NODE.log or NODE.lis for each; repeatable',
      repeated,
    )
    .option('--out <dir>', 'write DIR/NODE.com for every node, in place of standard output')
    .option(
      '--ignore-windows <reason>',
      'render outside the windows, to be run within one; the procedure says why',
      reasonText,
    )
    .action(async (flags: RenderFlags) => (await import('./procedures.js')).render(flags, terminal));
}
