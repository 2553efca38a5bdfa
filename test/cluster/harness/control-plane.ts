import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { get } from 'node:https';
import { join } from 'node:path';

import { auditPolicy } from './audit.js';
import { type Daemon, freePort, LOOPBACK, startDaemon } from './daemon.js';
import { toolPath } from './tools.js';

/** etcd and kube-apiserver, bound to loopback and advertising nothing else. */
export interface ControlPlane {
  readonly url: string;
  readonly certificateFile: string;
  readonly adminToken: string;
  readonly auditLog: string;
  /** Kills the API server, so that its clients see their connections reset. etcd keeps the data. */
  readonly stopApiServer: () => Promise<void>;
  /** Starts it again on the same port, with the same certificate and token keys. */
  readonly startApiServer: () => Promise<void>;
  readonly stop: () => Promise<void>;
}

const flags = (values: Record<string, string | number | boolean>): string[] =>
  Object.entries(values).map(([name, value]) => `--${name}=${String(value)}`);

async function startEtcd(folder: string): Promise<{ url: string; daemon: Daemon }> {
  const url = `http://${LOOPBACK}:${await freePort()}`;
  const peerUrl = `http://${LOOPBACK}:${await freePort()}`;
  const daemon = await startDaemon(
    toolPath('etcd'),
    flags({
      'data-dir': join(folder, 'etcd'),
      'listen-client-urls': url,
      'advertise-client-urls': url,
      'listen-peer-urls': peerUrl,
      'initial-advertise-peer-urls': peerUrl,
      'initial-cluster': `default=${peerUrl}`,
      'unsafe-no-fsync': true,
      'log-level': 'error',
    }),
  );
  await daemon.until(async () => (await fetch(`${url}/readyz`)).ok);
  return { url, daemon };
}

async function answersReady(url: string, certificateFile: string, token: string): Promise<boolean> {
  const options = { ca: await readFile(certificateFile), headers: { authorization: `Bearer ${token}` } };
  return new Promise((resolve, reject) => {
    get(`${url}/readyz`, { ...options, agent: false }, (response) => {
      resolve(response.resume().statusCode === 200);
    }).on('error', reject);
  });
}

/** Keeps all of its state in `folder`. */
export async function startControlPlane(folder: string, moreFlags: readonly string[]): Promise<ControlPlane> {
  const file = (name: string): string => join(folder, name);
  const adminToken = randomUUID();
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  await writeFile(file('tokens.csv'), `${adminToken},admin,admin,system:masters\n`);
  await writeFile(file('service-accounts.key'), privateKey.export({ type: 'sec1', format: 'pem' }));
  await writeFile(file('audit-policy.json'), JSON.stringify(auditPolicy));

  const program = toolPath('kube-apiserver');
  const etcd = await startEtcd(folder);
  const port = await freePort();
  const url = `https://${LOOPBACK}:${port}`;
  const certificateFile = file('apiserver.crt');
  const auditLog = file('audit.log');
  const args = flags({
    'etcd-servers': etcd.url,
    'bind-address': LOOPBACK,
    'secure-port': port,
    'advertise-address': LOOPBACK,
    // Publishing a loopback address as the `kubernetes` Service's endpoint is refused.
    'endpoint-reconciler-type': 'none',
    'service-cluster-ip-range': '192.0.2.0/24',
    'cert-dir': folder,
    'token-auth-file': file('tokens.csv'),
    'authorization-mode': 'RBAC',
    // Off by default, on in OpenShift: the chart's RBAC has to satisfy it.
    'enable-admission-plugins': 'OwnerReferencesPermissionEnforcement',
    'service-account-issuer': url,
    'service-account-key-file': file('service-accounts.key'),
    'service-account-signing-key-file': file('service-accounts.key'),
    'audit-policy-file': file('audit-policy.json'),
    'audit-log-path': auditLog,
    'audit-log-maxsize': 100_000,
  });

  let apiServer: Daemon | undefined;
  const startApiServer = async (): Promise<void> => {
    apiServer = await startDaemon(program, [...args, ...moreFlags]);
    await apiServer.until(() => answersReady(url, certificateFile, adminToken));
  };
  const stopApiServer = async (): Promise<void> => void (await apiServer?.stop('SIGKILL'));
  const stop = async (): Promise<void> => {
    await stopApiServer();
    await etcd.daemon.stop('SIGKILL');
  };

  await startApiServer().catch(async (error: unknown) => {
    await stop();
    throw error;
  });
  return { url, certificateFile, adminToken, auditLog, stopApiServer, startApiServer, stop };
}

/** The two controllers that delete things. With port 0 the program listens nowhere. */
export async function startControllerManager(kubeconfig: string): Promise<Daemon> {
  const daemon = await startDaemon(
    toolPath('kube-controller-manager'),
    flags({
      kubeconfig,
      controllers: 'garbage-collector-controller,namespace-controller',
      'leader-elect': false,
      'bind-address': LOOPBACK,
      'secure-port': 0,
      v: 2,
    }),
  );
  await daemon.until(async () => daemon.output().includes('Proceeding to collect garbage'));
  return daemon;
}
