/** The journal, for a terminal and as data. */
import { groupBy } from '../../data/group-by.js';
import type { Stretch } from '../../history/dropped.js';
import type { StepOutcome } from '../../history/entries.js';
import type { Entry, Run, StepEntry } from '../../history/run.js';
import { API_VERSION, byName, displayName } from '../../model/node.js';
import { leftChange, type WriteRecord } from '../../reconcile/apply/results.js';
import { printable } from '../../text/printable.js';
import { count } from '../../text/words.js';
import { groupNodes } from '../findings/node-groups.js';
import { nodeHeading } from '../findings/text.js';
import { commitWords, tally } from '../findings/wording.js';
import { inset, type Style } from '../formats/colors.js';
import { columns } from '../formats/columns.js';
import { indent, page } from '../formats/terminal.js';
import { widthOf } from '../formats/wrap.js';
import { recordLines } from '../plan/results.js';

export function recordOf({ write, outcome }: Entry): WriteRecord {
  return { write, ...(outcome ?? UNRECORDED) };
}

const UNRECORDED = { status: 'unknown', message: 'The run ended before its outcome was recorded.' } as const;

export function outcomeOf({ outcome }: StepEntry): StepOutcome {
  return outcome ?? UNRECORDED;
}

/** An undo is told with the write that it reverses, unless the run ended before it could be. */
function recordsOf({ entries }: Run): Entry[] {
  const reversed = new Set(entries.flatMap(({ entry, outcome }) => (outcome?.undo ? [entry] : [])));
  return entries.filter(({ undoes }) => undoes === undefined || !reversed.has(undoes));
}

function summaryOf(run: Run): string {
  const records = recordsOf(run).map(recordOf);
  const having = (test: (record: WriteRecord) => boolean): number => records.filter(test).length;
  const writes = tally([
    ...(['done', 'partial', 'unknown'] as const).map(
      (status) => [having((record) => record.status === status && leftChange(record)), status] as const,
    ),
    [having(({ status }) => status === 'already'), 'already so'],
    [having(({ status }) => status === 'failed'), 'failed'],
    [having(({ undo }) => undo?.status === 'undone'), 'undone'],
  ]);
  const steps = [...groupBy(run.steps, (step) => outcomeOf(step).status)].map(
    ([status, { length }]) => `${count(length, 'step')} ${status}`,
  );
  const nodes = count(new Set([...run.entries, ...run.steps].map(({ node }) => node)).size, 'node');
  const deeds = [...steps, writes].filter(Boolean).join(', ') || 'no writes';
  const marks = `${run.ignoredWindows === undefined ? '' : ' (windows ignored)'}${run.finished ? '' : ' (unfinished)'}`;
  return `${nodes}: ${deeds}${marks}`;
}

function stepLines(step: StepEntry): string[] {
  const { status, message } = outcomeOf(step);
  const notes = [step.detail, message].flatMap((note) => (note ? note.split('\n') : []));
  return [printable(`${status.padEnd(8)}  ${step.action} ${step.target}`), ...indent(notes.map(printable))];
}

export function runsText(runs: readonly Run[], style: Style): string {
  const short = (commit = '-'): string => commit.replace(/^([0-9a-f]{10})[0-9a-f]+/, '$1');
  const rows = runs.map((run) =>
    [run.id, run.time.replace(/\.\d+Z$/, 'Z'), run.user, run.command, short(run.commit), summaryOf(run)].map(
      printable,
    ),
  );
  const wide = columns([['RUN', 'TIME', 'USER', 'COMMAND', 'COMMIT', 'WRITES'].map(style.bold), ...rows]);
  const fits = wide.every((line) => widthOf(line) <= (style.width ?? Infinity));
  return page([fits ? wide : narrowLines(rows, style)], style);
}

/** Where the table is too wide, what each run did and who made it go on a line of their own. */
function narrowLines(rows: readonly (readonly string[])[], style: Style): string[] {
  const heads = columns([
    ['RUN', 'TIME', 'COMMAND', 'COMMIT'].map(style.bold),
    ...rows.map(([id = '', time = '', , command = '', commit = '']) => [id, time, command, commit]),
  ]);
  return heads.flatMap((head, index) => {
    const [, , user, , , summary] = rows[index - 1] ?? [];
    return summary === undefined ? head : [head, ...indent([`${summary}, by ${user ?? ''}`])];
  });
}

export function droppedWords(dropped: readonly Stretch[]): string | undefined {
  const runs = dropped.reduce((sum, each) => sum + each.runs, 0);
  const last = dropped.at(-1)?.last;
  return last && `Retention has dropped ${count(runs, 'run')}, up to ${last}.`;
}

export function droppedText(dropped: readonly Stretch[], style: Style): string {
  const words = droppedWords(dropped);
  return words === undefined ? '' : page([[printable(words)]], style);
}

export function runText(run: Run, style: Style): string {
  const byNode = [...groupBy(recordsOf(run), ({ node }) => node)].sort(([a], [b]) => byName(a, b));
  const groups = groupNodes(
    byNode,
    ([node]) => node,
    ([, entries]) => [entries.map(recordOf)],
  );
  return page(
    [
      [
        style.bold(printable(`Run ${run.id}: ${[run.command, run.source].filter(Boolean).join(' of ')}`)),
        printable(`By ${run.user} at ${run.time}, from ${commitWords(run.commit, String)}.`),
        ...(run.ignoredWindows === undefined
          ? []
          : [printable(`Windows were ignored: ${run.ignoredWindows}`)]),
      ],
      ...[...groupBy(run.steps, ({ node }) => node)].map(([node, steps]) => [
        ...nodeHeading([displayName(node)], style),
        ...indent(steps.flatMap(stepLines)),
      ]),
      ...groups.map((group) => [
        ...nodeHeading(group.nodes, style),
        ...indent(group.value.flatMap((record) => recordLines(record, inset(style)))),
      ]),
      [printable(`${summaryOf(run)}.`)],
    ],
    style,
  );
}

export function historyDocument(runs: readonly Run[], dropped: readonly Stretch[]): object {
  const items = runs.map(({ entries, steps, ...run }) => ({
    ...run,
    writes: entries.map((entry) => {
      const { write, ...outcome } = recordOf(entry);
      return {
        entry: entry.entry,
        time: entry.time,
        node: displayName(entry.node),
        undoes: entry.undoes,
        ...write,
        ...outcome,
      };
    }),
    steps: steps.map((each) => {
      const { step, time, node, action, target, detail } = each;
      return { step, time, node: displayName(node), action, target, detail, ...outcomeOf(each) };
    }),
  }));
  return { apiVersion: API_VERSION, kind: 'AcmsRunList', items, ...(dropped.length > 0 && { dropped }) };
}
