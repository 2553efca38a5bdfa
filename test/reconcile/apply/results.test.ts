import { describe, expect, it } from 'vitest';
import {
  WRITE_STATUSES,
  goesOn,
  isMet,
  leftChange,
  unsent,
  withHeld,
} from '../../../src/reconcile/apply/results.js';

// prettier-ignore
describe('a result', () => {
  it('tells the writes that are in place from those that are ours to take back', () => {
    const where = (test, undo?) => WRITE_STATUSES.filter((status) => test({ status, undo }));
    const ours = ['done', 'partial', 'unknown'];
    expect([where(isMet), where(leftChange), where(leftChange, { status: 'failed' }), where(leftChange, { status: 'undone' })]).toEqual([['done', 'already'], ours, ours, []]);
  });

  it('lets held writes follow only if nothing has gone wrong', () => {
    const statuses = ['unchanged', 'applied', 'halted', 'failed', 'refused', 'interrupted'];
    expect(statuses.filter((status) => goesOn({ status }))).toEqual(['unchanged', 'applied', 'halted']);
  });

  it.each([
    ['unchanged without a refusal', [], true, 'unchanged', []],
    ['refused with one', [{ message: 'no' }], undefined, 'refused', ['no']],
    ['interrupted if the read was cut short', [{ message: 'no' }], true, 'interrupted', []],
  ])('of no writes is %s', (_, refusals, stopped, status, reasons) => {
    expect(unsent({ node: 'n', refusals }, stopped)).toEqual({ node: 'n', status, records: [], reasons });
  });

  const held = ['a', 'c'].map((write) => ({ write, reason: 'wait' }));
  it.each([
    ['is halted by held writes', 'applied', held, 'halted', ['wait'], 'wait'],
    ['stays failed though writes are held', 'failed', held, 'failed', [], 'wait'],
    ['stays applied if none is held', 'applied', [], 'applied', [], undefined],
  ])('%s', (_, before, some, status, reasons, message) => {
    const [done, skipped] = [{ write: 'b', status: 'done' }, (write) => ({ write, status: 'skipped', message })];
    expect(withHeld({ status: before, records: [done], reasons: [] }, ['a', 'b', 'c'], some)).toEqual({ status, reasons, records: [skipped('a'), done, skipped('c')] });
  });
});
