/** What `serve` tells Prometheus. A scrape sees only what the passes have recorded, and nothing of it that is stale. */
import { Counter, Gauge, Registry, type MetricObjectWithValues, type MetricValue } from 'prom-client';
import { ENTITIES, FIGURES, type Entity, type Figure } from '../model/figures/catalogue.js';
import type { NodeStatus, ProcessStatus } from '../model/figures/status.js';
import { displayName, type Named } from '../model/node.js';
import { STATES, isDrift, type DriftReport, type Report } from '../model/report.js';
import { LAYERS } from '../model/table.js';
import type { Clock } from '../runtime/clock.js';
import { TRAP_RESULTS } from '../traps/results.js';
import { counted, isForgotten, type Count } from './counters.js';

const SUBSYSTEMS: Readonly<Record<Entity, string>> = {
  acc: 'acc',
  tsc: 'tsc',
  qti: 'qti',
  exc: 'application',
  server: 'server',
};

interface Pass {
  readonly figures?: NodeStatus;
  /** For how long after the read it counts as current. */
  readonly freshForMs: number;
  /** How long ago the read was. Left out: just now. */
  readonly ageMs?: number;
}

interface Entry {
  readonly labels: Readonly<Record<string, string>>;
  readonly report: Report;
  readonly figures: NodeStatus | undefined;
  /** By `Clock.elapsed`. */
  readonly freshUntil: number;
  /** Of the last pass that read every table, in seconds since 1970. */
  readonly readAt: number | undefined;
}

/** By node, then by figure and process. */
export type Counts = Readonly<Record<string, Readonly<Record<string, Count>>>>;

type Sample = readonly [value: number, labels?: Readonly<Record<string, string>>];
type Samples = (entry: Entry, fresh: boolean, node: string) => readonly Sample[];

function metricName({ entity, name, kind }: Figure): string {
  return `acms_${SUBSYSTEMS[entity]}_${name}${kind === 'counter' ? '_total' : ''}`;
}

export class FleetMetrics {
  readonly registry = new Registry();
  manifestsBroken = false;
  readonly traps = new Counter({
    name: 'acms_serve_traps_total',
    help: 'Datagrams at the trap port, by result.',
    labelNames: ['result'],
    registers: [this.registry],
  });
  private readonly entries = new Map<string, Entry>();
  private readonly counts: Map<string, Map<string, Count>>;

  /** `carried` is what `carriedCounts` gave before a restart. */
  constructor(
    private readonly clock: Clock,
    carried: Counts = {},
  ) {
    this.counts = new Map(
      Object.entries(carried).map(([node, counts]) => [node, new Map(Object.entries(counts))]),
    );
    for (const result of TRAP_RESULTS) this.traps.inc({ result }, 0);
    const broken: Gauge = new Gauge({
      name: 'acms_serve_manifests_broken',
      help: '1 while the manifests cannot be read, and the last good ones are audited.',
      registers: [this.registry],
      collect: () => broken.set(Number(this.manifestsBroken)),
    });
    this.defineDrift();
    for (const entity of ENTITIES) this.defineFigures(entity);
  }

  record({ metadata, report }: DriftReport, { figures, freshForMs, ageMs = 0 }: Pass): void {
    const node = displayName(metadata);
    const now = this.clock.now().getTime();
    const read = report.state !== 'Unknown' && Number.isFinite(ageMs);
    this.entries.set(node, {
      labels: { node_namespace: metadata.namespace, node: metadata.name },
      report,
      figures,
      freshUntil: this.clock.elapsed() - ageMs + freshForMs,
      readAt: read ? Math.floor((now - ageMs) / 1000) : this.entries.get(node)?.readAt,
    });
    if (figures) this.count(node, figures, now);
  }

  /** Its counts stay for a while, since a node also leaves when its manifests change. */
  forget(node: Named): void {
    this.entries.delete(displayName(node));
  }

  /** The counts that a new process could not work out from the nodes. Without them it would show a false surge. */
  carriedCounts(): Counts {
    const now = this.clock.now().getTime();
    const carried: [string, Record<string, Count>][] = [];
    for (const [node, counts] of this.counts) {
      for (const [key, count] of counts) if (isForgotten(count, now)) counts.delete(key);
      if (counts.size === 0) this.counts.delete(node);
      const ahead = [...counts].filter(([, { total, last }]) => total !== last);
      if (ahead.length > 0) carried.push([node, Object.fromEntries(ahead)]);
    }
    return Object.fromEntries(carried);
  }

  private count(node: string, { processes }: NodeStatus, now: number): void {
    const counts = this.counts.get(node) ?? new Map<string, Count>();
    this.counts.set(node, counts);
    for (const process of processes) {
      for (const figure of FIGURES[process.entity]) {
        const reading = process.figures[figure.name];
        if (figure.kind !== 'counter' || reading?.kind !== 'value') continue;
        const key = countKey(figure, process);
        counts.set(key, counted(counts.get(key), reading.value, process, now));
      }
    }
  }

  private defineDrift(): void {
    this.define(
      'acms_node_state',
      "1 for the node's state, which is Unknown once its last read is stale.",
      ({ report }, fresh) => {
        if (report.skipped) return [[1, { state: report.skipped }]];
        const now = fresh ? report.state : 'Unknown';
        return STATES.filter((state) => state !== 'Waived' || state === now).map((state) => [
          Number(state === now),
          { state },
        ]);
      },
    );
    this.define(
      'acms_node_drift_findings',
      'Findings that are drift, in each layer that was read in full.',
      ({ report }, fresh) =>
        LAYERS.filter((layer) => fresh && (report.layers[layer] ?? 'Unknown') !== 'Unknown').map((layer) => [
          report.findings.filter((finding) => finding.layer === layer && isDrift(finding)).length,
          { layer },
        ]),
    );
    this.define(
      'acms_node_last_read_timestamp_seconds',
      'When every table of the node was last read.',
      ({ readAt }) => (readAt === undefined ? [] : [[readAt]]),
    );
    this.define('acms_node_info', 'The version of ACMS, while it runs.', ({ figures }, fresh) =>
      fresh && figures?.version !== undefined ? [[1, { version: figures.version }]] : [],
    );
  }

  private defineFigures(entity: Entity): void {
    const each =
      (valueOf: (process: ProcessStatus, node: string) => number | undefined): Samples =>
      ({ figures }, fresh, node) =>
        (fresh && figures ? figures.processes : []).flatMap((process): Sample[] => {
          const value = process.entity === entity ? valueOf(process, node) : undefined;
          return value === undefined ? [] : [[value, labelsOf(process)]];
        });
    this.define(
      `acms_${SUBSYSTEMS[entity]}_up`,
      '1 if it runs, and 0 if the node says otherwise.',
      each(({ state }) => (state === 'unknown' ? undefined : Number(state === 'running'))),
    );
    for (const figure of FIGURES[entity]) {
      const valueOf = (process: ProcessStatus, node: string): number | undefined => {
        const reading = process.figures[figure.name];
        if (reading?.kind !== 'value') return undefined;
        return figure.kind === 'gauge'
          ? reading.value
          : this.counts.get(node)?.get(countKey(figure, process))?.total;
      };
      this.define(metricName(figure), figure.help, each(valueOf), figure.kind);
    }
  }

  /** The samples are made for each scrape and not kept: a fleet has tens of thousands. */
  private define(name: string, help: string, samples: Samples, kind: Figure['kind'] = 'gauge'): void {
    const metric = new (kind === 'gauge' ? Gauge : Counter)({ name, help, registers: [this.registry] });
    const describe = metric.get.bind(metric);
    metric.get = async (): Promise<MetricObjectWithValues<MetricValue<string>>> => {
      const now = this.clock.elapsed();
      const values = [...this.entries].flatMap(([node, entry]) =>
        samples(entry, now <= entry.freshUntil, node).map(([value, labels]) => ({
          value,
          labels: { ...entry.labels, ...labels },
        })),
      );
      return { ...(await describe()), values };
    };
  }
}

function countKey({ entity, name }: Figure, process: ProcessStatus): string {
  return `${entity} ${name} ${process.name}`;
}

function labelsOf({ entity, name }: ProcessStatus): Record<string, string> {
  if (entity === 'exc') return { application: name };
  const [application = '', ...server] = name.split('.');
  return entity === 'server' ? { application, server: server.join('.') } : {};
}
