import { describe, expect, it } from 'vitest';
import { parseSelector } from '../../../src/model/selector.js';
import { configOf, READY, stalled, writesTo } from '../manifests.js';
import { startRig } from '../rig.js';

const CLUSTER = { clusters: { size: 2, shares: ['filters', 'acmsgen'] } };
const SPEC = { errorFilters: [{ code: 12 }], scope: 'stored', system: { tsc: { cp_slots: 9 } } };
const writeCount = ({ nodes }) => nodes.flatMap(writesTo).length;

describe("a cluster's shared files", () => {
  it.each([{}, { rollout: {} }])('are written once by the operator, with %j', async (more) => {
    const rig = await startRig(2, {}, CLUSTER);
    rig.apply(configOf('baseline', { ...SPEC, ...more }));
    rig.start();
    await rig.configIs('baseline', READY);
    expect(writeCount(rig)).toBe(2);
  });

  it('are written once through a jump host and a tunnel', async () => {
    const rig = await startRig(
      2,
      {},
      { ssh: undefined, jump: true, tunnel: true, clusters: { size: 2, shares: ['config'] } },
    );
    rig.apply(configOf('baseline', { parameters: { max_logins: 30 } }));
    rig.start();
    await rig.configIs('baseline', READY);
    expect(
      rig.nodes
        .flatMap(writesTo)
        .map(({ layer }) => layer)
        .sort(),
    ).toEqual(['active', 'active', 'stored']);
  });

  it('get no writes while the members disagree', async () => {
    const rig = await startRig(2, {}, CLUSTER);
    const on = (shard, cp_slots) =>
      configOf(shard, { nodeSelector: { matchLabels: { shard } }, system: { tsc: { cp_slots } } });
    rig.apply(on('a', 8), on('b', 9));
    rig.start();
    for (const name of ['node1', 'node2']) await rig.nodeIs(name, stalled('Conflict'));
    expect(writeCount(rig)).toBe(0);
  });

  it("belong to the shard of the cluster's first member", async () => {
    const rig = await startRig(2, {}, CLUSTER);
    rig.apply(configOf('baseline', SPEC));
    for (const name of ['a', 'b'])
      rig.start({ identity: name, shard: { name, selector: parseSelector(`shard=${name}`) } });
    const statuses = await Promise.all(['node1', 'node2'].map((name) => rig.nodeIs(name, READY)));
    expect([statuses.map(({ shard }) => shard), writeCount(rig)]).toEqual([['a', 'a'], 2]);
  });

  it('wait while another shard still has a member', async () => {
    const rig = await startRig(2, {}, CLUSTER);
    const renewTime = new Date().toISOString();
    rig.fake.put('leases', {
      metadata: { name: 'lease-b' },
      spec: { holderIdentity: 'b', leaseDurationSeconds: 600, renewTime },
    });
    const node2 = rig.fake.put('acmsnodes', { ...rig.nodes[1].manifest, status: { shard: 'b' } });
    rig.apply(configOf('baseline', SPEC));
    rig.start({ shard: { name: 'a', selector: parseSelector('shard=a') } });
    await rig.nodeIs('node1', 'Ready=False/Drifted');
    expect(writeCount(rig)).toBe(0);
    rig.fake.put('acmsnodes', { ...node2, status: {} });
    await rig.nodeIs('node1', READY);
  });
});
