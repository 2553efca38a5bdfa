/** Each kind of kubeconfig against the real API server, which says who it takes us for. */
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { HttpApi } from '../../src/operator/kube/http-api.js';
import { findApiServer } from '../../src/operator/kube/kubeconfig.js';
import { execCredential, kubeconfigOf, pluginOf } from '../operator/kube/kubeconfigs.js';
import { ManualClock } from '../operator/kube/manual-clock.js';
import { startCluster } from './harness/index.js';

const folder = mkdtempSync(join(tmpdir(), 'acms-credentials-'));
function write(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** Signed by the authority, or without `signed` by itself. */
function certificateFor(name, signed = ['-CA', 'authority.crt', '-CAkey', 'authority.key']) {
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${name}.key`];
  execFileSync(
    'openssl',
    ['req', '-x509', '-subj', `/CN=${name}`, ...key, ...signed, '-out', `${name}.crt`],
    { cwd: folder, stdio: 'pipe' },
  );
  const read = (ending) => readFileSync(join(folder, `${name}.${ending}`), 'utf8');
  return { clientCertificateData: read('crt'), clientKeyData: read('key') };
}

let cluster, admin;
beforeAll(async () => {
  certificateFor('authority', []);
  cluster = await startCluster([`--client-ca-file=${join(folder, 'authority.crt')}`]);
  admin = JSON.parse(readFileSync(cluster.kubeconfig, 'utf8')).users[0].user;
});
afterAll(async () => {
  await cluster?.stop();
  rmSync(folder, { recursive: true });
});

function clientOf(file, env = { PATH: process.env.PATH }) {
  const clock = new ManualClock();
  const server = findApiServer(file, clock, { env, serviceAccount: folder });
  onTestFinished(() => server.close());
  const api = new HttpApi({ server, clock, timeoutMs: 30_000, onAnswer() {} });
  const body = { apiVersion: 'authentication.k8s.io/v1', kind: 'SelfSubjectReview' };
  const request = { method: 'POST', path: `/apis/${body.apiVersion}/selfsubjectreviews`, body };
  return {
    clock,
    whoAmI: async () => (await api.send(request, new AbortController().signal)).status.userInfo,
  };
}

function client(user, more = {}) {
  const config = kubeconfigOf(
    { server: cluster.url, 'certificate-authority': cluster.certificateFile, ...more },
    user,
  );
  return clientOf(write(randomUUID(), JSON.stringify(config)));
}

it("a pod's token is followed as the kubelet replaces it, with no request lost", async () => {
  await cluster.kubectl(['create', 'serviceaccount', 'pod']);
  write('ca.crt', readFileSync(cluster.certificateFile));
  write('token', 'no-longer-valid');
  const { hostname, port } = new URL(cluster.url);
  const { whoAmI } = clientOf(undefined, {
    KUBERNETES_SERVICE_HOST: hostname,
    KUBERNETES_SERVICE_PORT: port,
  });
  await expect(whoAmI()).rejects.toMatchObject({ code: 401 });
  write('token', await cluster.kubectl(['create', 'token', 'pod']));
  expect(await whoAmI()).toMatchObject({ username: 'system:serviceaccount:default:pod' });
});

it("a plugin's certificate is replaced when it expires, though a connection is still open", async () => {
  const { whoAmI, clock } = client(pluginOf(`cat ${join(folder, 'answer')}`));
  const expirationTimestamp = new Date(clock.now().getTime() + 1000).toISOString();
  write('answer', execCredential({ ...certificateFor('first'), expirationTimestamp }));
  expect(await whoAmI()).toMatchObject({ username: 'first' });
  write('answer', execCredential(certificateFor('second')));
  clock.advance(1000);
  expect(await whoAmI()).toMatchObject({ username: 'second' });
});

it('certificate files are read again, and the old pair serves while only one is new', async () => {
  const [first, second] = [certificateFor('first'), certificateFor('second')];
  write('tls.crt', first.clientCertificateData);
  write('tls.key', first.clientKeyData);
  const { whoAmI, clock } = client({ 'client-certificate': 'tls.crt', 'client-key': 'tls.key' });
  const names = [(await whoAmI()).username];
  for (const [name, text] of [
    ['tls.crt', second.clientCertificateData],
    ['tls.key', second.clientKeyData],
  ]) {
    write(name, text);
    clock.advance(60_000);
    names.push((await whoAmI()).username);
  }
  expect(names).toEqual(['first', 'first', 'second']);
});

it('a user, a UID, groups and extras are impersonated', async () => {
  const extra = { 'example.com/reason': ['a', 'b'] };
  const { whoAmI } = client({
    ...admin,
    as: 'åse',
    'as-uid': '7',
    'as-groups': ['ops', 'audit'],
    'as-user-extra': extra,
  });
  expect(await whoAmI()).toEqual({
    username: 'åse',
    uid: '7',
    groups: ['ops', 'audit', 'system:authenticated'],
    extra,
  });
});

it("tls-server-name is the name that the server's certificate must have", async () => {
  expect(await client(admin, { 'tls-server-name': 'kubernetes.default' }).whoAmI()).toMatchObject({
    username: 'admin',
  });
  await expect(client(admin, { 'tls-server-name': 'other.invalid' }).whoAmI()).rejects.toThrow('altnames');
});

it("proxy-url is gone through, with a plugin's certificate", async () => {
  const { hostname, port, host } = new URL(cluster.url);
  const tunnels = [];
  const proxy = createServer().on('connect', ({ url }, near) => {
    tunnels.push(url);
    const far = connect(Number(port), hostname);
    for (const socket of [near, far]) socket.on('error', () => {});
    near.write('HTTP/1.1 200 OK\r\n\r\n');
    near.pipe(far).pipe(near);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  const plugin = pluginOf(`cat ${write('proxied', execCredential(certificateFor('proxied')))}`);
  const { whoAmI } = client(plugin, { 'proxy-url': `http://127.0.0.1:${proxy.address().port}` });
  expect([(await whoAmI()).username, tunnels]).toEqual(['proxied', [host]]);
});
