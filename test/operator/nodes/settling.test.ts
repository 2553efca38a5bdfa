import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { LONGEST_SETTLING_MS, Settling } from '../../../src/operator/nodes/settling.js';
import { systemClock } from '../../../src/runtime/clock.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function settledTimes(changes) {
  const times = [];
  const start = Date.now();
  const settling = new Settling(systemClock, 1000, () => times.push(Date.now() - start));
  for (let n = 0; n < changes; n++) {
    settling.noteChange();
    vi.advanceTimersByTime(900);
  }
  vi.runAllTimers();
  return times;
}

it('waits from the last change of a commit, not from the first', () => {
  expect(settledTimes(5)).toEqual([4 * 900 + 1000]);
});

it('does not wait for ever on changes that never pause', () => {
  expect(settledTimes(100)).toEqual([LONGEST_SETTLING_MS, 99 * 900 + 1000]);
});
