import { describe, expect, it } from 'vitest';
import { ApiError } from '../../../src/operator/kube/api.js';
import { clusterSecrets } from '../../../src/operator/nodes/secrets.js';
import { systemClock } from '../../../src/runtime/clock.js';

const nodeIn = (namespace, secretRef = { name: 'ssh' }) => ({ namespace, spec: { ssh: { secretRef } } });

function secrets(answer) {
  const paths = [];
  const timers = [];
  const api = { send: async ({ path }) => (paths.push(path), answer()) };
  const clock = { ...systemClock, after: (_, action) => timers.push(action) };
  return { paths, timers, read: clusterSecrets(api, clock, new AbortController().signal) };
}

describe("the operator's credentials", () => {
  it("come from the node's own namespace, in one read for nodes that log in together", async () => {
    let password = 'first\n';
    const { read, paths, timers } = secrets(() => ({
      data: { password: btoa(password), agent: btoa('socket') },
    }));
    const [credentials] = await Promise.all(['a', 'a', 'b'].map((namespace) => read(nodeIn(namespace))));
    expect(credentials).toEqual({ password: 'first' });
    expect(paths).toEqual(['/api/v1/namespaces/a/secrets/ssh', '/api/v1/namespaces/b/secrets/ssh']);

    password = 'second';
    for (const expire of timers) expire();
    expect(await read(nodeIn('a'))).toEqual({ password: 'second' });
  });

  it("for a jump host come from its own Secret, in the node's namespace", async () => {
    const { read, paths } = secrets(() => ({ data: { password: btoa('x') } }));
    const node = nodeIn('a');
    await expect(read(node, 'jump')).rejects.toThrow('set spec.ssh.jump.secretRef');
    node.spec.ssh.jump = { secretRef: { name: 'bastion' } };
    await read(node, 'jump');
    expect(paths).toEqual(['/api/v1/namespaces/a/secrets/bastion']);
  });

  it('never fall back to an SSH agent', async () => {
    await expect(secrets(() => ({})).read(nodeIn('a', null))).rejects.toThrow('set spec.ssh.secretRef');
  });

  it('name a Secret that is missing', async () => {
    const { read } = secrets(() => Promise.reject(new ApiError('GET', 404, undefined)));
    await expect(read(nodeIn('a'))).rejects.toThrow("there is no Secret ssh in the node's namespace");
  });
});
