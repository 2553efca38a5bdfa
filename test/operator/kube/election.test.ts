import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { SILENT_LOG } from '../../../src/io/log.js';
import { ApiError } from '../../../src/operator/kube/api.js';
import { Election } from '../../../src/operator/kube/election.js';
import { Lease } from '../../../src/operator/kube/lease.js';
import { systemClock } from '../../../src/runtime/clock.js';
import { aborted } from '../../../src/runtime/signals.js';

let stored, version, overlaps, leaders;

beforeEach(() => {
  vi.useFakeTimers();
  [stored, version, overlaps, leaders] = [undefined, 0, 0, new Set()];
});
afterEach(() => {
  vi.useRealTimers();
  expect(overlaps).toBe(0);
});

const pass = (seconds) => vi.advanceTimersByTimeAsync(seconds * 1000);

function store({ method, body }) {
  if (method !== 'POST' && !stored) throw new ApiError(method, 404, undefined);
  if (method === 'GET') return stored;
  if (body.metadata.resourceVersion !== stored?.metadata.resourceVersion)
    throw new ApiError(method, 409, undefined);
  const metadata = { name: 'lease', namespace: 'default', uid: 'u', resourceVersion: String(++version) };
  return (stored = { metadata, spec: body.spec });
}

function candidate(identity, clock = systemClock) {
  const self = { stop: new AbortController(), send: async (request) => store(request), terms: [] };
  const lease = new Lease({ send: (...args) => self.send(...args) }, clock, 'default', 'lease');
  self.election = new Election({ lease, identity, durationMs: 15_000, clock, log: SILENT_LOG });
  self.done = self.election.run(self.stop.signal, async (term) => {
    self.terms.push(term);
    overlaps += leaders.size;
    leaders.add(identity);
    await Promise.race([aborted(term.signal), aborted(self.stop.signal).then(() => self.windDown?.())]);
    leaders.delete(identity);
  });
  return self;
}

const hang = (_, signal) => aborted(signal).then(() => signal.throwIfAborted());

describe('an election', () => {
  it('keeps one leader for as long as it renews', async () => {
    const [a, b] = [candidate('a'), candidate('b')];
    await pass(120);
    expect([a.terms.length, b.terms.length, [...leaders]]).toEqual([1, 0, ['a']]);
    expect(stored.spec.renewTime).toMatch(/\.\d{6}Z$/);
  });

  it('stops a leader that is cut off, before another takes over', async () => {
    const a = candidate('a');
    candidate('b');
    await pass(5);
    a.send = hang;
    await pass(10);
    expect([[...leaders], a.election.connected]).toEqual([[], false]);
    await pass(12);
    expect([[...leaders], stored.spec.leaseTransitions]).toEqual([['b'], 1]);
  });

  it('stops a leader at its next renewal when the Lease is taken', async () => {
    candidate('a');
    await pass(1);
    store({ method: 'PUT', body: { ...stored, spec: { ...stored.spec, holderIdentity: 'other' } } });
    await pass(2);
    expect([...leaders]).toEqual([]);
  });

  it('never has two leaders when the Lease is deleted', async () => {
    candidate('a');
    candidate('b');
    for (let round = 0; round < 20; round++) {
      await pass(21.3);
      expect(leaders.size).toBe(1);
      stored = undefined;
    }
  });

  it('keeps the term when the answer to a renewal is lost', async () => {
    const a = candidate('a');
    await pass(1);
    const send = a.send;
    a.send = async (request) => {
      a.send = send;
      store(request);
      throw new Error('reset');
    };
    await pass(60);
    expect(a.terms.map(({ signal }) => signal.aborted)).toEqual([false]);
  });

  it('refuses a write from a leader that was frozen, before any timer has run', async () => {
    let frozenMs = 0;
    const a = candidate('a', { ...systemClock, elapsed: () => performance.now() + frozenMs });
    await pass(1);
    expect(a.terms[0].held()).toBe(true);
    frozenMs = 10_000;
    expect([a.terms[0].held(), a.terms[0].signal.aborted]).toEqual([false, true]);
  });

  it('renews while the leader winds down, and then hands over without waiting for expiry', async () => {
    const a = candidate('a');
    candidate('b');
    await pass(1);
    a.windDown = () => new Promise((resolve) => setTimeout(resolve, 20_000));
    a.stop.abort();
    await pass(19);
    expect([...leaders]).toEqual(['a']);
    await pass(4);
    await a.done;
    expect([...leaders]).toEqual(['b']);
  });
});
