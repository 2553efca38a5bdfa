/** What a person types: kubectl and acmsctl, one straight after the other. */
import { describe, expect, it } from 'vitest';
import { COMMIT_ANNOTATION } from '../../src/operator/resources/names.js';
import { configOf, logins, loginsOn, READY, reconciling, stalled, writesTo } from '../operator/manifests.js';
import { acmsctl, scratch } from '../support/cli.js';
import { eventually, useCluster } from './site.js';

const openSite = useCluster();

const EVERY_SECTION = `
apiVersion: acmsoperator.io/v1alpha1
kind: AcmsConfig
metadata:
  name: baseline
spec:
  nodeSelector:
    matchLabels: { env: prod }
  priority: 0
  scope: both
  mode: enforce
  prune: [traps]
  interfaces: { rpc: enabled, snmp: enabled }
  parameters:
    max_logins: 30
    security_audit_level: F
  collections:
    - entity: exc
      name: ORDERS
      class: runtime
      state: enabled
      storage: { state: enabled, interval: 300, location: "DKA0:[ACMS]SNAP.DAT", begin: now, end: never }
  traps:
    - { entity: acc, name: "*", parameter: exists, min: 1, max: -1, severity: fatal }
    - { entity: qti, parameter: exists, absent: true }
  errorFilters:
    - name: ACMSACC-W-AUDSYSSTARTS
    - code: "%X298"
  system:
    tsc: { max_logins: 200, cp_slots: 8 }
  applications:
    - name: ORDERS
      settings: { max_tasks: 50 }
      servers: [{ name: READ_SERVER, settings: { minimum_instances: 2 } }]
`;

const waitForConfigs = (site) =>
  site.kubectl('wait', '--for=condition=Ready', 'acmsconfig', '--all', '--timeout=90s');
const deleteNodes = (site, ...names) => site.kubectl('delete', 'acmsnode', ...names);

describe('kubectl wait, straight after kubectl apply', () => {
  it.each(['nodes', 'configs'])('returns once the example fleet is converged, %s first', async (first) => {
    const site = await openSite(4, { fleet: {} });
    const { nodes: file, flags } = await site.fleet.write(scratch());
    await deleteNodes(site, '--all');
    await site.start();

    const paths = first === 'nodes' ? [file, 'examples/fleet'] : ['examples/fleet', file];
    await site.kubectl('apply', ...paths.flatMap((path) => ['-f', path]));
    await waitForConfigs(site);
    expect(await acmsctl(['plan', ...flags, '-f', 'examples/fleet'])).toMatchObject({ status: 0 });

    const shown = await site.kubectl('get', 'acms');
    expect(shown).toMatch(/baseline +True +PendingRestart +4 +4 +0 +0 +0 +enforce/);
    expect(shown).toMatch(/node1 +127\.0\.0\.1 +True +PendingRestart +PendingRestart +InSync/);
  });

  it('returns once a config with every kind of section is converged, and again after an override goes', async () => {
    const site = await openSite(1, { fleet: {}, operator: { settle: '3s' } });
    const { flags } = await site.fleet.write(scratch());
    await site.start();
    await site.cluster.kubectl(['apply', '--server-side', '-n', site.namespace, '-f', '-'], {
      input: EVERY_SECTION,
    });
    await site.apply(logins(40, { priority: 1 }, 'override'));
    await waitForConfigs(site);
    expect(loginsOn(site.nodes[0])).toBe(40);

    await site.kubectl('delete', 'acmsconfig', 'override');
    await eventually(async () =>
      expect((await site.config('baseline')).status.conditions[0].status).toBe('False'),
    );
    await waitForConfigs(site);
    expect(await acmsctl(['plan', ...flags, '-f', '-'], { input: EVERY_SECTION })).toMatchObject({
      status: 0,
    });
  });
});

describe('the output of acmsctl import', () => {
  it('is taken up by a running operator without one write', async () => {
    const site = await openSite(4, { fleet: {} });
    for (const [index, { node }] of site.nodes.entries()) {
      for (const layer of ['active', 'stored'])
        node.byHand[layer].setParameters({ max_logins: index ? 30 : 44 });
    }
    site.nodes[1].node.byHand.active.setParameters({ timer_interval: 3 });
    const { flags } = await site.fleet.write(scratch());
    const { stdout } = await acmsctl(['import', '--system', ...flags]);
    expect(stdout).toContain('acmsoperator.io/name');
    await site.start();
    await site.nodeIs('node1', 'Ready=True/NothingDeclared');

    await site.cluster.apply(stdout, site.namespace);
    await waitForConfigs(site);
    expect(site.nodes.flatMap(writesTo)).toEqual([]);
  });
});

describe('a rollout whose fleet changes under it', () => {
  it('gives a new node a wave of its own, and does not wait for one that is deleted', async () => {
    const site = await openSite(4, { operator: { timeout: '60s', leaseDuration: '2m' } });
    const [canary, deleted, last, added] = site.nodes;
    await deleteNodes(site, 'node4');
    await site.apply(logins(20));
    const operator = await site.start();
    await site.configIs('baseline', READY);

    // Frozen at the canary's write, the operator stays in its first wave.
    canary.onCall = ({ isWrite }) => void (isWrite && process.kill(operator.pid, 'SIGSTOP'));
    await site.apply(logins(30, { rollout: { canary: 1, batchSize: 1 } }));
    await eventually(() => expect(loginsOn(canary)).toBe(30));
    await site.apply(added.manifest);
    await deleteNodes(site, 'node2');
    process.kill(operator.pid, 'SIGCONT');

    expect(await site.configIs('baseline', READY)).toMatchObject({ selected: 3, rollout: { wave: 3 } });
    expect([canary, deleted, last, added].map((node) => loginsOn(node))).toEqual([30, 20, 30, 30]);
  });
});

describe('acmsctl drift --from', () => {
  it('renders what kubectl prints of nodes in every state, in every format', async () => {
    const site = await openSite(5);
    const [, , down, suspended, invalid] = site.nodes;
    const on = (name) => ({ nodeSelector: { matchLabels: { 'acmsoperator.io/name': name } } });
    down.node.stop('manager');
    await site.apply(
      { ...suspended.manifest, spec: { ...suspended.manifest.spec, suspend: true } },
      logins(30),
      logins(41, { ...on('node2'), priority: 1, mode: 'audit' }, 'audited'),
      configOf('broken', {
        ...on(invalid.manifest.metadata.name),
        traps: [{ entity: 'acc', parameter: 'exists', min: 4 }],
      }),
      ...[...'abcdef'].map((digit) =>
        configOf(digit, on('node1'), { annotations: { [COMMIT_ANNOTATION]: digit.repeat(40) } }),
      ),
    );
    await site.start();
    await site.nodeIs('node1', READY);
    await site.nodeIs('node2', 'Ready=False/Drifted');
    await site.nodeIs('node3', reconciling('Unreachable'));
    await site.nodeIs('node4', 'Ready=False/Suspended');
    await site.nodeIs('node5', stalled('InvalidConfig'));

    const render = async (format, ...get) =>
      acmsctl(['drift', '--from', '-', '-o', format], { input: await site.kubectl('get', 'adrift', ...get) });
    for (const format of ['text', 'json', 'yaml', 'markdown', 'html', 'junit', 'csv']) {
      const { status, stdout } = await render(format, '-o', 'json');
      expect(status, format).toBe(1);
      for (const text of ['node2', 'node3', 'node5', 'max_logins', 'broken'])
        expect(stdout, format).toContain(text);
    }
    expect(await render('text', 'node1', '-o', 'yaml')).toMatchObject({ status: 0, stderr: '' });
    expect(await render('text', 'node1', 'node2', '-o', 'yaml')).toMatchObject({ status: 2, stderr: '' });
  });
});
