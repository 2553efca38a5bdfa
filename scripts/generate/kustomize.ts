/** manifests/: the chart with its default values, for sites that install with kustomize. */
import { dump } from 'js-yaml';
import { run, toolPath } from '../../test/cluster/harness/tools.js';
import { crdFiles, GENERATED } from './crds.js';

const NAMESPACE = 'acms';

/** What would be untrue of objects that Helm does not manage. */
const HELM_TRACES = /^ *(# Source: |helm\.sh\/chart: |app\.kubernetes\.io\/managed-by: ).*\n/gm;

export async function files(): Promise<Record<string, string>> {
  // The CRDs come straight from their generator: the chart's copy may be about to change.
  const rendered = await run(toolPath('helm'), [
    ...['template', 'acms-operator', 'charts/acms-operator'],
    ...['--namespace', NAMESPACE, '--set', 'crds.install=false'],
  ]);
  const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
  const resources = {
    'namespace.yaml':
      GENERATED + dump({ apiVersion: 'v1', kind: 'Namespace', metadata: { name: NAMESPACE, labels } }),
    ...Object.fromEntries(Object.entries(crdFiles()).map(([name, text]) => [`crds/${name}`, text])),
    'operator.yaml': GENERATED + rendered.replace(HELM_TRACES, ''),
  };
  const kustomization = {
    apiVersion: 'kustomize.config.k8s.io/v1beta1',
    kind: 'Kustomization',
    resources: Object.keys(resources),
  };
  return Object.fromEntries(
    Object.entries({ ...resources, 'kustomization.yaml': GENERATED + dump(kustomization) }).map(
      ([name, text]) => [`manifests/${name}`, text],
    ),
  );
}
