import { randomUUID } from 'node:crypto';

import { SHARD_LABEL } from '../../../src/operator/resources/names.js';
import type { Cluster } from './cluster.js';
import { type Daemon, freePort, LOOPBACK, startDaemon } from './daemon.js';
import { preparePod } from './pod.js';

export interface OperatorOptions {
  /** Which Deployment to run, where the release has shards. */
  readonly shard?: string;
  /** Added after the Deployment's own arguments, and so override them. */
  readonly args?: readonly string[];
  /** Becomes the Lease's holder identity, with a suffix. */
  readonly podName?: string;
  /** Another build of the CLI than that of the current source. */
  readonly program?: string;
}

export interface OperatorProcess extends Daemon {
  readonly podName: string;
  /** The log so far, one parsed object a line. Throws on a line that is not JSON. */
  readonly logs: () => unknown[];
  /** A request to the operator's own port, such as `/metrics`. */
  readonly fetch: (path: string) => Promise<Response>;
  /** Waits for the Deployment's readiness probe to pass. */
  readonly ready: () => Promise<void>;
  /** Where a path inside the container is on this machine. */
  readonly pathOf: (path: string) => string;
}

/**
 * Runs the built CLI as the release's Deployment says: its arguments, environment, volumes and service
 * account. Only the listening address is changed, to loopback. Resolves once the liveness probe passes.
 */
export async function startOperator(
  cluster: Cluster,
  { name, namespace }: Record<'name' | 'namespace', string>,
  { shard = '', args = [], program, podName = `${name}-${randomUUID().slice(0, 5)}` }: OperatorOptions = {},
): Promise<OperatorProcess> {
  const selector = `app.kubernetes.io/instance=${name},${SHARD_LABEL}=${shard}`;
  const { container, serviceAccount, localize } = await preparePod(cluster, {
    namespace,
    selector,
    name: podName,
  });
  const address = `${LOOPBACK}:${await freePort()}`;
  const daemon = await startDaemon(
    process.execPath,
    [
      (await program) ?? (await cluster.cli()),
      ...(container.args ?? []).map(localize),
      `--listen=${address}`,
      `--identity=${podName}`,
      ...args,
    ],
    {
      ...Object.fromEntries((container.env ?? []).map((variable) => [variable.name, variable.value])),
      KUBECONFIG: await cluster.kubeconfigFor(serviceAccount, namespace),
    },
  );

  const request = (path: string): Promise<Response> => fetch(`http://${address}${path}`);
  const passes = (probe: 'livenessProbe' | 'readinessProbe'): Promise<void> =>
    daemon.until(async () => (await request(container[probe]?.httpGet?.path ?? '')).ok);
  await passes('livenessProbe');
  return {
    ...daemon,
    podName,
    logs: () =>
      daemon
        .output()
        .split('\n')
        .slice(0, -1)
        .map((line): unknown => JSON.parse(line)),
    fetch: request,
    ready: () => passes('readinessProbe'),
    pathOf: localize,
  };
}
