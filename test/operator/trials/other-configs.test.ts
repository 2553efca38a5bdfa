import { describe, expect, it } from 'vitest';
import { HOUR } from '../../../src/text/duration.js';
import { configOf, logins, loginsOn, only, READY, reconciling, stalled, writesTo } from '../manifests.js';
import { soon, startRig } from '../rig.js';
import { NO_RESYNC, SkippingClock } from '../skipping-clock.js';

const SOAKING = reconciling('Soaking');
const ROLLOUT = { batchSize: 1, soak: '1h', onFailure: 'rollback' };
const FILTER = { code: 12 };

async function soaking(count, spec, prepare = () => {}) {
  const [rig, clock] = [await startRig(count, { ...NO_RESYNC, maxDeletes: 1 }), new SkippingClock()];
  prepare(rig);
  rig.apply(logins(30, { rollout: ROLLOUT, ...spec }));
  rig.start({ clock });
  await rig.configIs('baseline', SOAKING);
  const goesOn = async () => {
    await rig.nodeIs('node1', SOAKING);
    clock.skip(HOUR);
    await rig.nodeIs('node2', SOAKING);
  };
  return { rig, clock, goesOn };
}

describe('a healthy soak is neither failed nor taken back', () => {
  it.each([
    ['a value', {}, { parameters: { max_logins: 40 } }],
    ['a row', { errorFilters: [FILTER] }, { errorFilters: [{ ...FILTER, absent: true }] }],
  ])('by a config of higher priority that overrides %s', async (_, ours, theirs) => {
    const { rig, goesOn } = await soaking(2, ours);
    const [{ length }] = rig.nodes.map(writesTo);
    rig.apply(configOf('hotfix', { scope: 'active', priority: 9, ...only('node1'), ...theirs }));
    await rig.configIs('hotfix', READY);
    await goesOn();
    expect(writesTo(rig.nodes[0])).toHaveLength(length + 1);
  });

  it('by a config that a guard refuses', async () => {
    const { rig, goesOn } = await soaking(2, {}, ({ nodes }) =>
      nodes[0].node.byHand.active.addTrap({ entity: 'qti', name: '*', parameter: 'exists' }),
    );
    rig.apply(configOf('slip', { scope: 'active', prune: ['traps'] }));
    await rig.configIs('baseline', stalled('TooManyDeletes'));
    rig.fake.delete('acmsconfigs', 'slip');
    await goesOn();
    expect(writesTo(rig.nodes[0])).toHaveLength(1);
  });

  it('by an invalid config on a named canary that needed no write', async () => {
    const { rig, goesOn } = await soaking(
      3,
      { rollout: { ...ROLLOUT, canarySelector: only('node3').nodeSelector } },
      ({ nodes }) => nodes[2].node.byHand.active.setParameters({ max_logins: 30 }),
    );
    rig.apply(logins(-1, only('node3'), 'slip'));
    await rig.configIs('baseline', stalled('InvalidConfig'));
    rig.fake.delete('acmsconfigs', 'slip');
    await goesOn();
    expect(writesTo(rig.nodes[0])).toHaveLength(1);
  });
});

describe('a soak', () => {
  it('fails on a value that did not hold, though another config has come to ask for it too', async () => {
    const { rig } = await soaking(2, {});
    rig.nodes[0].node.byHand.active.setParameters({ max_logins: 7 });
    rig.apply(logins(30, { priority: 9 }, 'same'));
    await rig.configIs('baseline', stalled('RolloutHalted'));
    expect(writesTo(rig.nodes[1])).toEqual([]);
  });

  it('ends on a node for which nothing is declared any more', async () => {
    const [rig, clock] = [await startRig(1, NO_RESYNC), new SkippingClock()];
    rig.apply(logins(30, { priority: 5, rollout: {} }), logins(25, {}, 'low'));
    rig.start({ clock });
    await rig.configIs('baseline', READY);
    rig.apply(configOf('baseline', { rollout: ROLLOUT }));
    await rig.configIs('baseline', SOAKING);
    rig.fake.delete('acmsconfigs', 'low');
    await rig.nodeIs('node1', 'Ready=True/NothingDeclared');
    clock.skip(HOUR);
    await soon(() => expect(rig.fake.get('acmsconfigs', 'baseline').status.rollout.phase).toBe('Complete'));
    expect(loginsOn(rig.nodes[0])).toBe(25);
  });
});
