import { describe, expect, it } from 'vitest';
import { applyStatus, planStatus } from '../../src/reconcile/exit-status.js';

const CLEAN = { findings: [], writes: [], refusals: [] };

describe('the exit status', () => {
  it.each([
    ['0 where all is in place', [CLEAN, CLEAN], 0],
    ['2 for a write', [CLEAN, { ...CLEAN, writes: [{}] }], 2],
    ['2 for a value that no write can set', [CLEAN, { ...CLEAN, unmet: 1 }], 2],
    [
      '1 for a refusal',
      [
        { ...CLEAN, writes: [{}] },
        { ...CLEAN, refusals: [{}] },
      ],
      1,
    ],
    ['1 where no node was checked', [{ ...CLEAN, skipped: 'NothingDeclared' }], 1],
  ])('of a plan is %s', (_, plans, status) => {
    expect(planStatus(plans)).toBe(status);
  });

  it.each([
    ['0 where every write went in', 'applied', CLEAN, 0],
    ['1 where a node is halted', 'halted', CLEAN, 1],
    ['1 where the last read lacks a value', 'applied', { ...CLEAN, unmet: 1 }, 1],
  ])('of an apply is %s', (_, status, after, expected) => {
    const unchanged = { result: { status: 'unchanged' }, after: CLEAN };
    expect(applyStatus([unchanged, { result: { status }, after }])).toBe(expected);
  });
});
