import type { Command } from 'commander';
import {
  durationOption,
  outputOption,
  withConnection,
  withIgnoreWindows,
  withJournal,
  withManifests,
  withMaxDeletes,
} from '../../flags.js';
import { withRetention } from '../../retention-flags.js';
import type { Terminal } from '../../terminal/terminal.js';
import type { RestartFlags } from './run.js';

export function define(program: Command, terminal: Terminal): void {
  const command = withConnection(withManifests(program.command('restart')));
  withRetention(withIgnoreWindows(withJournal(withMaxDeletes(command))))
    .summary('restart what stored values wait for')
    .description(
      'Show what would restart and why, ask, and restart it one node at a time. It halts at the first failure and says what is down. ' +
        'Exits with 0 only if all that ran still runs and the values are in force, and with 2 if something still waits, as for OpenVMS, which is never restarted.',
    )
    .option('--dry-run', 'only show what would restart; exits with 2 if anything waits')
    .option('-y, --yes', 'do not ask; required where there is no terminal')
    .option(
      '--cancel',
      "cancel running tasks, where an application's stop or the site's procedure would let them finish",
    )
    .option('--stop-queues', 'restart the QTI though its task queues stay stopped, for you to start')
    .addOption(durationOption('--wait', 'how long one stop, start or procedure may take', '10m'))
    .addOption(outputOption(['text', 'json', 'yaml']))
    .action(async (flags: RestartFlags) => (await import('./run.js')).run(flags, terminal));
}
