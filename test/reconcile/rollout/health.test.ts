import { describe, expect, it } from 'vitest';
import { ailmentsOf, baselineOf } from '../../../src/reconcile/rollout/health.js';
import { NOT_STARTED, advance } from '../../../src/reconcile/rollout/rollout.js';

const value = (number) => ({ kind: 'value', value: number | 0 });
const counts = (tasks, failures, unstarted = 0) => ({
  figures: { tasks: value(tasks), task_failures: value(failures), task_start_failures: value(unstarted) },
});
const every = (reading) => ({
  figures: { tasks: reading, task_failures: reading, task_start_failures: reading },
});
const status = (more = {}, unread = {}) => ({
  processes: [
    { entity: 'exc', name: 'A', state: 'running', pid: '1', startedAt: 't', ...counts(0, 0), ...more },
  ],
  unread,
});
const judged = (before, after) => ailmentsOf(baselineOf(before).baseline, after).join();

describe('task failures', () => {
  it.each([
    ['four on a clean node', [1000, 0], [1004, 4], false],
    ['five on a clean node', [1000, 0], [1100, 5], true],
    ['five tasks that never started', [1000, 0], [1000, 0, 5], true],
    ['a few among very many', [1000, 0], [101_000, 50], false],
    ['the usual third', [3000, 1000], [6000, 2050], false],
    ['at the limit', [1000, 20], [2000, 89], false],
    ['past the limit', [1000, 20], [2000, 91], true],
    ['all, where half is usual', [1000, 500], [1100, 600], true],
    ['the usual, across the sign bit', [2 ** 31 - 50, 2 ** 28], [2 ** 31 + 750, 2 ** 28 + 100], false],
    ['a rise across a wrap', [2 ** 32 - 50, 7], [50, 57], true],
    ['none across a wrap', [2 ** 32 - 50, 7], [50, 7], false],
    ['a rise after an earlier wrap', [100, 5000], [200, 5050], true],
    ['counters that were reset', [9000, 90], [100, 1], false],
  ])('are judged right: %s', (_, before, after, fires) => {
    expect(judged(status(counts(...before)), status(counts(...after))).includes('failed')).toBe(fires);
  });

  it('are not judged where they are not collected', () => {
    const off = status(every({ kind: 'notCollected' }));
    expect([judged(off, status(counts(9, 9))), judged(status(), off)]).toEqual(['', '']);
  });
});

describe('a process that ran', () => {
  it.each([
    [{ pid: '2' }, 'started again'],
    [{ startedAt: 'u' }, 'started again'],
    [{ state: 'stopping' }, 'is stopping now'],
    [{ name: 'B' }, 'is stopped now'],
    [{ pid: undefined }, 'whether it has restarted'],
    [every({ kind: 'unread', reason: 'cut' }), 'could not be read'],
  ])('is unhealthy with %j', (change, why) => expect(judged(status(), status(change))).toContain(why));

  it('is all that is held against a node, but the node must answer', () => {
    const down = status({ state: 'stopped' });
    expect([judged(down, down), judged(down, status({}, { qti: 'silent' }))]).toEqual([
      '',
      expect.stringContaining('silent'),
    ]);
  });

  it.each([
    status({}, { exc: 'silent' }),
    status({ state: 'unknown' }),
    status({ pid: undefined, startedAt: undefined }),
    status(every({ kind: 'unread', reason: 'cut' })),
  ])('gives no baseline while something is unknown (%#)', (read) =>
    expect(baselineOf(read)).toHaveProperty('unknown'),
  );
});

describe('a rollout', () => {
  const policy = { canary: 1, maxFailures: 1 };
  const started = { ...NOT_STARTED, wave: 1, admitted: new Set(['a']), canaries: new Set(['a']) };
  const fellow = (more) => [
    { name: 'a', state: 'Done' },
    { name: 'b', ...more },
  ];

  it('waits for a soaking member that it never admitted, and halts if the canary has harmed it', () => {
    expect(advance(policy, started, fellow({ state: 'Soaking' }))).toBe(started);
    expect(advance(policy, started, fellow({ state: 'Failed', unhealthy: 'down' })).halt.reason).toContain(
      'b is unhealthy: down',
    );
  });
});
