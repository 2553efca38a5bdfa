import { describe, expect, it } from 'vitest';
import { ailmentsOf, baselineOf, stillDown, stillFailing } from '../../../src/reconcile/rollout/health.js';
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

  it('are told with their share before', () => {
    expect(judged(status(counts(1000, 20)), status(counts(1100, 70)))).toBe(
      'the application A failed 50 of 100 tasks since the change, against 2.0% before',
    );
  });

  it('of the QTI are held against all that it has tried', () => {
    const qti = (successes, failures) =>
      status({
        entity: 'qti',
        name: '',
        figures: { task_successes: value(successes), task_failures: value(failures) },
      });
    expect(judged(qti(100, 0), qti(110, 10))).toBe(
      'the QTI failed 10 of 20 tasks since the change, against 0.0% before',
    );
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

it('ACMS is the only thing named when it has taken the rest with it', () => {
  const running = (...entities) => ({
    processes: entities.map((entity) => ({ entity, name: '', state: 'running', pid: '1', figures: {} })),
    unread: {},
  });
  expect([running(), running('acc')].map((now) => judged(running('acc', 'tsc', 'qti'), now))).toEqual([
    'ACMS ran before, and is stopped now',
    'the terminal subsystem ran before, and is stopped now,the QTI ran before, and is stopped now',
  ]);
});

describe('what failed an earlier soak', () => {
  const { baseline } = baselineOf(status(counts(100, 0)));
  const FAILING = counts(200, 50);

  it.each([
    ['has stopped', status({ state: 'stopped' }), ['the application A is stopped now']],
    ['cannot be read', { processes: [], unread: { exc: 'silent' } }, ['the application A is unknown now']],
    ['has restarted', status({ pid: '2' }), []],
  ])('is still down, or not, if it %s', (_, now, expected) => {
    expect(stillDown(baseline, now)).toEqual(expected);
  });

  it('is still failing while the same process shows the rise', () => {
    expect(stillFailing(baseline, status(FAILING))).toEqual([
      'the application A has failed 50 of 100 tasks since the change, against 0.0% before',
    ]);
  });

  it.each([
    ['has had few failures since', counts(200, 1)],
    ['has a new pid', { ...FAILING, pid: '2' }],
    ['has a new start time', { ...FAILING, startedAt: 'u' }],
    ['is stopping', { ...FAILING, state: 'stopping' }],
    ['is gone', { ...FAILING, name: 'B' }],
    ['no longer collects its counts', every({ kind: 'notCollected' })],
  ])('is not still failing if it %s', (_, now) => {
    expect(stillFailing(baseline, status(now))).toEqual([]);
  });

  it('is not still failing if its tasks were never counted', () => {
    const uncounted = baselineOf(status(every({ kind: 'notCollected' }))).baseline;
    expect(stillFailing(uncounted, status(FAILING))).toEqual([]);
  });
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
