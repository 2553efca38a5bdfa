/** What a command loads decides how fast it starts. The time itself is in bench/. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { acmsctl, scratch } from '../support/cli.js';
import { startSite } from '../support/site.js';

const LIST_LOADED = `process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));`;

it('apply and drift over RPC load no library from node_modules, though history does', async () => {
  const site = await startSite(1, { scope: 'active', parameters: { max_logins: 30 } });
  const lister = join(scratch(), 'lister.cjs');
  writeFileSync(lister, LIST_LOADED);
  const librariesOf = async (...args) => {
    const { status, stderr } = await acmsctl(args, { env: site.env, nodeOptions: ['--require', lister] });
    expect(status).toBe(0);
    return [...new Set(stderr.match(/(?<=node_modules[\\/])[^\\/]+/g))];
  };
  const flags = [...site.files.flags, '-f', site.config];
  expect(await librariesOf('apply', '--yes', ...flags)).toEqual([]);
  expect(await librariesOf('drift', ...flags)).toEqual([]);
  expect(await librariesOf('history')).toContain('ajv');
});
