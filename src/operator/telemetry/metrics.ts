import { Counter, Gauge, Histogram, Registry, type LabelValues } from 'prom-client';
import { STATES } from '../../model/report.js';
import type { WriteRecord } from '../../reconcile/apply/results.js';
import { TRAP_RESULTS } from '../../traps/results.js';
import { conditionOf } from '../resources/conditions.js';
import type { ConfigEntry, NodeEntry } from '../resources/entries.js';
import type { Condition } from '../resources/status.js';

const PREFIX = 'acms_operator_';
const CONFIG_COUNTS = ['inSync', 'waived', 'drifted', 'failed', 'pending', 'waiting', 'suspended'] as const;

type Sample = readonly [labels: LabelValues<string>, value: number];

export interface ReadAge {
  readonly node: NodeEntry;
  readonly ageMs: number;
  readonly intervalMs: number;
}

interface ShardSource {
  nodes(): NodeEntry[];
  readAges(): ReadAge[];
  queueDepth(): number;
  watching(): boolean;
}

/** Only the age of the last read and the interval are labelled by node, and so grow with the fleet. */
export class Metrics {
  readonly registry = new Registry();
  /** Each is set only while this process leads, so that a sum over all processes counts nothing twice. */
  shardSource: ShardSource | undefined;
  configSource: (() => Iterable<ConfigEntry>) | undefined;

  readonly passes = this.counter('passes_total', 'Passes over a node, by result.', ['result']);
  readonly apiRequests = this.counter('api_requests_total', 'Requests to the API server.', [
    'method',
    'code',
  ]);
  readonly droppedEvents = this.counter('events_dropped_total', 'Events that were only logged.', []);
  readonly traps = this.counter('traps_total', 'SNMP traps received, by what became of them.', ['result']);
  private readonly writes = this.counter('writes_total', 'Writes to nodes.', ['layer', 'result']);
  readonly passSeconds = new Histogram({
    name: `${PREFIX}pass_duration_seconds`,
    help: 'How long a pass over one node takes.',
    buckets: [0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60],
    registers: [this.registry],
  });

  constructor() {
    // A counter that first appears at 1 shows no increase.
    for (const result of ['ok', 'failed', 'error']) this.passes.inc({ result }, 0);
    for (const result of TRAP_RESULTS) this.traps.inc({ result }, 0);
    for (const layer of ['active', 'stored']) {
      for (const result of ['applied', 'failed', 'undone']) this.writes.inc({ layer, result }, 0);
    }
    const nodes = (): NodeEntry[] => this.shardSource?.nodes() ?? [];
    const configs = (): ConfigEntry[] => [...(this.configSource?.() ?? [])];
    const ofConfig = ['config_namespace', 'config'];

    this.gauge('leader', '1 while this process holds the Lease of its shard.', [], () => [
      [{}, this.shardSource ? 1 : 0],
    ]);
    this.gauge('queue_depth', 'Nodes that wait for a pass.', [], () => [
      [{}, this.shardSource?.queueDepth() ?? 0],
    ]);
    this.gauge('nodes', 'Nodes of this shard, by state.', ['state'], () => [
      ...[...STATES.filter((state) => state !== 'Waived'), 'Suspended'].map((state): Sample => [
        { state },
        0,
      ]),
      ...nodes().map((node): Sample => [{ state: stateOf(node) }, 1]),
    ]);
    this.gauge('drift_findings', 'Findings that are drift, over the nodes of this shard.', [], () =>
      nodes().map(({ status }) => [{}, status.drift ?? 0]),
    );
    const perNode = (name: string, help: string, field: 'ageMs' | 'intervalMs'): void =>
      this.gauge(name, help, ['node_namespace', 'node'], () =>
        (this.shardSource?.readAges() ?? []).map((age) => [
          { node_namespace: age.node.namespace, node: age.node.name },
          Math.round(age[field]) / 1000,
        ]),
      );
    perNode('node_read_age_seconds', 'Since the node was last read in full, or else first seen.', 'ageMs');
    perNode('node_interval_seconds', 'The longest time between two passes over the node.', 'intervalMs');
    const having = (type: string): Condition[] =>
      nodes().flatMap(({ status }) => conditionOf(status, type) ?? []);
    this.gauge('nodes_stalled', 'Nodes of this shard that wait for a person.', ['reason'], () =>
      having('Stalled').map(({ reason }) => [{ reason }, 1]),
    );
    this.gauge('nodes_flapping', 'Nodes on which a value keeps drifting back.', [], () => [
      [{}, having('Flapping').length],
    ]);
    this.gauge('reports_failing', 'Nodes whose report cannot be written.', [], () => [
      [{}, having('ReportOutdated').length],
    ]);
    this.gauge(
      'watching',
      '1 while this process leads, and its caches are in step with the API server.',
      [],
      () => [[{}, this.shardSource?.watching() ? 1 : 0]],
    );
    this.gauge('config_nodes', 'Nodes that a config selects, by state.', [...ofConfig, 'state'], () =>
      configs().flatMap((config) =>
        CONFIG_COUNTS.filter((state) => state !== 'waived' || config.status.waived).map((state): Sample => [
          { ...labelsOf(config), state },
          config.status[state] ?? 0,
        ]),
      ),
    );
    this.gauge('config_stalled', '1 for a config that is stalled.', [...ofConfig, 'reason'], () =>
      configs().flatMap((config): Sample[] => {
        const stalled = conditionOf(config.status, 'Stalled');
        return stalled ? [[{ ...labelsOf(config), reason: stalled.reason }, 1]] : [];
      }),
    );
  }

  countWrites(records: readonly WriteRecord[]): void {
    for (const { write, status, undo } of records) {
      if (status === 'skipped' || status === 'already') continue;
      const stood = undo?.status === 'undone' ? 'undone' : 'applied';
      this.writes.inc({ layer: write.layer, result: status === 'done' ? stood : 'failed' });
    }
  }

  /** Worked out at each scrape. Samples with the same labels add up. */
  private gauge(name: string, help: string, labelNames: string[], samples: () => Sample[]): void {
    const gauge: Gauge = new Gauge({
      name: PREFIX + name,
      help,
      labelNames,
      registers: [this.registry],
      collect() {
        gauge.reset();
        for (const [labels, value] of samples()) gauge.inc(labels, value);
      },
    });
  }

  private counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ name: PREFIX + name, help, labelNames, registers: [this.registry] });
  }
}

function labelsOf({ namespace, name }: ConfigEntry): LabelValues<string> {
  return { config_namespace: namespace, config: name };
}

function stateOf({ parsed, status }: NodeEntry): string {
  if (parsed.value?.spec.suspend) return 'Suspended';
  return status.state ?? (conditionOf(status, 'Ready')?.status === 'True' ? 'InSync' : 'Unknown');
}
