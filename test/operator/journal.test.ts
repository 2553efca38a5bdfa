import { readdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { Registry } from 'prom-client';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { listRuns, readRun } from '../../src/history/reader.js';
import { SILENT_LOG } from '../../src/io/log.js';
import { MAX_RUN_MS, OperatorJournal } from '../../src/operator/journal.js';
import { addRun, journalOf } from '../history/folders.js';
import { nodeNamed, writeOf } from '../support/fake-node.js';

async function opened(maxBytes = Infinity) {
  const [folder, registry] = [journalOf(), new Registry()];
  const [time, logged] = [{ elapsed: 0 }, []];
  // Every pause is short, and time passes only when a test says so.
  const after = (_, action) =>
    (
      (timer) => () =>
        clearTimeout(timer)
    )(setTimeout(action, 5));
  const clock = { now: () => new Date(), elapsed: () => time.elapsed, after };
  const retention = { maxAgeMs: Infinity, maxBytes };
  const journal = await OperatorJournal.open({
    folder,
    user: 'pod',
    retention,
    registry,
    clock,
    log: { ...SILENT_LOG, info: (_, fields) => logged.push(fields) },
  });
  return {
    folder,
    time,
    logged,
    /** Resolves once its write is on record, with the way to end it. */
    apply: () =>
      new Promise((resolve) => {
        const used = journal.runs.use('abc', async (run) => {
          const entry = await run
            .intend(nodeNamed('n1'), writeOf('add active traps A'))
            .catch(() => undefined);
          await new Promise((end) => resolve(() => (end(), used)));
          if (entry) await run.settle(entry, { status: 'done' });
        });
      }),
    runs: async () =>
      (await Promise.all((await listRuns(folder)).map((id) => readRun(folder, id))))
        .map(({ entries, finished, damage }) => `${entries.length} ${finished ? 'ended' : 'open'}${damage}`)
        .sort(),
    metric: async (name) =>
      Number(new RegExp(`^acms_operator_journal_${name} (.*)`, 'm').exec(await registry.metrics())[1]),
    retain() {
      const stop = new AbortController();
      const retaining = journal.retain(stop.signal);
      onTestFinished(() => (stop.abort(), retaining));
    },
  };
}

async function failNextAppend() {
  const handle = await open(import.meta.filename);
  await handle.close();
  const spy = vi.spyOn(Object.getPrototypeOf(handle), 'appendFile').mockRejectedValueOnce(new Error('full'));
  onTestFinished(() => spy.mockRestore());
}

const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 5 });

describe("the operator's journal", () => {
  it('ends a run although applies never stop overlapping, and keeps each apply in one run', async () => {
    const journal = await opened();
    const [first, second] = [await journal.apply(), await journal.apply()];
    await first();
    journal.time.elapsed = MAX_RUN_MS;
    const third = await journal.apply();
    await second();
    const fourth = await journal.apply();
    const fifth = await journal.apply();
    expect(await journal.runs()).toEqual(['2 ended', '3 open']);
    await Promise.all([third(), fourth(), fifth()]);
  });

  it('stays within its limit on size under such applies, without waiting for the next minute', async () => {
    const journal = await opened(100_000);
    journal.retain();
    let end = await journal.apply();
    for (let applies = 0; applies < 200; applies++) {
      const next = await journal.apply();
      await end();
      end = next;
    }
    await end();
    await eventually(async () => expect((await listRuns(journal.folder)).length).toBeLessThanOrEqual(6));
    expect(await journal.metric('runs_dropped_total')).toBeGreaterThan(0);
  });

  it('counts a failed append, gives the next apply a new run, and leaves no file of the failed one', async () => {
    const journal = await opened();
    await failNextAppend();
    const ends = [await journal.apply(), await journal.apply()];
    for (const end of ends) await end();
    expect([await journal.runs(), await journal.metric('append_failures_total')]).toEqual([['1 ended'], 1]);
  });

  it('is swept at the start and each minute, and its size and its volume are metrics', async () => {
    const journal = await opened(3 * 16_384);
    for (const days of [9, 8, 7, 6]) addRun(journal.folder, days, { finished: days !== 9 });
    journal.retain();
    await eventually(async () => expect(await journal.metric('runs_dropped_total')).toBe(1));
    addRun(journal.folder, 5);
    journal.time.elapsed = 60_000;
    await eventually(async () => expect(await journal.metric('runs_dropped_total')).toBe(2));
    const names = [
      'size_bytes',
      'size_limit_bytes',
      'runs{state="unfinished"}',
      'volume_free_bytes',
      'volume_size_bytes',
    ];
    const [size, limit, unfinished, free, volume] = await Promise.all(names.map(journal.metric));
    expect([size, limit, unfinished, free > 0 && free < volume]).toEqual([49_152, 49_152, 1, true]);
    expect(readdirSync(journal.folder)).toHaveLength(4);
  });
});

it('the head of a run is logged when the run closes', async () => {
  const { folder, apply, logged } = await opened();
  const end = await apply();
  expect(logged).toEqual([]);
  await end();
  const [run] = await listRuns(folder);
  expect(logged).toEqual([{ run, head: expect.stringMatching(/^[0-9a-f]{64}$/) }]);
});
