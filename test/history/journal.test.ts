import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { findRun, listRuns, readRun } from '../../src/history/reader.js';
import { writesInEffect } from '../../src/history/rollback.js';
import { openJournal } from '../../src/history/writer.js';
import { scratch } from '../support/cli.js';

const SAMPLE = join(import.meta.dirname, 'fixtures', 'journal-v1');
const [ID] = await listRuns(SAMPLE);
const BYTES = readFileSync(join(SAMPLE, `${ID}.jsonl`));
const sample = await readRun(SAMPLE, ID);

function reading(content) {
  const folder = scratch();
  writeFileSync(join(folder, `${ID}.jsonl`), content);
  return readRun(folder, ID);
}

describe('a journal', () => {
  it('of version 1 opens whole', () => {
    expect(sample).toMatchObject({
      user: 'acmsops@gitops',
      commit: expect.stringMatching(/^0123/),
      finished: true,
      damage: [],
      entries: { length: 15 },
    });
    expect(sample.entries[1]).toMatchObject({
      node: { name: 'node1' },
      write: { before: { max_logins: '20' }, values: { max_logins: '30' } },
      outcome: { status: 'done' },
    });
  });

  it('of version 1 opens whole where it counts its lines, and names the run that it takes back', async () => {
    const folder = `${SAMPLE}-counted`;
    const [applied, rolledBack] = await Promise.all(
      (await listRuns(folder)).map((id) => readRun(folder, id)),
    );
    expect([applied, rolledBack]).toMatchObject([
      { finished: true, damage: [], entries: { length: 7 } },
      { finished: true, damage: [], entries: { length: 7 }, rollbackOf: applied.id },
    ]);
  });

  it('that is torn anywhere keeps every whole line', async () => {
    for (let length = 0; length < BYTES.length; length += 97) {
      const kept = BYTES.subarray(0, length);
      const intents = kept
        .toString()
        .split('\n')
        .slice(0, -1)
        .filter((line) => line.includes('"type":"intent"'));
      const run = await reading(Buffer.concat([kept, Buffer.from([0xc3])]));
      expect([run.entries.length, run.damage]).toEqual([intents.length, []]);
    }
  });

  it('has a write without an outcome taken back too, since it may have happened', async () => {
    const run = await reading(BYTES.toString().split('\n').slice(0, 4).join('\n'));
    expect([run.finished, [...writesInEffect(run).values()].flat().map(({ entry }) => entry)]).toEqual([
      false,
      [2, 1],
    ]);
  });

  it('says which line in its middle is damaged', async () => {
    const { damage } = await reading(BYTES.toString().replace('"action":"set"', '"action":'));
    expect(damage[0]).toMatch(/\.jsonl:3: not JSON$/);
  });

  it('of a later version is refused, not misread', async () => {
    await expect(reading(BYTES.toString().replace('"version":1', '"version":3'))).rejects.toThrow(
      'use a newer acmsctl',
    );
  });

  it('has each intent in its file by the time that it resolves, however many come at once', async () => {
    const folder = scratch();
    const journal = openJournal(folder, { command: 'apply', user: 'u' });
    const { node, write } = sample.entries[0];
    const intend = async () => {
      const entry = await journal.intend(node, write);
      expect(readFileSync(join(folder, `${journal.id}.jsonl`), 'utf8')).toContain(`"entry":${entry},`);
    };
    await Promise.all(Array.from({ length: 20 }, () => intend().then(intend)));
    await journal.close();
    expect((await readRun(folder, await findRun(folder, 'last'))).entries).toHaveLength(40);
  });

  it('has its folder and each intent synced to disk before the intent resolves', async () => {
    const folder = scratch();
    const handle = await open(folder, 'r');
    const synced = [];
    const spies = ['sync', 'datasync'].map((name) =>
      vi.spyOn(Object.getPrototypeOf(handle), name).mockImplementation(async () => {
        await setImmediate();
        synced.push([name, readFileSync(join(folder, `${journal.id}.jsonl`), 'utf8').includes('"intent"')]);
      }),
    );
    onTestFinished(() => (spies.forEach((spy) => spy.mockRestore()), handle.close()));
    const journal = openJournal(folder, { command: 'apply', user: 'u' });
    await journal.intend(sample.entries[0].node, sample.entries[0].write);
    expect(synced).toEqual([
      ['sync', false],
      ['datasync', true],
    ]);
    await journal.close();
  });

  it('gets no file from a run that wrote nothing', async () => {
    const folder = scratch();
    await openJournal(folder, { command: 'apply', user: 'u' }).close();
    expect(readdirSync(folder)).toEqual([]);
    await expect(findRun(folder, 'last')).rejects.toThrow('has no run');
  });
});
