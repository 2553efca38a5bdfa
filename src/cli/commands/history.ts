import { InvalidArgumentError, type Command } from 'commander';
import type { Run } from '../../history/run.js';
import { InputError } from '../../io/errors.js';
import { API_VERSION, displayName, type AcmsNode } from '../../model/node.js';
import { printable } from '../../text/printable.js';
import { outputOption, positiveNumber, withJournal, type JournalFlags } from '../flags.js';
import { print } from '../terminal/print.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends JournalFlags {
  readonly node?: string;
  readonly limit: number;
  readonly output: 'text' | 'json' | 'yaml' | 'csv';
  readonly verify?: boolean;
  readonly head?: readonly string[];
}

export function define(program: Command, terminal: Terminal): void {
  withJournal(program.command('history'))
    .summary('list past runs, show one, or verify them all')
    .description(
      'Read the journal: who wrote what and when, from which commit, and each value before and after.',
    )
    .argument('[run]', 'show this run: an id, its start or its end, or "last"')
    .option('--node <name>', 'only the writes to this node, as NAME or NAMESPACE/NAME in any case')
    .option('--limit <n>', 'list the latest N runs; without it, CSV has them all', positiveNumber, 20)
    .option(
      '--verify',
      'check that the journal is whole and unaltered: exit 1 if it is not, and 2 if that is in doubt',
    )
    .option(
      '--head <hash>',
      'with --verify, a head that a run printed, which the journal must still have; repeatable',
      withHead,
    )
    .addOption(outputOption(['text', 'json', 'yaml', 'csv']))
    .action((id: string | undefined, flags: Flags, command: Command) => {
      const limited = command.getOptionValueSource('limit') !== 'default';
      if (!flags.verify) {
        if (flags.head) throw new InputError('--head is checked only with --verify; add that');
        return run(id, flags.output === 'csv' && !limited ? { ...flags, limit: Infinity } : flags, terminal);
      }
      if (id !== undefined || flags.node !== undefined || limited)
        throw new InputError(
          '--verify checks the whole journal, so it takes no run, --node or --limit; a head goes after --head',
        );
      return verify(flags, terminal);
    });
}

function withHead(text: string, earlier: readonly string[] = []): string[] {
  const hash = text.trim().toLowerCase();
  if (!/^[\da-f]{64}$/.test(hash))
    throw new InvalidArgumentError(
      'Give the 64 hexadecimal digits that a run printed after "Journal head:".',
    );
  return [...earlier, hash];
}

async function verify(flags: Flags, terminal: Terminal): Promise<void> {
  if (flags.output === 'csv') throw new InputError('--verify prints text, json or yaml, not csv');
  const folder = (await import('../fleet/journal.js')).journalFolder(flags);
  const found = await (await import('../../history/verify.js')).verifyJournal(folder, flags.head);
  terminal.exit({ Intact: 0, Unproven: 0, Broken: 1, Incomplete: 2 }[found.result]);
  if (flags.output === 'text') {
    const { verificationText } = await import('../../report/history/verification.js');
    terminal.out(verificationText(found, terminal.colors));
  } else {
    const { structured } = await import('../../report/formats/structured.js');
    terminal.out(
      structured({ apiVersion: API_VERSION, kind: 'AcmsJournalVerification', ...found }, flags.output),
    );
  }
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
  if (flags.output === 'csv') {
    print((await import('../../report/history/csv.js')).historyCsv(runs.toReversed()), terminal);
    terminal.err(droppedText(dropped, style));
    return;
  }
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
