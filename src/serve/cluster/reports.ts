/** Follows the operator's reports. It only reads: reports, nodes and the Leases that the reports name. */
import type { Log } from '../../io/log.js';
import { API_VERSION, displayName } from '../../model/node.js';
import type { DriftReport } from '../../model/report.js';
import type { KubeApi } from '../../operator/kube/api.js';
import { Cache } from '../../operator/kube/cache.js';
import { NODES, REPORTS, keyOf } from '../../operator/kube/objects.js';
import { freshnessJudge, type FreshnessJudge } from '../../report/drift/freshness.js';
import { staleAfter } from '../../report/drift/watermark.js';
import { pause } from '../../runtime/clock.js';
import { MINUTE, SECOND } from '../../text/duration.js';
import { timestamp } from '../../text/timestamp.js';
import { doubted } from '../fleet-state.js';
import type { Source, SourceContext } from '../source.js';
import { readNode, readReport, type NodeEntry, type ReportEntry } from './entries.js';
import { Leases } from './leases.js';

const TICK_MS = 500;
const LEASES_EVERY_MS = 5 * SECOND;
/** A sound server ends a watch now and then, and the list that follows takes a moment. */
const LOST_AFTER_MS = 5 * SECOND;
/** For a node or a report that does not say how often it is visited: the operator's default. */
const USUAL_INTERVAL_MS = 5 * MINUTE;

const LOST = 'the reports cannot be read from the API server';
const UNCONFIRMED = "the age of its report is not known without the operator's Lease";
const BEHIND = 'the operator has not yet acted on the latest AcmsNode';

export class ClusterReports implements Source {
  readonly title: string;
  private readonly reports: Cache<ReportEntry>;
  private readonly nodes: Cache<NodeEntry>;
  private readonly leases: Leases;
  /** Why each node that has no usable report has none. */
  private readonly awaited = new Map<string, string>();
  private changed = true;
  private lost = false;
  private lastFault = '';

  /** Without a `namespace` it follows all. */
  constructor(
    api: KubeApi,
    namespace: string | undefined,
    private readonly context: SourceContext,
  ) {
    const { clock, log } = context;
    this.title = `Reported by the operator in ${namespace === undefined ? 'every namespace' : `the namespace ${namespace}`}`;
    const warn: Log['warn'] = (message, fields) => {
      const fault = `${message} ${String(fields?.error)}`;
      if (!this.lost) log.warn(message, fields);
      this.lastFault = fault;
    };
    const touch = (): void => void (this.changed = true);
    const debug: Log['debug'] = (message, fields) => log.debug(message, fields);
    const cacheLog = { debug, info: debug, warn, error: warn };
    const shared = {
      api,
      clock,
      namespace,
      log: cacheLog,
      watchMs: MINUTE,
      onChange: touch,
      onCurrent: touch,
    };
    this.reports = new Cache({ ...shared, resource: REPORTS, read: readReport });
    this.nodes = new Cache({ ...shared, resource: NODES, read: readNode });
    this.leases = new Leases(api);
  }

  async run(): Promise<void> {
    const { signal } = this.context;
    await Promise.all([
      this.reports.run(signal),
      this.nodes.run(signal),
      this.followLeases(),
      this.publish(),
    ]);
  }

  /** Apart from `publish`, which a request that hangs must not hold up. */
  private async followLeases(): Promise<void> {
    const { clock, signal } = this.context;
    let last = { names: '', at: -Infinity };
    while (!signal.aborted) {
      await pause(clock, TICK_MS / 2, signal);
      const names = new Set([...this.reports.values()].flatMap(({ lease }) => lease ?? []));
      const text = [...names].sort().join();
      if (text === last.names && clock.elapsed() - last.at < LEASES_EVERY_MS) continue;
      await this.leases.read(names, signal);
      last = { names: text, at: clock.elapsed() };
      this.changed = true;
    }
  }

  private async publish(): Promise<void> {
    const { clock, signal } = this.context;
    let currentAt = clock.elapsed();
    while (!signal.aborted) {
      const current = this.reports.current && this.nodes.current;
      if (current) currentAt = clock.elapsed();
      const lost = clock.elapsed() - currentAt > LOST_AFTER_MS;
      const due = lost !== this.lost || (current && this.changed);
      this.lost = lost;
      this.notice('cluster', "The operator's reports cannot be read.", lost ? [this.lastFault || LOST] : []);
      this.notice('leases', "The operator's Lease cannot be read.", lost ? [] : this.leases.problems);
      if (due) this.show();
      await pause(clock, TICK_MS, signal);
    }
  }

  private notice(subject: string, title: string, lines: readonly string[]): void {
    const { notices } = this.context.state;
    if (lines.length > 0) notices.set(subject, { title, lines, severe: true });
    else notices.delete(subject);
  }

  private show(): void {
    const { state, clock } = this.context;
    this.changed = false;
    const judge = freshnessJudge(this.leases.objects, clock.now());
    for (const { item } of state.nodes()) {
      const key = keyOf(item.metadata);
      if (this.reports.get(key) ?? this.nodes.get(key)) continue;
      state.forget(item.metadata);
      this.awaited.delete(displayName(item.metadata));
    }
    for (const { metadata } of this.nodes.values())
      if (!this.reports.get(keyOf(metadata))) this.expect(metadata, 'the operator has not reported on it');
    for (const entry of this.reports.values()) {
      if (typeof entry.item === 'string') this.expect(entry.metadata, entry.item);
      else if (entry.lease !== undefined && !this.leases.tried.has(entry.lease))
        this.expect(entry.metadata, UNCONFIRMED);
      else this.record(entry, entry.item, judge);
    }
  }

  private record({ stamps, intervalMs }: ReportEntry, stored: DriftReport, judge: FreshnessJudge): void {
    const { state, clock } = this.context;
    const item = judge(stored, stamps);
    const { freshness, report, metadata } = item;
    const node = this.nodes.get(keyOf(metadata));
    const behind = node && (node.behind || stamps.ownerReferences?.[0]?.uid !== node.uid);
    const doubt = this.lost
      ? LOST
      : freshness?.state === 'Unconfirmed'
        ? UNCONFIRMED
        : behind
          ? BEHIND
          : undefined;
    const ageMs = Math.max(0, clock.now().getTime() - Date.parse(freshness?.confirmedAt ?? report.takenAt));
    this.awaited.delete(displayName(metadata));
    state.record({
      item: doubt === undefined ? item : doubted(item, doubt),
      ageMs: doubt === UNCONFIRMED ? Infinity : ageMs,
      freshForMs: staleAfter(intervalMs ?? USUAL_INTERVAL_MS),
    });
  }

  private expect(metadata: DriftReport['metadata'], why: string): void {
    const { state, clock } = this.context;
    if (this.awaited.get(displayName(metadata)) === why) return;
    this.awaited.set(displayName(metadata), why);
    const takenAt = timestamp(clock.now().getTime());
    const report = {
      state: 'Unknown',
      layers: {},
      tables: { active: [], stored: [] },
      findings: [],
      takenAt,
    } as const;
    state.expect({ apiVersion: API_VERSION, kind: 'AcmsDriftReport', metadata, report }, why, MINUTE);
  }
}
