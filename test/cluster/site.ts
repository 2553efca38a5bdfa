import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, expect, onTestFailed, onTestFinished, vi } from 'vitest';
import { HttpApi } from '../../src/operator/kube/http-api.js';
import { findApiServer } from '../../src/operator/kube/kubeconfig.js';
import { CONFIGS, EVENTS, LEASES, NODES, pathOf, REPORTS } from '../../src/operator/kube/objects.js';
import { RECONCILE_ANNOTATION } from '../../src/operator/resources/names.js';
import { systemClock } from '../../src/runtime/clock.js';
import { conditionsOf } from '../operator/manifests.js';
import { startNodes } from '../support/fleet.js';
import { installChart, startCluster } from './harness/index.js';

export const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 100 });

export const secretOf = (stringData) => ({
  apiVersion: 'v1',
  kind: 'Secret',
  metadata: { name: 'acms-ssh' },
  stringData,
});

/**
 * Starts one cluster for the file. The result opens a site in it for one test: a namespace with the chart
 * installed and simulated nodes applied. No operator runs until the test starts one.
 */
export function useCluster() {
  let cluster, server;
  beforeAll(async () => {
    cluster = await startCluster();
    server = findApiServer(cluster.kubeconfig, systemClock);
  });
  afterAll(async () => {
    server?.close();
    await cluster?.stop();
  });
  return (count, options = {}) => {
    const api = new HttpApi({ server, clock: systemClock, timeoutMs: 30_000, onAnswer() {} });
    return openSite(cluster, api, count, options);
  };
}

async function openSite(
  cluster,
  api,
  count,
  { fleet: fleetOptions = { ssh: false }, operator = {}, values = {} },
) {
  const namespace = `site-${randomUUID().slice(0, 8)}`;
  const fleet = await startNodes(count, fleetOptions);
  const release = await installChart(cluster, {
    namespace,
    values: { ...values, operator: { retryDelay: '250ms', ...operator } },
  });
  onTestFinished(async () => {
    await release.stopOperators();
    // Their ports are about to close, and a later operator may watch every namespace.
    await cluster.kubectl(['delete', 'acmsnodes', '--all', '--wait=false', '-n', namespace]);
  });
  const started = [];
  onTestFailed(() => started.forEach((process) => console.error(process.output().slice(-5000))));

  const get = (resource, name) =>
    api.send({ method: 'GET', path: pathOf(resource, namespace, name) }, new AbortController().signal);
  const reaches = (resource) => (name, conditions) =>
    eventually(async () => {
      const object = await get(resource, name);
      expect(conditionsOf(object), JSON.stringify(object.status)).toBe(conditions);
      return object.status;
    });
  const kubectl = (...args) => cluster.kubectl([...args, '-n', namespace]);
  const site = {
    cluster,
    namespace,
    fleet,
    nodes: fleet.nodes,
    kubectl,
    apply: (...objects) => cluster.apply(objects, namespace),
    node: (name) => get(NODES, name),
    config: (name) => get(CONFIGS, name),
    report: (name) => get(REPORTS, name),
    lease: (name) => get(LEASES, name),
    events: async (reason) => (await get(EVENTS)).items.filter((event) => event.reason === reason),
    /** These wait for the conditions, and give the status that has them. */
    nodeIs: reaches(NODES),
    configIs: reaches(CONFIGS),
    everything: async () =>
      JSON.stringify(await Promise.all([NODES, CONFIGS, REPORTS, EVENTS].map((kind) => get(kind)))),
    apiWrites: async () => (await cluster.writes()).filter((write) => write.namespace === namespace),
    forbidden: async () =>
      (await cluster.requests()).filter(({ user, status }) => user.includes(namespace) && status === 403),
    async start(options) {
      const process = await release.startOperator(options);
      started.push(process);
      return process;
    },
    /** Asks for a pass, and waits until it has ended. */
    async pass(name) {
      const token = randomUUID();
      await kubectl('annotate', '--overwrite', 'acmsnode', name, `${RECONCILE_ANNOTATION}=${token}`);
      await eventually(async () => expect((await site.node(name)).status.lastHandledReconcileAt).toBe(token));
    },
  };
  await site.apply(
    ...(fleet.secret ? [secretOf(fleet.secret)] : []),
    ...fleet.nodes.map(({ manifest }) => manifest),
  );
  return site;
}

/** The sum of the samples whose name and labels begin with `prefix`. */
export async function metric(operator, prefix) {
  const lines = (await (await operator.fetch('/metrics')).text()).split('\n');
  const samples = lines.filter((line) => line.startsWith(`acms_operator_${prefix}`));
  return samples.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
}

/** Waits until the operator has made `count` more passes: the way to see that something does not happen. */
export async function morePasses(operator, count) {
  const before = await metric(operator, 'passes_total');
  await eventually(async () =>
    expect(await metric(operator, 'passes_total')).toBeGreaterThanOrEqual(before + count),
  );
}
