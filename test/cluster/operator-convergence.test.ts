import { describe, expect, it } from 'vitest';
import { configOf, logins, loginsOn, READY, reconciling, stalled, writesTo } from '../operator/manifests.js';
import { acmsctl } from '../support/cli.js';
import { eventually, metric, morePasses, secretOf, useCluster } from './site.js';

const openSite = useCluster();

const baseline = configOf('baseline', {
  interfaces: { snmp: 'enabled' },
  parameters: { max_logins: 30, security_audit_level: 'warn,error,fatal' },
  collections: [{ entity: 'exc', name: 'orders', class: 'runtime', state: 'enabled' }],
  traps: [{ entity: 'acc', parameter: 'exists', min: 1, severity: 'fatal' }],
  errorFilters: [{ code: '%X298' }],
  system: { tsc: { max_logins: 200 } },
});

describe('the operator', () => {
  it('converges both layers of a fleet, and then writes nothing but its Lease', async () => {
    const site = await openSite(3, { fleet: {}, operator: { resync: '1s' } });
    const operator = await site.start();
    await site.apply(baseline);
    await site.kubectl('wait', '--for=condition=Ready', 'acmsconfig/baseline', '--timeout=90s');

    for (const node of site.nodes) expect([loginsOn(node), loginsOn(node, 'stored')]).toEqual([30, 30]);
    expect((await site.config('baseline')).status).toMatchObject({ selected: 3, inSync: 3, pending: 0 });
    const node = await site.node('node1');
    expect(node.status).toMatchObject({ reachable: true, layers: { active: 'InSync', stored: 'InSync' } });
    expect(await site.report('node1')).toMatchObject({
      metadata: { ownerReferences: [{ kind: 'AcmsNode', uid: node.metadata.uid }] },
      report: { state: 'InSync' },
    });
    await eventually(async () => expect(await site.events('Applied')).toHaveLength(3));

    await morePasses(operator, 3);
    const atRest = async () => ({
      api: (await site.apiWrites()).filter(({ resource }) => resource !== 'leases').length,
      nodes: site.nodes.flatMap(writesTo).length,
      objects: JSON.parse(await site.everything()).map(({ items }) => items),
    });
    const before = await atRest();
    await morePasses(operator, 9);
    expect(await atRest()).toEqual(before);
    expect(await site.forbidden()).toEqual([]);
    expect(await metric(operator, 'writes_total')).toBe(before.nodes);
    expect(await metric(operator, 'nodes{state="InSync"}')).toBe(3);
    expect(operator.logs().filter(({ level }) => level !== 'info')).toEqual([]);
  });

  it('repairs drift, and keeps a record that acmsctl can show', async () => {
    const site = await openSite(1, { fleet: {}, operator: { resync: '1s' } });
    const [node] = site.nodes;
    await site.apply(
      logins(30, { scope: 'both' }),
      configOf('orders', { applications: [{ name: 'ORDERS', settings: { max_tasks: 77 } }] }),
    );
    await site.start();
    await site.configIs('baseline', READY);

    node.node.byHand.stored.setParameters({ max_logins: 21 });
    await eventually(async () =>
      expect((await site.report('node1')).report.corrections[0]).toMatchObject({
        layer: 'stored',
        key: 'max_logins',
        from: '21',
        to: '30',
        source: 'baseline',
      }),
    );
    expect(loginsOn(node, 'stored')).toBe(30);
    await eventually(async () =>
      expect((await site.events('DriftCorrected'))[0].message).toContain('21 -> 30'),
    );

    const maxTasks = () => Number(node.node.snapshot()['active/applications/ORDERS/max_tasks']);
    node.node.restart({ application: 'ORDERS' });
    expect(maxTasks()).not.toBe(77);
    await eventually(() => expect(maxTasks()).toBe(77));

    await site.kubectl('delete', 'acmsdriftreport', 'node1');
    await eventually(() => site.report('node1'));
    const input = await site.kubectl('get', 'acmsdriftreports', '-o', 'json');
    expect(await acmsctl(['drift', '--from', '-'], { input })).toMatchObject({ status: 0, stderr: '' });
  });

  it('only reports in audit mode, and says what awaits a restart', async () => {
    const site = await openSite(1, { fleet: {} });
    const [node] = site.nodes;
    const spec = { parameters: { max_logins: 30, total_entity_slots: 40 } };
    await site.apply(configOf('baseline', { ...spec, mode: 'audit' }));
    await site.start();
    expect(await site.configIs('baseline', 'Ready=False/Drifted')).toMatchObject({ drifted: 1, inSync: 0 });
    expect((await site.report('node1')).report.findings).toContainEqual(
      expect.objectContaining({
        type: 'Changed',
        layer: 'active',
        key: 'max_logins',
        desired: '30',
        actual: '20',
      }),
    );
    expect(writesTo(node)).toEqual([]);

    await site.apply(configOf('baseline', spec));
    await site.configIs('baseline', 'Ready=True/PendingRestart');
    expect((await site.node('node1')).status.pendingRestart).toEqual(['ACMS']);
    await node.restart('manager');
    await site.pass('node1');
    await site.configIs('baseline', READY);
  });

  it('writes nothing while two configs conflict or one is invalid, and says why', async () => {
    const site = await openSite(1);
    const [node] = site.nodes;
    await site.apply(logins(30), logins(40, {}, 'rival'));
    await site.start();
    for (const name of ['baseline', 'rival']) {
      const { conditions } = await site.configIs(name, stalled('Conflict'));
      expect(conditions[0].message).toMatch(/baseline.*rival|rival.*baseline/s);
    }

    await site.apply(configOf('rival', { traps: [{ entity: 'acc', parameter: 'exists', min: 4 }] }));
    await site.configIs('rival', stalled('Invalid'));
    await site.nodeIs('node1', stalled('InvalidConfig'));
    expect((await site.report('node1')).report.state).toBe('Unknown');
    expect(writesTo(node)).toEqual([]);

    await site.apply(logins(40, { priority: 1 }, 'rival'));
    await site.configIs('rival', READY);
    await site.kubectl('delete', 'acmsconfig', 'rival');
    await eventually(() => expect(loginsOn(node)).toBe(30));
  });

  it('is not held up by a dead node, leaves a suspended one alone, and lets either be deleted at once', async () => {
    const site = await openSite(3, { operator: { timeout: '2s' } });
    const [live, dead, suspended] = site.nodes;
    dead.silent = true;
    let calls = 0;
    suspended.onCall = () => void calls++;
    await site.apply(logins(30), {
      ...suspended.manifest,
      spec: { ...suspended.manifest.spec, suspend: true },
    });
    await site.start();

    const status = await site.configIs('baseline', reconciling('NodesFailed'));
    expect(status).toMatchObject({ selected: 3, inSync: 1, failed: 1, suspended: 1 });
    expect(await site.nodeIs('node2', reconciling('Unreachable'))).toMatchObject({
      reachable: false,
      state: 'Unknown',
    });
    await site.nodeIs('node3', 'Ready=False/Suspended');
    expect([loginsOn(live), calls]).toEqual([30, 0]);

    await site.kubectl('delete', 'acmsnode', 'node2', '--timeout=30s');
    await site.apply(suspended.manifest);
    await eventually(async () =>
      expect((await site.config('baseline')).status).toMatchObject({ selected: 2, inSync: 2 }),
    );
    expect(loginsOn(suspended)).toBe(30);
  });

  it("keeps each config to its own namespace's nodes when it watches them all", async () => {
    const own = await openSite(1, { values: { watch: { allNamespaces: true } } });
    const other = await openSite(1, { fleet: {} });
    await own.apply(logins(30));
    await other.apply(logins(40, { scope: 'stored' }));
    await own.start();
    for (const site of [own, other]) expect((await site.configIs('baseline', READY)).selected).toBe(1);
    const layers = ({ nodes: [node] }) => [loginsOn(node), loginsOn(node, 'stored')];
    expect([...layers(own), ...layers(other)]).toEqual([30, 20, 20, 40]);
  });

  it('takes up a rotated Secret without a restart, and shows no password that a node echoes', async () => {
    const site = await openSite(1, {
      fleet: { activeVia: 'ssh', ssh: { quirks: { echoPassword: true } } },
      operator: { logLevel: 'debug' },
    });
    const [node] = site.nodes;
    const { spec } = node.manifest;
    const { password } = site.fleet.secret;
    await site.apply(
      secretOf({ password, 'acmsmgr-password': 'OUTDATED_HUNTER2' }),
      { ...node.manifest, spec: { ...spec, ssh: { ...spec.ssh, acmsmgr: { access: 'login' } } } },
      logins(30),
    );
    const operator = await site.start();
    await eventually(async () =>
      expect(JSON.stringify((await site.node('node1')).status)).toContain('PWDFAIL'),
    );
    await site.configIs('baseline', stalled('CredentialsRefused'));
    expect((await site.everything()) + operator.output()).not.toMatch(new RegExp(`HUNTER2|${password}`, 'i'));

    await site.apply(secretOf({ password, 'acmsmgr-password': password }));
    await site.configIs('baseline', READY);
    expect(loginsOn(node)).toBe(30);
    expect((await site.everything()) + operator.output()).not.toContain(password);
  });
});
