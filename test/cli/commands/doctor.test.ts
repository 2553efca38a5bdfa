import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'js-yaml';
import { expect, it } from 'vitest';
import { acmsctl, scratch } from '../../support/cli.js';
import { startNodes } from '../../support/fleet.js';

it('exits with 0 for sound nodes and 1 once a step fails, in each format', async () => {
  const fleet = await startNodes(2, { ssh: false });
  const { flags } = await fleet.write(scratch());
  expect(await acmsctl(['doctor', ...flags])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('2 of 2 nodes passed'),
  });
  fleet.nodes[1]!.node.access.proxy = false;
  for (const [format, parse] of [
    ['json', JSON.parse],
    ['yaml', load],
  ] as const) {
    const { status, stdout } = await acmsctl(['doctor', ...flags, '-o', format]);
    expect(status).toBe(1);
    expect(parse(stdout)).toMatchObject({
      kind: 'AcmsDiagnosis',
      nodes: [{ healthy: true }, { healthy: false }],
    });
  }
});

it('takes a node with no host key, and prints the line that pins it', async () => {
  const fleet = await startNodes(1);
  const { flags, nodes } = await fleet.write(scratch());
  const manifest = structuredClone(fleet.nodes[0]!.manifest);
  delete manifest.spec.ssh.hostKey;
  writeFileSync(nodes, JSON.stringify(manifest));
  const { status, stdout } = await acmsctl(['doctor', ...flags]);
  expect(status).toBe(1);
  expect(stdout).toContain(`hostKey: ${fleet.nodes[0]!.terminal!.hostKey}`);
});

it('captures replies and screens, but not a password that the node echoes', async () => {
  const fleet = await startNodes(1, { ssh: { quirks: { echoPassword: true } } });
  const folder = scratch();
  const { flags, nodes, secrets } = await fleet.write(folder);
  const manifest = structuredClone(fleet.nodes[0]!.manifest);
  manifest.spec.ssh.acmsmgr = { access: 'login' };
  writeFileSync(nodes, JSON.stringify(manifest));
  writeFileSync(join(secrets, 'acms-ssh', 'acmsmgr-password'), 'Wr0ngSecret');

  const { stdout, stderr } = await acmsctl([
    'doctor',
    ...flags,
    '--verbose',
    '--capture',
    join(folder, 'out'),
  ]);
  const saved = join(folder, 'out', 'default', 'node1');
  const files = Object.fromEntries(
    readdirSync(saved).map((name) => [name, readFileSync(join(saved, name), 'utf8')]),
  );
  expect(files).toEqual({
    '.acmsignore': 'steps.json\n',
    'rpc.txt': expect.stringMatching(/# ACMSMGMT_GET_PARAM.*\n[\da-f]{8} 00000001 /),
    'ssh.txt': expect.stringMatching(/\$ ACMSCFG SHOW PARAMETER[^]*max_logins[^]*\$ ACMSMGR LOGIN/i),
    'steps.json': expect.stringContaining('LOGIN failed'),
  });
  expect([stdout, stderr, ...Object.values(files)].join()).not.toMatch(/Wr0ngSecret|PRIVATE KEY/i);
  expect((await acmsctl(['import', '--from', join(saved, 'ssh.txt')])).stdout).toContain('kind: AcmsConfig');
});

it('refuses a capture folder that cannot be made before it contacts a node', async () => {
  const fleet = await startNodes(1, { ssh: false });
  const { flags, nodes } = await fleet.write(scratch());
  let calls = 0;
  fleet.nodes[0]!.onCall = () => void calls++;
  const { status, stderr } = await acmsctl(['doctor', ...flags, '--capture', join(nodes, 'out')]);
  expect([status, calls]).toEqual([1, 0]);
  expect(stderr).toContain('cannot be made');
});
