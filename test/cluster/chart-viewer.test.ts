import { expect, onTestFinished, test } from 'vitest';
import { freePort, startDaemon } from './harness/index.js';
import { preparePod } from './harness/pod.js';
import { eventually, secretOf, useCluster } from './site.js';

const openSite = useCluster();

const TOKEN = 'a-token-that-is-long-enough-for-anyone';
const VALUES = {
  viewer: { enabled: true, tokenSecret: 'viewer' },
  traps: { enabled: true, communitySecret: 'snmp' },
};

test("the viewer, run as its Deployment says, shows the operator's reports to those with the token, and can change nothing", async () => {
  const site = await openSite(2, { values: { viewer: VALUES.viewer } });
  const { cluster, namespace } = site;
  const spec = { nodeSelector: {}, scope: 'active', parameters: { max_logins: 33 } };
  await site.apply({
    apiVersion: 'acmsoperator.io/v1alpha1',
    kind: 'AcmsConfig',
    metadata: { name: 'base' },
    spec,
  });
  await site.apply({ ...secretOf({ token: TOKEN }), metadata: { name: VALUES.viewer.tokenSecret } });
  await site.start();

  const selector = 'app.kubernetes.io/name=acms-viewer';
  const { container, serviceAccount, localize } = await preparePod(cluster, {
    namespace,
    selector,
    name: 'viewer',
  });
  const address = `127.0.0.1:${await freePort()}`;
  const args = [await cluster.cli(), ...container.args.map(localize), `--listen=${address}`];
  const viewer = await startDaemon(process.execPath, args, {
    KUBECONFIG: await cluster.kubeconfigFor(serviceAccount, namespace),
  });
  onTestFinished(() => viewer.stop('SIGKILL'));
  await viewer.until(
    async () => (await fetch(`http://${address}${container.readinessProbe.httpGet.path}`)).ok,
  );

  const reports = (headers) => fetch(`http://${address}/report.json`, { headers });
  expect((await reports({})).status).toBe(401);
  await eventually(async () => {
    const { items } = await (await reports({ authorization: `Bearer ${TOKEN}` })).json();
    expect(items.map(({ report }) => report.state)).toEqual(['InSync', 'InSync']);
  });
  expect(await site.forbidden()).toEqual([]);
  for (const asked of [
    ['get', 'secrets'],
    ['patch', 'acmsnodes'],
    ['update', 'acmsdriftreports'],
    ['update', 'leases'],
  ])
    await expect(
      site.kubectl('auth', 'can-i', ...asked, '--as', `system:serviceaccount:${namespace}:${serviceAccount}`),
    ).rejects.toThrow(/\bno\s*$/);
});

test('the pods with the viewer and traps on are admitted as restricted', async () => {
  const site = await openSite(1, { values: { ...VALUES, viewer: { ...VALUES.viewer, tlsSecret: 'tls' } } });
  await site.cluster.kubectl([
    'label',
    'namespace',
    site.namespace,
    'pod-security.kubernetes.io/enforce=restricted',
  ]);
  for (const name of ['acms-operator', 'acms-operator-viewer']) {
    const { spec } = (await site.cluster.get('deployment', name, '-n', site.namespace)).spec.template;
    expect(await site.apply({ apiVersion: 'v1', kind: 'Pod', metadata: { name }, spec })).toContain(
      'created',
    );
  }
});
