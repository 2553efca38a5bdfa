import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { systemClock } from '../../src/runtime/clock.js';
import { HINTS_PER_SECOND, HINT_GAP_MS, Hints } from '../../src/traps/hints.js';
import { nodeNamed } from '../support/fake-node.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function rig(nodes, names = {}) {
  const hinted = [];
  const resolve = vi.fn(async (host) => names[host] ?? Promise.reject(new Error('no such name')));
  const onHint = ({ name }) => hinted.push(name);
  return { hinted, resolve, hints: new Hints({ nodes: () => nodes, onHint, clock: systemClock }, resolve) };
}

test('only the nodes with the address get the hint, by any of their addresses, unless suspended', async () => {
  const { hints, hinted } = rig(
    [
      nodeNamed('named', { host: 'a.example' }),
      nodeNamed('numbered', { host: '2001:DB8:0::1' }),
      nodeNamed('resting', { host: 'a.example', suspend: true }),
      nodeNamed('other', { host: '192.0.2.2' }),
      nodeNamed('lost', { host: 'gone.example' }),
    ],
    { 'a.example': ['192.0.2.1', '2001:db8::1'] },
  );
  expect(await hints.from('192.0.2.9')).toBe(false);
  expect(await hints.from('2001:db8::1')).toBe(true);
  expect(hinted.sort()).toEqual(['named', 'numbered']);
});

test('a storm of traps gives one pass at once, and one more after the gap', async () => {
  const { hints, hinted } = rig([nodeNamed('a', { host: '192.0.2.1' })]);
  for (let trap = 0; trap < 100; trap++) await hints.from('192.0.2.1');
  await vi.advanceTimersByTimeAsync(HINT_GAP_MS - 1);
  expect(hinted).toEqual(['a']);
  await vi.advanceTimersByTimeAsync(10 * HINT_GAP_MS);
  expect(hinted).toEqual(['a', 'a']);
  expect(vi.getTimerCount()).toBe(0);
});

test('a whole fleet that sends traps is taken a few nodes a second, until it is stopped', async () => {
  const { hints, hinted } = rig(
    Array.from({ length: 100 }, (_, n) => nodeNamed(`n${n}`, { host: '192.0.2.1' })),
  );
  await hints.from('192.0.2.1');
  expect(hinted).toHaveLength(HINTS_PER_SECOND);
  await vi.advanceTimersByTimeAsync(1000);
  hints.stop();
  await vi.advanceTimersByTimeAsync(60_000);
  expect(new Set(hinted).size).toBe(2 * HINTS_PER_SECOND);
});

test('a name is looked up once in a while, follows a move, and survives a failed look-up', async () => {
  const names = { 'a.example': ['192.0.2.1'] };
  const { hints, resolve } = rig([nodeNamed('a', { host: 'a.example' })], names);
  const later = async (ms) => {
    await vi.advanceTimersByTimeAsync(ms);
    return hints.from('192.0.2.7');
  };
  for (let trap = 0; trap < 20; trap++) expect(await later(2000)).toBe(false);
  expect(resolve).toHaveBeenCalledTimes(1);
  names['a.example'] = ['192.0.2.7'];
  await later(600_000);
  expect(await later(2000)).toBe(true);
  delete names['a.example'];
  await later(600_000);
  expect(await later(2000)).toBe(true);
});
