import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { acmsctl, scratch } from '../../support/cli.js';
import { startNodes } from '../../support/fleet.js';

it('plan is empty after an import, and catches a later change', async () => {
  const fleet = await startNodes(3);
  const { flags } = await fleet.write(scratch());
  const { active } = fleet.nodes[1].node.byHand;
  active.setParameters({ max_logins: 30 });

  const imported = await acmsctl(['import', '--system', ...flags]);
  expect(imported).toMatchObject({ status: 0, stderr: 'Imported 2 configs from 3 nodes.\n' });
  const plan = () => acmsctl(['plan', '-f', '-', ...flags], { input: imported.stdout });
  expect((await plan()).status).toBe(0);
  active.setParameters({ max_logins: 31 });
  expect((await plan()).status).toBe(2);
});

it('a node without SSH is incomplete unless only its active layer is asked for', async () => {
  const { flags } = await (await startNodes(7, { ssh: false })).write(scratch());
  expect(await acmsctl(['import', ...flags])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('# INCOMPLETE'),
    stderr: expect.stringMatching(/^node1, .* and 2 more: not imported: .*--scope active/),
  });
  expect(await acmsctl(['import', '--scope', 'active', '--audit', ...flags])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('mode: audit'),
  });
});

it('a UTF-16 procedure and a filter file give valid manifests, and a bad line gives status 1', async () => {
  const cwd = scratch();
  const procedure = "\ufeff$ acmscfg set param/max_logins=30\r\n$ acmscfg set param/max_agents='n'\r\n";
  writeFileSync(join(cwd, 'site.com'), procedure, 'utf16le');
  const input = '%%ACMS Filter File V1.00\n%X298\n';
  const args = ['import', '--from', 'site.com', '--from', '-', '-l', 'env=prod,!lab'];
  const { status, stdout, stderr } = await acmsctl(args, { cwd, input });
  expect(stderr).toMatch(/^site.com:2: not imported: .*symbol N\n/);
  expect(status).toBe(1);
  expect(stdout).toMatch(/env: prod.*DoesNotExist.*%X00000298.*max_logins: 30/s);
  expect((await acmsctl(['validate', '-f', '-'], { input: stdout })).status).toBe(0);
});
