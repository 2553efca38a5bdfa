import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

import type {
  V1ConfigMap,
  V1Container,
  V1DeploymentList,
  V1PodSpec,
  V1Volume,
} from '@kubernetes/client-node';

import type { Cluster } from './cluster.js';
import { jsonParser } from './json.js';

/** As much of a pod as a local process can have: its container's settings, and folders for its volumes. */
export interface LocalPod {
  readonly serviceAccount: string;
  readonly container: V1Container;
  /** Replaces the container's mount paths in `text` with the folders that stand in for them. */
  readonly localize: (text: string) => string;
}

const parseDeployments = jsonParser<V1DeploymentList>({ type: 'object', required: ['items'] });
const parseConfigMap = jsonParser<V1ConfigMap>({ type: 'object', required: ['metadata'] });

async function podSpecOf(cluster: Cluster, namespace: string, selector: string): Promise<V1PodSpec> {
  const { items } = parseDeployments(
    await cluster.kubectl(['get', 'deployments', '-n', namespace, '-l', selector, '-o', 'json']),
  );
  const spec = items[0]?.spec?.template.spec;
  if (spec && items.length === 1) return spec;
  throw new Error(`${items.length} Deployments in ${namespace} match ${selector}; expected one`);
}

/** A claim's folder outlives the pod, as the claim does. */
async function provide(cluster: Cluster, namespace: string, pod: string, volume: V1Volume): Promise<string> {
  const claim = volume.persistentVolumeClaim?.claimName;
  const folder = join(cluster.folder, namespace, claim ?? join(pod, volume.name));
  await mkdir(folder, { recursive: true });
  const get = async (kind: string, name: string | undefined): Promise<V1ConfigMap> =>
    name === undefined
      ? {}
      : parseConfigMap(await cluster.kubectl(['get', kind, name, '-n', namespace, '-o', 'json']));
  const files = {
    ...(await get('configmap', volume.configMap?.name)).binaryData,
    ...(await get('secret', volume.secret?.secretName)).data,
  };
  for (const [key, bytes] of Object.entries(files)) await writeFile(join(folder, key), bytes, 'base64');
  return folder;
}

/** Does the kubelet's part for one pod, `name`, of the Deployment that `selector` picks. */
export async function preparePod(
  cluster: Cluster,
  { namespace, selector, name }: Record<'namespace' | 'selector' | 'name', string>,
): Promise<LocalPod> {
  const {
    containers,
    volumes = [],
    serviceAccountName = 'default',
  } = await podSpecOf(cluster, namespace, selector);
  const [container] = containers;
  if (!container) throw new Error('The Deployment has no container');

  const folders = new Map<string, string>();
  for (const mount of container.volumeMounts ?? []) {
    const volume = volumes.find((candidate) => candidate.name === mount.name);
    if (volume) folders.set(mount.mountPath, await provide(cluster, namespace, name, volume));
  }
  return {
    serviceAccount: serviceAccountName,
    container,
    localize: (text) => [...folders].reduce((local, [path, folder]) => local.replace(path, folder), text),
  };
}
