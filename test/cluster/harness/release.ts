import { mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

import type { Cluster } from './cluster.js';
import { type OperatorOptions, type OperatorProcess, startOperator } from './operator.js';

export const CHART = 'charts/acms-operator';

export interface ReleaseOptions {
  /** Created if it is missing. */
  readonly namespace: string;
  readonly name?: string;
  readonly values?: object;
  /** More arguments for `helm upgrade --install`. */
  readonly args?: readonly string[];
  readonly chart?: string;
}

export interface Release {
  readonly name: string;
  readonly namespace: string;
  /** Runs one pod of the release. Call it twice for two replicas. */
  readonly startOperator: (options?: OperatorOptions) => Promise<OperatorProcess>;
  /** Kills every operator started through this release. */
  readonly stopOperators: () => Promise<void>;
}

/** Only one release in a cluster can own the CRDs. */
async function mayOwnCrds(cluster: Cluster, name: string, namespace: string): Promise<boolean> {
  const annotation = (key: string): string => `{.metadata.annotations.meta\\.helm\\.sh/${key}}`;
  const owner = await cluster.kubectl([
    ...['get', 'crd', 'acmsnodes.acmsoperator.io', '--ignore-not-found'],
    `--output=jsonpath=${annotation('release-namespace')}/${annotation('release-name')}`,
  ]);
  return owner === '' || owner === `${namespace}/${name}`;
}

export async function crdsEstablished(cluster: Cluster): Promise<void> {
  await cluster.kubectl(['wait', '--for=condition=Established', 'crd', '--all', '--timeout=120s']);
}

/** Installs or upgrades the chart with helm. */
export async function installChart(cluster: Cluster, options: ReleaseOptions): Promise<Release> {
  const { namespace, name = 'acms-operator', chart = CHART, args = [] } = options;
  const values = { crds: { install: await mayOwnCrds(cluster, name, namespace) }, ...options.values };
  const valuesFile = join(await mkdtemp(join(cluster.folder, 'values-')), 'values.json');
  await writeFile(valuesFile, JSON.stringify(values));
  await cluster.helm([
    ...['upgrade', '--install', name, chart],
    ...['--namespace', namespace, '--create-namespace', '--values', valuesFile, ...args],
  ]);
  await crdsEstablished(cluster);

  const operators: OperatorProcess[] = [];
  return {
    name,
    namespace,
    async startOperator(operatorOptions) {
      const operator = await startOperator(cluster, { name, namespace }, operatorOptions);
      operators.push(operator);
      return operator;
    },
    async stopOperators() {
      await Promise.all(operators.splice(0).map((operator) => operator.stop('SIGKILL')));
    },
  };
}
