/** What the cache asks of the server after each kind of fault. The test plays the server, and moves the clock. */
import { PassThrough } from 'node:stream';
import { setImmediate as settled } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SILENT_LOG } from '../../../src/io/log.js';
import { ApiError, ConnectionError } from '../../../src/operator/kube/api.js';
import { Cache } from '../../../src/operator/kube/cache.js';
import { NODES } from '../../../src/operator/kube/objects.js';
import { ManualClock } from './manual-clock.js';

const object = (name, version) => ({
  metadata: { name, namespace: 'n', uid: name, resourceVersion: `${version}` },
});
const page = (version, items = [], next) => ({
  metadata: { resourceVersion: `${version}`, continue: next },
  items,
});
const refusal = (code, details) => new ApiError('GET', code, { details });
const TOO_LARGE = { causes: [{ reason: 'ResourceVersionTooLarge' }], retryAfterSeconds: 1 };

function start(options = {}) {
  const clock = new ManualClock();
  const stop = new AbortController();
  const asked = [];
  const ask = (path) =>
    new Promise((resolve, reject) =>
      asked.push({ ...Object.fromEntries(new URLSearchParams(path.split('?')[1])), resolve, reject }),
    );
  const api = { send: ({ path }) => ask(path), stream: ask };
  const listeners = { read: ({ metadata }) => metadata, onChange() {}, onCurrent() {} };
  const cache = new Cache({
    api,
    resource: NODES,
    namespace: 'n',
    watchMs: 300_000,
    clock,
    log: SILENT_LOG,
    ...listeners,
    ...options,
  });
  void cache.run(stop.signal);
  onTestFinished(() => stop.abort());
  /** The next request, once whatever wait comes before it has passed. */
  async function next() {
    await settled();
    if (asked.length === 0) clock.advance(clock.next + 1e-6);
    await settled();
    return asked.shift();
  }
  async function open() {
    const request = await next();
    const events = new PassThrough({ objectMode: true });
    request.resolve(events);
    await settled();
    return Object.assign(events, { request });
  }
  return { cache, clock, next, open };
}

async function listed() {
  const server = start();
  (await server.next()).resolve(page(5, [object('a', 5)]));
  return server;
}

describe('a watch', () => {
  it.each([
    ['429', refusal(429)],
    ['503 with Retry-After', refusal(503, { retryAfterSeconds: 1 })],
    ['a refused connection', new ConnectionError('refused')],
  ])('that gets %s is resumed with no list', async (_, error) => {
    const { next, cache } = await listed();
    for (let n = 0; n < 5; n++) (await next()).reject(error);
    expect([await next(), cache.current]).toMatchObject([{ watch: 'true', resourceVersion: '5' }, false]);
  });

  it.each([
    ['410', refusal(410)],
    ['500', refusal(500)],
    ['403', refusal(403)],
    ['word that its version is too large', refusal(504, TOO_LARGE)],
    ['an answer that makes no sense', new Error('not JSON')],
  ])('that gets %s is followed by a list of the latest version', async (_, error) => {
    const { next } = await listed();
    (await next()).reject(error);
    expect(Object.keys(await next())).toEqual(['limit', 'resolve', 'reject']);
  });

  it.each([
    ['an event', { type: 'ADDED', object: object('b', 9) }],
    ['a bookmark', { type: 'BOOKMARK', object: { metadata: { resourceVersion: '9' } } }],
  ])('that is cut off after %s goes on from there', async (_, event) => {
    const { open, next } = await listed();
    const watch = await open();
    watch.write(event);
    await settled();
    watch.destroy(new ConnectionError('reset'));
    expect(await next()).toMatchObject({ watch: 'true', resourceVersion: '9' });
  });

  it('waits as long as an error event asks', async () => {
    const { open, next, clock } = await listed();
    (await open()).write({ type: 'ERROR', object: { code: 429, details: { retryAfterSeconds: 40 } } });
    expect(await next()).toMatchObject({ watch: 'true' });
    expect(clock.elapsed()).toBeCloseTo(40_000);
  });

  it.each([
    [1, true],
    [1000, false],
  ])(
    'that is resumed is not current while it tells what was missed; after %i events it is: %s',
    async (count, current) => {
      const { next, open, cache, clock } = await listed();
      (await next()).reject(refusal(429));
      const watch = await open();
      for (let n = 0; n < count; n++) watch.write({ type: 'MODIFIED', object: object('a', 6 + n) });
      await settled();
      expect([watch.request.timeoutSeconds, cache.current]).toEqual(['1', false]);
      clock.advance(1000);
      watch.end();
      expect([(await next()).timeoutSeconds !== '1', cache.current]).toEqual([current, current]);
    },
  );

  it('that keeps ending at once is not current, and is asked for ever more slowly', async () => {
    const { open, cache, clock } = await listed();
    for (let n = 0; n < 10; n++) (await open()).end();
    expect([cache.current, clock.elapsed() > 30_000]).toEqual([false, true]);
  });

  it('is not resumed once the server has been away for long enough to be restored', async () => {
    const { next, clock } = await listed();
    for (let request = await next(); request.watch; request = await next()) {
      expect(clock.elapsed()).toBeLessThan(140_000);
      request.reject(new ConnectionError('refused'));
    }
    expect(clock.elapsed()).toBeGreaterThan(120_000);
  });
});

describe('a list', () => {
  it('whose later page has expired starts again, with larger pages', async () => {
    const { next, cache } = start();
    (await next()).resolve(page(5, [object('gone', 5)], 'more'));
    (await next()).reject(refusal(410));
    const again = await next();
    expect([again.limit, again.continue]).toEqual(['1000', undefined]);
    again.resolve(page(9, [object('a', 9)]));
    await settled();
    expect([...cache.values()].map(({ name }) => name)).toEqual(['a']);
  });

  it('does not undo what we wrote while it was under way', async () => {
    const { next, cache } = await listed();
    (await next()).reject(refusal(410));
    const list = await next();
    cache.wrote(object('a', 8));
    cache.wrote(object('b', 9), true);
    list.resolve(page(7, [object('a', 5)]));
    await settled();
    expect([...cache.values()].map(({ resourceVersion }) => resourceVersion)).toEqual(['8', '9']);
  });

  it('of one object, and its watch, ask for it by name', async () => {
    const { next } = start({ name: 'ssh' });
    const list = await next();
    list.resolve(page(5));
    expect([list.fieldSelector, (await next()).fieldSelector]).toEqual([
      'metadata.name=ssh',
      'metadata.name=ssh',
    ]);
  });
});
