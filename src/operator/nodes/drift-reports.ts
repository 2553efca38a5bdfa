import { canonicalJson, digest } from '../../data/digest.js';
import { dataOf } from '../../data/parsed.js';
import type { Correction, Finding, Report } from '../../model/report.js';
import { clip } from '../../text/words.js';
import type { LeaderContext } from '../context.js';
import { CONFLICT, NOT_FOUND, refusedWith, unlessRefused } from '../kube/api.js';
import { Cache, type Versioned } from '../kube/cache.js';
import { asObject, keyOf, NODES, pathOf, REPORTS, shapes, type KubeObject } from '../kube/objects.js';
import type { NodeEntry } from '../resources/entries.js';
import { SHARD_LABEL } from '../resources/names.js';
import { correctionsSchema } from '../resources/status-schema.js';

export const MAX_FINDINGS = 200;
export const MAX_CORRECTIONS = 50;
const MAX_REFUSALS = 20;
const MAX_TEXT = 600;

/** Labels by which Helm, Flux and Argo CD know their own objects. They would take a report for one, and prune it. */
const TRACKING_LABEL = /(^|\.)(kubernetes\.io|k8s\.io|helm\.sh|fluxcd\.io|argoproj\.io)\//;

/** Of a stored report only this is kept, so that memory does not grow with the findings. */
interface ReportEntry extends Versioned {
  readonly key: string;
  readonly owner: string | undefined;
  readonly content: string;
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
    content: contentOf(dataOf(report)),
    corrections: JSON.stringify(dataOf(report).corrections ?? []),
  };
}

/** Keeps one AcmsDriftReport for each node of this shard. */
export class DriftReports {
  readonly cache: Cache<ReportEntry>;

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
        if (before && !after) listener.onDeleted(before.key);
      },
      onCurrent: listener.onCurrent,
    });
  }

  /** Writes only if the report would say something new. `corrections` are added to those that it holds. */
  async keep(node: NodeEntry, report: Report, corrections: readonly Correction[]): Promise<void> {
    const { api, term } = this.context;
    const known = this.cache.get(node.key);
    const next = bounded(report, corrections, known);
    const relabelled = node.status.observedLabels !== node.labelsDigest;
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
    const labels = Object.entries(node.labels).filter(([key]) => !TRACKING_LABEL.test(key));
    const metadata = {
      name,
      resourceVersion: known?.resourceVersion,
      labels: { ...Object.fromEntries(labels), [SHARD_LABEL]: settings.shard?.name },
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
function rank({ type }: Finding): number {
  return type === 'Unread' ? -2 : ['PendingRestart', 'Unmanaged'].indexOf(type);
}
