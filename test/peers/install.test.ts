/** The package as others get it: from `npm pack`, and from a Git URL. */
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { ROOT, scratch } from '../support/cli.js';
import { startSite } from '../support/site.js';

const run = (program, args, cwd, env) =>
  promisify(execFile)(program, args, { cwd, env: { ...process.env, ...env } });

/** The work tree as it would be committed. */
async function checkout() {
  const folder = scratch();
  const { stdout } = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], ROOT);
  for (const file of stdout.split('\0').filter(Boolean)) cpSync(join(ROOT, file), join(folder, file));
  return folder;
}

const SOURCES = {
  async 'npm pack'(folder) {
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
    await run('npm', ['pack'], folder);
    return join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.tgz')),
    );
  },
  async 'a Git URL'(folder) {
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
    for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'All']])
      await run('git', args, folder);
    return `git+file://${folder}`;
  },
};

it.each(Object.keys(SOURCES))('installed from %s, acmsctl converges a node', async (source) => {
  const project = join(scratch(), 'project');
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{}');
  await run('npm', ['install', '--prefer-offline', await SOURCES[source](await checkout())], project);

  const site = await startSite(1, { parameters: { max_logins: 30 } });
  const acmsctl = (...args) =>
    run(
      join(project, 'node_modules/.bin/acmsctl'),
      [...args, ...site.files.flags, '-f', site.config],
      project,
      site.env,
    );
  await acmsctl('apply', '--yes');
  expect((await acmsctl('drift')).stdout).toContain('1 in sync');
  expect(site.nodes[0].snapshot()).toMatchObject({
    'active/parameters/max_logins': 30,
    'stored/parameters/max_logins': 30,
  });
});

it('the demo fits two screens, and ends with the path of its report', async () => {
  const { stdout } = await run('npm', ['run', '--silent', 'demo'], ROOT, { CI: 'true', FORCE_COLOR: '0' });
  const lines = stdout.trim().split('\n');
  expect(stdout).not.toContain('\x1b');
  expect(lines).toContain('3 nodes: 3 in sync.');
  expect(lines.length).toBeLessThan(70);
  expect(readFileSync(lines.at(-1), 'utf8')).toMatch(/^<!doctype html>[^]*max_logins/i);
});
