import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MAX_STRETCHES, readDropped } from '../../src/history/dropped.js';
import { findRun, listRuns, readRun } from '../../src/history/reader.js';
import { Retention } from '../../src/history/retention.js';
import { openJournal } from '../../src/history/writer.js';
import { DAY } from '../../src/text/duration.js';
import { nodeNamed, writeOf } from '../support/fake-node.js';
import { addRun, idOf, journalOf } from './folders.js';

const RUN_BYTES = 16_384;
const { signal } = new AbortController();

/** A run a day up to yesterday, oldest first: `f` is finished and `u` is not. */
function journal(kinds) {
  const folder = journalOf();
  const ids = [...kinds].map((kind, index) =>
    addRun(folder, kinds.length - index, { finished: kind === 'f' }),
  );
  return { folder, ids };
}

function sweep(folder, { days = Infinity, runs = Infinity, needed = undefined }) {
  const policy = { maxAgeMs: days * DAY, maxBytes: runs * RUN_BYTES };
  return new Retention(folder, policy, () => new Date()).sweep(signal, needed);
}

const left = ({ folder, ids }) =>
  ids.map((id) => (fs.existsSync(join(folder, `${id}.jsonl`)) ? 'x' : '.')).join('');
const spans = async ({ folder, ids }) =>
  (await readDropped(folder)).map(({ first, last, runs }) => [ids.indexOf(first), ids.indexOf(last), runs]);

describe('retention', () => {
  it.each([
    ['runs past the age', 'fffff', { days: 2.5 }, '...xx'],
    ['the oldest runs until the rest fit', 'fffff', { runs: 3 }, '..xxx'],
    ['by whichever limit asks for more', 'fffff', { days: 4.5, runs: 2 }, '...xx'],
    ['nothing within both limits', 'fffff', { days: 6, runs: 5 }, 'xxxxx'],
    ['no unfinished run, though it counts', 'ufuff', { runs: 3 }, 'x.x.x'],
    ['never the newest finished run', 'fffu', { days: 0.1, runs: 0 }, '..xx'],
  ])('drops %s', async (_, kinds, policy, expected) => {
    const site = journal(kinds);
    const { dropped, kept, problem } = await sweep(site.folder, policy);
    const count = (mark) => expected.split(mark).length - 1;
    expect([left(site), dropped, kept.length, problem]).toEqual([
      expected,
      count('.'),
      count('x'),
      undefined,
    ]);
  });

  it('keeps the run that is being taken back, and the one that the newest takes back', async () => {
    const site = journal('ffff');
    addRun(site.folder, 0.5, { rollbackOf: site.ids[2] });
    await sweep(site.folder, { runs: 0, needed: site.ids[0] });
    expect(left(site)).toBe('x.x.');
  });

  it('leaves a run that another process is writing, however old, and drops it once it has ended', async () => {
    const { folder } = journal('f');
    const writing = openJournal(
      folder,
      { command: 'apply', user: 'u' },
      () => new Date(Date.now() - 9 * DAY),
    );
    const entry = await writing.intend(nodeNamed('n1'), writeOf('add active traps A'));
    const retention = new Retention(folder, { maxAgeMs: DAY, maxBytes: 0 }, () => new Date());
    await retention.sweep(signal);
    await writing.settle(entry, { status: 'done' });
    await writing.close();
    expect(await readRun(folder, writing.id)).toMatchObject({ finished: true, damage: [] });
    expect(await retention.sweep(signal)).toMatchObject({ dropped: 1 });
  });

  it('finds the end of a large run', async () => {
    const site = journal('ff');
    const file = join(site.folder, `${site.ids[0]}.jsonl`);
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('\n', '\n'.repeat(200_000)));
    await sweep(site.folder, { runs: 10 });
    expect(left(site)).toBe('.x');
  });

  it('touches no file that is not a finished run of its own version', async () => {
    const { folder, ids } = journal('ff');
    const path = (name) => join(folder, `${name}.jsonl`);
    const text = fs.readFileSync(path(ids[0]), 'utf8');
    const as = (days) => text.replace(ids[0], idOf(days));
    fs.writeFileSync(path('0-notes'), text.replace(ids[0], '0-notes'));
    fs.writeFileSync(path(idOf(10)), text);
    fs.writeFileSync(path(idOf(11)), as(11).replace('"version":1', '"version":3'));
    fs.writeFileSync(path(idOf(12)), as(12).slice(0, -9));
    fs.writeFileSync(path(idOf(13)), '');
    fs.mkdirSync(path(idOf(14)));
    fs.writeFileSync(join(folder, 'target'), as(15));
    fs.symlinkSync('target', path(idOf(15)));
    const before = fs.readdirSync(folder);
    await sweep(folder, { days: 0.1, runs: 0 });
    expect(before.filter((name) => !fs.readdirSync(folder).includes(name))).toEqual([`${ids[0]}.jsonl`]);
  });

  it('leaves the work to a sweep that is under way, but not to one that was killed', async () => {
    const site = journal('ff');
    const lock = join(site.folder, 'retention.lock');
    fs.writeFileSync(lock, '');
    await sweep(site.folder, { runs: 1 });
    expect([left(site), fs.existsSync(lock)]).toEqual(['xx', true]);
    fs.utimesSync(lock, 0, 0);
    await sweep(site.folder, { runs: 1 });
    expect([left(site), fs.existsSync(lock)]).toEqual(['.x', false]);
  });

  it('records each run once when several processes sweep at once', async () => {
    const site = journal('f'.repeat(20));
    await Promise.all([1, 5, 9, 1].map((runs) => sweep(site.folder, { runs })));
    await sweep(site.folder, { runs: 1 });
    expect(await spans(site)).toEqual([[0, 18, 19]]);
  });

  it.each([
    ['damaged', '{"version":1,"dro', 'is damaged'],
    ['of a later version', '{"version":3}', 'use a newer acmsctl'],
  ])('drops nothing while its record is %s', async (_, text, words) => {
    const site = journal('ff');
    fs.writeFileSync(join(site.folder, 'retention.json'), text);
    expect([(await sweep(site.folder, { runs: 1 })).problem, left(site)]).toEqual([
      expect.stringContaining(words),
      'xx',
    ]);
  });

  it('drops nothing that it cannot record, unless the cause is a full disk', async () => {
    const site = journal('ff');
    fs.mkdirSync(join(site.folder, 'retention.json.tmp'));
    expect([(await sweep(site.folder, { runs: 1 })).problem, left(site)]).toEqual([expect.any(String), 'xx']);
  });
});

describe('the record of dropped runs', () => {
  it('of version 1 opens whole', async () => {
    expect(await readDropped(join(import.meta.dirname, 'fixtures', 'retention-v1'))).toMatchObject([
      {
        first: '20261220-015926-838-ea31',
        last: '20261220-054738-440-4492',
        runs: 2,
        sha256: expect.stringMatching(/^6e77edfa/),
      },
    ]);
  });

  it('has a stretch on each side of a run that stays, with the hash of its last file', async () => {
    const site = journal('ffufff');
    const hash = (index) =>
      createHash('sha256')
        .update(fs.readFileSync(join(site.folder, `${site.ids[index]}.jsonl`)))
        .digest('hex');
    const hashes = [hash(1), hash(4)];
    for (const runs of [5, 4, 3, 2]) await sweep(site.folder, { runs });
    expect(await spans(site)).toEqual([
      [0, 1, 2],
      [3, 4, 2],
    ]);
    expect((await readDropped(site.folder)).map(({ sha256 }) => sha256)).toEqual(hashes);
  });

  it('does not cover a run that somebody removed', async () => {
    const site = journal('fufff');
    await sweep(site.folder, { runs: 3 });
    fs.rmSync(join(site.folder, `${site.ids[1]}.jsonl`));
    await sweep(site.folder, { runs: 1 });
    expect(await spans(site)).toEqual([
      [0, 0, 1],
      [2, 3, 2],
    ]);
  });

  it('counts a run once that a killed sweep had recorded and not yet removed', async () => {
    const site = journal('fff');
    await sweep(site.folder, { runs: 2 });
    addRun(site.folder, 3);
    await sweep(site.folder, { runs: 1 });
    expect([left(site), await spans(site)]).toEqual(['..x', [[0, 1, 2]]]);
  });

  it('stays bounded, and still counts every run', async () => {
    const site = journal(`${'fu'.repeat(MAX_STRETCHES + 5)}f`);
    await sweep(site.folder, { runs: 0 });
    const all = await spans(site);
    expect([all.length, all[0], all[1]]).toEqual([MAX_STRETCHES, [0, 10, 6], [12, 12, 1]]);
  });

  it('covers exactly the runs that are gone, after any series of sweeps', () =>
    fc.assert(
      fc.asyncProperty(
        fc.stringMatching(/^[ffu]{1,12}$/),
        fc.array(fc.nat(12), { maxLength: 4 }),
        async (kinds, limits) => {
          const site = journal(kinds);
          for (const runs of limits) await sweep(site.folder, { runs });
          const gaps = [...left(site).matchAll(/\.+/g)].map(({ index, 0: { length } }) => [
            index,
            index + length - 1,
            length,
          ]);
          expect(await spans(site)).toEqual(gaps);
        },
      ),
      { seed: 12, numRuns: 30 },
    ));

  it('is no run, and says what became of a run that is asked for', async () => {
    const { folder, ids } = journal('fff');
    await sweep(folder, { runs: 1 });
    expect(await listRuns(folder)).toEqual([ids[2]]);
    for (const wanted of [ids[1], ids[0].slice(0, 8)])
      await expect(findRun(folder, wanted)).rejects.toThrow(
        `retention has dropped the runs from ${ids[0]} to ${ids[1]}`,
      );
    await expect(findRun(folder, '19990101')).rejects.toThrow('lists them');
  });
});
