import { describe, expect, it } from 'vitest';
import { declaredRollouts, stages, withFlags } from '../../../src/reconcile/rollout/policies.js';
import { configOf, nodeNamed } from '../../support/fake-node.js';

const canarySelector = [{ key: 'canary', operator: 'Exists', values: [] }];
const FLEET = [nodeNamed('n1'), nodeNamed('n2', {}, { labels: { canary: 'yes' } })];
const PLANS = FLEET.map((node) => ({ node, writes: [{ sources: ['a', 'b', 'c', 'plain'] }] }));
const named = (name) => ({ name, namespace: 'default' });

// prettier-ignore
describe('the rollouts of a run', () => {
  it.each([
    ['every write, for the flags', undefined, true],
    ['a write that their config asks for', named('b'), true],
    ['no write of other configs', named('c'), false],
    ['no write of a namesake in another namespace', { name: 'b', namespace: 'other' }, false],
  ])('stage %s', (_, config, expected) => {
    expect(stages({ config }, FLEET[0], { sources: ['a', 'b'] })).toBe(expected);
  });

  it('are those of the configs that ask for a write, by priority and then by name', () => {
    const configs = [
      configOf('b', [], { priority: 1, rollout: { canarySelector } }),
      configOf('c', [], { priority: 2, rollout: { canary: 1, maxFailures: 3 } }),
      configOf('a', [], { priority: 1, rollout: {} }),
      configOf('idle', [], { rollout: {} }),
      configOf('plain', []),
    ];
    expect(declaredRollouts(configs, FLEET, PLANS.slice(0, 1))).toEqual([
      { config: named('c'), canary: 1, maxFailures: 3, canaries: [] },
      { config: named('a'), maxFailures: 0, canaries: [] },
      { config: named('b'), canarySelector, maxFailures: 0, canaries: ['n2'] },
    ]);
  });

  it('end with only the soak of each config that has one and asks for nothing', () => {
    const idle = { canarySelector, maxFailures: 5, soak: '1m', onFailure: 'rollback' };
    const configs = [configOf('idle', [], { priority: 9, rollout: idle }), configOf('a', [], { rollout: { soak: '2m' } })];
    expect(declaredRollouts(configs, FLEET, PLANS.slice(0, 1))).toEqual([
      { config: named('a'), maxFailures: 0, soak: '2m', canaries: [] },
      { config: named('idle'), maxFailures: 0, soak: '1m' },
    ]);
  });

  const own = { config: named('a'), canary: 1, maxFailures: 2 };
  it.each([
    ['gain none without a flag', [own], {}, [own]],
    ["gain one for a flag, with the first config's limit", [own], { batchSize: 5 }, [own, { batchSize: 5, canaries: [], maxFailures: 2 }]],
    ['all take the limit of the flags', [own], { maxFailures: 0 }, [{ ...own, maxFailures: 0 }, { canaries: [], maxFailures: 0 }]],
    ['take the canaries that a flag selects', [], { canarySelector }, [{ canarySelector, canaries: ['n2'], maxFailures: 0 }]],
  ])('%s', (_, declared, flags, expected) => {
    expect(withFlags(declared, flags, PLANS)).toEqual(expected);
  });
});
