import { describe, expect, it } from 'vitest';
import { ApiError } from '../../../src/operator/kube/api.js';
import { secretReader } from '../../../src/operator/logins/secrets.js';
import { systemClock } from '../../../src/runtime/clock.js';

const secretIn = (namespace) => ({ namespace, name: 'ssh' });

function secrets(answer) {
  const paths = [];
  const timers = [];
  const api = { send: async ({ path }) => (paths.push(path), answer()) };
  const clock = { ...systemClock, after: (_, action) => timers.push(action) };
  return { paths, timers, read: secretReader(api, clock, new AbortController().signal) };
}

describe('a Secret', () => {
  it('is read once for nodes that log in together, and names no SSH agent', async () => {
    let password = 'first\n';
    const { read, paths, timers } = secrets(() => ({
      metadata: { uid: 'u', resourceVersion: '7' },
      data: { password: btoa(password), agent: btoa('socket') },
    }));
    const [secret] = await Promise.all(['a', 'a', 'b'].map((namespace) => read(secretIn(namespace))));
    expect(secret).toEqual({ version: 'u/7', credentials: { password: 'first' } });
    expect(paths).toEqual(['/api/v1/namespaces/a/secrets/ssh', '/api/v1/namespaces/b/secrets/ssh']);

    password = 'second';
    for (const expire of timers) expire();
    expect((await read(secretIn('a'))).credentials).toEqual({ password: 'second' });
  });

  it('that is missing is told from one that cannot be read', async () => {
    const refused = (code) =>
      secrets(() => Promise.reject(new ApiError('GET', code, undefined))).read(secretIn('a'));
    expect([await refused(404), (await refused(403)).version]).toEqual([
      { version: '', problem: "there is no Secret ssh in the node's namespace" },
      undefined,
    ]);
  });
});
