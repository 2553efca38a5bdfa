import http from 'node:http';
import https from 'node:https';
import { textOf, type Data } from '../../data/parsed.js';
import { InputError } from '../../io/errors.js';
import type { Clock } from '../../runtime/clock.js';
import { Credentials } from './credentials.js';
import { currentContext, type Surroundings } from './current-context.js';

/** Shorter than the idle limit of common load balancers, which drop a connection without saying so. */
const IDLE_SOCKET_MS = 30_000;
const SERVICE_ACCOUNT = '/var/run/secrets/kubernetes.io/serviceaccount';

/** Where the API server is, and how to be let in. */
export interface ApiServer {
  url: URL;
  /** The namespace of the current context, or of the pod. */
  namespace: string;
  requestOptions(): Promise<https.RequestOptions>;
  /** To be told of options that got 401. Resolves to whether `requestOptions` now has other credentials. */
  renew?(refused: https.RequestOptions): Promise<boolean>;
  close(): void;
}

/** Reads `file`, or else KUBECONFIG, ~/.kube/config or the pod's service account. */
export function findApiServer(
  file: string | undefined,
  clock: Clock,
  around: Surroundings = { env: process.env, serviceAccount: SERVICE_ACCOUNT },
): ApiServer {
  const context = currentContext(file, around);
  const url = urlOf(context.cluster);
  const proxied = hasProxy(context.cluster);
  const cluster = { ...context.cluster, server: url.href };
  const credentials = new Credentials({ ...context, cluster }, around.env, clock);
  const pooling = { keepAlive: true, noDelay: true, timeout: IDLE_SOCKET_MS };
  // The library's agent shakes hands anew for each request, so only a proxy gets it. Ours keeps certificates apart.
  const pool = url.protocol === 'https:' ? new https.Agent(pooling) : new http.Agent(pooling);
  return {
    url,
    namespace: context.namespace,
    async requestOptions() {
      const options = await credentials.current();
      return proxied ? options : { ...options, agent: pool };
    },
    renew: (refused) => credentials.replace(refused),
    close() {
      credentials.close();
      pool.destroy();
    },
  };
}

function urlOf(cluster: Data): URL {
  const given = textOf(cluster.server)?.trim() ?? '';
  const server = given.includes('://') ? given : `https://${given}`;
  const url = URL.canParse(server) ? new URL(server) : undefined;
  if (url?.protocol === 'https:') return url;
  if (url?.protocol === 'http:' && cluster['insecure-skip-tls-verify'] === true) return url;
  throw new InputError("the kubeconfig's cluster needs a server with an https address");
}

function hasProxy({ 'proxy-url': proxy }: Data): boolean {
  if (!proxy) return false;
  if (typeof proxy === 'string' && /^(https?|socks5h?):\/\//.test(proxy) && URL.canParse(proxy)) return true;
  throw new InputError("the kubeconfig's proxy-url must be an http, https or socks5 address");
}
