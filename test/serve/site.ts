/** Simulated nodes, a folder of manifests, and `serve` in this process with a clock that a test can move. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, vi } from 'vitest';
import { run } from '../../src/cli/commands/serve/run.js';
import { systemClock } from '../../src/runtime/clock.js';
import { scratch } from '../support/cli.js';
import { configDocument } from '../support/engine.js';
import { startNodes } from '../support/fleet.js';

export const eventually = (check) => vi.waitFor(check, { timeout: 25_000, interval: 25 });

export const SPEC = { scope: 'active', parameters: { max_logins: 20 } };

const SIGNALS = ['SIGINT', 'SIGTERM'];

/** Timers run 20 times as fast, but for those of a minute or more. `skip` moves the time of day alone. */
export function hastyClock() {
  let skipped = 0;
  return {
    ...systemClock,
    now: () => new Date(Date.now() + skipped),
    after: (ms, action) => systemClock.after(ms < 60_000 ? ms / 20 : ms, action),
    skip: (ms) => void (skipped += ms),
  };
}

async function startServe(flags, clock = hastyClock()) {
  const stopping = new AbortController();
  const log = [];
  const listeners = SIGNALS.map((signal) => process.listeners(signal));
  let ended;
  const url = await new Promise((resolve, reject) => {
    const terminal = { out: (line) => resolve(line.replace(/.* /, '')), err: (line) => log.push(line) };
    const usual = { interval: 2000, concurrency: 8, timeout: 20_000, listen: { host: '127.0.0.1', port: 0 } };
    ended = run({ ...usual, ...flags }, terminal, stopping.signal, clock).catch(reject);
  }).finally(() =>
    SIGNALS.forEach((signal, at) => {
      for (const added of process.listeners(signal))
        if (!listeners[at].includes(added)) process.off(signal, added);
    }),
  );
  const stop = () => (stopping.abort(), ended);
  onTestFinished(stop);
  return { ...client(url), clock, log, stop };
}

export function client(url) {
  // The server gives an answer again for ten times as long as it took, if that was over 20 ms, as on a busy machine.
  const reusedUntil = new Map();
  const text = async (path = '') => {
    await setTimeout(Math.max(0, (reusedUntil.get(path) ?? 0) - performance.now()));
    const started = performance.now();
    const response = await fetch(url + path);
    const tookMs = performance.now() - started;
    if (tookMs > 20) reusedUntil.set(path, performance.now() + Math.min(10 * tookMs, 2000) + 5);
    return response.text();
  };
  const report = async () => JSON.parse(await text('report.json'));
  const states = async () =>
    Object.fromEntries((await report()).items.map((item) => [item.metadata.name, item.report.state]));
  const reaches = (wanted) => eventually(async () => expect(await states()).toEqual(wanted));
  const shows = (words, path) => eventually(async () => expect(await text(path)).toContain(words));
  return { url, text, report, states, reaches, shows };
}

export async function openSite(count, spec = SPEC, options = { ssh: false }) {
  const folder = scratch();
  const fleet = await startNodes(count, options);
  const { secrets } = await fleet.write(join(folder, 'sim'));
  const root = join(folder, 'fleet');
  const write = (name, ...documents) => {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), documents.map((each) => JSON.stringify(each)).join('\n---\n'));
  };
  const manifests = fleet.nodes.map(({ manifest }) => manifest);
  const declare = (declared) => write('config.yaml', configDocument(declared));
  write('nodes.yaml', ...manifests);
  declare(spec);
  const history = join(folder, 'state', 'history.json');
  return {
    ...{ folder, root, fleet, secrets, history, manifests, write, declare },
    nodes: fleet.nodes.map(({ node }) => node),
    serve: (flags) => startServe({ filename: [root], secrets, history, ...flags }),
  };
}
