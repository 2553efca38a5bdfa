import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { acmsctl, scratch } from '../support/cli.js';
import { startNodes } from '../support/fleet.js';
import { configOf } from './declaration.js';

it('does not put a deleted row back with guesses for the fields that it never read', async () => {
  const folder = scratch();
  const fleet = await startNodes();
  const [served] = fleet.nodes;
  const { stored } = served.node.byHand;
  stored.addCollection({ entity: 'exc', name: 'ORDERS', class: 'pool' }, { storage_end_time: '1-JAN-2071' });
  // With /FULL spoilt, the brief screen is read, and it has no times.
  served.onCall = ({ name }) =>
    name.includes('/FULL') ? 'malformed' : /ADD TRAP/.test(name) ? 'refused' : undefined;
  const spec = {
    nodeSelector: {},
    scope: 'stored',
    prune: ['collections'],
    traps: [{ entity: 'acc', min: 1 }],
  };
  const config = join(folder, 'config.json');
  writeFileSync(config, configOf({ spec }));
  const { nodes, secrets } = await fleet.write(folder);
  const flags = ['--yes', '--secrets', secrets, '--journal', join(folder, 'journal'), '--timeout', '50s'];

  for (const command of [
    ['apply', '-f', nodes, '-f', config],
    ['rollback', 'last'],
  ]) {
    const { status, stdout } = await acmsctl([...command, ...flags]);
    expect([status, stdout.replace(/\s+/g, ' ')]).toEqual([
      1,
      expect.stringContaining('storage.begin, storage.end unread'),
    ]);
    expect(stored.collections()).toHaveLength(2);
  }
});
