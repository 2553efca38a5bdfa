/** What kube-controller-manager deletes, while the operator runs. */
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { conditionsOf, logins, loginsOn, READY, writesTo } from '../operator/manifests.js';
import { startNodes } from '../support/fleet.js';
import { installChart, startCluster } from './harness/index.js';
import { eventually, metric, morePasses } from './site.js';

let cluster, release;
beforeAll(async () => {
  cluster = await startCluster();
  const values = { watch: { allNamespaces: true }, operator: { retryDelay: '250ms' } };
  release = await installChart(cluster, { namespace: 'operator', values });
  await cluster.startControllers();
});
afterAll(() => cluster?.stop());

const names = async (kind, namespace) =>
  (await cluster.get(kind, '-n', namespace)).items.map(({ metadata }) => metadata.name);

/** Three nodes that have what the configs ask for. */
async function converged(namespace, configs) {
  const { nodes } = await startNodes(3, { ssh: false });
  await cluster.kubectl(['create', 'namespace', namespace]);
  await cluster.apply([...configs, ...nodes.map(({ manifest }) => manifest)], namespace);
  const operator = await release.startOperator();
  onTestFinished(release.stopOperators);
  await eventually(async () => {
    expect((await cluster.get('acmsnodes', '-n', namespace)).items.map(conditionsOf)).toEqual([
      READY,
      READY,
      READY,
    ]);
    expect(await names('acmsdriftreports', namespace)).toHaveLength(3);
  });
  const sent = () => nodes.flatMap(writesTo).length;
  return { nodes, operator, sent };
}

it('a report goes with its node, in the background or the foreground, and is not made again', async () => {
  const { operator, sent } = await converged('collected', [logins(30)]);
  const before = sent();
  await cluster.kubectl(['delete', 'acmsnode', 'node1', '-n', 'collected']);
  await cluster.kubectl(['delete', 'acmsnode', 'node2', '--cascade=foreground', '-n', 'collected']);
  await eventually(async () => expect(await names('acmsdriftreports', 'collected')).toEqual(['node3']));

  const passed = morePasses(operator, 1);
  await eventually(() =>
    cluster.kubectl(['label', '--overwrite', 'acmsnode', 'node3', 'again=1', '-n', 'collected']),
  );
  await passed;
  expect([await names('acmsdriftreports', 'collected'), sent()]).toEqual([['node3'], before]);
  await cluster.kubectl(['delete', 'acmsnode', 'node3', '-n', 'collected']);
});

it('a namespace is deleted cleanly, with no write to a node and no hot loop', async () => {
  // They are deleted in order of name, so the one that loses outlives the one that wins.
  const between = Array.from({ length: 50 }, (_, n) =>
    logins(25, { nodeSelector: { matchLabels: { no: 'node' } } }, `m${n}`),
  );
  const { nodes, operator, sent } = await converged('doomed', [
    logins(40, { priority: 5 }, 'a-wins'),
    ...between,
    logins(30, {}, 'z-loses'),
  ]);
  const asked = async () =>
    (await cluster.requests()).filter(({ namespace }) => namespace === 'doomed').length;
  const before = { sent: sent(), asked: await asked(), passes: await metric(operator, 'passes_total') };

  await cluster.kubectl(['delete', 'namespace', 'doomed', '--timeout=150s']);

  expect(await names('acms', 'doomed')).toEqual([]);
  expect([nodes.map((node) => loginsOn(node)), sent()]).toEqual([[40, 40, 40], before.sent]);
  expect((await asked()) - before.asked).toBeLessThan(100);
  expect((await metric(operator, 'passes_total')) - before.passes).toBeLessThan(30);
  expect((await operator.fetch('/readyz')).status).toBe(200);
  expect(operator.logs().filter(({ level }) => level === 'error')).toEqual([]);
});

it('a config that goes first from a terminating namespace does not hand its nodes to one that is about to go', async () => {
  const { nodes, sent } = await converged('slow', [
    logins(40, { priority: 5 }, 'wins'),
    logins(30, {}, 'loses'),
  ]);
  const before = sent();
  // The namespace controller waits some seconds before it starts, and takes the kinds in no set order.
  await cluster.kubectl(['delete', 'namespace', 'slow', '--wait=false']);
  await cluster.kubectl(['delete', 'acmsconfig', 'wins', '--ignore-not-found', '-n', 'slow']);
  await cluster.kubectl(['wait', '--for=delete', 'namespace/slow', '--timeout=150s']);
  expect([nodes.map((node) => loginsOn(node)), sent()]).toEqual([[40, 40, 40], before]);
});

it('a config that is deleted from a live namespace does hand its nodes over', async () => {
  const { nodes } = await converged('live', [logins(40, { priority: 5 }, 'wins'), logins(30, {}, 'loses')]);
  await cluster.kubectl(['delete', 'acmsconfig', 'wins', '-n', 'live']);
  await eventually(() => expect(nodes.map((node) => loginsOn(node))).toEqual([30, 30, 30]));
});
