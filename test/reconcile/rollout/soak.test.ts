import { describe, expect, it } from 'vitest';
import { lapsesOf, soakOf } from '../../../src/reconcile/rollout/soak.js';
import { writeOf } from '../../support/fake-node.js';

it('a soak lasts as long as it says, and no time if there is none', () => {
  expect([soakOf({ soak: '1m30s' }), soakOf({})]).toEqual([90_000, 0]);
});

// prettier-ignore
describe('the values that a wave wrote', () => {
  const WRITES = ['set active traps A min=1>2', 'set active traps B max=1>2', 'set stored parameters max_logins=1>2'].map(writeOf);
  const TRAP = { type: 'Changed', layer: 'active', table: 'traps', key: 'A', field: 'min', message: 'no answer' };
  const LOGINS = { type: 'Changed', layer: 'stored', table: 'parameters', key: 'max_logins' };
  it.each([
    ['have lapsed if one differs', TRAP, ['active traps A min is no longer as it was written']],
    ['have lapsed if a parameter differs', LOGINS, ['stored parameters max_logins is no longer as it was written']],
    ['have lapsed if their row is gone', { ...TRAP, type: 'Missing', field: undefined }, ['active traps A is no longer as it was written']],
    ['have lapsed if one is unread', { ...TRAP, type: 'Unread' }, ['active traps A min could not be read']],
    ['have lapsed if their table is unread', { ...TRAP, type: 'Unread', key: undefined }, ['its values could not be read: no answer']],
    ['hold if another table is unread', { ...TRAP, type: 'Unread', table: 'qti', key: undefined }, []],
    ['hold if another field differs', { ...TRAP, field: 'max' }, []],
    ['hold if another row differs', { ...TRAP, key: 'C' }, []],
    ['hold if the other layer differs', { ...TRAP, layer: 'stored' }, []],
    ['hold if what differs is waived', { ...TRAP, waiver: { name: 'inc' } }, []],
    ['hold if one only waits for a restart', { ...TRAP, type: 'PendingRestart' }, []],
  ])('%s', (_, finding, lapses) => {
    expect(lapsesOf(WRITES, [finding, finding])).toEqual(lapses);
  });
});
