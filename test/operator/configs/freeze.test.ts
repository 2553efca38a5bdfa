import { describe, expect, it } from 'vitest';
import { RELEASE_ANNOTATION } from '../../../src/operator/resources/names.js';
import { HOUR } from '../../../src/text/duration.js';
import { configOf, logins, loginsOn, only, READY, reconciling, stalled, writesTo } from '../manifests.js';
import { soon, startRig } from '../rig.js';
import { NO_RESYNC, SkippingClock } from '../skipping-clock.js';

const CLOSED = reconciling('OutsideWindow');
const counts = (rig) => rig.nodes.map((node) => writesTo(node).length);
const deny = (from, until) => ({ windows: [{ kind: 'deny', from, until, reason: 'year end' }] });

describe('a frozen config', () => {
  it('is audited, says when its window opens, and is written then, unprompted', async () => {
    const [rig, clock] = [await startRig(1, NO_RESYNC), new SkippingClock()];
    const until = clock.in(HOUR);
    rig.apply(logins(30, deny(clock.in(-HOUR), until)));
    rig.start({ clock });
    for (const status of [await rig.configIs('baseline', CLOSED), await rig.nodeIs('node1', CLOSED)]) {
      expect([status.nextWindow, status.backoff]).toEqual([until, undefined]);
      expect(status.conditions[0].message).toContain(`(year end); writes are allowed again at ${until}`);
    }
    expect([counts(rig), rig.visited]).toEqual([[0], ['node1']]);
    clock.skip(HOUR);
    expect(await rig.configIs('baseline', READY)).not.toHaveProperty('nextWindow');
  });

  it('keeps its rollout through a window that closes, a node that is down in it, and edits of suspend', async () => {
    const [rig, clock] = [await startRig(3, NO_RESYNC), new SkippingClock()];
    const spec = {
      rollout: { batchSize: 1, canarySelector: only('node1').nodeSelector },
      ...deny(clock.in(HOUR), clock.in(9 * HOUR)),
    };
    rig.nodes[0].onCall = ({ isWrite }) => void (isWrite && clock.skip(2 * HOUR));
    rig.apply(logins(30, spec));
    rig.start({ clock });
    const { rollout } = await rig.configIs('baseline', CLOSED);
    await rig.nodeIs('node1', READY);
    rig.nodes[0].node.stop('manager');
    rig.apply(logins(30, { ...spec, suspend: true }));
    await rig.nodeIs('node2', 'Ready=False/ConfigSuspended');
    await soon(async () =>
      expect(await rig.configIs('baseline', 'Ready=False/Suspended')).toMatchObject({
        failed: 1,
        rollout: { ...rollout, generation: 2 },
      }),
    );
    rig.nodes[0].node.start('manager');
    rig.nodes[0].node.byHand.active.setParameters({ max_logins: 30 });
    rig.apply(logins(30, spec));
    await soon(async () =>
      expect(await rig.configIs('baseline', CLOSED)).toMatchObject({ inSync: 1, waiting: 2 }),
    );
    expect(counts(rig)).toEqual([1, 0, 0]);
    clock.skip(8 * HOUR);
    expect((await rig.configIs('baseline', READY)).rollout).toMatchObject({ id: rollout.id, wave: 3 });
  });

  async function frozenOverAnother(more = {}) {
    const [rig, clock] = [await startRig(1, NO_RESYNC), new SkippingClock()];
    const spec = { priority: 5, ...deny(clock.in(HOUR), clock.in(9 * HOUR)), ...more };
    rig.apply(logins(30, spec, 'top'), logins(20));
    rig.start({ clock });
    await rig.configIs('top', READY);
    clock.skip(2 * HOUR);
    return { rig, clock, spec };
  }

  it.each([
    ['drops a value', {}, { parameters: {} }],
    ['drops the node', {}, only('other')],
    ['goes to audit and drops a value', { rollout: { canary: 1 } }, { mode: 'audit', parameters: {} }],
    ['has a rollout and drops a value', { rollout: { canary: 1 } }, { parameters: {} }],
  ])('that %s hands it to no other config until its window opens', async (_, more, edit) => {
    const { rig, clock, spec } = await frozenOverAnother(more);
    rig.apply(logins(30, { ...spec, ...edit }, 'top'));
    await rig.configIs('baseline', CLOSED);
    await rig.configIs('top', CLOSED);
    expect(loginsOn(rig.nodes[0])).toBe(30);
    clock.skip(8 * HOUR);
    await soon(() => expect(loginsOn(rig.nodes[0])).toBe(20));
  });

  it.each([
    ['on a member that shares the file', 'node2', {}],
    ['that comes after its rollout has found nothing to write', 'node1', { rollout: { canary: 1 } }],
  ])('that drops a row keeps it from a prune %s', async (_, pruned, more) => {
    const rig = await startRig(2, NO_RESYNC, { clusters: { size: 2, shares: ['filters'] } });
    const clock = new SkippingClock();
    const spec = { ...only('node1'), ...deny(clock.in(HOUR), clock.in(9 * HOUR)), ...more };
    rig.apply(logins(30, { ...spec, errorFilters: [{ code: 12 }] }));
    rig.start({ clock });
    await rig.configIs('baseline', READY);
    clock.skip(2 * HOUR);
    rig.apply(logins(30, spec));
    await rig.configIs('baseline', READY);
    rig.apply(configOf('tidy', { ...only(pruned), prune: ['errorFilters'] }));
    await rig.configIs('tidy', CLOSED);
    expect(counts(rig)).toEqual([2, 0]);
    clock.skip(8 * HOUR);
    await rig.configIs('tidy', READY);
    expect(rig.nodes.flatMap(writesTo)).toHaveLength(3);
  });

  it.each([
    ['its window would have opened', ({ clock }) => clock.skip(8 * HOUR)],
    ['they are released', ({ rig }) => rig.edit('node1', { annotations: { [RELEASE_ANNOTATION]: '1' } })],
  ])('that is deleted has its nodes held until %s', async (_, end) => {
    const { rig, clock } = await frozenOverAnother();
    rig.fake.delete('acmsconfigs', 'top');
    await rig.configIs('baseline', stalled('Held'));
    expect(loginsOn(rig.nodes[0])).toBe(30);
    end({ rig, clock });
    await soon(() => expect(loginsOn(rig.nodes[0])).toBe(20));
  });
});
