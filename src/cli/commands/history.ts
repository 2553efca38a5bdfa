import type { Command } from 'commander';
import type { Run } from '../../history/run.js';
import { InputError } from '../../io/errors.js';
import { displayName } from '../../model/node.js';
import { printable } from '../../text/printable.js';
import { outputOption, positiveNumber, withJournal, type JournalFlags } from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends JournalFlags {
  readonly node?: string;
  readonly limit: number;
  readonly output: 'text' | 'json' | 'yaml';
}

export function define(program: Command, terminal: Terminal): void {
  withJournal(program.command('history'))
    .summary('list past applies, or show one')
    .description(
      'Read the journal: who wrote what and when, from which commit, and each value before and after.',
    )
    .argument('[run]', 'show this run: an id, its start or its end, or "last"')
    .option('--node <name>', 'only the writes to this node')
    .option('--limit <n>', 'list the latest N runs', positiveNumber, 20)
    .addOption(outputOption(['text', 'json', 'yaml']))
    .action((id: string | undefined, flags: Flags) => run(id, flags, terminal));
}

async function run(wanted: string | undefined, flags: Flags, terminal: Terminal): Promise<void> {
  const { findRun, listRuns, readRun } = await import('../../history/reader.js');
  const { historyDocument, runText, runsText } = await import('../../report/history/runs.js');
  const folder = (await import('../fleet/journal.js')).journalFolder(flags);
  const complain = (problem: string): void => {
    terminal.err(`error: ${printable(problem)}`);
    terminal.exit(1);
  };

  const runs: Run[] = [];
  for (const id of wanted === undefined
    ? (await listRuns(folder)).reverse()
    : [await findRun(folder, wanted)]) {
    if (runs.length === flags.limit) break;
    try {
      const past = await readRun(folder, id);
      past.damage.forEach(complain);
      const entries = past.entries.filter(({ node }) =>
        [undefined, node.name, displayName(node)].includes(flags.node),
      );
      if (entries.length > 0 || flags.node === undefined) runs.push({ ...past, entries });
    } catch (error) {
      // One unreadable run must not hide the others.
      if (!(error instanceof InputError)) throw error;
      complain(error.message);
    }
  }

  if (flags.output !== 'text')
    terminal.out(
      (await import('../../report/formats/structured.js')).structured(historyDocument(runs), flags.output),
    );
  else if (runs[0] === undefined)
    terminal.out(`No runs${flags.node === undefined ? '' : ' on that node'} in ${folder}.`);
  else
    terminal.out(wanted === undefined ? runsText(runs, terminal.colors) : runText(runs[0], terminal.colors));
}
