import { describe, expect, it } from 'vitest';
import { parseSelector } from '../../../src/model/selector.js';
import { RELABEL_LIMITS } from '../../../src/operator/nodes/holds.js';
import { RELEASE_ANNOTATION } from '../../../src/operator/resources/names.js';
import { logins, loginsOn, READY, stalled } from '../manifests.js';
import { soon, startRig } from '../rig.js';

const HELD = stalled('Held');
const values = (rig) => rig.nodes.map((node) => loginsOn(node));
const names = (rig) => rig.nodes.map(({ node }) => node.name);
const allAre = (rig, conditions) => Promise.all(names(rig).map((name) => rig.nodeIs(name, conditions)));
const release = (rig, name) => rig.edit(name, { annotations: { [RELEASE_ANNOTATION]: crypto.randomUUID() } });
const relabel = (rig, tier, some = names(rig)) =>
  some.forEach((name) => rig.edit(name, { labels: { tier } }));
const override = (spec) =>
  logins(40, { priority: 1, nodeSelector: { matchLabels: { tier: 'a' } }, ...spec }, 'override');
const STAGED = { rollout: { canary: 1 } };

/** Every node has 40 from the override, or else 30 from the baseline. */
async function site(count, spec = STAGED, tier = 'a') {
  const rig = await startRig(count, { settleMs: 100 });
  relabel(rig, tier);
  rig.apply(logins(30), override(spec));
  const running = rig.start();
  await soon(() => expect(values(rig)).toEqual(Array(count).fill(tier === 'a' ? 40 : 30)));
  await allAre(rig, READY);
  if (spec.rollout && tier === 'a')
    await soon(() => expect(rig.fake.get('acmsconfigs', 'override').status.rollout.phase).toBe('Complete'));
  return Object.assign(rig, running);
}

describe('deleting a config that has a rollout', () => {
  it('is released by the same commit, though the release comes first', async () => {
    const rig = await site(1);
    await rig.stop();
    rig.start({ settleMs: 1500 });
    await rig.pass('node1');
    release(rig, 'node1');
    await new Promise((resolve) => setTimeout(resolve, 200));
    rig.fake.delete('acmsconfigs', 'override');
    await soon(() => expect(values(rig)).toEqual([30]));
  });

  it('changes no node until that node is released, across a restart', async () => {
    const rig = await site(3);
    rig.fake.delete('acmsconfigs', 'override');
    await allAre(rig, HELD);
    const { conditions } = await rig.configIs('baseline', HELD);
    expect(conditions[0].message).toContain('override had a rollout and was deleted');
    await rig.stop();
    rig.start();
    await rig.pass('node1');
    release(rig, 'node2');
    await rig.nodeIs('node2', READY);
    expect([values(rig), rig.report('node1').state]).toEqual([[40, 30, 40], 'Drifted']);
  });

  it('is held though no operator ran at the time, and a release from before is spent', async () => {
    const rig = await site(2);
    release(rig, 'node1');
    await rig.pass('node1');
    await rig.stop();
    rig.fake.delete('acmsconfigs', 'override');
    rig.start();
    await allAre(rig, HELD);
    expect(values(rig)).toEqual([40, 40]);
  });

  it('is still held on a node that was down or suspended', async () => {
    const rig = await site(2);
    rig.nodes[0].node.stop('manager');
    rig.edit('node2', { spec: { suspend: true } });
    rig.fake.delete('acmsconfigs', 'override');
    await rig.nodeIs('node2', 'Ready=False/Suspended');
    await rig.pass('node1');
    rig.nodes[0].node.start('manager');
    rig.edit('node2', { spec: { suspend: false } });
    await allAre(rig, HELD);
  });

  it('is taken back by restoring the config', async () => {
    const rig = await site(2);
    rig.fake.delete('acmsconfigs', 'override');
    await allAre(rig, HELD);
    rig.apply(override(STAGED));
    await allAre(rig, READY);
    expect(values(rig)).toEqual([40, 40]);
  });

  it('holds nothing where nothing would change, nor later drift there', async () => {
    const rig = await site(1);
    rig.apply(logins(40));
    await rig.configIs('baseline', READY);
    rig.fake.delete('acmsconfigs', 'override');
    await soon(() => expect(rig.fake.get('acmsnodes', 'node1').status.selection.staged).toBeUndefined());
    rig.nodes[0].node.byHand.active.setParameters({ max_logins: 7 });
    await rig.pass('node1');
    expect(values(rig)).toEqual([40]);
  });

  it("does not let a held node vouch for another config's rollout", async () => {
    const rig = await site(2);
    rig.fake.delete('acmsconfigs', 'override');
    await allAre(rig, HELD);
    release(rig, 'node2');
    await rig.nodeIs('node2', READY);
    rig.apply(
      logins(50, { rollout: { canarySelector: { matchLabels: { 'acmsoperator.io/name': 'node1' } } } }),
    );
    await soon(() => expect(rig.fake.get('acmsconfigs', 'baseline').status.rollout.wave).toBe(1));
    for (const name of names(rig)) await rig.pass(name);
    expect([values(rig), rig.fake.get('acmsconfigs', 'baseline').status.rollout.wave]).toEqual([[40, 30], 1]);
  });
});

it('a namespace that is being deleted gets no writes from the configs that go last', async () => {
  const rig = await site(2, {});
  const refusal = { message: 'terminating', details: { causes: [{ reason: 'NamespaceTerminating' }] } };
  rig.fake.intercept = ({ query }, response) =>
    query.has('dryRun') && response.writeHead(403).end(JSON.stringify(refusal));
  rig.fake.delete('acmsconfigs', 'override');
  await allAre(rig, HELD);
  expect(values(rig)).toEqual([40, 40]);
});

describe('relabelling', () => {
  it('several nodes out of a rollout is held, and taken back by the old labels', async () => {
    const rig = await site(2);
    relabel(rig, 'b');
    await allAre(rig, HELD);
    relabel(rig, 'a');
    await allAre(rig, READY);
    expect(values(rig)).toEqual([40, 40]);
  });

  it('one node at a time lets only the first through, out of a complete rollout or into it', async () => {
    const rig = await site(3);
    relabel(rig, 'b', ['node1']);
    await soon(() => expect(values(rig)).toEqual([30, 40, 40]));
    relabel(rig, 'b', ['node2']);
    await rig.nodeIs('node2', HELD);
    relabel(rig, 'a', ['node1']);
    await rig.nodeIs('node1', HELD);
    expect(values(rig)).toEqual([30, 40, 40]);
  });

  it('into a rollout that has yet to run is left to its waves', async () => {
    const rig = await site(3, STAGED, 'b');
    relabel(rig, 'a');
    await soon(() => expect(values(rig)).toEqual([40, 40, 40]));
    expect((await rig.configIs('override', READY)).rollout.wave).toBe(2);
  });

  it('a few nodes that have no rollout goes through, and more do not', async () => {
    const rig = await site(RELABEL_LIMITS.plain + 1, {});
    relabel(rig, 'b', names(rig).slice(1));
    await soon(() => expect(values(rig)).toEqual([40, 30, 30, 30]));
    relabel(rig, 'b', ['node1']);
    await rig.nodeIs('node1', HELD);
  });

  it('that selects no other config holds nothing, even in a commit that adds one', async () => {
    const rig = await site(2);
    for (const name of names(rig)) rig.edit(name, { labels: { 'helm.sh/chart': 'site-2' } });
    rig.apply(logins(50, { priority: 2 }, 'new'));
    await soon(() => expect(values(rig)).toEqual([50, 50]));
  });

  it('that also moves the nodes to another shard is held there', async () => {
    const rig = await site(2);
    await rig.stop();
    for (const name of 'ab')
      rig.start({ identity: name, shard: { name, selector: parseSelector(`tier=${name}`) } });
    const holders = () => rig.fake.all('acmsnodes').map(({ status }) => status.shard);
    await soon(() => expect(holders()).toEqual(['a', 'a']));
    relabel(rig, 'b');
    await allAre(rig, HELD);
    expect([holders(), values(rig)]).toEqual([
      ['b', 'b'],
      [40, 40],
    ]);
  });
});
