import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startSite } from '../support/site.js';

it("reports and the journal name the manifests' commit, and say when the files are not that commit's", async () => {
  const site = await startSite(1, { scope: 'active', parameters: { max_logins: 30 } });
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
      cwd: site.folder,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  const reported = async () =>
    JSON.parse((await site.run('drift', '-o', 'json')).stdout).items[0].report.commit;
  const commit = () => (git('add', '.'), git('commit', '-m', 'Change'), git('rev-parse', 'HEAD'));
  expect(await reported()).toBeUndefined();

  git('init');
  writeFileSync(join(site.folder, 'traps.yaml'), '');
  const head = commit();
  writeFileSync(join(site.folder, 'notes.txt'), 'no manifest');
  await site.run('apply', '--yes');
  expect([
    await reported(),
    JSON.parse((await site.bare('history', '-o', 'json')).stdout).items[0].commit,
  ]).toEqual([head, head]);

  rmSync(join(site.folder, 'traps.yaml'));
  expect(await reported()).toBe(`${head}-dirty`);
  const next = commit();
  site.declare({ scope: 'active', parameters: { max_logins: 31 } });
  expect(await reported()).toBe(`${next}-dirty`);

  git('rm', '--cached', 'config.json');
  writeFileSync(join(site.folder, '.gitignore'), 'config.json');
  commit();
  expect(await reported()).toBeUndefined();
});
