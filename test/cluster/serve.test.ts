import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { client } from '../serve/site.js';
import { configDocument } from '../support/engine.js';
import { startDaemon } from './harness/index.js';
import { eventually, useCluster } from './site.js';

const openSite = useCluster();

test("serve follows the operator's reports under the auditor's role, and only reads", async () => {
  const values = { rbac: { auditors: [{ kind: 'Group', name: 'system:serviceaccounts:auditing' }] } };
  const site = await openSite(2, { values, operator: { resync: '2s' } });
  const { cluster, namespace } = site;
  await cluster.kubectl(['create', 'namespace', 'auditing']);
  await cluster.kubectl(['create', 'serviceaccount', 'viewer', '-n', 'auditing']);
  await site.apply(configDocument({ mode: 'audit', scope: 'active', parameters: { max_logins: 20 } }));
  const serve = await startDaemon(process.execPath, [
    ...[
      await cluster.cli(),
      'serve',
      '--listen=127.0.0.1:0',
      `--history=${join(cluster.folder, 'history.json')}`,
    ],
    ...[`--kubeconfig=${await cluster.kubeconfigFor('viewer', 'auditing')}`, `--namespace=${namespace}`],
  ]);
  onTestFinished(() => serve.stop('SIGKILL'));
  await serve.until(async () => serve.output().includes('ready:'));
  const served = client(/http:\S+/.exec(serve.output())[0]);
  const reaches = (states) => eventually(async () => expect(await served.states()).toEqual(states));

  await reaches({ node1: 'Unknown', node2: 'Unknown' });
  const operator = await site.start();
  await reaches({ node1: 'InSync', node2: 'InSync' });
  site.nodes[1].node.byHand.active.setParameters({ max_logins: 25 });
  await reaches({ node1: 'InSync', node2: 'Drifted' });
  expect(await served.text(`nodes/${namespace}/node2`)).toMatch(/First seen"><time.*is 25, declared 20/s);
  expect(await served.text('metrics')).toMatch(/^acms_node_drift_findings\{.*node="node2".*\} 1$/m);
  await site.kubectl('delete', 'acmsnode', 'node2');
  await site.kubectl('delete', 'acmsdriftreport', 'node2', '--ignore-not-found');
  await reaches({ node1: 'InSync' });

  await operator.stop('SIGKILL');
  await reaches({ node1: 'Unknown' });
  expect(await serve.stop()).toBe(0);
  const requests = (await cluster.requests()).filter(({ user }) => user.endsWith(':auditing:viewer'));
  expect(requests.filter(({ status }) => status === 403)).toEqual([]);
  expect([...new Set(requests.map(({ verb, resource }) => `${verb} ${resource}`))].sort()).toEqual([
    'get leases',
    'list acmsdriftreports',
    'list acmsnodes',
    'watch acmsdriftreports',
    'watch acmsnodes',
  ]);
}, 400_000);
