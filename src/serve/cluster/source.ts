/** The operator's reports in a real cluster, as the source of what is served. */
import { HttpApi } from '../../operator/kube/http-api.js';
import { findApiServer } from '../../operator/kube/kubeconfig.js';
import { SECOND } from '../../text/duration.js';
import type { Source, SourceContext } from '../source.js';
import { ClusterReports } from './reports.js';

const API_TIMEOUT_MS = 30 * SECOND;

export interface ClusterOptions {
  /** Left out: KUBECONFIG, ~/.kube/config or the pod's service account. */
  readonly kubeconfig?: string;
  /** Left out: the pod's or the context's. */
  readonly namespace?: string;
  readonly allNamespaces?: boolean;
}

export function openCluster(options: ClusterOptions, context: SourceContext): Source {
  const { clock } = context;
  const server = findApiServer(options.kubeconfig, clock);
  const api = new HttpApi({ server, clock, timeoutMs: API_TIMEOUT_MS, onAnswer: () => undefined });
  const namespace = options.allNamespaces ? undefined : (options.namespace ?? server.namespace);
  const reports = new ClusterReports(api, namespace, context);
  return { title: reports.title, run: () => reports.run().finally(() => server.close()) };
}
