import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { waiver } from '../../safety/site.js';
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

it('warns that a waived value would outlast its waiver', async () => {
  const { folder, run } = await site();
  const until = (expires, name) => JSON.stringify(waiver([{ table: 'parameters' }], { expires }, name));
  writeFileSync(join(folder, 'now.json'), until(new Date(Date.now() + 3_600_000).toISOString(), 'inc-2'));
  writeFileSync(join(folder, 'old.json'), until('2020-01-01T00:00:00Z', 'inc-1'));
  expect((await run()).stderr).toContain('warning: what is waived by inc-2 is imported as it is now');
});

it('keeps the file when one of its nodes is down', async () => {
  const { fleet, file, run } = await site();
  await run('--out', file, '--audit');
  const before = readFileSync(file, 'utf8');
  await fleet.nodes[1].close();
  expect(await run('--out', file, '--audit', '--replace')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/is kept, .* of node2, which could not be read/),
  });
  expect(readFileSync(file, 'utf8')).toBe(before);
});

const config = (spec) =>
  `apiVersion: acmsoperator.io/v1alpha1\nkind: AcmsConfig\nmetadata: { name: mine }\nspec: { nodeSelector: {}, ${spec} }\n`;

it.each([
  ['parameters: { max_logins: 30 }', 'give --scope as before'],
  ['scope: active, system: { tsc: { max_logins: 30 } }', 'add --system'],
])('keeps a file with %s, which this import does not read', async (spec, advice) => {
  const { file, run } = await site();
  writeFileSync(file, config(spec));
  expect(await run('--out', file, '--replace')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(advice),
  });
  expect(readFileSync(file, 'utf8')).toBe(config(spec));
});

it.each([
  ['a node', 'kind: AcmsNode\n'],
  ['a waiver after a config', `${config('priority: 1')}---\nkind: AcmsWaiver\n`],
  ['a ConfigMap in a list', 'kind: List\nitems: [{ kind: ConfigMap }]\n'],
  ['settings', 'filename: .\n'],
  ['a password', 'sesame\n'],
])('never replaces a file that holds %s, even from a procedure', async (_title, text) => {
  const [file, procedure] = ['mine.yaml', 'set.com'].map((name) => join(scratch(), name));
  writeFileSync(file, text);
  writeFileSync(procedure, '$ ACMSCFG SET PARAMETER/MAX_LOGINS=33\n');
  const { status, stderr } = await runHere(['import', '--from', procedure, '--out', file, '--replace']);
  expect([status, readFileSync(file, 'utf8')]).toEqual([1, text]);
  expect(stderr).toContain('would be lost');
  expect(stderr).not.toContain('sesame');
});

it('warns of the mode, rollout and suspension that go with the replaced configs', async () => {
  const { file, run } = await site();
  writeFileSync(
    file,
    config(
      'scope: active, mode: audit, suspend: true, rollout: { canary: 1 }, parameters: { max_logins: 30 }',
    ),
  );
  const { stderr } = await run('--out', file, '--replace', '--defaults');
  expect(stderr).toMatch(/mine had mode: audit[^]*mine had a rollout[^]*mine had suspend/);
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
