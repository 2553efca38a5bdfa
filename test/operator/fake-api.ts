import { once } from 'node:events';
import { createServer } from 'node:http';
import { HttpApi } from '../../src/operator/kube/http-api.js';
import { systemClock } from '../../src/runtime/clock.js';

/** An API server on loopback that stores and watches objects, and fails in any way a test asks for. */
export async function startFakeApi({ timeoutMs = 5000 } = {}) {
  const objects = new Map();
  const history = [];
  const watches = new Set();
  let version = 0;

  const send = (watch, event) => watch.silent || watch.response.write(`${JSON.stringify(event)}\n`);
  function announce(plural, type, object) {
    object.metadata.resourceVersion = String(++version);
    const change = { plural, type, object: structuredClone(object) };
    history.push(change);
    for (const watch of watches) if (watch.plural === plural) send(watch, { type, object: change.object });
    return object;
  }

  const fake = {
    requests: [],
    watches,
    /** Returns true where it has dealt with the request itself. */
    intercept: undefined,
    get: (plural, name) => objects.get(`${plural}/${name}`),
    all: (plural) => [...objects].filter(([key]) => key.startsWith(`${plural}/`)).map(([, object]) => object),
    put(plural, object) {
      const before = fake.get(plural, object.metadata.name);
      const specChanged = JSON.stringify(before?.spec) !== JSON.stringify(object.spec);
      const metadata = {
        namespace: 'default',
        uid: before?.metadata.uid ?? crypto.randomUUID(),
        ...object.metadata,
        generation: (before?.metadata.generation ?? 0) + (specChanged ? 1 : 0),
      };
      const stored = { status: before?.status, ...object, metadata };
      objects.set(`${plural}/${metadata.name}`, stored);
      return announce(plural, before ? 'MODIFIED' : 'ADDED', stored);
    },
    delete(plural, name) {
      const object = fake.get(plural, name);
      objects.delete(`${plural}/${name}`);
      announce(plural, 'DELETED', object);
    },
    close() {
      server.close();
      server.closeAllConnections();
    },
  };

  function watch(plural, query, response) {
    const entry = { plural, response, silent: false };
    watches.add(entry);
    response.on('close', () => watches.delete(entry)).flushHeaders();
    for (const change of history.slice(Number(query.get('resourceVersion')))) {
      if (change.plural === plural) send(entry, { type: change.type, object: change.object });
    }
    setTimeout(() => entry.silent || response.end(), Number(query.get('timeoutSeconds')) * 1000).unref();
  }

  function list(plural, query) {
    const from = Number(query.get('continue') ?? 0);
    const to = from + Number(query.get('limit'));
    const items = fake.all(plural);
    const metadata = { resourceVersion: String(version), continue: to < items.length ? String(to) : '' };
    return [200, { metadata, items: items.slice(from, to) }];
  }

  function handle({ method, plural, name, query, body }) {
    if (query.has('dryRun')) return [422, {}];
    if (method === 'GET' && !name) return list(plural, query);
    const known = fake.get(plural, name ?? body.metadata.name);
    if (method === 'POST') return known ? [409, { message: 'exists' }] : [201, fake.put(plural, body)];
    if (!known) return [404, { message: 'not found' }];
    if (method === 'GET') return [200, known];
    const patched = (path) => body.find((step) => step.path === path)?.value;
    const expected = method === 'PUT' ? body.metadata.resourceVersion : patched('/metadata/resourceVersion');
    if (expected && expected !== known.metadata.resourceVersion) return [409, { message: 'modified' }];
    if (method === 'PUT') return [200, fake.put(plural, body)];
    const fields = body.filter(({ op }) => op === 'add').map(({ path, value }) => [path.slice(1), value]);
    return [200, fake.put(plural, { ...known, ...Object.fromEntries(fields) })];
  }

  const server = createServer(async (incoming, response) => {
    let text = '';
    for await (const chunk of incoming) text += chunk;
    const url = new URL(incoming.url, 'http://127.0.0.1');
    const [plural, name] = url.pathname.replace(/^.*?\/v1\w*\/(namespaces\/[^/]+\/)?/, '').split('/');
    const request = {
      method: incoming.method,
      plural,
      name,
      query: url.searchParams,
      watch: url.searchParams.has('watch'),
      body: text ? JSON.parse(text) : undefined,
      port: incoming.socket.remotePort,
    };
    fake.requests.push(request);
    if (await fake.intercept?.(request, response, () => handle(request))) return;
    if (request.watch) return watch(plural, url.searchParams, response);
    const [code, answer] = handle(request);
    response.writeHead(code).end(JSON.stringify(answer));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = new URL(`http://127.0.0.1:${server.address().port}`);
  const api = new HttpApi({
    server: { url, requestOptions: async () => ({}) },
    clock: systemClock,
    timeoutMs,
    onAnswer() {},
  });
  return Object.assign(fake, { url, api });
}
