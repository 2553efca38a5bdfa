import { describe, expect, it } from 'vitest';
import { HOUR } from '../../../src/text/duration.js';
import { logins, loginsOn, only, READY, reconciling, stalled, waiverOf, writesTo } from '../manifests.js';
import { soon, startRig } from '../rig.js';
import { NO_RESYNC, SkippingClock } from '../skipping-clock.js';

const WAIVED = 'Ready=True/Waived';
const counts = (rig) => rig.nodes.map((node) => writesTo(node).length);
const apiWrites = ({ fake }) =>
  fake.requests.filter(({ method, plural }) => method !== 'GET' && plural !== 'leases' && plural !== 'events')
    .length;
const inAnHour = () => new SkippingClock().in(HOUR);

/** Answers for waivers with `server.code` while that is set. */
function refusing({ fake }, server) {
  fake.intercept = ({ plural }, response) => {
    const resources = ['acmsnodes', ...(server.crd ? ['acmswaivers'] : [])].map((name) => ({ name }));
    if (plural === '') return response.end(JSON.stringify({ resources }));
    return plural === 'acmswaivers' && server.code && response.writeHead(server.code).end('{}');
  };
  return server;
}

describe('a waiver', () => {
  it('leaves its value alone, shows everywhere, costs no API write at rest, and ends unprompted', async () => {
    const [rig, clock] = [await startRig(2, NO_RESYNC), new SkippingClock()];
    const expires = clock.in(HOUR);
    rig.apply(logins(30), logins(30, { priority: -1 }, 'second'));
    rig.fake.put('acmswaivers', waiverOf('inc', expires, only('node1')));
    rig.start({ clock });
    for (const name of ['baseline', 'second'])
      expect(await rig.configIs(name, WAIVED)).toMatchObject({ inSync: 1, waived: 1, drifted: 0 });
    expect(await rig.nodeIs('node1', WAIVED)).toMatchObject({ state: 'Waived', drift: 0 });
    expect(await rig.waiverIs('inc', 'Ready=True/Active')).toMatchObject({ state: 'Active', selected: 1 });
    expect(rig.report('node1').findings).toMatchObject([
      { waiver: { name: 'inc', reason: 'INC-4711', expires } },
    ]);
    const before = apiWrites(rig);
    await rig.pass('node1');
    expect([counts(rig), apiWrites(rig) - before]).toEqual([[0, 1], 1]);

    clock.skip(HOUR);
    await rig.configIs('baseline', READY);
    await rig.waiverIs('inc', 'Ready=True/Expired');
  });

  it('stops the write of a pass that it arrives in, without settling, and lets it go once deleted', async () => {
    const rig = await startRig(1);
    rig.apply(logins(30));
    const { metric } = rig.start();
    await rig.configIs('baseline', READY);
    rig.nodes[0].node.byHand.active.setParameters({ max_logins: 7 });
    rig.duringRead = async () => {
      rig.fake.put('acmswaivers', waiverOf('inc', inAnHour()));
      await rig.waiverIs('inc', 'Ready=True/Active');
    };
    await rig.pass('node1');
    await rig.nodeIs('node1', WAIVED);
    expect(loginsOn(rig.nodes[0])).toBe(7);
    await soon(async () =>
      expect(await metric('nodes')).toContainEqual({ labels: { state: 'Waived' }, value: 1 }),
    );
    rig.fake.delete('acmswaivers', 'inc');
    await rig.nodeIs('node1', READY);
  });

  it('that is invalid stops writes to the nodes that it may select, and to their fellows', async () => {
    const rig = await startRig(3, {}, { clusters: { size: 2, shares: ['filters'] } });
    rig.apply(logins(30));
    rig.fake.put('acmswaivers', waiverOf('inc', 'tomorrow', only('node1')));
    rig.start();
    await rig.configIs('baseline', stalled('InvalidWaiver'));
    await rig.waiverIs('inc', stalled('Invalid'));
    await rig.nodeIs('node2', stalled('InvalidWaiver'));
    await rig.nodeIs('node3', READY);
    expect(counts(rig)).toEqual([0, 0, 1]);
  });
});

describe('a waiver beside a rollout', () => {
  const TOP = { priority: 5, rollout: { canary: 1 } };
  const values = (rig) => rig.nodes.map((node) => loginsOn(node));

  /** Both nodes have 30 from top, over the baseline's 25, and the value is waived for an hour. */
  async function waivedOverAnother() {
    const [rig, clock] = [await startRig(2, NO_RESYNC), new SkippingClock()];
    rig.apply(logins(30, TOP, 'top'), logins(25));
    rig.start({ clock });
    await rig.configIs('top', READY);
    rig.fake.put('acmswaivers', waiverOf('inc', clock.in(HOUR)));
    await rig.waiverIs('inc', 'Ready=True/Active');
    return { rig, clock };
  }

  it('does not end the hold that follows the deletion of the config', async () => {
    const { rig, clock } = await waivedOverAnother();
    rig.fake.delete('acmsconfigs', 'top');
    await rig.configIs('baseline', WAIVED);
    clock.skip(HOUR);
    for (const name of ['node1', 'node2']) await rig.nodeIs(name, stalled('Held'));
    expect(values(rig)).toEqual([30, 30]);
  });

  it.each([
    ['alone', {}, {}],
    ['beside a change that goes out meanwhile', { timer_interval: 10 }, { rollout: { canary: 2 } }],
  ])('lets a value that is dropped %s go in waves when it expires', async (_, parameters, more) => {
    const { rig, clock } = await waivedOverAnother();
    rig.apply(logins(30, { ...TOP, parameters, ...more }, 'top'));
    await rig.configIs('baseline', WAIVED);
    expect((await rig.configIs('top', READY)).rollout).toMatchObject({ phase: 'Progressing', wave: 0 });
    rig.apply(logins(30, { ...TOP, parameters, rollout: { canary: 1, soak: '1h' } }, 'top'));
    await rig.configIs('top', READY);
    clock.skip(HOUR);
    await rig.configIs('top', reconciling('Soaking'));
    expect(values(rig).sort()).toEqual([25, 30]);
  });

  it('is named as the cause where it keeps the canary from vouching', async () => {
    const rig = await startRig(2);
    rig.fake.put('acmswaivers', waiverOf('inc', inAnHour(), only('node1')));
    rig.apply(logins(30, { rollout: { canarySelector: only('node1').nodeSelector } }));
    rig.start();
    const { conditions } = await rig.configIs('baseline', stalled('RolloutHalted'));
    expect(conditions[0].message).toContain('max_logins on the canary node1, where it is waived');
  });
});

describe('where waivers cannot be listed', () => {
  it.each([404, 403])(
    'a missing CRD (%i) means none, and one that has just come is seen before a write',
    async (code) => {
      const rig = await startRig(1);
      const server = refusing(rig, { code });
      rig.apply(logins(30));
      rig.start();
      await rig.configIs('baseline', READY);
      Object.assign(server, { code: undefined, crd: true });
      rig.fake.put('acmswaivers', waiverOf('inc', inAnHour()));
      rig.nodes[0].node.byHand.active.setParameters({ max_logins: 7 });
      await rig.pass('node1');
      await rig.nodeIs('node1', WAIVED);
      expect([counts(rig), rig.warnings]).toEqual([[1], []]);
    },
  );

  it('for want of the right, nodes are audited and not written until it is granted', async () => {
    const rig = await startRig(2);
    const server = refusing(rig, { code: 403, crd: true });
    rig.nodes[1].node.byHand.active.setParameters({ max_logins: 30 });
    rig.apply(logins(30));
    const { operator } = rig.start();
    await rig.configIs('baseline', stalled('WaiversUnreadable'));
    await rig.nodeIs('node2', READY);
    expect([counts(rig), operator.whyNotReady()]).toEqual([[0, 0], undefined]);
    server.code = undefined;
    await rig.configIs('baseline', READY);
  });

  it('because their watch breaks during a pass, its write waits', async () => {
    const rig = await startRig(1);
    const server = refusing(rig, { crd: true });
    rig.duringRead = async () => {
      const watch = () => [...rig.fake.watches].find(({ plural }) => plural === 'acmswaivers');
      await soon(() => expect(watch()).toBeDefined());
      server.code = 500;
      watch().response.destroy();
      await soon(() => expect(rig.warnings).not.toEqual([]));
    };
    rig.apply(logins(30));
    rig.start();
    await soon(() => expect(rig.warnings.length).toBeGreaterThan(3));
    expect(counts(rig)).toEqual([0]);
    server.code = undefined;
    await rig.configIs('baseline', READY);
  });

  it('for any other cause, no node gets a pass', async () => {
    const rig = await startRig(1);
    const server = refusing(rig, { code: 500, crd: true });
    rig.apply(logins(30));
    rig.start();
    await soon(() => expect(rig.warnings.length).toBeGreaterThan(2));
    expect(rig.visited).toEqual([]);
    server.code = undefined;
    await rig.configIs('baseline', READY);
  });
});
