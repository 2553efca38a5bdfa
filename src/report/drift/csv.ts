/** The drift report for a spreadsheet: a row for each finding, and at least one for each node. */
import type { Finding } from '../../model/report.js';
import { correctionWords } from '../findings/wording.js';
import { csv } from '../formats/csv.js';
import { STATE_WORDS, gapsOf, omissionOf, skipOf, type NodeView, type Survey } from './survey.js';

const NODE_COLUMNS = ['namespace', 'node', 'state'] as const;
const DETAILS = [
  'type',
  'layer',
  'table',
  'key',
  'field',
  'desired',
  'actual',
  'source',
  'restart',
  'message',
] as const;
const ORIGIN_COLUMNS = ['takenAt', 'commit'] as const;
const SINCE_COLUMNS = ['change', 'sinceTakenAt', 'sinceCommit'] as const;
/** Last, and only in a report that has a waived finding. */
const WAIVER_COLUMNS = ['waiver', 'waiverReason', 'waiverExpires'] as const;

type Detail = Partial<Record<(typeof DETAILS)[number] | 'change', string>> & Pick<Finding, 'waiver'>;

function note(type: string, message: string | undefined): Detail[] {
  return message === undefined ? [] : [{ type, message }];
}

function detailsOf(node: NodeView): Detail[] {
  const { report, findings, former, nodeState } = node;
  const unexplained = gapsOf(node).filter(({ why }) => !findings.some(({ message }) => message === why));
  const details = [
    ...(report?.refusals ?? []).flatMap((refusal) => note('Refused', refusal)),
    ...note('Skipped', skipOf(node)),
    ...unexplained.flatMap(({ what = '', why }) => note('Unread', `${what}: ${why}`)),
    ...findings,
    ...note('Omitted', omissionOf(node)),
    ...former,
    ...(report?.corrections ?? []).map((correction) => ({
      ...correction,
      type: 'Corrected',
      actual: correction.from,
      desired: correction.to,
      message: `corrected at ${correction.time}: ${correctionWords(correction)}`,
    })),
  ];
  return details.length > 0 ? details : [{ message: STATE_WORDS[nodeState] }];
}

export function* driftCsv({ nodes, since, origin }: Survey): Iterable<string> {
  const waived = nodes.some(({ findings }) => findings.some(({ waiver }) => waiver));
  yield csv([
    [
      ...NODE_COLUMNS,
      ...DETAILS,
      ...ORIGIN_COLUMNS,
      ...(since ? SINCE_COLUMNS : []),
      ...(waived ? WAIVER_COLUMNS : []),
    ],
  ]);
  for (const node of nodes) {
    const { metadata, nodeState, report } = node;
    const rows = detailsOf(node).map((detail) => [
      ...[metadata.namespace, metadata.name, nodeState],
      ...DETAILS.map((column) => detail[column]),
      ...[report?.takenAt ?? origin.latest, report?.commit],
      ...(since ? [detail.change, since.latest, since.commits.join(' ').trim()] : []),
      ...(waived ? [detail.waiver?.name, detail.waiver?.reason, detail.waiver?.expires] : []),
    ]);
    yield csv(rows);
  }
}
