import { Counter, Gauge, Histogram, Registry } from 'prom-client';

/** No metric is labelled by node, so their number does not grow with the fleet. */
export class Metrics {
  readonly registry = new Registry();

  readonly leader = this.gauge('leader', '1 while this process holds the Lease of its shard.');
  readonly queueDepth = this.gauge('queue_depth', 'Nodes that wait for a pass.');
  readonly nodes = this.gauge('nodes', 'Nodes of this shard, by state.', ['state']);
  readonly drift = this.gauge('drift_findings', 'Findings that are drift, over the nodes of this shard.');
  readonly configNodes = this.gauge('config_nodes', 'Nodes that a config selects, by state.', [
    'config_namespace',
    'config',
    'state',
  ]);
  readonly configStalled = this.gauge('config_stalled', '1 for a config that is stalled, with the reason.', [
    'config_namespace',
    'config',
    'reason',
  ]);
  readonly passes = this.counter('passes_total', 'Passes over a node, by result.', ['result']);
  readonly writes = this.counter('writes_total', 'Writes to nodes, by layer and result.', [
    'layer',
    'result',
  ]);
  readonly apiRequests = this.counter('api_requests_total', 'Requests to the API server.', [
    'method',
    'code',
  ]);
  readonly droppedEvents = this.counter('events_dropped_total', 'Events that were only logged.');
  readonly passSeconds = new Histogram({
    name: 'acms_operator_pass_duration_seconds',
    help: 'How long a pass over one node takes.',
    buckets: [0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60],
    registers: [this.registry],
  });

  private gauge(name: string, help: string, labelNames: string[] = []): Gauge {
    return new Gauge({ name: `acms_operator_${name}`, help, labelNames, registers: [this.registry] });
  }

  private counter(name: string, help: string, labelNames: string[] = []): Counter {
    return new Counter({ name: `acms_operator_${name}`, help, labelNames, registers: [this.registry] });
  }
}
