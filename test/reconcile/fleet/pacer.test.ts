import { setImmediate as turn } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { NEW_AT_ONCE, NEW_FOR_MS, Pacer, STARTS_PER_TURN } from '../../../src/reconcile/fleet/pacer.js';

/** Queues tasks that end only when told to. `started` holds the way to end each one that has begun. */
function hanging(concurrency, count) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const pacer = new Pacer(concurrency);
  const started = [];
  for (let left = count; left > 0; left--) void pacer.run(() => new Promise((end) => started.push(end)));
  const startedAfter = async (milliseconds) => {
    vi.advanceTimersByTime(milliseconds);
    for (let left = count; left > 0; left--) await turn();
    return started.length;
  };
  return { started, startedAfter };
}

describe('the pacer', () => {
  it('starts a few nodes in each turn of the event loop, so that answers are read in between', async () => {
    const { started } = hanging(1000, 100);
    await turn();
    expect(started).toHaveLength(STARTS_PER_TURN);
    await turn();
    expect(started).toHaveLength(2 * STARTS_PER_TURN);
  });

  it('lets the rest pass nodes that stay silent, long before those time out', async () => {
    const { startedAfter } = hanging(10_000, NEW_AT_ONCE + 10);
    expect(await startedAfter(0)).toBe(NEW_AT_ONCE);
    expect(await startedAfter(NEW_FOR_MS)).toBe(NEW_AT_ONCE + 10);
  });

  it('never runs more than its concurrency, however long they take', async () => {
    const { started, startedAfter } = hanging(3, 10);
    expect([await startedAfter(0), await startedAfter(100 * NEW_FOR_MS)]).toEqual([3, 3]);
    started[1]();
    expect(await startedAfter(0)).toBe(4);
  });

  it('passes a failure on, and gives its place to the next', async () => {
    const pacer = new Pacer(1);
    const tasks = [() => Promise.reject(new Error('no')), async () => 'yes'];
    expect(await Promise.allSettled(tasks.map((task) => pacer.run(task)))).toEqual([
      { status: 'rejected', reason: new Error('no') },
      { status: 'fulfilled', value: 'yes' },
    ]);
  });
});
