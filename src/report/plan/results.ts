/** What an apply did, for a terminal. It stands alone: no plan need have been shown. */
import { displayName } from '../../model/node.js';
import type { ApplyStatus, NodeResult, WriteRecord, WriteStatus } from '../../reconcile/apply/results.js';
import type { NodePlan } from '../../reconcile/plan/plan.js';
import { count } from '../../text/words.js';
import { groupNodes, nodesIn, type NodeGroup } from '../findings/node-groups.js';
import { nodeHeading } from '../findings/text.js';
import { tally } from '../findings/wording.js';
import type { Colors, Hue } from '../formats/colors.js';
import { indent, messageLines, page } from '../formats/terminal.js';
import { remainderOf, type Remainder } from './outline.js';
import { remainderBlocks } from './text.js';
import { writeLines } from './write-lines.js';

export interface NodeOutcome {
  readonly result: NodeResult;
  readonly after: NodePlan;
}

type Story = Omit<NodeResult, 'node'>;

/** In the order shown: what needs attention comes last, next to the prompt. */
const TOLD: readonly (readonly [status: ApplyStatus, words: string, hue: Hue])[] = [
  ['applied', 'applied', 'green'],
  ['halted', 'halted, nothing was written', 'yellow'],
  ['interrupted', 'interrupted, nothing was undone', 'yellow'],
  ['refused', 'refused, nothing was written', 'red'],
  ['failed', 'failed', 'red'],
];

const WRITE_WORDS: Readonly<Record<WriteStatus, readonly [words: string, hue: Hue]>> = {
  done: ['done', 'green'],
  already: ['already', 'green'],
  partial: ['partial', 'red'],
  failed: ['failed', 'red'],
  unknown: ['unknown', 'red'],
  skipped: ['not sent', 'dim'],
};
const STATUS_WIDTH = 10;

export function resultsText(outcomes: readonly NodeOutcome[], colors: Colors): string {
  const results = outcomes.map(({ result }) => result);
  const stories = groupNodes(
    results,
    ({ node }) => node,
    ({ status, records, reasons }) => [{ status, records, reasons }],
  );
  const remainder = remainderOf(outcomes.map(({ after }) => after));
  const troubled =
    remainder.unread.length > 0 ||
    results.some(({ status }) => status !== 'applied' && status !== 'unchanged');
  const summary = summaryOf(outcomes, remainder, troubled);
  return page([
    ...TOLD.flatMap(([status, words, hue]) =>
      stories
        .filter(({ value }) => value.status === status)
        .map((group) => storyBlock(group, colors[hue](words), colors)),
    ),
    ...remainderBlocks(remainder, 'Still drifted', colors),
    [colors.bold(troubled ? colors.red(summary) : summary)],
  ]);
}

function storyBlock({ nodes, value }: NodeGroup<Story>, verdict: string, colors: Colors): string[] {
  return [
    ...nodeHeading(nodes, colors, verdict),
    ...indent(value.reasons.flatMap(messageLines)),
    ...indent(value.records.flatMap((record) => recordLines(record, colors))),
  ];
}

export function recordLines({ write, status, message, fields, undo }: WriteRecord, colors: Colors): string[] {
  const undone = undo?.status === 'undone';
  const [words, hue] = undone && status === 'done' ? (['undone', 'yellow'] as const) : WRITE_WORDS[status];
  const [head = '', ...changes] = writeLines(write, colors, fields);
  const remarks = messageLines(message ?? '');
  if (status === 'unknown' && !undone) remarks.push('It was sent, and may have taken effect.');
  if (undone && status !== 'done') remarks.push(colors.yellow('Undone: the earlier values are back.'));
  if (undo?.status === 'failed')
    remarks.push(colors.red('The undo failed: this write may still be in effect.'));
  remarks.push(...indent(messageLines(undo?.message ?? '')));
  return [colors[hue](words.padEnd(STATUS_WIDTH)) + head, ...indent([...changes, ...remarks], STATUS_WIDTH)];
}

function summaryOf(outcomes: readonly NodeOutcome[], remainder: Remainder, troubled: boolean): string {
  const records = outcomes.flatMap(({ result }) => result.records);
  const standing = (status: WriteStatus): number =>
    records.filter((record) => record.status === status && record.undo === undefined).length;
  const undos = (status: 'undone' | 'failed'): number =>
    records.filter(({ undo }) => undo?.status === status).length;
  const writes = tally([
    [standing('done'), 'done'],
    [standing('already'), 'already so'],
    [standing('partial'), 'partial'],
    [standing('failed'), 'failed'],
    [standing('unknown'), 'unknown'],
    [undos('undone'), 'undone'],
    [undos('failed'), 'not undone'],
    [standing('skipped'), 'not sent'],
  ]);
  const unread = new Set(remainder.unread.flatMap(({ nodes }) => nodes));
  const unchanged = outcomes.filter(
    ({ result, after }) =>
      result.status === 'unchanged' && !after.skipped && !unread.has(displayName(result.node)),
  );
  const nodes = tally([
    ...TOLD.map(
      ([status]) => [outcomes.filter(({ result }) => result.status === status).length, status] as const,
    ),
    [unchanged.length, 'unchanged'],
    [nodesIn(remainder.skipped), 'skipped'],
    [unread.size, 'not read in full'],
    [nodesIn(remainder.drift), 'still drifted'],
    [nodesIn(remainder.pending), 'waiting for a restart'],
  ]);
  const written =
    records.length === 0 ? 'Nothing was written' : `${count(records.length, 'write')}: ${writes}`;
  return `Apply ${troubled ? 'incomplete' : 'complete'}. ${written}. ${count(outcomes.length, 'node')}: ${nodes}.`;
}
