import { describe, expect, it } from 'vitest';
import { parseSelector } from '../../../src/model/selector.js';
import { configOf, only, READY, reconciling, stalled, writesTo } from '../manifests.js';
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

  it("wait while a member's config is invalid", async () => {
    const rig = await startRig(2, {}, CLUSTER);
    const rows = (more) => configOf('rows', { ...only('node1'), errorFilters: [{ code: 12 }], ...more });
    rig.apply(rows());
    rig.start();
    await rig.configIs('rows', READY);
    rig.apply(rows({ parameters: { max_logins: -1 } }));
    rig.apply(configOf('tidy', { ...only('node2'), prune: ['errorFilters'] }));
    const { conditions } = await rig.configIs('tidy', stalled('InvalidConfig'));
    expect([conditions[0].message, writeCount(rig)]).toEqual([expect.stringContaining('rows of node1'), 1]);
    rig.fake.delete('acmsconfigs', 'rows');
    await rig.configIs('tidy', READY);
  });

  it('wait while another shard still has a member, and so does the next wave', async () => {
    const rig = await startRig(3, {}, CLUSTER);
    const renewTime = new Date().toISOString();
    rig.fake.put('leases', {
      metadata: { name: 'lease-b' },
      spec: { holderIdentity: 'b', leaseDurationSeconds: 600, renewTime },
    });
    const node2 = rig.fake.put('acmsnodes', { ...rig.nodes[1].manifest, status: { shard: 'b' } });
    const rollout = { canarySelector: only('node1').nodeSelector };
    rig.apply(configOf('baseline', { ...SPEC, nodeSelector: { matchLabels: { shard: 'a' } }, rollout }));
    rig.start({ shard: { name: 'a', selector: parseSelector('shard=a') } });
    const { configs } = await rig.nodeIs('node1', 'Ready=False/Drifted');
    expect(configs).toMatchObject([{ state: 'Waiting' }]);
    await rig.configIs('baseline', reconciling('RollingOut'));
    expect(writeCount(rig)).toBe(0);
    rig.fake.put('acmsnodes', { ...node2, status: {} });
    await rig.configIs('baseline', READY);
  });
});
