import http from 'node:http';
import https from 'node:https';
import { KubeConfig } from '@kubernetes/client-node';
import { InputError, messageOf } from '../../io/errors.js';
import type { Clock } from '../../runtime/clock.js';

/** Service account tokens and certificates rotate on disk, so they are read again this often. */
const CREDENTIALS_MS = 60_000;
/** Shorter than the idle limit of common load balancers, which drop a connection without saying so. */
const IDLE_SOCKET_MS = 30_000;

/** Where the API server is, and how to be let in. */
export interface ApiServer {
  url: URL;
  /** The namespace of the current context, or of the pod. */
  namespace: string;
  requestOptions(): Promise<https.RequestOptions>;
  close(): void;
}

/** Reads `file`, or else KUBECONFIG, ~/.kube/config or the pod's service account. */
export function findApiServer(file: string | undefined, clock: Clock): ApiServer {
  const config = loadKubeconfig(file);
  const cluster = config.getCurrentCluster();
  // With no configuration at all, the library makes up a plain HTTP address that it then refuses to use.
  if (
    !cluster ||
    !URL.canParse(cluster.server) ||
    (/^http:/.test(cluster.server) && !cluster.skipTLSVerify)
  ) {
    throw new InputError(
      'no Kubernetes cluster with an https address is configured. Run in a pod, set KUBECONFIG, or pass --kubeconfig FILE.',
    );
  }
  const url = new URL(cluster.server);
  const pooling = { keepAlive: true, noDelay: true, timeout: IDLE_SOCKET_MS };
  // The library builds a new agent, and so a new TLS handshake, for each request. Only a proxy needs its agent.
  const pool = url.protocol === 'https:' ? new https.Agent(pooling) : new http.Agent(pooling);
  const authenticate = async (): Promise<https.RequestOptions> => {
    const options: https.RequestOptions = { headers: {} };
    await config.applyToHTTPSOptions(options);
    return cluster.proxyUrl ? options : { ...options, agent: pool };
  };

  let known: { options: https.RequestOptions; until: number } | undefined;
  return {
    url,
    namespace: config.getContextObject(config.getCurrentContext())?.namespace?.trim() ?? 'default',
    async requestOptions() {
      if (!known || known.until <= clock.elapsed()) {
        known = { options: await authenticate(), until: clock.elapsed() + CREDENTIALS_MS };
      }
      return known.options;
    },
    close: () => pool.destroy(),
  };
}

function loadKubeconfig(file: string | undefined): KubeConfig {
  const config = new KubeConfig();
  try {
    if (file === undefined) config.loadFromDefault();
    else config.loadFromFile(file);
  } catch (error) {
    // A YAML error goes on to quote the file, which holds credentials.
    const [cause] = messageOf(error).split('\n');
    throw new InputError(
      `cannot read the kubeconfig${file === undefined ? '' : ` ${file}`}: ${cause ?? ''}`,
      {
        cause: error,
      },
    );
  }
  return config;
}
