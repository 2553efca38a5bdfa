import type { Command } from 'commander';
import type { Run } from '../../history/run.js';
import { InputError } from '../../io/errors.js';
import { displayName, type AcmsNode } from '../../model/node.js';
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
    .option('--node <name>', 'only the writes to this node, as NAME or NAMESPACE/NAME in any case')
    .option('--limit <n>', 'list the latest N runs', positiveNumber, 20)
    .addOption(outputOption(['text', 'json', 'yaml']))
    .action((id: string | undefined, flags: Flags) => run(id, flags, terminal));
}

async function run(wanted: string | undefined, flags: Flags, terminal: Terminal): Promise<void> {
  const { readDropped } = await import('../../history/dropped.js');
  const { findRun, listRuns, readRun } = await import('../../history/reader.js');
  const { droppedText, historyDocument, runText, runsText } = await import('../../report/history/runs.js');
  const folder = (await import('../fleet/journal.js')).journalFolder(flags);
  const complain = (problem: string): void => {
    terminal.err(`error: ${printable(problem)}`);
    terminal.exit(1);
  };
  // One unreadable file must not hide the others.
  const complainOf = (error: unknown): [] => {
    if (!(error instanceof InputError)) throw error;
    complain(error.message);
    return [];
  };

  const isChosen = ({ node }: { node: AcmsNode }): boolean =>
    flags.node === undefined || isNamed(node, flags.node);

  const runs: Run[] = [];
  const known = new Set<string>();
  const ids = wanted === undefined ? (await listRuns(folder)).reverse() : [await findRun(folder, wanted)];
  for (const id of ids) {
    if (runs.length === flags.limit) break;
    try {
      const past = await readRun(folder, id);
      past.damage.forEach(complain);
      for (const { node } of [...past.entries, ...past.steps]) known.add(displayName(node));
      const [entries, steps] = [past.entries.filter(isChosen), past.steps.filter(isChosen)];
      if (entries.length + steps.length > 0 || flags.node === undefined)
        runs.push({ ...past, entries, steps });
    } catch (error) {
      // Retention may have dropped it since it was listed.
      if (wanted !== undefined || (await listRuns(folder)).includes(id)) complainOf(error);
    }
  }
  const dropped = wanted === undefined ? await readDropped(folder).catch(complainOf) : [];

  const { colors: style } = terminal;
  if (flags.output !== 'text') {
    const { structured } = await import('../../report/formats/structured.js');
    terminal.out(structured(historyDocument(runs, dropped), flags.output));
    return;
  }
  if (runs[0] !== undefined)
    terminal.out(wanted === undefined ? runsText(runs, style) : runText(runs[0], style));
  else if (flags.node === undefined) terminal.out(`No runs in ${folder}.`);
  else {
    const meant = (await import('../../text/nearest.js')).nearest(flags.node, known);
    const where =
      wanted === undefined ? `No runs on that node in ${folder}.` : 'That run has no write to that node.';
    terminal.out(meant === undefined ? where : `${where} Did you mean ${printable(meant)}?`);
  }
  if (runs.length < flags.limit) terminal.err(droppedText(dropped, style));
}

/** OpenVMS writes a node's name in capitals, often with two colons after it. */
function isNamed({ namespace, name }: AcmsNode, typed: string): boolean {
  return [name, `${namespace}/${name}`].includes(typed.trim().toLowerCase().replace(/::$/, ''));
}
