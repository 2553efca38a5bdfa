/** What `serve` remembers: when each finding was first seen, what changed lately, and the trend. */
import { digest } from '../../data/digest.js';
import { displayName } from '../../model/node.js';
import type { DriftReport, Finding, Report } from '../../model/report.js';
import type { Target } from '../../model/table.js';
import { isUnexplained } from '../../report/drift/since.js';
import { settingOf, valuesOf, waiverWords } from '../../report/findings/wording.js';
import { clip } from '../../text/words.js';
import type { NodeNow } from '../fleet-state.js';
import { TREND_LIMITS, withSample, type Span } from './trend.js';

/** For each node. */
export const HISTORY_LIMITS = { findings: 500, changes: 30, characters: 200 } as const;

export const CHANGE_KINDS = ['found', 'gone', 'unread', 'read', 'waived', 'unwaived'] as const;

/** Times here are milliseconds since 1970. */
export interface Change {
  readonly time: number;
  readonly kind: (typeof CHANGE_KINDS)[number];
  readonly text: string;
}

/** A finding that no read has yet shown to be gone. */
interface OpenFinding extends Target {
  readonly id: string;
  readonly key?: string;
  readonly text: string;
  readonly firstSeen: number;
  /** Its waiver, in words. */
  readonly waiver?: string;
}

export interface NodeHistory {
  readonly name: string;
  readonly lastSeen: number;
  /** The last pass could not read all of the node. */
  readonly unread: boolean;
  readonly findings: readonly OpenFinding[];
  /** Newest first. */
  readonly changes: readonly Change[];
}

export interface Remembered {
  readonly trend: readonly Span[];
  readonly nodes: readonly NodeHistory[];
}

const IDS = new WeakMap<Finding, string>();

/** As in `drift --since`, a finding with other values is another finding. Stored files hold these, so they cannot change. */
function idOf(finding: Finding): string {
  const { type, layer, table, key, field, desired, actual } = finding;
  const id = IDS.get(finding) ?? digest([type, layer, table, key, field, desired, actual]);
  IDS.set(finding, id);
  return id;
}

export class History {
  /** Counts the changes that should soon be saved. */
  revision = 0;
  trend: readonly Span[];
  private readonly nodes: Map<string, NodeHistory>;

  constructor({ trend, nodes }: Remembered = { trend: [], nodes: [] }) {
    this.trend = trend;
    this.nodes = new Map(nodes.map((node) => [node.name, node]));
  }

  get remembered(): Remembered {
    return { trend: this.trend, nodes: [...this.nodes.values()] };
  }

  changesOf(name: string): readonly Change[] {
    return this.nodes.get(name)?.changes ?? [];
  }

  firstSeen(name: string, finding: Finding): number | undefined {
    const id = idOf(finding);
    return this.nodes.get(name)?.findings.find((open) => open.id === id)?.firstSeen;
  }

  /** A finding dates from when its report was taken, which for the operator's can be long ago. */
  note({ metadata, report }: DriftReport, time: number): void {
    if (report.skipped === 'Suspended') return;
    const name = displayName(metadata);
    const takenAt = Math.max(0, Math.min(Date.parse(report.takenAt), time));
    const before = this.nodes.get(name) ?? { unread: false, findings: [], changes: [] };
    const present = new Map(report.findings.filter(isFollowed).map((finding) => [idOf(finding), finding]));
    const gone = new Set(before.findings.filter((open) => !present.has(open.id) && !mayHide(report, open)));
    const lasting = before.findings.filter((open) => !gone.has(open));
    const kept = lasting.map((open) => withWaiverOf(present.get(open.id), open));
    for (const { id } of kept) present.delete(id);
    const found = [...present]
      .slice(0, HISTORY_LIMITS.findings - kept.length)
      .map(([id, finding]) => withWaiverOf(finding, opened(id, finding, takenAt)));

    const unread = report.state === 'Unknown' && report.skipped === undefined;
    const changes: Change[] = [
      ...(unread === before.unread ? [] : [readingChange(report, unread, time)]),
      ...[...found.filter(({ waiver }) => waiver), ...kept.filter((open, at) => open !== lasting[at])].map(
        ({ text, waiver }): Change =>
          waiver === undefined
            ? { time, kind: 'unwaived', text }
            : { time, kind: 'waived', text: `${text}; ${waiver}` },
      ),
      ...found.map(({ text }): Change => ({ time: takenAt, kind: 'found', text })),
      ...[...gone].map(({ text }): Change => ({ time, kind: 'gone', text })),
    ];
    if (changes.length > 0) this.revision++;
    this.nodes.set(name, {
      name,
      lastSeen: time,
      unread,
      findings: [...kept, ...found],
      changes: [...changes, ...before.changes]
        .sort((a, b) => b.time - a.time)
        .slice(0, HISTORY_LIMITS.changes),
    });
  }

  /** A node that left the fleet is remembered for a while, since a checkout of another branch may bring it back. */
  sample(nodes: readonly NodeNow[], now: number): void {
    if (nodes.length === 0) return;
    const present = new Set(nodes.map(({ item }) => displayName(item.metadata)));
    for (const { name, lastSeen } of this.nodes.values())
      if (!present.has(name) && now - lastSeen > TREND_LIMITS.keptMs) this.nodes.delete(name);

    // A node that waits for its first pass is in no trouble yet, and would make a peak of every start.
    const known = nodes.filter(({ freshness }) => freshness !== 'waiting').map(({ item }) => item.report);
    if (known.length === 0) return;
    const states = known.flatMap(({ skipped, refusals, state }) =>
      refusals?.length ? 'Unknown' : skipped === undefined ? state : [],
    );
    const amount = (wanted: string): number => states.filter((state) => state === wanted).length;
    const counts = {
      drifted: amount('Drifted'),
      ...(amount('Waived') > 0 && { waived: amount('Waived') }),
      pendingRestart: amount('PendingRestart'),
      unknown: amount('Unknown'),
    };
    this.trend = withSample(this.trend, counts, now);
  }
}

function isFollowed({ type }: Finding): boolean {
  return type !== 'Unread';
}

/** Whether the finding could still be true, though the report does not have it. */
function mayHide(report: Report, { layer, table, key }: OpenFinding): boolean {
  if (report.skipped !== undefined) return false;
  const covers = (unread: Finding): boolean =>
    unread.type === 'Unread' &&
    unread.layer === layer &&
    unread.table === table &&
    (unread.key ?? key) === key;
  return report.findings.some(covers) || (report.omittedFindings ?? 0) > 0 || isUnexplained(report, layer);
}

function opened(id: string, finding: Finding, firstSeen: number): OpenFinding {
  const { type, layer, table, key } = finding;
  const values = valuesOf(finding);
  const text = `${type}: ${layer} ${settingOf(finding)}${values && `, ${values}`}`;
  return { id, layer, table, key, text: clip(text, HISTORY_LIMITS.characters), firstSeen };
}

/** `open` itself if its waiver is as before, or if the report has no word of it. */
function withWaiverOf(finding: Finding | undefined, open: OpenFinding): OpenFinding {
  const waiver = finding?.waiver && clip(waiverWords(finding.waiver), HISTORY_LIMITS.characters);
  return !finding || waiver === open.waiver ? open : { ...open, waiver };
}

function readingChange({ findings, refusals }: Report, unread: boolean, time: number): Change {
  if (!unread) return { time, kind: 'read', text: '' };
  const why = refusals?.[0] ?? findings.find(({ type }) => type === 'Unread')?.message ?? '';
  return { time, kind: 'unread', text: clip(why, HISTORY_LIMITS.characters) };
}
