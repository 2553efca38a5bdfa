import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { readDropped } from '../../src/history/dropped.js';
import { listRuns } from '../../src/history/reader.js';
import { addRun } from '../history/folders.js';
import { CLI, scratch } from '../support/cli.js';
import { configDocument } from '../support/engine.js';
import { startNodes } from '../support/fleet.js';

const RUNS = 16;

it.each([
  ['space', `size=${RUNS * 4}k`],
  ['inodes', `nr_inodes=${RUNS + 1}`],
])(
  'on a volume that is out of %s, an apply leaves nothing, and with retention makes room and records it',
  async (_, limit) => {
    const folder = scratch();
    const fleet = await startNodes(1, { ssh: false });
    const { nodes } = await fleet.write(join(folder, 'sim'));
    const config = configDocument({ scope: 'active', parameters: { max_logins: 30 } });
    writeFileSync(join(folder, 'config.json'), JSON.stringify(config));
    mkdirSync(join(folder, 'volume'));
    const old = Array.from({ length: RUNS }, (_, index) => addRun(join(folder, 'old'), RUNS - index));

    // The small volume exists only in a mount namespace of its own.
    const script = `mount -t tmpfs -o ${limit} tmpfs volume && cp old/* volume || exit
    "$@"; echo "first $?"; cp -r volume first
    "$@" --journal-max-size=100k; echo "second $?"; cp -r volume second`;
    const apply = [
      process.execPath,
      CLI,
      'apply',
      '--yes',
      '-f',
      nodes,
      '-f',
      'config.json',
      '--journal=volume',
    ];
    const { stdout } = await promisify(execFile)(
      'unshare',
      ['--map-root-user', '--mount', 'sh', '-c', script, 'sh', ...apply],
      {
        cwd: folder,
        env: { PATH: process.env.PATH },
      },
    );

    expect(stdout).toMatch(/the disk is full[^]*first 1[^]*1 applied[^]*second 0/);
    expect(await listRuns(join(folder, 'first'))).toEqual(old);
    expect(await listRuns(join(folder, 'second'))).toEqual([...old.slice(11), expect.any(String)]);
    expect(await readDropped(join(folder, 'second'))).toMatchObject([
      { first: old[0], last: old[10], runs: 11 },
    ]);
  },
);
