import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadAll } from 'js-yaml';
import { describe, expect, test } from 'vitest';
import { acmsctl } from '../support/cli.js';
import { CHART, repositoryRoot, run, toolPath } from './harness/index.js';

const helm = (args, values) =>
  run(toolPath('helm'), [...args, CHART, '-n', 'acms', '-f', '-'], { input: JSON.stringify(values) });

async function render(values, kind, app = 'acms-operator') {
  const objects = loadAll(await helm(['template', 'acms-operator'], values));
  return objects.filter(
    (object) => object?.kind === kind && object.metadata.labels['app.kubernetes.io/name'] === app,
  );
}

const podOf = (deployment) => deployment.spec.template.spec;
const json = (path) => JSON.parse(readFileSync(join(repositoryRoot, path), 'utf8'));

const SHARDS = { east: { selector: 'region=east' }, rest: { selector: '!region' } };
const EVERYTHING = {
  replicas: 2,
  watch: { allNamespaces: true },
  idl: 'const A = 1;',
  aliases: 'A = B',
  shards: SHARDS,
  journal: { persistent: true, accessMode: 'ReadWriteMany', storageClass: 'shared' },
  serviceMonitor: { enabled: true, labels: { release: 'prometheus' } },
  alerts: { enabled: true },
  traps: { enabled: true, communitySecret: 'snmp' },
  viewer: { enabled: true, tokenSecret: 'token', tlsSecret: 'tls', hosts: ['acms.example.com'] },
  operator: {
    concurrency: 1_000_000,
    resync: '15m',
    retryDelay: '500ms',
    settle: '5s',
    timeout: '10s',
    watchTimeout: '2m',
    leaseDuration: '30s',
    maxDeletes: 0,
    logLevel: 'debug',
  },
};

test.each([
  ['the default values', {}],
  ['every feature on', EVERYTHING],
])('helm lint --strict passes with %s', async (_, values) => {
  expect(await helm(['lint', '--strict'], values)).toContain('0 chart(s) failed');
});

test.each([
  [{ replica: 2 }, /replica/],
  [{ replicas: 'two' }, /replicas/],
  [{ watch: { allnamespaces: true } }, /allnamespaces/],
  [{ operator: { resync: 300 } }, /resync/],
  [{ operator: { resync: '5 minutes' } }, /resync/],
  [{ operator: { maxDelete: 3 } }, /maxDelete/],
  [{ image: { digest: 'latest' } }, /digest/],
  [{ shards: { East: { selector: 'a=b' } } }, /East/],
  [{ shards: { east: {} } }, /selector/],
  [{ shards: { east: { selector: ' ' } } }, /selector/],
  [{ rbac: { auditors: [{ name: 'ann' }] } }, /kind/],
  [{ shards: { a: { selector: 'x=y' }, b: { selector: 'x = y' } } }, /a and b have the same selector/],
  [{ watch: { namespace: 'a', allNamespaces: true } }, /exclude each other/],
  [{ replicas: 2, journal: { persistent: true } }, /ReadWriteMany/],
  [{ serviceAccount: { create: false } }, /serviceAccount.name/],
  [{ alerts: { enabled: true } }, /serviceMonitor.enabled/],
  [{ journal: { maxSize: '1100M' } }, /less than journal.size/],
  [{ journal: { maxAge: '6m' } }, /maxAge/],
  [{ viewer: { enabled: true } }, /viewer.tokenSecret/],
  [
    { viewer: { enabled: true, tokenSecret: 't' }, shards: { viewer: { selector: 'a=b' } } },
    /Rename the shard/,
  ],
  [{ traps: { enabled: true } }, /traps.communitySecret/],
  [{ traps: { service: { type: 'ClusterIP' } } }, /type/],
])('the values %j are refused, by name', async (values, message) => {
  await expect(render(values, 'Deployment')).rejects.toThrow(message);
});

test("the chart's version is the package's", async () => {
  const { version } = json('package.json');
  const [deployment] = await render({}, 'Deployment');
  expect(deployment.metadata.labels['helm.sh/chart']).toBe(`acms-operator-${version}`);
  expect(podOf(deployment).containers[0].image).toBe(`acms-operator:${version}`);
});

test('a digest wins over the tag', async () => {
  const digest = `sha256:${'a'.repeat(64)}`;
  const [deployment] = await render({ image: { tag: '1', digest } }, 'Deployment');
  expect(podOf(deployment).containers[0].image).toBe(`acms-operator@${digest}`);
});

test('every flag that the values can set is one that the operator takes', async () => {
  const allowed = json(`${CHART}/values.schema.json`).properties.operator.properties;
  expect(Object.keys(EVERYTHING.operator).sort()).toEqual(Object.keys(allowed).sort());

  const [{ args }] = podOf((await render(EVERYTHING, 'Deployment'))[0]).containers;
  expect(args).toEqual(expect.arrayContaining(['--concurrency=1000000', '--max-deletes=0']));
  const { stdout: help } = await acmsctl(['operator', '--help']);
  for (const arg of args.slice(1)) expect(help).toContain(`${arg.split('=')[0]} `);
});

test('each shard gets its own Deployment, selector and journal, under one Lease name', async () => {
  const deployments = await render(EVERYTHING, 'Deployment');
  expect(deployments.map(({ metadata }) => metadata.name)).toEqual([
    'acms-operator-east',
    'acms-operator-rest',
  ]);
  const rest = podOf(deployments[1]);
  expect(rest.containers[0].args).toEqual(
    expect.arrayContaining(['--lease=acms-operator', '--shard=rest', '--selector=!region']),
  );
  expect(rest.volumes[0].persistentVolumeClaim.claimName).toBe('acms-operator-rest-journal');
});

test('a changed IDL or alias file restarts the pods', async () => {
  const variants = [{ idl: 'a' }, { idl: 'b' }, { idl: 'a', aliases: 'b' }];
  const templates = await Promise.all(
    variants.map(async (values) => (await render(values, 'Deployment'))[0]),
  );
  const checksums = templates.map(({ spec }) => spec.template.metadata.annotations['checksum/protocol']);
  expect(new Set(checksums).size).toBe(variants.length);
});

test.each([
  [{}, '400d', '768Mi'],
  [{ size: '1.5Gi' }, '400d', '1152Mi'],
  [{ size: '10G', maxAge: '36h' }, '36h', '7152Mi'],
  [{ size: '1M' }, '400d', '732Ki'],
  [{ maxSize: '100M' }, '400d', '100M'],
  [{ maxSize: 'none', maxAge: 'none' }, 'none', 'none'],
])('the journal %j is kept to %s and %s', async (journal, age, size) => {
  const [{ args }] = podOf((await render({ journal }, 'Deployment'))[0]).containers;
  expect(args).toEqual(expect.arrayContaining([`--journal-max-age=${age}`, `--journal-max-size=${size}`]));
});

test('the values of an earlier release, as --reuse-values gives them, still render', async () => {
  const earlier = { viewer: null, traps: null, journal: { maxAge: null, maxSize: null } };
  const [{ args }] = podOf((await render(earlier, 'Deployment'))[0]).containers;
  expect(args.filter((arg) => /journal-|trap/.test(arg))).toEqual(['--journal-max-size=768Mi']);
});

test("traps reach every shard's pods over UDP with the sender's address, and only if asked for", async () => {
  const [metrics, { spec }] = await render(EVERYTHING, 'Service');
  expect([spec.externalTrafficPolicy, spec.ports]).toMatchObject(['Local', [{ protocol: 'UDP', port: 162 }]]);
  for (const deployment of await render(EVERYTHING, 'Deployment')) {
    const {
      containers: [{ args, ports }],
      volumes,
    } = podOf(deployment);
    const port = ports.find(({ name }) => name === spec.ports[0].targetPort);
    expect(deployment.spec.template.metadata.labels).toMatchObject(spec.selector);
    expect([port.protocol, volumes.at(-1).secret.secretName]).toEqual(['UDP', 'snmp']);
    expect(args).toEqual(
      expect.arrayContaining([
        `--trap-listen=:${port.containerPort}`,
        `--trap-peers=${metrics.metadata.name}.acms.svc`,
      ]),
    );
  }
  expect(metrics.spec).toMatchObject({ clusterIP: 'None', publishNotReadyAddresses: true });
  expect(await render({}, 'Service')).toHaveLength(1);
});

test("the viewer is left out unless asked for, takes only flags that serve has, and is behind none of the operator's Services", async () => {
  expect(await render({}, 'Deployment', 'acms-viewer')).toEqual([]);
  const [[viewer], [service]] = [
    await render(EVERYTHING, 'Deployment', 'acms-viewer'),
    await render(EVERYTHING, 'Service', 'acms-viewer'),
  ];
  const { labels } = viewer.spec.template.metadata;
  expect(labels).toMatchObject(service.spec.selector);
  for (const { spec } of await render(EVERYTHING, 'Service')) expect(labels).not.toMatchObject(spec.selector);

  const [{ args, readinessProbe }] = podOf(viewer).containers;
  expect([args, readinessProbe.httpGet.scheme]).toEqual([
    expect.arrayContaining(['--all-namespaces', '--allow-host=acms.example.com']),
    'HTTPS',
  ]);
  const { stdout: help } = await acmsctl(['serve', '--help']);
  for (const arg of args.slice(1)) expect(help).toContain(`${arg.split('=')[0]} `);
});

describe('monitoring', () => {
  test('is left out unless asked for', async () => {
    expect([...(await render({}, 'ServiceMonitor')), ...(await render({}, 'PrometheusRule'))]).toEqual([]);
  });

  test("scrapes the port of every shard's pods", async () => {
    const [[monitor], [service]] = [
      await render(EVERYTHING, 'ServiceMonitor'),
      await render(EVERYTHING, 'Service'),
    ];
    expect(service.metadata.labels).toMatchObject(monitor.spec.selector.matchLabels);
    expect(service.spec.ports[0].name).toBe(monitor.spec.endpoints[0].port);
    for (const deployment of await render(EVERYTHING, 'Deployment')) {
      expect(deployment.spec.template.metadata.labels).toMatchObject(service.spec.selector);
      expect(podOf(deployment).containers[0].ports[0].name).toBe(service.spec.ports[0].targetPort);
    }
  });

  test('misses a leader in each shard separately', async () => {
    const [{ spec }] = await render(EVERYTHING, 'PrometheusRule');
    const rules = spec.groups[0].rules.filter(({ alert }) => alert === 'AcmsOperatorHasNoLeader');
    expect(rules.map(({ expr }) => /shard="(.*)"/.exec(expr)[1])).toEqual(Object.keys(SHARDS));
  });
});
