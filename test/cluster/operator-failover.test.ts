import { describe, expect, it } from 'vitest';
import { listRuns, readRun } from '../../src/history/reader.js';
import { RESUME_ANNOTATION } from '../../src/operator/resources/names.js';
import { differences } from '../../src/simulator/node/index.js';
import { logins, loginsOn, READY, reconciling, stalled, writesTo } from '../operator/manifests.js';
import { eventually, metric, morePasses, useCluster } from './site.js';

const openSite = useCluster();

const JOURNAL = '/var/lib/acms-operator/journal';
const shortLease = { leaseDuration: '6s' };
const traps = ['acc', 'qti', 'tsc'].map((entity) => ({ entity, parameter: 'exists', min: 1 }));
const leads = (operator) => eventually(async () => expect(await metric(operator, 'leader')).toBe(1));

async function journalled(operator) {
  const folder = operator.pathOf(JOURNAL);
  const runs = await Promise.all((await listRuns(folder)).map((id) => readRun(folder, id)));
  return runs.flatMap(({ entries }) => entries);
}

describe('leadership', () => {
  it('passes to the standby on SIGTERM, once the apply in flight has finished', async () => {
    const site = await openSite(1, { fleet: { ssh: false, latencyMs: 50 } });
    const [node] = site.nodes;
    const leader = await site.start();
    await leads(leader);
    const standby = await site.start();
    await standby.ready();
    expect(await metric(standby, 'leader')).toBe(0);

    node.onCall = ({ isWrite }) => void (isWrite && writesTo(node).length === 0 && leader.stop());
    await site.apply(logins(30, { traps }));
    expect(await leader.exited).toBe(0);
    expect((await journalled(leader)).map(({ outcome }) => outcome.status)).toEqual(Array(4).fill('done'));

    await site.apply(logins(31, { traps }));
    await site.configIs('baseline', READY);
    expect([loginsOn(node), await metric(standby, 'writes_total')]).toEqual([31, 1]);
  });

  it('survives a leader that is killed in the middle of an apply', async () => {
    const site = await openSite(1, { operator: shortLease });
    const [node] = site.nodes;
    const before = node.node.snapshot();
    const leader = await site.start();
    await leads(leader);
    const standby = await site.start();

    node.onCall = ({ isWrite }) => {
      if (!isWrite || writesTo(node).length !== 1) return undefined;
      void leader.stop('SIGKILL');
      return 'lost';
    };
    await site.apply(logins(30, { traps }));
    await site.configIs('baseline', READY);

    const [first, second] = [await journalled(leader), await journalled(standby)];
    expect([first.length, second.length, writesTo(node).length]).toEqual([2, 2, 4]);
    expect(first[1].outcome?.status).not.toBe('done');
    const declared = /^active\/(parameters\/max_logins|traps\/(acc|qti|tsc)\/)/;
    expect(differences(before, node.node.snapshot()).filter(({ path }) => !declared.test(path))).toEqual([]);
    expect(loginsOn(node)).toBe(30);
  });

  it('keeps a leader that was frozen past its Lease from finishing its apply', async () => {
    const site = await openSite(1, { operator: { ...shortLease, timeout: '60s' } });
    const [node] = site.nodes;
    const frozen = await site.start();
    await leads(frozen);
    const standby = await site.start();

    node.onCall = ({ isWrite }) =>
      void (isWrite && writesTo(node).length === 0 && process.kill(frozen.pid, 'SIGSTOP'));
    await site.apply(logins(30, { traps }));
    await leads(standby);
    await site.configIs('baseline', READY);
    process.kill(frozen.pid, 'SIGCONT');

    await eventually(async () => expect(await metric(frozen, 'leader')).toBe(0));
    expect(writesTo(node)).toHaveLength(4);
    expect((await site.lease('acms-operator')).spec.holderIdentity).toContain(standby.podName);
  });

  it('stops writing while the API server is away, and catches up when it is back', async () => {
    const site = await openSite(2, { operator: { ...shortLease, resync: '500ms' } });
    const [node] = site.nodes;
    await site.apply(logins(30));
    const operator = await site.start();
    await site.configIs('baseline', READY);

    await site.cluster.stopApiServer();
    try {
      await eventually(async () => expect((await operator.fetch('/readyz')).status).toBe(503));
      node.node.byHand.active.setParameters({ max_logins: 21 });
      await eventually(async () => expect(await metric(operator, 'leader')).toBe(0));
      expect([loginsOn(node), (await operator.fetch('/healthz')).status]).toEqual([21, 200]);
    } finally {
      await site.cluster.startApiServer();
    }
    await site.kubectl('delete', 'acmsnode', 'node2');
    await site.apply(logins(31));
    await eventually(async () =>
      expect((await site.config('baseline')).status).toMatchObject({
        selected: 1,
        inSync: 1,
        observedGeneration: 2,
      }),
    );
    expect(loginsOn(node)).toBe(31);
    await operator.ready();
  });
});

describe('shards', () => {
  const values = { shards: { a: { selector: 'shard=a' }, b: { selector: 'shard=b' } } };

  it('share the fleet, and count a node as pending while no running shard has it', async () => {
    const site = await openSite(4, { values, operator: shortLease });
    const counts = (expected) =>
      eventually(async () => expect((await site.config('baseline')).status).toMatchObject(expected));
    await site.apply(logins(30));
    const a = await site.start({ shard: 'a' });
    await counts({ selected: 4, inSync: 2, pending: 2 });
    await site.configIs('baseline', reconciling('NodesPending'));
    expect(site.nodes.map((node) => loginsOn(node))).toEqual([30, 20, 30, 20]);

    const b = await site.start({ shard: 'b' });
    await site.configIs('baseline', READY);
    expect([await metric(a, 'writes_total'), await metric(b, 'writes_total')]).toEqual([2, 2]);
    expect((await site.lease('acms-operator-b')).spec.holderIdentity).toContain(b.podName);

    await site.kubectl('label', '--overwrite', 'acmsnode', 'node1', 'shard=none');
    await counts({ inSync: 3, pending: 1 });
    await site.kubectl('label', '--overwrite', 'acmsnode', 'node1', 'shard=b');
    await counts({ inSync: 4 });
    expect((await site.report('node1')).report.corrections).toHaveLength(1);

    await a.stop('SIGKILL');
    await counts({ inSync: 3, pending: 1 });
    expect(await site.forbidden()).toEqual([]);
  });

  it('carry one rollout between them, and finish it across a restart', async () => {
    const site = await openSite(5, { values, operator: { ...shortLease, timeout: '60s' } });
    const order = [];
    const a = await site.start({ shard: 'a' });
    await leads(a);
    await site.start({ shard: 'b' });
    await site.apply(logins(20));
    await site.configIs('baseline', READY);
    for (const node of site.nodes) {
      node.onCall = ({ isWrite }) => {
        if (!isWrite) return undefined;
        order.push(node.node.name);
        if (order.length === 2) void a.stop('SIGKILL');
      };
    }

    await site.apply(logins(30, { rollout: { canary: 1, batchSize: 2 } }));
    await a.exited;
    await site.start({ shard: 'a' });
    expect((await site.configIs('baseline', READY)).rollout).toMatchObject({ phase: 'Complete', wave: 3 });
    const waves = [order.slice(0, 1), order.slice(1, 3).sort(), order.slice(3).sort()];
    expect(waves).toEqual([['node1'], ['node2', 'node3'], ['node4', 'node5']]);
  });
});

describe('a rollout', () => {
  it('halts at a failed canary, stays halted across a restart, and goes on when it is resumed', async () => {
    const site = await openSite(3, { operator: { resync: '500ms' } });
    const [canary] = site.nodes;
    canary.node.access.rights.delete('OPER');
    await site.apply(logins(30, { traps, rollout: { canary: 1 } }));
    const first = await site.start();
    const halted = await site.configIs('baseline', stalled('RolloutHalted'));
    expect(halted.rollout).toMatchObject({ phase: 'Halted', wave: 1, failed: ['node1'] });
    expect((await site.node('node1')).status.backoff.message).toMatch(/OPER.*1 write undone/s);
    await site.nodeIs('node2', reconciling('WaitingForRollout'));

    await first.stop();
    canary.node.access.rights.add('OPER');
    await morePasses(await site.start(), 9);
    await site.configIs('baseline', stalled('RolloutHalted'));
    expect(site.nodes.map((node) => loginsOn(node))).toEqual([20, 20, 20]);
    expect(site.nodes.slice(1).flatMap(writesTo)).toEqual([]);

    await site.kubectl('annotate', 'acmsconfig', 'baseline', `${RESUME_ANNOTATION}=1`);
    await site.configIs('baseline', READY);
    expect(site.nodes.map((node) => loginsOn(node))).toEqual([30, 30, 30]);
    expect(await site.events('RolloutHalted')).toHaveLength(1);
  });
});
