import { expect, test } from 'vitest';
import { startPrometheus } from '../support/prometheus.js';
import { ruleFile, targetLabels } from './alert-rules.js';
import { run } from './harness/index.js';
import { eventually, secretOf, useCluster } from './site.js';

const openSite = useCluster();

const config = (name, spec) => ({
  apiVersion: 'acmsoperator.io/v1alpha1',
  kind: 'AcmsConfig',
  metadata: { name },
  spec: { nodeSelector: {}, ...spec },
});

/** Scrapes one pod, with the labels that the ServiceMonitor would give it. */
async function scrape(operator, namespace, rules) {
  const targets = [new URL((await operator.fetch('/healthz')).url).host];
  const labels = { ...targetLabels(namespace), pod: operator.podName };
  return startPrometheus({ job_name: 'operator', static_configs: [{ targets, labels }] }, rules);
}

test("Prometheus scrapes the operator, and the chart's rules see refused credentials and a leader without rights", async () => {
  const site = await openSite(1, { fleet: {}, operator: { resync: '1s', watchTimeout: '2s' } });
  await site.apply(config('base', { parameters: { max_logins: 33 } }));
  const operator = await site.start();
  const rules = await ruleFile(site.namespace);
  const ask = await scrape(operator, site.namespace, rules);
  // The rules wait for minutes before they fire, so here an alert counts once it is pending.
  const active = async () =>
    (await ask('alerts')).alerts.map(({ labels }) =>
      [labels.alertname, labels.reason].filter(Boolean).join(' '),
    );
  const scraped = async (name) => (await ask(`query?query=${name}`)).result.length > 0;

  await eventually(async () =>
    expect([await scraped('acms_operator_node_read_age_seconds'), await active()]).toEqual([true, []]),
  );

  await site.apply({ ...secretOf({ password: 'wrong' }), metadata: { name: 'wrong' } });
  const useSecret = (name) =>
    site.kubectl(
      'patch',
      'acmsnode',
      'node1',
      '--type=merge',
      '-p',
      JSON.stringify({ spec: { ssh: { secretRef: { name } } } }),
    );
  await useSecret('wrong');
  await eventually(async () =>
    expect(await active()).toEqual(
      expect.arrayContaining(['AcmsNodesStalled CredentialsRefused', 'AcmsConfigStalled CredentialsRefused']),
    ),
  );

  // By now every metric that a rule names has a series.
  for (const name of new Set(JSON.stringify(rules).match(/acms_operator_\w+/g)))
    expect(await scraped(name), name).toBe(true);
  await run('promtool', ['check', 'metrics'], { input: await (await operator.fetch('/metrics')).text() });

  await useSecret('acms-ssh');
  await eventually(async () => expect(await active()).toEqual([]));

  await site.kubectl('delete', 'rolebinding', 'acms-operator');
  await eventually(async () => expect(await active()).toContain('AcmsNodeReadsUnknown'));
  await eventually(async () => expect(await active()).toContain('AcmsNodeReadsStale'));
  const { groups } = await ask('rules');
  expect(groups[0].rules.map(({ health }) => health)).toEqual(rules.groups[0].rules.map(() => 'ok'));
}, 400_000);
