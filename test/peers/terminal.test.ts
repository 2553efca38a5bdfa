/** What needs more of the system than Node gives: a real terminal, from util-linux's `script`, and a full disk. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { listRuns, readRun } from '../../src/history/reader.js';
import { CLI } from '../support/cli.js';
import { startSite } from '../support/site.js';

const quoted = (words) => words.map((word) => `'${word}'`).join(' ');
const applyCommand = async (site) =>
  quoted([process.execPath, CLI, 'apply', ...site.files.flags, '-f', site.config, '--timeout', '30s']);

async function finish(child, onOutput = () => undefined) {
  let output = '';
  child.stdout.on('data', (data) => onOutput((output += data)));
  const [status] = await once(child, 'close');
  return { status, output };
}

async function applyOnTerminal(site, answer, env = {}) {
  const child = spawn('script', ['-qec', await applyCommand(site), '/dev/null'], {
    env: { PATH: process.env.PATH, TERM: 'xterm', ...site.env, ...env },
  });
  let answered = false;
  return finish(child, (output) => {
    if (answered || !output.includes('[y/N]')) return;
    answered = true;
    child.stdin.write(answer());
  });
}

it.each([
  ['y\r', 0, 2],
  ['\r', 1, 0],
  ['\x03', 1, 0],
  ['\x04', 1, 0],
])(
  'on a terminal, apply shows progress and the plan in colour, and takes %j as its answer',
  async (keys, status, writes) => {
    const site = await startSite(1, { parameters: { max_logins: 30 } });
    const result = await applyOnTerminal(site, () => keys);
    expect([result.status, site.writeCounts()]).toEqual([status, [writes]]);
    expect(result.output).toMatch(/Reading \[[^]*\[33m~ set parameters[^]*Make 2 writes on 1 node\?/);
  },
);

it('a node that changes while the question waits is refused, and NO_COLOR is heeded', async () => {
  const site = await startSite(1, { parameters: { max_logins: 30 } });
  const answer = () => (site.nodes[0].byHand.active.setParameters({ max_logins: 7 }), 'y\r');
  const { status, output } = await applyOnTerminal(site, answer, { NO_COLOR: '1' });
  expect([status, site.writeCounts(), output.includes('is 7 now'), output.includes('[33m')]).toEqual([
    1,
    [0],
    true,
    false,
  ]);
});

it('when the disk fills up, writing stops, and the journal holds every write that was made', async () => {
  const traps = Array.from({ length: 40 }, (_, index) => ({ entity: 'exc', name: `A${index}`, min: 1 }));
  const site = await startSite(2, { scope: 'active', traps });
  const copy = join(site.folder, 'copy');
  mkdirSync(site.journal);
  // The small disk exists only in a mount namespace of its own.
  const script = `mount -t tmpfs -o size=8k tmpfs '${site.journal}' && ${await applyCommand(site)} --yes; status=$?; cp -r '${site.journal}' '${copy}'; exit $status`;
  const { status, output } = await finish(
    spawn('unshare', ['--map-root-user', '--mount', 'sh', '-c', script], {
      env: { PATH: process.env.PATH, ...site.env },
    }),
  );
  expect([status, output]).toEqual([1, expect.stringContaining('the disk is full')]);

  const run = await readRun(copy, (await listRuns(copy))[0]);
  const recorded = run.entries.map(({ node, write }) => `${node.name} ${write.key}`);
  const made = site.nodes.flatMap((node) => node.writes.map(({ key }) => `${node.name} ${key}`));
  expect(made.length).toBeGreaterThan(5);
  expect([recorded, run.damage]).toEqual([expect.arrayContaining(made), []]);
});
