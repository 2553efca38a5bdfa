import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { parseSelector } from '../../../src/model/selector.js';
import { RECONCILE_ANNOTATION } from '../../../src/operator/resources/names.js';
import { generateKeys } from '../../../src/simulator/terminal/keys.js';
import { logins, READY, reconciling, stalled } from '../manifests.js';
import { soon, startRig } from '../rig.js';

const REFUSED = stalled('CredentialsRefused');
const WRONG = { password: 'OUTDATED' };
const tried = (rig) => rig.nodes.reduce((sum, { terminal }) => sum + terminal.passwordsTried, 0);
const refusals = (rig) => rig.fake.all('acmsnodes').flatMap(({ status }) => status?.refusedLogins ?? []);
const allAre = async (rig, conditions) => {
  for (const { node } of rig.nodes) await rig.nodeIs(node.name, conditions);
};

async function site(count, secret = WRONG, fleet = {}) {
  const rig = await startRig(count, { resyncMs: 200, retryMs: 50 }, { ssh: {}, ...fleet });
  rig.putSecret(secret);
  rig.apply(logins(30, { scope: 'both' }));
  return rig;
}

describe('a refused password', () => {
  it('is tried once for all nodes, across a restart, and leaves no trace of itself', async () => {
    const rig = await site(5);
    const first = rig.start();
    await allAre(rig, REFUSED);
    await rig.configIs('baseline', REFUSED);
    await soon(async () =>
      expect(await first.metric('nodes_stalled')).toEqual([
        { labels: { reason: 'CredentialsRefused' }, value: 5 },
      ]),
    );
    rig.putSecret(WRONG, undefined, { labels: { touched: 'yes' } });
    const version = rig.fake.get('secrets', 'acms-ssh').metadata.resourceVersion;
    await soon(() => expect(refusals(rig)[0].secretVersion).toMatch(new RegExp(`/${version}$`)));
    await first.stop();
    rig.start();
    await rig.morePasses(15);
    expect([tried(rig), refusals(rig).length]).toEqual([1, 1]);
    const stored = JSON.stringify(['acmsnodes', 'acmsdriftreports', 'events'].map(rig.fake.all));
    for (const trace of ['OUTDATED', createHash('sha256').update('OUTDATED').digest('hex').slice(0, 12)])
      expect(stored).not.toContain(trace);

    rig.putSecret({ password: rig.secret.password });
    await allAre(rig, READY);
    await soon(() => expect(refusals(rig)).toEqual([]));
  });

  it.each([
    ['reconcile-at on every node', { annotations: { [RECONCILE_ANNOTATION]: '1' } }],
    ['a change to every spec', { spec: { interval: '1h' } }],
  ])('gets one more try after %s', async (_, edit) => {
    const rig = await site(4);
    rig.start();
    await allAre(rig, REFUSED);
    const [{ inputs }] = refusals(rig);
    for (const { node } of rig.nodes) rig.edit(node.name, edit);
    await soon(() => expect(refusals(rig).map((each) => each.inputs === inputs)).toEqual([false]));
    await allAre(rig, REFUSED);
    expect(tried(rig)).toBe(2);
  });

  it('is not tried by another shard, nor from a copy in another Secret', async () => {
    const rig = await site(3);
    const shard = (name, selector) => ({
      identity: name,
      shard: { name, selector: parseSelector(selector) },
    });
    rig.putSecret(WRONG, 'copy');
    rig.edit('node2', { spec: { ssh: { ...rig.nodes[1].manifest.spec.ssh, secretRef: { name: 'copy' } } } });
    rig.start(shard('a', 'acmsoperator.io/name=node1'));
    await rig.nodeIs('node1', REFUSED);
    rig.start(shard('b', 'acmsoperator.io/name!=node1'));
    await allAre(rig, REFUSED);
    expect(tried(rig)).toBe(1);
  });

  it('does not stall a node that has other credentials', async () => {
    const rig = await site(2);
    rig.putSecret(rig.secret, 'good');
    rig.edit('node2', { spec: { ssh: { ...rig.nodes[1].manifest.spec.ssh, secretRef: { name: 'good' } } } });
    rig.start();
    await rig.nodeIs('node1', REFUSED);
    await rig.nodeIs('node2', READY);
  });

  it('of a jump host is tried once, and once more at each request', async () => {
    const rig = await site(3, undefined, { jump: true, tunnel: true });
    rig.putSecret(rig.secret);
    rig.putSecret(WRONG, 'acms-jump');
    rig.start();
    await allAre(rig, REFUSED);
    await rig.morePasses(6);
    expect(rig.jump.server.passwordsTried).toBe(1);
    await rig.pass('node2');
    await soon(() => expect(rig.jump.server.passwordsTried).toBe(2));
    rig.putSecret(rig.jump.secret, 'acms-jump');
    await allAre(rig, READY);
  });

  it('of ACMSMGR LOGIN is tried once, and the stored layer is still read', async () => {
    const rig = await site(3, undefined, { activeVia: 'ssh' });
    rig.putSecret({ ...rig.secret, 'acmsmgr-password': 'OUTDATED' });
    let attempts = 0;
    for (const served of rig.nodes) {
      served.onCall = (exchange) => void (attempts += /ACMSMGR LOGIN/.test(JSON.stringify(exchange)));
      rig.edit(served.node.name, {
        spec: { ssh: { ...served.manifest.spec.ssh, acmsmgr: { access: 'login' } } },
      });
    }
    rig.start();
    await allAre(rig, REFUSED);
    await rig.morePasses(6);
    expect(rig.fake.get('acmsnodes', 'node1').status.conditions[0].message).toContain('PWDFAIL');
    expect([attempts, rig.report('node1').layers.stored]).toEqual([
      1,
      expect.not.stringContaining('Unknown'),
    ]);
  });
});

it('a refused key is tried on one node alone', async () => {
  const rig = await site(4, { 'ssh-privatekey': generateKeys().privateKey });
  rig.start();
  await allAre(rig, REFUSED);
  await rig.morePasses(8);
  expect(refusals(rig)).toMatchObject([{ secret: 'acms-ssh', via: 'ssh' }]);
});

it('a missing Secret is noticed long before the next retry, by its name alone', async () => {
  const rig = await site(1);
  rig.fake.delete('secrets', 'acms-ssh');
  rig.start({ resyncMs: 600_000, retryMs: 600_000 });
  const { conditions } = await rig.nodeIs('node1', reconciling('Unreachable'));
  expect(conditions[0].message).toContain("there is no Secret acms-ssh in the node's namespace");
  rig.putSecret(rig.secret);
  await rig.nodeIs('node1', READY);
  expect(rig.fake.requests.filter(({ plural, name }) => plural === 'secrets' && !name)).toEqual([]);
});

it('a node that names no Secret never falls back to an SSH agent', async () => {
  const rig = await site(1);
  rig.edit('node1', { spec: { ssh: { ...rig.nodes[0].manifest.spec.ssh, secretRef: undefined } } });
  rig.start();
  await soon(() =>
    expect(rig.fake.get('acmsnodes', 'node1').status.conditions[0].message).toContain('secretRef'),
  );
});
