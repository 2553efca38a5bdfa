import { loadAll } from 'js-yaml';
import { CHART, run, toolPath } from './harness/index.js';

/** The labels that the ServiceMonitor gives every series of a release in `namespace`. */
export const targetLabels = (namespace) => ({ namespace, service: 'acms-operator-metrics' });

/** The chart's PrometheusRule, whose spec is a rule file. */
export async function ruleFile(namespace, values = {}) {
  const input = JSON.stringify({
    serviceMonitor: { enabled: true },
    ...values,
    alerts: { enabled: true, ...values.alerts },
  });
  const args = [
    'template',
    'acms-operator',
    CHART,
    '-n',
    namespace,
    '-s',
    'templates/alerts.yaml',
    '-f',
    '-',
  ];
  return loadAll(await run(toolPath('helm'), args, { input }))[0].spec;
}
