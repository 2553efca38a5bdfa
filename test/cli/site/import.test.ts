import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { acmsctl, scratch } from '../../support/cli.js';
import { startNodes } from '../../support/fleet.js';
import { runHere } from '../../support/in-process.js';

async function site() {
  const fleet = await startNodes(2, { ssh: false });
  const folder = scratch();
  const { nodes } = await fleet.write(folder);
  const file = join(folder, 'imported.yaml');
  const run = (...more) => runHere(['import', '--scope', 'active', '-f', folder, ...more]);
  return { fleet, folder, nodes, file, run };
}

it('replaces a file only when told to', async () => {
  const { fleet, file, run } = await site();
  expect(await run('--out', file)).toMatchObject({ status: 0, stdout: '' });
  fleet.nodes[0].node.byHand.active.setParameters({ max_logins: 33 });
  expect(await run('--out', file)).toMatchObject({ status: 1, stderr: expect.stringContaining('--replace') });
  expect(readFileSync(file, 'utf8')).not.toContain('33');
  expect(await run('--out', file, '--replace')).toMatchObject({ status: 0 });
  expect(readFileSync(file, 'utf8')).toMatch(/name: imported-active\n[^]*max_logins: 33/);
});

it('never replaces the nodes, nor the settings of a node that it does not read', async () => {
  const { nodes, file, run } = await site();
  await run('--out', file);
  const before = [nodes, file].map((each) => readFileSync(each, 'utf8'));
  expect((await run('--out', nodes, '--replace')).stderr).toContain('holds AcmsNodes');
  expect((await run('--out', file, '--replace', '--node', 'node1')).stderr).toContain('settings of node2');
  expect([nodes, file].map((each) => readFileSync(each, 'utf8'))).toEqual(before);
});

it('keeps clear of the names of the configs that stay', async () => {
  const { folder, file, run } = await site();
  await run('--out', file);
  await run('--out', join(folder, 'again.yaml'));
  expect(await runHere(['validate', '-f', folder])).toMatchObject({ status: 0 });
});

it('still prints in a site, where -f or --out - is given', async () => {
  const { folder, file } = await site();
  writeFileSync(join(folder, '.acmsctl.yaml'), 'filename: .\n');
  for (const flags of [
    ['-f', '.'],
    ['--out', '-'],
  ]) {
    const { stdout } = await acmsctl(['import', '--scope', 'active', ...flags], { cwd: folder });
    expect([stdout, existsSync(file)]).toEqual([expect.stringContaining('kind: AcmsConfig'), false]);
  }
});
