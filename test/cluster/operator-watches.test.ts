/** The cache against the real API server, through a relay on loopback that can fail as a network does. */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { SILENT_LOG } from '../../src/io/log.js';
import { Cache } from '../../src/operator/kube/cache.js';
import { HttpApi } from '../../src/operator/kube/http-api.js';
import { findApiServer } from '../../src/operator/kube/kubeconfig.js';
import { CONFIGS } from '../../src/operator/kube/objects.js';
import { systemClock as clock } from '../../src/runtime/clock.js';
import { logins } from '../operator/manifests.js';
import { crdsEstablished, startCluster } from './harness/index.js';
import { eventually } from './site.js';

let cluster;
beforeAll(async () => {
  cluster = await startCluster();
  await cluster.kubectl(['apply', '-f', 'crds']);
  await crdsEstablished(cluster);
});
afterAll(() => cluster?.stop());

async function startRelay(target) {
  const links = [];
  const relay = createServer((client) => {
    const server = connect(Number(target.port), target.hostname);
    for (const socket of [client, server]) socket.on('error', () => {});
    client.pipe(server).pipe(client);
    links.push({ client, server });
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const reset = () =>
    links.splice(0).forEach(({ client, server }) => (client.resetAndDestroy(), server.destroy()));
  onTestFinished(() => (reset(), void relay.close()));
  return {
    url: new URL(`https://127.0.0.1:${relay.address().port}`),
    mute: () => links.forEach(({ client, server }) => server.unpipe(client)),
    reset,
  };
}

/** Each watch waits for `beforeWatch`. `faults` are what the cache logs. */
async function startCache(namespace, { watchMs = 60_000, beforeWatch } = {}) {
  await cluster.kubectl(['create', 'namespace', namespace]);
  await cluster.apply(
    ['kept', 'changed', 'deleted'].map((name) => logins(30, {}, name)),
    namespace,
  );
  const server = findApiServer(cluster.kubeconfig, clock);
  const relay = await startRelay(server.url);
  const api = new HttpApi({ server: { ...server, url: relay.url }, clock, timeoutMs: 30_000, onAnswer() {} });
  const faults = [];
  const note = (_, { error }) => void faults.push(error);
  let watching = false;
  const lists = [];
  const cache = new Cache({
    api: {
      send: (request, signal) => (lists.push(request), api.send(request, signal)),
      async stream(path, signal) {
        await beforeWatch?.();
        const events = await api.stream(path, signal);
        watching = true;
        return events;
      },
    },
    resource: CONFIGS,
    namespace,
    watchMs,
    clock,
    log: { ...SILENT_LOG, debug: note, warn: note },
    read: ({ metadata }) => metadata,
    onChange() {},
    onCurrent() {},
  });
  const stop = new AbortController();
  const running = cache.run(stop.signal);
  onTestFinished(async () => (stop.abort(), await running, server.close()));
  await eventually(() => expect(beforeWatch ? cache.current : watching).toBe(true));
  faults.length = lists.length = 0;
  return { cache, relay, faults, lists };
}

async function changeAll(namespace) {
  await cluster.apply([logins(31, {}, 'changed'), logins(30, {}, 'added')], namespace);
  await cluster.kubectl(['delete', 'acmsconfig', 'deleted', '-n', namespace]);
}

const catchesUp = ({ cache, faults }, fault) =>
  eventually(() => {
    const generations = Object.fromEntries(
      [...cache.values()].map(({ name, generation }) => [name, generation]),
    );
    expect(generations).toEqual({ kept: 1, changed: 2, added: 1 });
    expect(faults).toContainEqual(expect.stringMatching(fault));
    expect(cache.current).toBe(true);
  });

it('a watch that goes silent is given up, and what it missed is caught', async () => {
  const watched = await startCache('silent', { watchMs: 5000 });
  watched.relay.mute();
  await changeAll('silent');
  await catchesUp(watched, /went silent/);
});

it('a watch that is reset is resumed with no list, and what it missed is caught', async () => {
  const watched = await startCache('reset');
  watched.relay.mute();
  await changeAll('reset');
  watched.relay.reset();
  await catchesUp(watched, /aborted|ECONNRESET/);
  expect(watched.lists).toEqual([]);
});

it('a watch from a version that the server has forgotten gets 410, and lists again', async () => {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  const watched = await startCache('gone', { beforeWatch: () => opened });
  await changeAll('gone');
  // A server that has just started remembers nothing from before.
  await cluster.restartApiServer();
  await eventually(() => cluster.get('acmsconfigs', '-n', 'gone'));
  open();
  await catchesUp(watched, /answered 410/);
});
