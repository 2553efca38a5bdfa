import { describe, expect, it } from 'vitest';
import { NOTHING_DESIRED } from '../../../src/model/desired.js';
import { withRivalsRefused } from '../../../src/reconcile/fleet/rivals.js';
import { preconditionsOf } from '../../../src/reconcile/plan/preconditions.js';
import { FakeNode, nodeNamed, writeOf } from '../../support/fake-node.js';

const { observed } = new FakeNode([
  'stored parameters a=1 b=1',
  'active parameters a=1',
  'stored traps T min=1',
  'stored acc fillm=1 @account=X',
  'stored qti fillm=1 @account=X',
  'stored tsc fillm=1 @account=Y',
]);

function planOf(name, lines, shares = ['config', 'accounts']) {
  const writes = lines.map(writeOf);
  const node = nodeNamed(name, { cluster: { name: 'C', shares } });
  return { node, writes, refusals: [], basis: preconditionsOf(NOTHING_DESIRED, observed, writes) };
}

// prettier-ignore
describe('two members', () => {
  it.each([
    ['set one value differently', true, 'set stored parameters a=1>2', 'set stored parameters a=1>3 b=1>2'],
    ['agree on one value and not on the next', true, 'set stored parameters a=1>2 b=1>2', 'set stored parameters a=1>2 b=1>3'],
    ['set it alike', false, 'set stored parameters a=1>2', 'set stored parameters a=1>2'],
    ['set different values of one row', false, 'set stored parameters a=1>2', 'set stored parameters b=1>3'],
    ['set a value that each has for itself', false, 'set active parameters a=1>2', 'set active parameters a=1>3'],
    ['delete and change one row', true, 'delete stored traps T min=1', 'set stored traps T min=1>0'],
    ['delete one row', false, 'delete stored traps T min=1', 'delete stored traps T min=1'],
    ['add one row with different fields', false, 'add stored traps U min=1', 'add stored traps U max=0'],
    ['add one row with different values', true, 'add stored traps U min=1', 'add stored traps U min=0'],
    ['set a quota of one account through two processes', true, 'set stored acc fillm=1>2 @account=X', 'set stored qti fillm=1>3 @account=X'],
    ['set the quotas of two accounts', false, 'set stored acc fillm=1>2 @account=X', 'set stored tsc fillm=1>3 @account=Y'],
  ])('that %s are both refused: %s', (_, refused, one, other) => {
    const plans = withRivalsRefused([planOf('n2', [one]), planOf('n1', [other])]);
    const refusal = { reason: 'Conflict', message: expect.stringMatching(/^n1 and n2 share files, and the write to stored \w+.* on one would undo what the other enforces/) };
    expect(plans).toMatchObject(Array(2).fill(refused ? { writes: [], refusals: [refusal] } : { writes: { length: 1 }, refusals: [] }));
  });

  it('are rivals over one row among several', () => {
    const planWith = (name, min) => planOf(name, ['add stored traps U min=1', `set stored traps T min=1>${min}`]);
    expect([0, -1].map((min) => withRivalsRefused([planWith('n1', 0), planWith('n2', min)])[0].refusals.length)).toEqual([0, 1]);
  });

  it('are no rivals over a store that one keeps to itself, or if one is refused already', () => {
    const [one, other] = [planOf('n1', ['set stored parameters a=1>2']), planOf('n2', ['set stored parameters a=1>3'])];
    const pairs = [[one, { ...other, node: planOf('n2', [], ['accounts']).node }], [one, { ...other, writes: [], refusals: [{}] }]];
    expect(pairs.map(withRivalsRefused)).toEqual(pairs);
  });
});
