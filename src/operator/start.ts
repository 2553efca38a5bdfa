/** Puts the operator together from its real parts. Only `acmsctl operator` loads this file. */
import { randomUUID } from 'node:crypto';
import { collectDefaultMetrics } from 'prom-client';
import { connector } from '../drivers/connect.js';
import { loadProtocol } from '../drivers/rpc/index.js';
import type { RetentionPolicy } from '../history/retention.js';
import type { ListenAddress } from '../io/listen-address.js';
import { systemClock as clock } from '../runtime/clock.js';
import { keepHeapSmall } from '../runtime/heap.js';
import { withChildSignal } from '../runtime/signals.js';
import type { TrapListener, TrapSettings } from '../traps/listener.js';
import { OperatorJournal } from './journal.js';
import { HttpApi } from './kube/http-api.js';
import { findApiServer } from './kube/kubeconfig.js';
import { Operator } from './operator.js';
import type { Settings } from './settings.js';
import { serveEndpoints, type Endpoints } from './telemetry/endpoints.js';
import { jsonLog } from './telemetry/log.js';
import { Metrics } from './telemetry/metrics.js';

const API_TIMEOUT_MS = 30_000;

export interface StartOptions {
  /** `home` is the namespace of the pod, or of the kubeconfig's context. */
  readonly settings: (home: string) => Settings;
  readonly kubeconfig: string | undefined;
  readonly protocol: { readonly idl?: string; readonly aliases?: string };
  readonly timeoutMs: number;
  readonly journal: string;
  readonly retention: RetentionPolicy;
  readonly traps: TrapSettings | undefined;
  readonly listen: ListenAddress;
  readonly logLevel: string;
}

/** Resolves once `stop` has aborted and the operator has wound down. Bad options reject before any request. */
export async function runOperator(options: StartOptions, stop: AbortSignal): Promise<void> {
  keepHeapSmall();
  const protocol = await loadProtocol(options.protocol);
  const server = findApiServer(options.kubeconfig, clock);
  const given = options.settings(server.namespace);
  // Two processes with one name would each take the Lease for their own.
  const settings = { ...given, identity: `${given.identity}_${randomUUID().slice(0, 8)}` };
  const log = jsonLog(process.stderr, options.logLevel, { shard: settings.shard?.name });
  const metrics = new Metrics();
  collectDefaultMetrics({ register: metrics.registry });

  const api = new HttpApi({
    server,
    clock,
    timeoutMs: API_TIMEOUT_MS,
    onAnswer: (method, code) => metrics.apiRequests.inc({ method, code: code ?? 'none' }),
  });
  const { journal: folder, retention, timeoutMs } = options;
  const { registry } = metrics;
  const journal = await OperatorJournal.open({
    folder,
    user: given.identity,
    retention,
    registry,
    clock,
    log,
  });
  const operator = new Operator({
    settings,
    api,
    connector: (credentials) => connector({ protocol, credentials, timeoutMs, log }),
    journals: journal.runs,
    metrics,
    clock,
    log,
  });
  let traps: TrapListener | undefined;
  let endpoints: Endpoints | undefined;
  try {
    if (options.traps) {
      const { listenForTraps } = await import('../traps/listener.js');
      traps = await listenForTraps({
        ...options.traps,
        nodes: () => operator.ownNodes(),
        onHint: (node) => operator.hint(node),
        onTrap: (result) => metrics.traps.inc({ result }),
        clock,
        log,
      });
    }
    endpoints = await serveEndpoints(options.listen, registry, () => operator.whyNotReady());
    log.info('Listening.', {
      port: endpoints.port,
      trapPort: traps?.port,
      identity: settings.identity,
      namespace: settings.namespace,
    });
    await withChildSignal(stop, ({ signal }) => Promise.all([operator.run(stop), journal.retain(signal)]));
    log.info('Stopped.');
  } finally {
    traps?.close();
    endpoints?.close();
    server.close();
  }
}
