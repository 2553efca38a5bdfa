import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startFakeApi } from '../../operator/fake-api.js';
import { soon } from '../../operator/rig.js';
import { acmsctl, scratch, spawnCli } from '../../support/cli.js';

function flagsFor(kubeconfig) {
  const folder = scratch();
  writeFileSync(join(folder, 'config'), kubeconfig);
  return ['operator', '--kubeconfig', join(folder, 'config'), '--journal', folder, '--listen', '127.0.0.1:0'];
}

const kubeconfigOf = ({ url }) =>
  JSON.stringify({
    clusters: [{ name: 'c', cluster: { server: url.href, 'insecure-skip-tls-verify': true } }],
    users: [{ name: 'u', user: { token: 'token' } }],
    contexts: [{ name: 'x', context: { cluster: 'c', user: 'u' } }],
    'current-context': 'x',
  });

describe('acmsctl operator', () => {
  it.each([
    [['--shard', 'east'], '--shard and --selector go together'],
    [['--listen', '8080'], 'Use [HOST]:PORT'],
    [['-A', '-n', 'acms'], 'cannot be used with'],
    [['--lease-duration', '15ms'], 'at least 1s'],
  ])('refuses %j', async (flags, message) => {
    const { status, stderr } = await acmsctl([...flagsFor(''), ...flags]);
    expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
  });

  it('names a broken kubeconfig without quoting it', async () => {
    const { status, stderr } = await acmsctl(flagsFor('users:\n- user: { token: hunter2\n'));
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: cannot read the kubeconfig .*\n$/)]);
    expect(stderr).not.toContain('hunter2');
  });

  it('serves health, readiness and metrics, logs JSON, and hands its Lease back on SIGTERM', async () => {
    const fake = await startFakeApi();
    onTestFinished(fake.close);
    const child = await spawnCli(flagsFor(kubeconfigOf(fake)));
    onTestFinished(() => void child.kill('SIGKILL'));
    let log = '';
    child.stderr.on('data', (text) => (log += text));
    const lines = () =>
      log
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
    const get = (path) => fetch(`http://127.0.0.1:${lines()[0].port}${path}`);

    await soon(async () => expect(await (await get('/metrics')).text()).toContain('acms_operator_leader 1'));
    await soon(async () => expect((await get('/readyz')).status).toBe(200));
    expect([(await get('/healthz')).status, (await get('/')).status]).toEqual([200, 404]);

    child.kill('SIGTERM');
    expect(await once(child, 'close')).toEqual([0, null]);
    expect(fake.get('leases', 'acms-operator').spec.holderIdentity).toBe('');
    expect(lines().map(({ message }) => message)).toEqual(['Listening.', 'Leading.', 'Stopped.']);
  });
});
