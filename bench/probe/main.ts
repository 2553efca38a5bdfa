/**
 * Times what a whole process hides: the work on the nodes, from the first connection on. Each run is a
 * new process, so its code is as cold as the CLI's. It takes the CLI's flags, and prints the seconds.
 */
import { Command } from 'commander';
import { wholeNumber, withConnection, withManifests } from '../../src/cli/flags.js';
import type { Sample } from '../sampling.js';
import { apply, audit, type Flags } from './engine.js';
import { record, replay } from './replay.js';

const program = new Command('probe');

function define(usage: string, measure: (flags: Flags, path: string) => Promise<Sample>): void {
  const command = withConnection(withManifests(program.command(usage)))
    .option('--silent <n>', 'how many nodes must turn out unread', wholeNumber, 0)
    .action(async () => console.log((await measure(command.opts<Flags>(), command.args[0] ?? '')).seconds));
}

define('audit', audit);
define('apply <journal>', apply);
define('record <file>', record);
define('replay <file>', replay);
await program.parseAsync();
