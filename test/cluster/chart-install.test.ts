import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dump, load } from 'js-yaml';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { SITE_IDL, startNodes } from '../support/fleet.js';
import { CHART, installChart, repositoryRoot, startCluster } from './harness/index.js';
import { eventually, secretOf } from './site.js';

let cluster;
beforeAll(async () => {
  cluster = await startCluster();
  await installChart(cluster, { namespace: 'acms' });
});
afterAll(() => cluster?.stop());

const config = (spec = {}) => ({
  apiVersion: 'acmsoperator.io/v1alpha1',
  kind: 'AcmsConfig',
  metadata: { name: 'baseline' },
  spec: { nodeSelector: {}, parameters: { max_logins: 33 }, ...spec },
});

/** What the API server lets `user` do in a namespace, beyond what it lets everyone do. */
async function rightsOf(user, namespace) {
  const review = {
    apiVersion: 'authorization.k8s.io/v1',
    kind: 'SelfSubjectRulesReview',
    spec: { namespace },
  };
  const answer = await cluster.kubectl(
    ['create', '-f', '-', '--validate=false', '-o', 'json', '--as', user],
    {
      input: JSON.stringify(review),
    },
  );
  return JSON.parse(answer)
    .status.resourceRules.flatMap(({ resources, resourceNames, verbs }) =>
      resources.map((resource) => `${resource}${resourceNames ? `[${resourceNames}]` : ''}: ${verbs}`),
    )
    .filter((right) => !/^(selfsubject|clustertrustbundles)/.test(right))
    .sort();
}

const accountIn = (namespace) => `system:serviceaccount:${namespace}:acms-operator`;
const LEASE_RIGHTS = ['leases: create', 'leases[acms-operator]: get,update'];
const FLEET_RIGHTS = [
  'acmsconfigs/status: patch',
  'acmsconfigs: list,watch',
  'acmsdriftreports: get,list,watch,create,update,delete',
  'acmsnodes/status: patch',
  'acmsnodes: list,watch',
  'acmswaivers/status: patch',
  'acmswaivers: list,watch',
  'events: create,patch',
  'secrets: get',
];

describe('RBAC', () => {
  test("by default the operator's rights end at its own namespace", async () => {
    expect(await rightsOf(accountIn('acms'), 'acms')).toEqual([...FLEET_RIGHTS, ...LEASE_RIGHTS].sort());
    expect(await rightsOf(accountIn('acms'), 'default')).toEqual([]);
  });

  test("watching another namespace gives no right to the Secrets in the operator's own", async () => {
    await cluster.kubectl(['create', 'namespace', 'fleet']);
    await installChart(cluster, { namespace: 'apart', values: { watch: { namespace: 'fleet' } } });
    expect(await rightsOf(accountIn('apart'), 'fleet')).toEqual(FLEET_RIGHTS);
    expect(await rightsOf(accountIn('apart'), 'apart')).toEqual(LEASE_RIGHTS);
  });

  test('cluster-wide, with named Secrets, it converges a node elsewhere and is refused nothing', async () => {
    const values = { watch: { allNamespaces: true }, rbac: { secretNames: ['acms-ssh'] } };
    const release = await installChart(cluster, { namespace: 'wide', values });
    onTestFinished(release.stopOperators);
    expect(await rightsOf(accountIn('wide'), 'kube-system')).toEqual(
      FLEET_RIGHTS.map((right) => right.replace('secrets', 'secrets[acms-ssh]')),
    );

    const { nodes, secret } = await startNodes(1);
    await cluster.apply([secretOf(secret), nodes[0].manifest, config()], 'default');
    await release.startOperator();
    await cluster.kubectl(['wait', '--for=condition=Ready', 'acmsconfig/baseline', '--timeout=90s']);
    expect(nodes[0].node.snapshot()['stored/parameters/max_logins']).toBe(33);
    expect((await cluster.requests()).filter(({ status }) => status === 403)).toEqual([]);
  });

  test('an auditor reads the resources, their events and the Leases, and nothing else', async () => {
    await installChart(cluster, {
      namespace: 'audited',
      values: { rbac: { auditors: [{ kind: 'User', name: 'auditor' }] } },
    });
    expect(await rightsOf('auditor', 'audited')).toEqual(
      ['acmsconfigs', 'acmsdriftreports', 'acmsnodes', 'acmswaivers', 'events', 'leases'].map(
        (resource) => `${resource}: get,list,watch`,
      ),
    );
    expect(await rightsOf('auditor', 'acms')).toEqual([]);
  });
});

test("the site's IDL, given with --set-file as OpenVMS saves it, is what the operator speaks", async () => {
  const idl = join(scratch(), 'ACMSMGMT_RPC.X');
  const bytes = Buffer.from(
    `/* \xa9 */\f\n${readFileSync(SITE_IDL, 'latin1')}`.replace(/\r?\n/g, '\r\n'),
    'latin1',
  );
  writeFileSync(idl, bytes);
  const release = await installChart(cluster, {
    namespace: 'site',
    values: { journal: { persistent: true } },
    args: ['--set-file', `idl=${idl}`],
  });
  onTestFinished(release.stopOperators);

  const { nodes } = await startNodes(1, { idl: SITE_IDL, ssh: false });
  await cluster.apply([nodes[0].manifest, config({ scope: 'active' })], 'site');
  const operator = await release.startOperator();
  await cluster.kubectl([
    'wait',
    '-n',
    'site',
    '--for=condition=Ready',
    'acmsconfig/baseline',
    '--timeout=90s',
  ]);
  expect(nodes[0].node.snapshot()['active/parameters/max_logins']).toBe(33);
  expect(readFileSync(operator.pathOf('/etc/acms-operator/ACMSMGMT_RPC.X'))).toEqual(bytes);
});

test('its pod is admitted under the restricted Pod Security Standard, which a laxer pod is not', async () => {
  await installChart(cluster, { namespace: 'strict', values: { idl: 'x', journal: { persistent: true } } });
  await cluster.kubectl(['label', 'namespace', 'strict', 'pod-security.kubernetes.io/enforce=restricted']);
  const { spec } = (await cluster.get('deployment', 'acms-operator', '-n', 'strict')).spec.template;
  const create = (name, podSpec) =>
    cluster.apply([{ apiVersion: 'v1', kind: 'Pod', metadata: { name }, spec: podSpec }], 'strict');

  expect(await create('operator', spec)).toContain('created');
  await expect(create('lax', { ...spec, securityContext: {} })).rejects.toThrow('violates PodSecurity');
});

test('an upgrade can add shards and a persistent journal, and an uninstall keeps the journal', async () => {
  const names = async (kind) =>
    (await cluster.get(kind, '-n', 'growing')).items.map(({ metadata }) => metadata.name);
  await installChart(cluster, { namespace: 'growing' });
  await installChart(cluster, { namespace: 'growing', values: { journal: { persistent: true } } });
  const shards = { a: { selector: 'shard=a' }, b: { selector: 'shard!=a' } };
  await installChart(cluster, { namespace: 'growing', values: { shards, journal: { persistent: true } } });
  expect(await names('deployments')).toEqual(['acms-operator-a', 'acms-operator-b']);

  await cluster.helm(['uninstall', 'acms-operator', '-n', 'growing']);
  const { items: claims } = await cluster.get('persistentvolumeclaims', '-n', 'growing');
  expect(claims.map(({ metadata }) => metadata.deletionTimestamp)).toEqual([undefined, undefined, undefined]);
});

describe('the release that owns the CRDs', () => {
  /** The chart as it would have been before the catalogue had max_logins. */
  function olderChart() {
    const chart = join(scratch(), 'chart');
    cpSync(join(repositoryRoot, CHART), chart, { recursive: true });
    const edit = (name, change) => {
      const path = join(chart, 'files/crds', name);
      writeFileSync(path, change(readFileSync(path, 'utf8')));
    };
    edit('admission-policy.yaml', (text) => text.replaceAll('max_logins ', ''));
    edit('acmsconfigs.yaml', (text) => {
      const crd = load(text);
      delete crd.spec.versions[0].schema.openAPIV3Schema.properties.spec.properties.parameters.properties
        .max_logins;
      return dump(crd);
    });
    return chart;
  }

  test('upgrades them to a chart with a new field', async () => {
    const attempt = (value) =>
      cluster.kubectl(['apply', '-n', 'acms', '-f', '-', '--dry-run=server'], {
        input: JSON.stringify(config({ parameters: { max_logins: value } })),
      });
    await installChart(cluster, { namespace: 'acms', chart: olderChart() });
    await eventually(() => expect(attempt(-1)).rejects.toThrow('max_logins is not a known field'));

    await installChart(cluster, { namespace: 'acms' });
    await eventually(() => expect(attempt(-1)).rejects.toThrow('greater than or equal to 1'));
    await eventually(() => attempt(33));
  });

  test("leaves them and users' resources on uninstall, and takes them back on a new install", async () => {
    await cluster.apply([config()], 'acms');
    const before = await cluster.get('acmsconfig', 'baseline', '-n', 'acms');

    await cluster.helm(['uninstall', 'acms-operator', '-n', 'acms']);
    expect((await cluster.get('deployments,roles,serviceaccounts', '-n', 'acms')).items).toEqual([]);
    expect(await cluster.get('acmsconfig', 'baseline', '-n', 'acms')).toEqual(before);

    await cluster.helm(['install', 'acms-operator', CHART, '-n', 'acms']);
    expect(await cluster.get('acmsconfig', 'baseline', '-n', 'acms')).toEqual(before);
  });
});
