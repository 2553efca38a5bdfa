/** A fleet's reports as every format sees them. */
import { byName, displayName } from '../../model/node.js';
import {
  checkedNothing,
  type DriftReport,
  type Finding,
  type Freshness,
  type Report,
} from '../../model/report.js';
import { LAYERS } from '../../model/table.js';
import { count } from '../../text/words.js';
import {
  SKIP_REASONS,
  commitWords,
  tally,
  targetList,
  unreadCauses,
  type Obstacle,
} from '../findings/wording.js';
import { ageSentences, staleness } from './freshness.js';
import { CHANGES, compare, isUnexplained, type Change, type Compared } from './since.js';

/** Worst first. Each node has one. `Absent` is a node that only the older report of a comparison has. */
export const NODE_STATES = [
  'Refused',
  'Unknown',
  'Drifted',
  'Waived',
  'PendingRestart',
  'Absent',
  'Skipped',
  'InSync',
] as const;
export type NodeState = (typeof NODE_STATES)[number];

export const STATE_WORDS: Readonly<Record<NodeState, string>> = {
  Refused: 'refused',
  Unknown: 'not read in full',
  Drifted: 'drifted',
  Waived: 'waived',
  PendingRestart: 'pending a restart',
  Absent: 'no longer reported',
  Skipped: 'skipped',
  InSync: 'in sync',
};

export interface NodeView extends Compared {
  readonly name: string;
  readonly metadata: DriftReport['metadata'];
  readonly nodeState: NodeState;
  /** Left out if the node is Absent. */
  readonly report?: Report;
  readonly freshness?: Freshness;
}

/** When some reports were taken, and from which commits. The operator's reports differ in both. */
export interface Origin {
  readonly earliest: string;
  readonly latest: string;
  readonly commits: readonly (string | undefined)[];
}

export interface Survey {
  readonly items: readonly DriftReport[];
  readonly nodes: readonly NodeView[];
  readonly origin: Origin;
  /** Of the older report, in a comparison. */
  readonly since?: Origin;
  /** A pending restart, or a waived finding, counts as drift. */
  readonly strict: boolean;
}

export interface SurveyOptions {
  readonly strict?: boolean;
  readonly since?: readonly DriftReport[];
  /** Of the older nodes that are gone, which are worth a mention. Left out: all. */
  readonly expected?: (old: DriftReport) => boolean;
  /** Whether the manifests still ask about an older finding. Only a live audit can say. */
  readonly declares?: (node: string, old: Finding) => boolean;
}

/** Neither list may be empty. */
export function surveyOf(items: readonly DriftReport[], options: SurveyOptions = {}): Survey {
  const { strict = false, since, expected = () => true, declares = () => true } = options;
  const older = new Map(since?.map((old) => [displayName(old.metadata), old]));
  const nodes = items.map(({ metadata, report, freshness }): NodeView => {
    const name = displayName(metadata);
    const compared = since
      ? compare(report, older.get(name)?.report, (old) => declares(name, old))
      : { findings: report.findings, former: [] };
    older.delete(name);
    return { name, metadata, report, freshness, nodeState: nodeStateOf(report), ...compared };
  });
  const absent = [...older.values()]
    .filter(expected)
    .sort((a, b) => byName(a.metadata, b.metadata))
    .map(({ metadata, report }): NodeView => {
      return { name: displayName(metadata), metadata, nodeState: 'Absent', ...compare(undefined, report) };
    });
  return {
    items,
    nodes: [...nodes, ...absent],
    origin: originOf(items),
    since: since && originOf(since),
    strict,
  };
}

function nodeStateOf({ refusals = [], skipped, state }: Report): NodeState {
  if (refusals.length > 0) return 'Refused';
  return skipped === undefined ? state : 'Skipped';
}

function originOf(items: readonly DriftReport[]): Origin {
  const times = [...new Set(items.map(({ report }) => report.takenAt))].sort(
    (a, b) => Date.parse(a) - Date.parse(b),
  );
  const commits = [...new Set(items.map(({ report }) => report.commit))];
  return { earliest: times[0] ?? '', latest: times.at(-1) ?? '', commits };
}

const MAX_COMMITS_NAMED = 5;

/** `2027-01-05T09:00:00Z from commit 1a2b3c4`. `show` escapes the parts that come from a report. */
export function originWords(
  { earliest, latest, commits }: Origin,
  show = (text: string): string => text,
): string {
  const when = earliest === latest ? show(latest) : `between ${show(earliest)} and ${show(latest)}`;
  const named = commits.slice(0, MAX_COMMITS_NAMED).map((commit) => commitWords(commit, show));
  const others = commits.length > named.length ? ` and ${commits.length - named.length} more` : '';
  return `${when} from ${named.join(', ')}${others}`;
}

/** What was not read of a node that was not skipped, and why. */
export function gapsOf({ report, findings, freshness }: NodeView): Obstacle[] {
  if (report === undefined || report.skipped !== undefined) return [];
  if (report.state !== 'Unknown') return [];
  const causes = unreadCauses(findings).map(({ what = '', why }) => {
    const fresh = findings.some(({ message, change }) => message === why && change === 'new');
    return { what: fresh ? `${what} (new)` : what, why };
  });
  const silent = LAYERS.filter((layer) => isUnexplained(report, layer)).flatMap((layer) =>
    report.tables[layer].map((table) => ({ layer, table })),
  );
  if (silent.length === 0 && causes.length > 0) return causes;
  const why =
    staleness(freshness) ??
    (report.refusals?.length ? 'the node was refused' : 'the report does not say why');
  return [...causes, { what: silent.length > 0 ? targetList(silent) : 'every layer', why }];
}

/** Why a node was not contacted at all, if that is no failure. */
export function skipOf({ report }: NodeView): string | undefined {
  if (report === undefined) return 'only in the older report';
  return report.skipped && SKIP_REASONS[report.skipped];
}

export function omissionOf({ report }: NodeView): string | undefined {
  const omitted = report?.omittedFindings ?? 0;
  return omitted > 0 ? `${count(omitted, 'more finding')} left out of the saved report` : undefined;
}

export function nodesThatAre(nodeState: NodeState, { nodes }: Survey): number {
  return nodes.filter((node) => node.nodeState === nodeState).length;
}

export function entriesThatAre(change: Change, { nodes }: Survey): number {
  return nodes.reduce(
    (sum, { findings, former }) =>
      sum + [...findings, ...former].filter((entry) => entry.change === change).length,
    0,
  );
}

/** `40 nodes: 3 drifted, 37 in sync.` */
export function summaryOf(survey: Survey): string {
  const present = NODE_STATES.filter((nodeState) => nodeState !== 'Absent');
  const amounts = tally(
    present.map((nodeState) => [nodesThatAre(nodeState, survey), STATE_WORDS[nodeState]]),
  );
  return `${count(survey.items.length, 'node')}: ${amounts}.`;
}

/** `1 new, 4 unchanged, 2 mended, 0 unverified`. */
export function changeSummary(survey: Survey): string {
  return CHANGES.map((change) => `${entriesThatAre(change, survey)} ${change}`).join(', ');
}

/** Says that everything was read, or how much was not, and how long ago if an operator did it. */
export function coverageOf(survey: Survey): string {
  return [extentOf(survey), ...ageSentences(survey.items)].join(' ');
}

function extentOf({ nodes }: Survey): string {
  const unread = nodes.filter((node) => gapsOf(node).length > 0).length;
  const skipped = nodes.filter(({ report }) => report?.skipped !== undefined).length;
  if (unread + skipped === 0) return 'Every declared layer of every node was read.';
  const parts = [
    unread > 0 ? `all or part of ${count(unread, 'node')}` : '',
    skipped > 0 ? count(skipped, 'skipped node') : '',
  ];
  return `Not read: ${parts.filter(Boolean).join(', and ')}.`;
}

/** 1 if a node was refused or not read, or none was checked, else 2 if one has drifted, else 0. */
export function exitStatusOf({ items, nodes, strict }: Survey): 0 | 1 | 2 {
  const any = (wanted: NodeState): boolean => nodes.some(({ nodeState }) => nodeState === wanted);
  if (any('Refused') || any('Unknown') || checkedNothing(items.map(({ report }) => report))) return 1;
  return nodes.some(({ nodeState }) => countsAsDrift(nodeState, strict)) ? 2 : 0;
}

export function countsAsDrift(state: NodeState, strict: boolean): boolean {
  return state === 'Drifted' || (strict && (state === 'PendingRestart' || state === 'Waived'));
}
