import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startOf } from '../../../../src/cli/commands/logs/since.js';
import { acmsctl, scratch, spawnCli } from '../../../support/cli.js';
import { startNodes } from '../../../support/fleet.js';
import { runHere } from '../../../support/in-process.js';
import { collectAll, signal, START } from '../../../support/monitor.js';

const HOUR = 3_600_000;

async function site(count, options = { ssh: false }, start = START) {
  const clock = { time: start };
  const fleet = await startNodes(count, { ...options, node: { now: () => clock.time } });
  const files = await fleet.write(scratch());
  const args = ['logs', ...files.flags, '--timeout', '30s'];
  const logs = (...more) => runHere([...args, ...more]);
  return {
    clock,
    args,
    logs,
    files,
    served: fleet.nodes,
    write(index, text, facility = 'rpc', severity = 'warn') {
      clock.time += 10;
      fleet.nodes[index].node.events.report(facility, severity, text);
    },
    texts: async (...more) =>
      JSON.parse((await logs('-o', 'json', ...more)).stdout).items.map(({ text }) => text),
  };
}

it('merges the nodes by time, keeps the newest, and says whose time it is', async () => {
  const { write, logs, texts } = await site(2);
  const all = Array.from({ length: 50 }, (_, index) => `event ${index}`);
  all.forEach((text, index) => write(index % 3 === 0 ? 1 : 0, text));
  expect(await texts('--since', '2027-01-05 09:00:00.01')).toEqual(all);
  expect(await logs('--tail', '2')).toEqual({
    status: 0,
    stdout:
      '2027-01-05 09:00:00.49 node2 warn  rpc      event 48\n2027-01-05 09:00:00.50 node1 warn  rpc      event 49\n',
    stderr: "2 records; --tail left out 50 older. Times are the nodes' local times.\n",
  });
});

it('filters by the least severity and by facility, in either log', async () => {
  const { served, write, texts, logs } = await site(1);
  write(0, 'a', 'rpc', 'warn');
  write(0, 'b', 'sec', 'error');
  write(0, 'c', 'snmp', 'fatal');
  expect(await texts('--severity', 'E')).toEqual(['b', 'c']);
  expect(await texts('--facility', 'RPC,sec', '--facility', 'dcl')).toEqual(['a', 'b']);
  expect(await texts('--facility', 'rpc,sec', '--severity', 'error')).toEqual(['b']);
  expect((await logs('--errors')).stderr).toContain('only while its error class is collected');
  collectAll(served[0].node);
  for (const text of ['%RMS-E-FNF, gone', '%SYSTEM-W-NOSUCHFILE, gone'])
    served[0].node.events.reportError('acc', text);
  expect(await texts('--errors', '--facility', 'rms')).toEqual(['%RMS-E-FNF, gone']);
});

it('an unread node is named and exits 1, and the others are shown', async () => {
  const { served, logs } = await site(2);
  served[1].stop('manager');
  expect(await logs()).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('node1'),
    stderr: expect.stringMatching(/Not read.*\n +node2\n/),
  });
  expect(JSON.parse((await logs('-o', 'json')).stdout).unread).toMatchObject([{ node: 'node2' }]);
});

it('a suspended node is not contacted', async () => {
  const { served, files, logs, args } = await site(1);
  served[0].onCall = vi.fn();
  writeFileSync(files.nodes, readFileSync(files.nodes, 'utf8').replace(/^( +)host:/m, '$1suspend: true\n$&'));
  expect(await logs()).toMatchObject({ status: 0, stderr: expect.stringContaining('suspended') });
  expect(await runHere(['status', ...args.slice(1)])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('suspended'),
  });
  expect(served[0].onCall).not.toHaveBeenCalled();
});

it('a record can neither steer the terminal nor pose as another', async () => {
  const { write, logs } = await site(1);
  write(0, 'a\x1b[2J\x9b\n2027-01-05 09:00:00.00 node9 fatal sec forged');
  expect((await logs('--tail', '1')).stdout).toMatch(/a\\x1b\[2J\\x9b\n {4}2027.*forged\n$/);
  for (const format of ['json', 'yaml'])
    expect((await logs('-o', format)).stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
});

it.each([
  [['--since', '60'], 'such as 30m'],
  [['--since', '2027-01-05T09:00:00Z'], 'with no zone'],
  [['--since', '1h', '--time-zone', 'Mars/Olympus'], 'Europe/Oslo'],
  [['--time-zone', 'UTC'], 'needs a --since'],
  [['--severity', 'loud'], 'info, warn, error, fatal'],
  [['--facility', 'procmn'], 'did you mean procmon?'],
  [['--tail', '200001'], 'at most 200000'],
  [['--interval', '1s'], 'needs --follow'],
])('%j is refused before anything is read', async (flags, advice) => {
  expect(await acmsctl(['logs', ...flags])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(advice),
  });
});

describe('--since 1h', () => {
  async function inTokyo(options) {
    const rig = await site(1, options, Date.now() + 7 * HOUR);
    for (const [hours, text] of [
      [0.5, 'older'],
      [1, 'newer'],
    ]) {
      rig.clock.time += hours * HOUR;
      rig.write(0, text);
    }
    rig.clock.time += HOUR / 2;
    return rig;
  }

  it("goes by the node's own clock if SSH can ask it, though RPC reads the log", async () => {
    const { texts, logs } = await inTokyo({});
    expect(await texts('--since', '1h')).toEqual(['newer']);
    expect((await logs('--since', '1h')).stderr).not.toContain('zone');
  });

  it("goes by --time-zone, or else by this machine's zone, and says so", async () => {
    const { texts, args } = await inTokyo({ ssh: false });
    expect(await texts('--since', '1h', '--time-zone', 'Asia/Tokyo')).toEqual(['newer']);
    const { stdout, stderr } = await acmsctl([...args, '--since', '1h'], { env: { TZ: 'Asia/Tokyo' } });
    expect(stdout).toMatch(/^.* newer\n$/);
    expect(stderr).toMatch(/this machine's zone, Asia\/Tokyo.*\n +node1\n/);
    const unnamed = await acmsctl([...args, '--since', '1h'], { env: { TZ: 'JST-9' } });
    expect(unnamed.stderr).toContain("this machine's zone, GMT+0900;");
  });

  it('is an hour that passed, on the night that daylight saving starts', async () => {
    const asked = new Date('2027-03-28T01:30:00Z');
    const start = await startOf(
      { agoMs: HOUR },
      {},
      { asked, now: () => asked, timeZone: 'Europe/Oslo' },
      signal,
    );
    expect(start).toEqual({ time: '28-MAR-2027 01:30:00.00' });
  });
});

describe('--follow', () => {
  async function following(args) {
    const child = await spawnCli([...args, '--follow', '--interval', '100ms']);
    onTestFinished(() => void child.kill('SIGKILL'));
    const seen = { stdout: '', stderr: '' };
    for (const name of Object.keys(seen))
      child[name].setEncoding('utf8').on('data', (text) => (seen[name] += text));
    const ended = once(child, 'close').then(([status]) => status);
    const until = (name, text) => vi.waitFor(() => expect(seen[name]).toContain(text), { timeout: 30_000 });
    return { child, seen, ended, until };
  }

  it.each([
    ['RPC', { ssh: false }],
    ['ACMSMGR', { activeVia: 'ssh' }],
  ])(
    'over %s, prints each record once through an outage and a reset, and Ctrl-C exits 0',
    async (_, options) => {
      const { served, write, args } = await site(2, options);
      write(0, 'one');
      const { child, seen, ended, until } = await following([...args, '--facility', 'rpc', '-o', 'json']);
      await until('stdout', 'one');
      served[0].stop('openvms');
      await until('stderr', 'node1: not read');
      write(1, 'two');
      await until('stdout', 'two');
      await served[0].start('openvms');
      write(0, 'three');
      await until('stderr', 'node1: read again');
      served[0].node.byHand.active.resetLog('manager');
      write(0, 'four');
      await until('stdout', 'four');
      child.kill('SIGINT');
      expect(await ended).toBe(0);
      expect(
        seen.stdout
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line).text),
      ).toEqual(['one', 'two', 'three', 'four']);
      expect(seen.stderr.match(/not read|was reset/g)).toEqual(['not read', 'was reset']);
    },
    90_000,
  );

  it('exits 1 if a node is unread at the end', async () => {
    const { served, args } = await site(1);
    served[0].stop('manager');
    const { child, ended, until } = await following(args);
    await until('stderr', 'Not read');
    child.kill('SIGINT');
    expect(await ended).toBe(1);
  });

  it('ends by itself once nobody reads its output', async () => {
    const { write, args } = await site(1);
    const { child, ended, until } = await following(args);
    await until('stdout', 'node1');
    await once(child.stdout.destroy(), 'close');
    write(0, 'unheard');
    expect(await ended).toBe(0);
  });

  it('refuses more nodes than it may stay connected to', async () => {
    const { logs } = await site(2);
    expect(await logs('--follow', '--concurrency', '1')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('choose fewer'),
    });
  });
});
