/** What an apply did, for a terminal and as data. It stands alone: no plan need have been shown. */
import { API_VERSION, displayName } from '../../model/node.js';
import {
  isMet,
  type Applied,
  type ApplyStatus,
  type NodeResult,
  type WriteRecord,
  type WriteStatus,
} from '../../reconcile/apply/results.js';
import { applyStatus } from '../../reconcile/exit-status.js';
import type { Halt } from '../../reconcile/rollout/waves.js';
import { count } from '../../text/words.js';
import { groupNodes, nodesIn, type NodeGroup } from '../findings/node-groups.js';
import { nodeHeading } from '../findings/text.js';
import { tally } from '../findings/wording.js';
import { inset, type Hue, type Style } from '../formats/colors.js';
import { indent, messageLines, page } from '../formats/terminal.js';
import { remainderOf, type Remainder } from './outline.js';
import { remainderBlocks } from './text.js';
import { writeLines } from './write-lines.js';

type Story = Omit<NodeResult, 'node'>;

/** In the order shown: what needs attention comes last, next to the prompt. */
const TOLD: readonly (readonly [status: ApplyStatus, words: string, hue: Hue])[] = [
  ['applied', 'applied', 'green'],
  ['halted', 'halted', 'yellow'],
  ['interrupted', 'interrupted, nothing was undone', 'yellow'],
  ['refused', 'refused', 'red'],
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

export function resultsText(outcomes: readonly Applied[], style: Style): string {
  const results = outcomes.map(({ result }) => result);
  const stories = groupNodes(
    results,
    ({ node }) => node,
    ({ status, records, reasons }) => [{ status, records, reasons }],
  );
  const remainder = remainderOf(outcomes.map(({ after }) => after));
  const troubled = applyStatus(outcomes) !== 0;
  const summary = summaryOf(outcomes, remainder, troubled);
  return page(
    [
      ...TOLD.flatMap(([status, words, hue]) =>
        stories
          .filter(({ value }) => value.status === status)
          .map((group) => storyBlock(group, style[hue](words + extentOf(group.value)), style)),
      ),
      ...remainderBlocks(remainder, 'Still drifted', style),
      [style.bold(troubled ? style.red(summary) : summary)],
    ],
    style,
  );
}

function extentOf({ status, records }: Story): string {
  if (status !== 'halted' && status !== 'refused') return '';
  if (records.some(({ undo }) => undo?.status === 'failed')) return ', and not taken back in full';
  if (records.some(({ undo }) => undo)) return ', and taken back';
  return records.some(isMet) ? ', after some of its writes' : ', nothing was written';
}

function storyBlock({ nodes, value }: NodeGroup<Story>, verdict: string, style: Style): string[] {
  const withoutRepeats = ({ message, undo, ...record }: WriteRecord): WriteRecord => ({
    ...record,
    message: value.reasons.length === 1 && value.reasons[0] === message ? undefined : message,
    undo: undo && value.reasons.includes(undo.message ?? '') ? { status: undo.status } : undo,
  });
  return [
    ...nodeHeading(nodes, style, verdict),
    ...indent(value.reasons.flatMap(messageLines)),
    ...indent(value.records.flatMap((record) => recordLines(withoutRepeats(record), inset(style)))),
  ];
}

export function recordLines(
  { write, status, message, fields, undo, unhealthy }: WriteRecord,
  style: Style,
): string[] {
  const undone = undo?.status === 'undone';
  const [words, hue] = undone && status === 'done' ? (['undone', 'yellow'] as const) : WRITE_WORDS[status];
  const [head = '', ...changes] = writeLines(write, inset(style, STATUS_WIDTH), fields);
  const remarks = messageLines(message ?? '');
  for (const { node, reason } of unhealthy ?? [])
    remarks.push(...messageLines(`${node} failed its soak: ${reason}`));
  if (status === 'unknown' && !undone) remarks.push('It was sent, and may have taken effect.');
  if (undone && status !== 'done') remarks.push(style.yellow('Undone: the earlier values are back.'));
  if (undo?.status === 'failed')
    remarks.push(style.red('The undo failed: this write may still be in effect.'));
  remarks.push(...indent(messageLines(undo?.message ?? '')));
  return [style[hue](words.padEnd(STATUS_WIDTH)) + head, ...indent([...changes, ...remarks], STATUS_WIDTH)];
}

function summaryOf(outcomes: readonly Applied[], remainder: Remainder, troubled: boolean): string {
  const records = outcomes.flatMap(({ result }) => result.records);
  const lasting = (status: WriteStatus): number =>
    records.filter((record) => record.status === status && record.undo === undefined).length;
  const undos = (status: 'undone' | 'failed'): number =>
    records.filter(({ undo }) => undo?.status === status).length;
  const writes = tally([
    [lasting('done'), 'done'],
    [lasting('already'), 'already so'],
    [lasting('partial'), 'partial'],
    [lasting('failed'), 'failed'],
    [lasting('unknown'), 'unknown'],
    [undos('undone'), 'undone'],
    [undos('failed'), 'not undone'],
    [lasting('skipped'), 'not sent'],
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
    [nodesIn(remainder.waived), 'with waived drift'],
    [nodesIn(remainder.pending), 'waiting for a restart'],
  ]);
  const written =
    records.length === 0 ? 'Nothing was written' : `${count(records.length, 'write')}: ${writes}`;
  return `Apply ${troubled ? 'incomplete' : 'complete'}. ${written}. ${count(outcomes.length, 'node')}: ${nodes}.`;
}

export function resultsDocument(
  applied: readonly Applied[],
  origin: { run?: string; head?: string; commit?: string },
  halts: readonly Halt[] = [],
): object {
  const nodes = applied.map(({ result: { node, status, reasons, records, unhealthy }, after }) => {
    const writes = records.map(({ write, ...outcome }) => ({ ...write, ...outcome }));
    return {
      name: node.name,
      namespace: node.namespace,
      status,
      reasons,
      unhealthy,
      holds: after.holds,
      writes,
      findings: after.findings,
      unmet: after.unmet,
    };
  });
  const halted = halts.map(({ rollout, reason }) => ({
    config: rollout.config && displayName(rollout.config),
    reason,
    onFailure: rollout.onFailure ?? 'halt',
  }));
  return {
    apiVersion: API_VERSION,
    kind: 'AcmsApplyResult',
    ...origin,
    ...(halts.length > 0 && { halts: halted }),
    nodes,
  };
}
