import { describe, expect, it } from 'vitest';
import { parseSelector } from '../../../src/model/selector.js';
import { logins, loginsOn, READY, reconciling, writesTo } from '../manifests.js';
import { soon, startRig } from '../rig.js';

const shard = (name, selector) => ({ identity: name, shard: { name, selector: parseSelector(selector) } });
const holderOf = (rig) => rig.fake.get('acmsnodes', 'node1').status.shard;
const readsOf = (rig, lease) =>
  rig.fake.requests.filter(({ method, name }) => method === 'GET' && name === lease).length;

describe('a node that two shards could have', () => {
  it('is visited by one of them alone where their selectors overlap', async () => {
    const rig = await startRig(1);
    rig.apply(logins(30));
    rig.start(shard('a', 'env'));
    rig.start(shard('b', 'env=prod'));
    await rig.nodeIs('node1', READY);
    const holder = holderOf(rig);
    await rig.pass('node1');
    expect([holderOf(rig), rig.visited.length, writesTo(rig.nodes[0]).length]).toEqual([holder, 2, 1]);
  });

  it('moves to its new shard only once the apply of the old one has ended', async () => {
    const rig = await startRig(1);
    const [node] = rig.nodes;
    rig.start(shard('a', 'env=prod'));
    await rig.nodeIs('node1', 'Ready=True/NothingDeclared');
    rig.start(shard('b', 'env!=prod'));

    const goOn = await new Promise((resolve) => {
      rig.journal.intend = () => new Promise((intended) => resolve(() => intended(0)));
      rig.apply(logins(30));
    });
    const [reads, visits] = [readsOf(rig, 'lease-a'), rig.visited.length];
    rig.fake.put('acmsnodes', { ...node.manifest, metadata: { name: 'node1', labels: { env: 'test' } } });
    await soon(() => expect(readsOf(rig, 'lease-a')).toBeGreaterThan(reads));
    expect([holderOf(rig), rig.visited.length]).toEqual(['a', visits]);

    goOn();
    await soon(() => expect(holderOf(rig)).toBe('b'));
    await rig.nodeIs('node1', READY);
    expect([writesTo(node).length, rig.report('node1').corrections.length]).toEqual([1, 1]);
  });

  it('is taken over when the Lease of its shard has run out', async () => {
    const rig = await startRig(1);
    const renewTime = '2020-01-01T00:00:00.000000Z';
    rig.fake.put('leases', { metadata: { name: 'lease-a' }, spec: { renewTime, leaseDurationSeconds: 15 } });
    rig.fake.put('acmsnodes', { ...rig.nodes[0].manifest, status: { shard: 'a' } });
    rig.apply(logins(30));
    rig.start(shard('b', 'env'));
    await rig.configIs('baseline', READY);
    expect([holderOf(rig), loginsOn(rig.nodes[0])]).toEqual(['b', 30]);
  });

  it('is not taken over merely because that Lease cannot be read', async () => {
    const rig = await startRig(1);
    rig.fake.intercept = ({ name }, response) => name === 'lease-a' && response.writeHead(500).end();
    rig.fake.put('acmsnodes', { ...rig.nodes[0].manifest, status: { shard: 'a' } });
    rig.start(shard('b', 'env'));
    await soon(() => expect(readsOf(rig, 'lease-a')).toBeGreaterThan(3));
    expect(holderOf(rig)).toBe('a');
  });
});

it("a node that its shard's new selector leaves out is no longer called Ready or in sync", async () => {
  const rig = await startRig(1);
  rig.apply(logins(30));
  const first = rig.start(shard('a', 'env=prod'));
  await rig.configIs('baseline', READY);
  await first.stop();

  rig.start(shard('a', 'env=test'));
  await rig.nodeIs('node1', reconciling('NoShard'));
  await rig.configIs('baseline', reconciling('NodesPending'));
  expect(rig.report('node1').state).toBe('Unknown');
});

describe('a shard beside an operator without shards', () => {
  const lease = { name: 'lease', namespace: 'default', durationMs: 6000 };

  it('leaves the nodes to it, says so, and takes over when it stops', async () => {
    const rig = await startRig(1, { lease });
    rig.apply(logins(30));
    const unsharded = rig.start();
    await rig.nodeIs('node1', READY);
    rig.start(shard('a', 'env'));
    await soon(() => expect(rig.warnings).toContainEqual(expect.stringContaining('without shards keeps')));
    await rig.pass('node1');
    expect([holderOf(rig), rig.visited.length]).toEqual([undefined, 2]);
    await unsharded.stop();
    await soon(() => expect(holderOf(rig)).toBe('a'));
  });

  it('keeps its nodes when that one wins the common Lease', async () => {
    const rig = await startRig(1);
    const spec = { holderIdentity: 'a', renewTime: new Date().toISOString(), leaseDurationSeconds: 600 };
    rig.fake.put('leases', { metadata: { name: 'lease-a' }, spec });
    rig.fake.put('acmsnodes', { ...rig.nodes[0].manifest, status: { shard: 'a' } });
    rig.apply(logins(30));
    rig.start();
    await soon(() => expect(rig.warnings).toContainEqual(expect.stringContaining('has no shards')));
    expect([holderOf(rig), rig.visited]).toEqual(['a', []]);
  });
});
