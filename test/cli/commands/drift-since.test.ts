import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startSite } from '../../support/site.js';

it('drift --since does not call a value mended that is only no longer declared, on a node picked by name', async () => {
  const site = await startSite(2, { scope: 'active', parameters: { max_logins: 30, timer_interval: 5 } });
  const old = join(site.folder, 'old.json');
  const drift = async (...flags) =>
    (await site.run('drift', '-l', 'acmsoperator.io/name=node2', '-o', 'json', ...flags)).stdout;
  writeFileSync(old, await drift());
  site.declare({ scope: 'active', parameters: { max_logins: 20 } });
  expect(JSON.parse(await drift('--since', old)).since.findings).toMatchObject([
    { node: 'node2', key: 'max_logins', change: 'mended' },
    { node: 'node2', key: 'timer_interval', change: 'unverified' },
  ]);
});
