import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadAll } from 'js-yaml';
import { describe, expect, it, onTestFinished } from 'vitest';
import { acmsctl, scratch, spawnCli } from '../../support/cli.js';
import { SITE_IDL } from '../../support/fleet.js';

const CONFIG = `
apiVersion: acmsoperator.io/v1alpha1
kind: AcmsConfig
metadata: { name: baseline }
spec: { nodeSelector: {}, scope: SCOPE, parameters: { max_logins: 20 } }
`;

async function simulate(...flags: string[]) {
  const dir = scratch();
  const child = await spawnCli(['sim', '--out', dir, ...flags]);
  onTestFinished(() => void child.kill('SIGKILL'));
  child.stdin.end();
  const [line] = await once(child.stdout, 'data');
  expect(String(line)).toContain('ready');
  const plan = (scope: string, ...more: string[]) =>
    acmsctl(['plan', '-f', dir, '-f', '-', '--secrets', join(dir, 'secrets'), '--timeout', '30s', ...more], {
      input: CONFIG.replace('SCOPE', scope),
    });
  const sim = (action: string, ...args: string[]) => acmsctl(['sim', action, '--dir', dir, ...args]);
  return { dir, child, plan, sim };
}

describe('acmsctl sim', () => {
  it('serves nodes that can be changed by hand and restarted, until SIGTERM', async () => {
    const { dir, child, plan, sim } = await simulate('--nodes', '2', '--messy');
    expect(statSync(join(dir, 'secrets/acms-ssh/ssh-privatekey')).mode & 0o777).toBe(0o600);

    expect((await sim('run', 'node2', 'ACMSMGR SET PARAMETER/MAX_LOGINS=5')).status).toBe(0);
    expect(await plan('both')).toMatchObject({ status: 2, stdout: expect.stringContaining('node2') });
    expect(await sim('restart', 'node2')).toMatchObject({ status: 0, stdout: 'node2: manager restarted\n' });
    expect((await plan('both')).status).toBe(0);

    expect(await sim('run', 'node1', 'ACMSCFG FROB')).toMatchObject({ status: 1 });
    expect((await sim('stop', 'node9')).stderr).toContain('serves node1 to node2');
    expect((await sim('stop', 'node1', '--application', 'PAYROLL')).stderr).toContain(
      'no application PAYROLL',
    );

    child.kill('SIGTERM');
    expect(await once(child, 'close')).toEqual([0, null]);
    expect(existsSync(join(dir, 'control'))).toBe(false);
    expect((await sim('restart', 'node1')).stderr).toContain('No simulator is serving');
  });

  it('serves RPC alone on fixed ports, under another IDL', async () => {
    const { dir, plan } = await simulate('--first', '5', '--rpc-only', '--no-portmapper', '--idl', SITE_IDL);
    const [node] = loadAll(readFileSync(join(dir, 'nodes.yaml'), 'utf8'));
    expect(node.metadata.name).toBe('node5');
    expect(node.spec).toEqual({ host: '127.0.0.1', rpc: { port: expect.any(Number) } });
    expect((await plan('active', '--idl', SITE_IDL)).status).toBe(0);
  });

  it('serves a jump host, and manifests that go through it and tunnel RPC', async () => {
    const { dir, plan } = await simulate('--nodes', '1', '--jump', '--tunnel');
    const [{ spec }] = loadAll(readFileSync(join(dir, 'nodes.yaml'), 'utf8'));
    expect(spec).toMatchObject({
      rpc: { tunnel: true },
      ssh: { jump: { secretRef: { name: 'acms-jump' } } },
    });
    expect((await plan('both')).status).toBe(0);
  });

  it("leaves a site's own nodes.yaml alone", async () => {
    const dir = scratch();
    writeFileSync(join(dir, 'nodes.yaml'), 'ours');
    expect(await acmsctl(['sim', '--out', dir])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('would be overwritten'),
    });
    expect(readFileSync(join(dir, 'nodes.yaml'), 'utf8')).toBe('ours');
  });

  it.each([
    [['--silent', '0.1'], 'percentage'],
    [['--fault-rate', '1%', '--faults', 'fire'], 'cut-before'],
    [['--jump', '--rpc-only'], '--rpc-only'],
    [['--idl', 'missing.x'], 'missing.x'],
  ])('refuses %j', async (flags, advice) => {
    const { status, stderr } = await acmsctl(['sim', '--out', scratch(), ...flags]);
    expect(status).toBe(1);
    expect(stderr).toContain(advice);
    expect(stderr).not.toContain('    at ');
  });
});
