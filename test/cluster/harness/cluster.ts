import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';

import { bundle } from '../../../scripts/bundle.js';
import { type ApiRequest, isWrite, readAuditLog } from './audit.js';
import { type ControlPlane, startControllerManager, startControlPlane } from './control-plane.js';
import type { Daemon } from './daemon.js';
import { repositoryRoot, run, type RunOptions, toolPath } from './tools.js';

/** Resolves to standard output; rejects with what the program printed. */
type Client = (args: readonly string[], options?: RunOptions) => Promise<string>;

/** A real API server with RBAC. It has no kubelet, and no controllers unless they are asked for. */
export interface Cluster extends Pick<
  ControlPlane,
  'url' | 'certificateFile' | 'stopApiServer' | 'startApiServer'
> {
  /** Scratch space, removed by `stop`. */
  readonly folder: string;
  /** The administrator's, which `kubectl` and `helm` use. */
  readonly kubeconfig: string;
  readonly kubectl: Client;
  readonly helm: Client;
  /** The path of `acmsctl`, bundled from the current source on first use. */
  readonly cli: () => Promise<string>;
  /** `kubectl apply` of YAML text or of objects. */
  readonly apply: (manifests: string | readonly object[], namespace?: string) => Promise<string>;
  /** `kubectl get ARGS -o json`, parsed. */
  readonly get: (...args: string[]) => Promise<unknown>;
  /** Writes a kubeconfig that holds a token of the service account, and returns its path. */
  readonly kubeconfigFor: (serviceAccount: string, namespace: string) => Promise<string>;
  /** Every request that a service account has made, oldest first. */
  readonly requests: () => Promise<ApiRequest[]>;
  /** Those of `requests` that ask for a change, the Lease's included. */
  readonly writes: () => Promise<ApiRequest[]>;
  readonly restartApiServer: () => Promise<void>;
  /** Starts garbage collection and namespace deletion. A CRD that comes later takes them 30 s to notice. */
  readonly startControllers: () => Promise<void>;
  readonly stop: () => Promise<void>;
}

function kubeconfigText(plane: ControlPlane, token: string, namespace: string): string {
  return JSON.stringify({
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [
      { name: 'test', cluster: { server: plane.url, 'certificate-authority': plane.certificateFile } },
    ],
    users: [{ name: 'test', user: { token } }],
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'test', namespace } }],
    'current-context': 'test',
  });
}

export async function startCluster(apiServerFlags: readonly string[] = []): Promise<Cluster> {
  const folder = await mkdtemp(join(tmpdir(), 'acms-cluster-'));
  const plane = await startControlPlane(folder, apiServerFlags);
  const kubeconfig = join(folder, 'admin.kubeconfig');
  await writeFile(kubeconfig, kubeconfigText(plane, plane.adminToken, 'default'), { mode: 0o600 });

  // The clients must see neither the user's own clusters nor their preferences.
  const env = {
    KUBECONFIG: kubeconfig,
    KUBECACHEDIR: join(folder, 'kubectl'),
    KUBERC: 'off',
    HELM_CACHE_HOME: join(folder, 'helm'),
    HELM_CONFIG_HOME: join(folder, 'helm'),
    HELM_DATA_HOME: join(folder, 'helm'),
    HELM_KUBEAPISERVER: undefined,
    HELM_KUBECONTEXT: undefined,
    HELM_NAMESPACE: undefined,
  };
  const client =
    (tool: 'kubectl' | 'helm'): Client =>
    (args, options) =>
      run(toolPath(tool), args, { ...options, env: { ...env, ...options?.env } });
  const kubectl = client('kubectl');
  const build = join(repositoryRoot, '.cache', basename(folder));
  let cli: Promise<string> | undefined;
  let controllers: Daemon | undefined;

  return {
    url: plane.url,
    certificateFile: plane.certificateFile,
    folder,
    kubeconfig,
    kubectl,
    helm: client('helm'),
    cli: () => (cli ??= bundle(build)),
    apply(manifests, namespace) {
      const input =
        typeof manifests === 'string'
          ? manifests
          : JSON.stringify({ apiVersion: 'v1', kind: 'List', items: manifests });
      return kubectl(['apply', '-f', '-', ...(namespace ? ['-n', namespace] : [])], { input });
    },
    get: async (...args): Promise<unknown> => JSON.parse(await kubectl(['get', ...args, '-o', 'json'])),
    async kubeconfigFor(serviceAccount, namespace) {
      const token = await kubectl(['create', 'token', serviceAccount, '-n', namespace, '--duration', '24h']);
      const path = join(await mkdtemp(join(folder, 'account-')), 'kubeconfig');
      await writeFile(path, kubeconfigText(plane, token.trim(), namespace), { mode: 0o600 });
      return path;
    },
    requests: () => readAuditLog(plane.auditLog),
    writes: async () => (await readAuditLog(plane.auditLog)).filter(isWrite),
    stopApiServer: plane.stopApiServer,
    startApiServer: plane.startApiServer,
    async restartApiServer() {
      await plane.stopApiServer();
      await plane.startApiServer();
    },
    async startControllers() {
      controllers ??= await startControllerManager(kubeconfig);
    },
    async stop() {
      await controllers?.stop('SIGKILL');
      await plane.stop();
      for (const path of [folder, build]) await rm(path, { recursive: true, force: true });
    },
  };
}
