import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { systemClock } from '../../src/runtime/clock.js';
import { WorkQueue } from '../../src/runtime/queue.js';
import { PASS_BURST, PASS_SPACING_MS, RateFloor } from '../../src/runtime/rate-floor.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Each pass takes 100 ms unless `behave` says otherwise. */
function queueOf(behave = () => ({})) {
  const passes = [];
  const queue = new WorkQueue({
    concurrency: 2,
    resyncMs: 60_000,
    retryMs: 1000,
    clock: systemClock,
    async pass(key) {
      passes.push({ key, at: performance.now() });
      const { takes = 100, ...end } = behave(key);
      await new Promise((resolve) => setTimeout(resolve, takes));
      return { result: 'done', ...end };
    },
  });
  return { queue, passes, keys: () => passes.map(({ key }) => key).join('') };
}

const gaps = (passes) => passes.slice(1).map(({ at }, n) => at - passes[n].at - 100);

describe('the queue', () => {
  it('runs nothing before it starts, each key once, and no more at a time than allowed', async () => {
    const { queue, keys } = queueOf();
    for (const key of 'abacb') queue.add(key);
    await vi.advanceTimersByTimeAsync(500);
    expect([keys(), queue.depth]).toEqual(['', 3]);
    queue.start();
    await vi.advanceTimersByTimeAsync(50);
    expect(keys()).toBe('ab');
    await vi.advanceTimersByTimeAsync(500);
    expect(keys()).toBe('abc');
  });

  it('runs a key that is added during its pass once more, afterwards', async () => {
    const { queue, passes } = queueOf();
    queue.start();
    for (let n = 0; n < 3; n++) {
      queue.add('a');
      await vi.advanceTimersByTimeAsync(10);
    }
    await vi.advanceTimersByTimeAsync(1000);
    expect(gaps(passes)).toEqual([0]);
  });

  it('doubles the wait after each failure, up to the resync interval', async () => {
    const { queue, passes } = queueOf(() => ({ result: 'failed' }));
    queue.start();
    queue.add('a');
    await vi.advanceTimersByTimeAsync(200_000);
    [1, 2, 4, 8, 16, 32, 60, 60].forEach((seconds, n) => {
      expect(gaps(passes)[n]).toBeGreaterThanOrEqual(seconds * 800 - 1);
      expect(gaps(passes)[n]).toBeLessThanOrEqual(seconds * 1000);
    });
  });

  it('spreads resyncs out, comes back sooner if asked, and forgets a key that is gone', async () => {
    const ends = { g: { result: 'gone' }, s: { againWithinMs: 30_000 } };
    const { queue, passes } = queueOf((key) => ends[key] ?? {});
    queue.start();
    for (const key of 'abcdefgs') queue.add(key);
    await vi.advanceTimersByTimeAsync(70_000);
    const waits = (key) => gaps(passes.filter((pass) => pass.key === key));
    expect(new Set([...'abcdef'].flatMap(waits)).size).toBeGreaterThan(3);
    expect([waits('g'), waits('s')]).toEqual([[], [30_000, 30_000]]);
  });

  it('does not let failing keys hold up the others', async () => {
    const { queue, keys } = queueOf((key) => (key === 'a' ? {} : { result: 'failed', takes: 5000 }));
    queue.start();
    for (const key of 'wxyz') queue.add(key);
    await vi.advanceTimersByTimeAsync(12_000);
    queue.add('a');
    await vi.advanceTimersByTimeAsync(1);
    expect(keys().at(-1)).toBe('a');
  });

  it('lets passes in flight end when it stops, and starts no other', async () => {
    const { queue, keys } = queueOf();
    queue.start();
    for (const key of 'abc') queue.add(key);
    const stopped = vi.fn();
    void queue.stop().then(stopped);
    await vi.advanceTimersByTimeAsync(50);
    expect(stopped).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(100);
    expect([stopped.mock.calls.length, keys(), vi.getTimerCount()]).toEqual([1, 'ab', 0]);
  });
});

describe('the floor and the intervals', () => {
  function floored(pass = () => ({}), options = {}) {
    const times = [];
    const queue = new WorkQueue({
      concurrency: 2,
      resyncMs: 60_000,
      retryMs: 1000,
      clock: systemClock,
      floor: new RateFloor(systemClock, PASS_SPACING_MS),
      pass: async (key) => (times.push(key), { result: 'done', ...pass(key) }),
      ...options,
    });
    queue.start();
    return { queue, times };
  }
  async function pester(queue, ms) {
    for (let spent = 0; spent < ms; spent += 100) {
      queue.add('a');
      await vi.advanceTimersByTimeAsync(100);
    }
  }

  it.each([
    ['is added all the time', {}],
    ['asks for another pass at once', { againWithinMs: 0 }],
    ['fails', { result: 'failed' }],
    ['is deleted and made again', { result: 'gone' }],
  ])('gives a key that %s a burst, and then one pass in each spacing', async (_, end) => {
    const { queue, times } = floored(() => end);
    await pester(queue, 4.5 * PASS_SPACING_MS);
    expect(times.length).toBe(PASS_BURST + 4);
  });

  it('puts off a pass that comes too soon, and does not lose it or hold up other keys', async () => {
    const { queue, times } = floored();
    await pester(queue, 1000);
    queue.add('b');
    await vi.advanceTimersByTimeAsync(PASS_SPACING_MS);
    expect(times.join('')).toBe('aaaaaba');
  });

  it('does not count a pass that contacted nothing', async () => {
    const { queue, times } = floored(() => ({ idle: true }));
    await pester(queue, 2000);
    expect(times.length).toBe(20);
  });

  it('brings each key round at its own interval', async () => {
    const { queue, times } = floored(undefined, { intervalOf: (key) => ({ a: 600_000 })[key] });
    for (const key of 'ab') queue.add(key);
    await vi.advanceTimersByTimeAsync(130_000);
    expect(times.join('')).toBe('abbb');
  });
});
