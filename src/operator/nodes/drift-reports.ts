import { canonicalJson, digest } from '../../data/digest.js';
import { dataOf, textOf } from '../../data/parsed.js';
import { stateOf, STATES, type Correction, type Finding, type Report } from '../../model/report.js';
import {
  confirmedBy,
  INTERVAL_ANNOTATION,
  LEASE_ANNOTATION,
  watermarkOf,
  type Watermark,
} from '../../report/drift/watermark.js';
import { millisecondsOf } from '../../text/duration.js';
import { clip } from '../../text/words.js';
import type { LeaderContext } from '../context.js';
import { CONFLICT, NOT_FOUND, refusedWith, unlessRefused } from '../kube/api.js';
import { Cache, type Versioned } from '../kube/cache.js';
import { asObject, keyOf, NODES, pathOf, REPORTS, shapes, type KubeObject } from '../kube/objects.js';
import type { NodeEntry } from '../resources/entries.js';
import { SHARD_LABEL } from '../resources/names.js';
import { correctionsSchema } from '../resources/schemas/drift-report.js';
import { leaseKey, storedMetadata, wantedMetadata, type ReportMetadata } from './report-metadata.js';

export const MAX_FINDINGS = 200;
export const MAX_CORRECTIONS = 50;
const MAX_REFUSALS = 20;
const MAX_TEXT = 600;

/** Past this many of its intervals, the watermark names a report. */
const OVERDUE = 1.5;

/** Of a stored report only this is kept, so that memory does not grow with the findings. */
interface ReportEntry extends Versioned {
  readonly key: string;
  readonly owner: string | undefined;
  readonly metadata: ReportMetadata;
  readonly content: string;
  readonly takenAt: number;
  /** As JSON, which takes less room than the objects. */
  readonly corrections: string;
}

const isCorrections = shapes.compile<Correction[]>(correctionsSchema);

function contentOf(report: object): string {
  return digest({ ...report, takenAt: undefined, commit: undefined });
}

function readReport({ metadata, report }: KubeObject): ReportEntry {
  const { uid, resourceVersion, ownerReferences } = metadata;
  return {
    key: keyOf(metadata),
    uid,
    resourceVersion,
    owner: ownerReferences?.[0]?.uid,
    metadata: storedMetadata(metadata),
    content: contentOf(dataOf(report)),
    takenAt: Date.parse(textOf(dataOf(report).takenAt) ?? '') || 0,
    corrections: JSON.stringify(dataOf(report).corrections ?? []),
  };
}

/** Keeps one AcmsDriftReport for each node of this shard. */
export class DriftReports {
  readonly cache: Cache<ReportEntry>;
  /** When a pass last wrote each report, or found nothing to add to it. */
  private readonly confirmedAt = new Map<string, number>();

  constructor(
    private readonly context: LeaderContext,
    listener: { onDeleted: (key: string) => void; onCurrent: () => void },
  ) {
    const { api, clock, log, settings } = context;
    this.cache = new Cache({
      api,
      clock,
      log,
      resource: REPORTS,
      namespace: settings.namespace,
      watchMs: settings.watchMs,
      labelSelector: settings.shard && `${SHARD_LABEL}=${settings.shard.name}`,
      read: readReport,
      onChange: (before, after) => {
        if (!before || after) return;
        this.confirmedAt.delete(before.key);
        listener.onDeleted(before.key);
      },
      onCurrent: listener.onCurrent,
    });
  }

  /** Writes only if the report would say something new. `corrections` are added to those that it holds. */
  async keep(node: NodeEntry, report: Report, corrections: readonly Correction[]): Promise<void> {
    await this.update(node, report, corrections);
    this.confirmedAt.set(node.key, Date.parse(report.takenAt));
  }

  /** Of every report that names our Lease, whether or not its node is still ours. What `before` confirmed stays so. */
  watermark(before: Watermark | undefined): Watermark | undefined {
    if (!this.cache.current) return undefined;
    const { clock, settings } = this.context;
    const [lease, now] = [leaseKey(settings), clock.now().getTime()];
    const confirmations = [...this.cache.values()]
      .filter(({ metadata }) => metadata.annotations[LEASE_ANNOTATION] === lease)
      .map(({ key, takenAt, metadata }) => {
        const interval = metadata.annotations[INTERVAL_ANNOTATION] ?? '';
        const time = this.confirmedAt.get(key) ?? Math.max(takenAt, confirmedBy(before, { key, interval }));
        return { key, interval, time, overdue: now - time > OVERDUE * (millisecondsOf(interval) ?? 0) };
      });
    return watermarkOf(confirmations, settings.namespace);
  }

  private async update(node: NodeEntry, report: Report, corrections: readonly Correction[]): Promise<void> {
    const { api, settings, term } = this.context;
    const known = this.cache.get(node.key);
    const next = bounded(report, corrections, known);
    const relabelled =
      canonicalJson(wantedMetadata(node, known?.metadata, settings)) !== canonicalJson(known?.metadata);
    if (known?.owner === node.uid && known.content === contentOf(next) && !relabelled) return;
    try {
      await this.write(node, next, known);
    } catch (error) {
      if (!refusedWith(error, CONFLICT, NOT_FOUND)) throw error;
      // The cache is behind, or the report was another shard's until now.
      const path = pathOf(REPORTS, node.namespace, node.name);
      const answer = await unlessRefused(api.send({ method: 'GET', path }, term.signal), NOT_FOUND);
      const latest = answer === undefined ? undefined : readReport(asObject(answer));
      await this.write(node, bounded(report, corrections, latest), latest);
    }
  }

  private async write(node: NodeEntry, report: Report, known: ReportEntry | undefined): Promise<void> {
    const { api, settings, term } = this.context;
    const { name, namespace, uid } = node;
    const metadata = {
      name,
      resourceVersion: known?.resourceVersion,
      ...wantedMetadata(node, known?.metadata, settings),
      ownerReferences: [{ apiVersion: NODES.apiVersion, kind: NODES.kind, name, uid, controller: true }],
    };
    const body = { apiVersion: REPORTS.apiVersion, kind: REPORTS.kind, metadata, report };
    const path = pathOf(REPORTS, namespace, known && name);
    this.cache.wrote(await api.send({ method: known ? 'PUT' : 'POST', path, body }, term.signal), true);
  }
}

function bounded(report: Report, recent: readonly Correction[], known: ReportEntry | undefined): Report {
  const stored: unknown = JSON.parse(known?.corrections ?? '[]');
  const earlier = isCorrections(stored) ? stored : [];
  // A write whose answer was lost is tried again with the same corrections.
  const seen = new Set(recent.length > 0 ? earlier.map(canonicalJson) : []);
  const fresh = recent.filter((correction) => !seen.has(canonicalJson(correction)));
  const corrections = [...fresh, ...earlier].slice(0, MAX_CORRECTIONS);
  const omitted = report.findings.length - MAX_FINDINGS;
  const findings = omitted > 0 ? report.findings.toSorted((a, b) => rank(a) - rank(b)) : report.findings;
  return {
    ...report,
    findings: findings
      .slice(0, MAX_FINDINGS)
      .map((found) => ({ ...found, message: clip(found.message, MAX_TEXT) })),
    omittedFindings: omitted > 0 ? omitted : undefined,
    refusals: report.refusals?.slice(0, MAX_REFUSALS).map((refusal) => clip(refusal, MAX_TEXT)),
    corrections: corrections.length > 0 ? corrections : undefined,
  };
}

/** What is left out first ranks last. */
function rank(finding: Finding): number {
  return STATES.indexOf(stateOf([finding]));
}
