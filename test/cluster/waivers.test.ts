import { expect, test } from 'vitest';
import { logins, loginsOn, READY, stalled, waiverOf } from '../operator/manifests.js';
import { eventually, useCluster } from './site.js';

const openSite = useCluster();
const WAIVER = waiverOf('inc', '2099-01-01T00:00:00Z');

test('an operator starts without the CRD or the right, writes nothing while it is blind, and then obeys those on call', async () => {
  const site = await openSite(1, { values: { rbac: { onCall: [{ kind: 'User', name: 'pat' }] } } });
  const { cluster, namespace, kubectl, nodes } = site;
  const { rules } = JSON.parse(await kubectl('get', 'role', 'acms-operator', '-o', 'json'));
  const grant = (given) =>
    kubectl('patch', 'role', 'acms-operator', '--type=merge', '-p', JSON.stringify({ rules: given }));
  await grant(
    rules.map((rule) => ({
      ...rule,
      resources: rule.resources.filter((name) => !name.startsWith('acmswaivers')),
    })),
  );
  await cluster.kubectl(['delete', 'crd', 'acmswaivers.acmsoperator.io']);
  await site.apply(logins(30));
  await site.start();
  await site.configIs('baseline', READY);

  await cluster.kubectl(['apply', '-f', 'crds/acmswaivers.yaml']);
  const asPat = (args, input) =>
    cluster.kubectl([...args, '--as=pat', '-n', namespace], { input: JSON.stringify(input) });
  await eventually(() => asPat(['apply', '--server-side', '-f', '-'], WAIVER));
  await expect(asPat(['create', '-f', '-'], logins(5, {}, 'mine'))).rejects.toThrow('forbidden');
  await expect(
    asPat(['create', '-f', '-'], waiverOf('slip', WAIVER.spec.expires, { expire: 'x' })),
  ).rejects.toThrow('not a known field');
  nodes[0].node.byHand.active.setParameters({ max_logins: 7 });
  await site.pass('node1');
  await site.nodeIs('node1', stalled('WaiversUnreadable'));

  await grant(rules);
  await site.configIs('baseline', 'Ready=True/Waived');
  expect(loginsOn(nodes[0])).toBe(7);
  expect((await site.report('node1')).report.findings).toMatchObject([{ waiver: { name: 'inc' } }]);
  await eventually(async () =>
    expect(await kubectl('get', 'awaiver')).toMatch(/inc +Active +1 +2099-01-01T00:00:00Z +INC-4711/),
  );

  await kubectl('delete', 'awaiver', 'inc', '--as=pat');
  await site.configIs('baseline', READY);
  await site.apply(
    logins(31, {
      rollout: { canary: 1, soak: '1h' },
      windows: [{ kind: 'deny', from: WAIVER.spec.expires }],
    }),
  );
  await site.configIs('baseline', 'Ready=False/Soaking Reconciling=True/Soaking');
  expect((await site.node('node1')).status).toMatchObject({
    trials: [{ written: [{ write: { before: { max_logins: '30' } } }] }],
    selection: { scheduled: [{ windows: [{ kind: 'deny' }] }] },
  });
});
