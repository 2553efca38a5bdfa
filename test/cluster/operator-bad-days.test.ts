/** What goes wrong around the operator, where it matters that the API server is a real one. */
import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { RELEASE_ANNOTATION } from '../../src/operator/resources/names.js';
import { parseReports } from '../../src/report/drift/saved.js';
import { configOf, logins, loginsOn, READY, reconciling, stalled } from '../operator/manifests.js';
import { acmsctl } from '../support/cli.js';
import { eventually, metric, morePasses, secretOf, useCluster } from './site.js';

const openSite = useCluster();
const listing = (site) => site.kubectl('get', 'acmsdriftreports,leases', '-o', 'json');

describe("with the chart's rights", () => {
  it('a Secret that is missing, then wrong, then right costs one failed login, across a restart', async () => {
    const site = await openSite(3, { fleet: {}, operator: { resync: '1s' } });
    await site.kubectl('delete', 'secret', 'acms-ssh');
    await site.apply(logins(30, { scope: 'both' }));
    const first = await site.start();
    await site.nodeIs('node1', reconciling('Unreachable'));
    await site.apply(secretOf({ password: 'OUTDATED' }));
    for (const { node } of site.nodes) await site.nodeIs(node.name, stalled('CredentialsRefused'));
    await first.stop();
    await morePasses(await site.start(), 9);
    expect(site.nodes.reduce((sum, { terminal }) => sum + terminal.passwordsTried, 0)).toBe(1);

    await site.apply(secretOf(site.fleet.secret));
    await site.configIs('baseline', READY);
    expect(await site.forbidden()).toEqual([]);
  });

  it('drift that keeps returning is one Event, and the metrics pass promtool under their old names', async () => {
    const site = await openSite(1);
    await site.apply(logins(30));
    const operator = await site.start();
    await site.nodeIs('node1', READY);
    for (const value of [7, 8, 9]) {
      site.nodes[0].node.byHand.active.setParameters({ max_logins: value });
      await site.pass('node1');
    }
    await site.nodeIs('node1', `${READY} Flapping=True/DriftKeepsReturning`);
    await eventually(async () => expect(await site.events('DriftCorrected')).toMatchObject([{ count: 3 }]));

    const input = await (await operator.fetch('/metrics')).text();
    expect(input).toMatch(/^nodejs_active_handles_total \d/m);
    expect(execFileSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' })).toBe('');
  });

  it('a node that is made again over its old report takes it over, with its annotations', async () => {
    const site = await openSite(1);
    await site.apply(logins(30));
    await site.start();
    await site.nodeIs('node1', READY);
    await site.kubectl('annotate', 'acmsdriftreport', 'node1', 'ticket=INC-1');
    await site.kubectl('delete', 'acmsnode', 'node1');
    await site.apply(site.nodes[0].manifest);
    await site.nodeIs('node1', READY);
    const [{ metadata }, node] = [await site.report('node1'), await site.node('node1')];
    expect([metadata.ownerReferences[0].uid, metadata.annotations.ticket]).toEqual([
      node.metadata.uid,
      'INC-1',
    ]);
  });
});

it('a leader that has lost its RoleBinding shows it in its metrics, and its reports go stale', async () => {
  const site = await openSite(1, { operator: { resync: '1s' } });
  await site.apply(logins(30));
  const operator = await site.start({ args: ['--watch-timeout=2s', '--lease-duration=6s'] });
  await site.nodeIs('node1', READY);
  const { stdout, status } = await acmsctl(['drift', '--from', '-'], { input: await listing(site) });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/operator\s+confirmed\s+1\s+report/)]);

  await site.kubectl('delete', 'rolebinding', 'acms-operator');
  await eventually(async () => expect(await metric(operator, 'node_read_age_seconds')).toBeGreaterThan(5));
  expect([await metric(operator, 'leader'), await metric(operator, 'watching')]).toEqual([1, 0]);
  const [{ report, freshness }] = await parseReports(
    await listing(site),
    'list',
    new Date(Date.now() + 58_000),
  );
  expect([report.state, freshness.state]).toEqual(['Unknown', 'Stale']);
});

it('a config of 900 KB completes its rollout, and to delete it is held across a restart', async () => {
  const site = await openSite(2);
  // Its bulk is in the selector, which costs the API server and the nodes less time than rows do.
  const matchExpressions = ['site', 'room'].map((key) => ({
    key,
    operator: 'NotIn',
    values: Array.from({ length: 7000 }, (_, n) => `${key}-${n}`.padEnd(63, 'x')),
  }));
  const { spec } = logins(40, { priority: 1, rollout: { canary: 1 }, nodeSelector: { matchExpressions } });
  const input = JSON.stringify(configOf('large', spec));
  expect(input.length).toBeGreaterThan(900_000);
  await site.cluster.kubectl(['apply', '--server-side', '-n', site.namespace, '-f', '-'], { input });
  await site.apply(logins(30));
  const first = await site.start();
  await eventually(async () => expect((await site.config('large')).status.rollout?.phase).toBe('Complete'));
  await first.stop();

  await site.kubectl('delete', 'acmsconfig', 'large');
  await site.start();
  for (const name of ['node1', 'node2']) await site.nodeIs(name, stalled('Held'));
  await site.kubectl('annotate', 'acmsnode', 'node2', `${RELEASE_ANNOTATION}=1`);
  await site.nodeIs('node2', READY);
  expect(site.nodes.map((node) => loginsOn(node))).toEqual([40, 30]);
});
