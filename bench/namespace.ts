/** A fleet's resources on a real API server, and the least that recording a change in them can cost. */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { load } from 'js-yaml';
import pLimit from 'p-limit';
import { dataOf, listOf, valueAt } from '../src/data/parsed.js';
import { MAX_API_REQUESTS } from '../src/operator/context.js';
import type { ApiRequest } from '../src/operator/kube/api.js';
import {
  asList,
  asObject,
  CONFIGS,
  NODES,
  pathOf,
  REPORTS,
  type KubeObject,
  type Resource,
} from '../src/operator/kube/objects.js';
import { statusPatch } from '../src/operator/kube/status-patch.js';
import { SECRET_NAME } from '../src/simulator/manifest.js';
import { installChart, type Cluster, type Release } from '../test/cluster/harness/index.js';
import { bareClient, type Send } from './bare-client.js';
import type { Fleet } from './fleet.js';
import { timed, type Sample } from './sampling.js';

const POLL_MS = 50;
const READY_WITHIN_MS = 600_000;

export interface Namespace {
  readonly release: Release;
  /** With the rights of the chart's service account. */
  readonly send: Send;
  readonly list: (resource: Resource) => Promise<Map<string, KubeObject>>;
  /** Applies the fleet's config as it now stands, and waits until it says that every node is Ready. */
  readonly applyConfig: () => Promise<void>;
}

/** Installs the chart and the fleet's nodes. No operator runs yet. */
export async function openNamespace(
  cluster: Cluster,
  namespace: string,
  fleet: Fleet,
  values?: object,
): Promise<Namespace> {
  const { workspace } = fleet.site;
  const release = await installChart(cluster, { namespace, values });
  workspace.defer(release.stopOperators);
  const admin = await bareClient(cluster.kubeconfig, workspace);
  const get = async (path: string): Promise<unknown> => JSON.parse(await admin({ method: 'GET', path }));
  if (fleet.site.scope === 'both') {
    const secret = join(fleet.site.folder, 'secrets', SECRET_NAME);
    await cluster.kubectl([
      'create',
      'secret',
      'generic',
      SECRET_NAME,
      '-n',
      namespace,
      `--from-file=${secret}`,
    ]);
  }
  await pLimit(MAX_API_REQUESTS).map(fleet.documents, (text) =>
    admin({ method: 'POST', path: pathOf(NODES, namespace), body: load(text) }),
  );
  await admin({ method: 'POST', path: pathOf(CONFIGS, namespace), body: fleet.config });
  return {
    release,
    send: await bareClient(await cluster.kubeconfigFor(release.name, namespace), workspace),
    async list(resource) {
      const { items } = asList(await get(pathOf(resource, namespace)));
      return new Map(items.map(asObject).map((item) => [item.metadata.name, item]));
    },
    async applyConfig() {
      const path = pathOf(CONFIGS, namespace, String(valueAt(fleet.config, ['metadata', 'name'])));
      const body = [{ op: 'replace', path: '/spec', value: dataOf(fleet.config).spec }];
      await admin({ method: 'PATCH', path, body });
      const deadline = Date.now() + READY_WITHIN_MS;
      while (Date.now() < deadline) {
        await sleep(POLL_MS);
        const config = asObject(await get(path));
        if (isReady(config) && dataOf(config.status).inSync === fleet.size) return;
      }
      throw new Error(`the config was not Ready within ${READY_WITHIN_MS} ms`);
    },
  };
}

/**
 * Writes each node's status and report, as the operator left them in `site`, to the same node in `twin`,
 * which no operator watches. Only the writes are timed, as many at once as the operator sends.
 */
export async function bareWrites(site: Namespace, twin: Namespace): Promise<Sample> {
  const { namespace } = twin.release;
  const [nodes, reports] = [await site.list(NODES), await site.list(REPORTS)];
  const [copies, copiedReports] = [await twin.list(NODES), await twin.list(REPORTS)];
  const writes = [...copies].flatMap(([name, { metadata }]): ApiRequest[] => {
    const [node, report] = [nodes.get(name), reports.get(name)];
    if (!node || !report || !isReady(node)) throw new Error(`${name} is not Ready with a report`);
    const resourceVersion = copiedReports.get(name)?.metadata.resourceVersion;
    const { labels, ownerReferences } = report.metadata;
    return [
      {
        method: resourceVersion === undefined ? 'POST' : 'PUT',
        path: pathOf(REPORTS, namespace, resourceVersion && name),
        body: { ...report, metadata: { name, labels, ownerReferences, resourceVersion } },
      },
      statusPatch(NODES, metadata, dataOf(node.status), 'uid'),
    ];
  });
  return timed(() => pLimit(MAX_API_REQUESTS).map(writes, twin.send));
}

function isReady({ metadata, status }: KubeObject): boolean {
  return listOf(dataOf(status).conditions)
    .map(dataOf)
    .some(
      ({ type, status: holds, observedGeneration }) =>
        type === 'Ready' && holds === 'True' && observedGeneration === metadata.generation,
    );
}
