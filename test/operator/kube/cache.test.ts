import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { SILENT_LOG } from '../../../src/io/log.js';
import { Cache } from '../../../src/operator/kube/cache.js';
import { NODES } from '../../../src/operator/kube/objects.js';
import { systemClock } from '../../../src/runtime/clock.js';
import { startFakeApi } from '../fake-api.js';

const soon = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 });
let fake, stop, running, changes;

beforeEach(async () => {
  fake = await startFakeApi();
  stop = new AbortController();
  changes = [];
});
afterEach(async () => {
  stop.abort();
  await running;
  fake.close();
});

const put = (name, value = 1) => fake.put('acmsnodes', { metadata: { name }, spec: { value } });
const contents = (cache) => Object.fromEntries([...cache.values()].map(({ name, value }) => [name, value]));

function startCache(watchMs = 60_000) {
  const cache = new Cache({
    api: fake.api,
    resource: NODES,
    namespace: 'default',
    watchMs,
    clock: systemClock,
    log: SILENT_LOG,
    read: ({ metadata, spec }) => ({ ...metadata, ...spec }),
    onChange: (before, after) => changes.push(`${(after ?? before).name}=${after?.value}`),
    onCurrent() {},
  });
  running = cache.run(stop.signal);
  return cache;
}

async function watching() {
  await soon(() => expect(fake.watches.size).toBe(1));
  return [...fake.watches][0];
}

const errorEvent = (code) => `${JSON.stringify({ type: 'ERROR', object: { code, message: 'fault' } })}\n`;

describe('a cache', () => {
  it.each([
    ['goes silent', () => {}],
    ['is reset', (response) => response.socket.resetAndDestroy()],
    ['gets 410', (response) => response.write(errorEvent(410))],
    ['gets 500', (response) => response.write(errorEvent(500))],
    ['stops in the middle of an event', (response) => response.end('{"type":"ADD')],
  ])('catches up, deletions too, when its watch %s', async (name, fault) => {
    for (const node of ['kept', 'changed', 'deleted']) put(node);
    const cache = startCache(name === 'goes silent' ? 1000 : 60_000);
    const watch = await watching();
    changes.length = 0;

    watch.silent = true;
    put('changed', 2);
    put('added');
    fake.delete('acmsnodes', 'deleted');
    fault(watch.response);

    await soon(() => expect(contents(cache)).toEqual({ kept: 1, changed: 2, added: 1 }));
    expect(changes.sort()).toEqual(['added=1', 'changed=2', 'deleted=undefined']);
  });

  it('is not current, and holds nothing, until every page of a list has come', async () => {
    for (let n = 0; n < 300; n++) put(`node${n}`);
    let refused = 0;
    fake.intercept = ({ query }, response) =>
      query.has('continue') && ++refused && response.writeHead(500).end();
    const cache = startCache();
    await soon(() => expect(refused).toBe(2));
    expect([cache.current, changes]).toEqual([false, []]);

    fake.intercept = undefined;
    await soon(() => expect(cache.current).toBe(true));
    expect(changes).toHaveLength(300);
  });

  it('goes on from a bookmark without a new list when the server ends a watch', async () => {
    startCache();
    const bookmark = { type: 'BOOKMARK', object: { metadata: { resourceVersion: '77' } } };
    (await watching()).response.end(`${JSON.stringify(bookmark)}\n`);
    await soon(() => expect(fake.requests).toHaveLength(3));
    expect(fake.requests[2].query.get('resourceVersion')).toBe('77');
  });

  it('does not step back from its own write when the watch lags behind it', async () => {
    put('a');
    const cache = startCache();
    await watching();
    put('a', 2);
    cache.wrote(put('a', 3));
    put('b');
    await soon(() => expect(changes).toEqual(['a=1', 'a=3', 'b=1']));
  });

  it('does not bring back a deleted object from the late answer to a write', async () => {
    const cache = startCache();
    await watching();
    const answer = structuredClone(put('a'));
    fake.delete('acmsnodes', 'a');
    await soon(() => expect(changes).toHaveLength(2));
    cache.wrote(answer);
    expect(contents(cache)).toEqual({});
  });
});
