import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loadAll } from 'js-yaml';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startNodes } from '../support/fleet.js';
import { argoHealth } from './argo-health.js';
import {
  CHART,
  freePort,
  installChart,
  repositoryRoot,
  startCluster,
  startDaemon,
  toolPath,
} from './harness/index.js';
import { eventually } from './site.js';

let cluster;
beforeAll(async () => (cluster = await startCluster()));
afterAll(() => cluster?.stop());

const example = (path) => loadAll(readFileSync(join(repositoryRoot, 'examples', path), 'utf8'));

test('try/run.sh converges simulated nodes on a bare cluster, and cleans up when stopped', async () => {
  const script = await startDaemon(join(repositoryRoot, 'examples/try/run.sh'), ['test'], {
    ACMSCTL: await cluster.cli(),
    KUBECONFIG: cluster.kubeconfig,
    KUBECACHEDIR: join(cluster.folder, 'kubectl'),
    PATH: `${dirname(toolPath('kubectl'))}:${process.env.PATH}`,
  });
  onTestFinished(() => script.stop());
  await script.until(async () => script.output().includes('The operator is running'));
  expect(script.output()).toMatch(/node3 +127\.0\.0\.1 +True/);

  // Resolves only once the simulator and the operator have let go of the script's output too.
  await script.stop();
  expect((await cluster.get('namespace', 'acms-try')).status.phase).toBe('Terminating');
});

test('Helm takes over the CRDs that were installed with kubectl', async () => {
  await cluster.kubectl(['apply', '-f', 'crds']);
  await cluster.helm([
    'install',
    'acms-operator',
    CHART,
    '-n',
    'acms',
    '--create-namespace',
    '--take-ownership',
  ]);
  const { metadata } = await cluster.get('crd', 'acmsnodes.acmsoperator.io');
  expect(metadata.annotations['meta.helm.sh/release-name']).toBe('acms-operator');
});

describe('the Flux and Argo CD examples', () => {
  const [, { spec: release }] = example('flux/operator.yaml');
  const [, { spec: kustomization }] = example('flux/fleet.yaml');
  const [operator, fleet] = example('argocd/applications.yaml').map(({ spec }) => spec.source);

  test.each([
    ['Flux', release.chart.spec.chart, release.values, release.valuesFrom[0].targetPath],
    ['Argo CD', operator.path, operator.helm.valuesObject, operator.helm.fileParameters[0].name],
  ])('%s gives the chart values that it takes', async (_, chart, values, idlValue) => {
    const input = JSON.stringify({ ...values, [idlValue]: 'const A = 1;' });
    expect(await cluster.helm(['template', chart, '-f', '-'], { input })).toContain('--idl=');
  });

  test('name an overlay of the example repository', () => {
    for (const { path } of [kustomization, fleet]) {
      expect(existsSync(join(repositoryRoot, 'examples/repository', path, 'kustomization.yaml'))).toBe(true);
    }
  });
});

describe("Argo CD's health check", () => {
  const healthOf = async (kind, name) => argoHealth(await cluster.get(kind, name, '-n', 'argo'));
  const becomes = (kind, name, health) =>
    eventually(async () => expect(await healthOf(kind, name)).toBe(health));

  test("follows the operator's own conditions", async () => {
    const release = await installChart(cluster, { namespace: 'argo' });
    onTestFinished(release.stopOperators);
    const [{ manifest }] = (await startNodes(1, { ssh: false })).nodes;
    const node = (spec) => cluster.apply([{ ...manifest, spec: { ...manifest.spec, ...spec } }], 'argo');
    const config = (spec) => {
      const whole = { nodeSelector: {}, scope: 'active', parameters: { max_logins: 31 }, ...spec };
      return cluster.apply(
        [{ ...manifest, kind: 'AcmsConfig', metadata: { name: 'a' }, spec: whole }],
        'argo',
      );
    };

    await node({});
    await config({ mode: 'audit' });
    expect(await healthOf('AcmsConfig', 'a')).toBe('Progressing');
    const operator = await release.startOperator();
    await becomes('AcmsConfig', 'a', 'Degraded');
    await config({});
    await becomes('AcmsConfig', 'a', 'Healthy');
    await node({ rpc: { port: await freePort() } });
    await becomes('AcmsNode', 'node1', 'Degraded');
    await becomes('AcmsConfig', 'a', 'Degraded');
    await node({ suspend: true });
    await becomes('AcmsNode', 'node1', 'Suspended');

    await operator.stop();
    await node({});
    expect(await healthOf('AcmsNode', 'node1')).toBe('Progressing');
  });
});
