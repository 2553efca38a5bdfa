import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openJournal } from '../../src/history/writer.js';
import { journalOf } from './folders.js';

const time = '2027-01-05T09:00:00.123Z';
const [HEADER, node] = [
  { command: 'apply', user: 'u' },
  { namespace: 'default', name: 'n1' },
];

/** Syncs are noted and not made, with the number of lines in the file at the time. */
async function opened(below = '') {
  const folder = join(journalOf(), below);
  const journal = openJournal(folder, HEADER, () => new Date(time));
  const file = join(folder, `${journal.id}.jsonl`);
  const lines = () =>
    readFileSync(file, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const [syncs, handles] = [[], new Set()];
  const handle = await open(import.meta.filename);
  await handle.close();
  for (const name of ['sync', 'datasync']) {
    const spy = vi.spyOn(Object.getPrototypeOf(handle), name).mockImplementation(async function () {
      await setImmediate();
      handles.add(this);
      syncs.push(`${name} ${lines().length}`);
    });
    onTestFinished(() => spy.mockRestore());
  }
  return { folder, file, journal, lines, syncs, handles };
}

// prettier-ignore
describe('a run that is written', () => {
  it('has its header, each node once, each intent and outcome, and an end that counts them', async () => {
    const { journal, lines, handles } = await opened('new/folder');
    const entries = [await journal.intend(node, 'w'), await journal.intend(node, 'v', 1)];
    await Promise.all([journal.settle(2, { status: 'done' }), journal.close()]);
    expect([entries, journal.isEmpty, [...handles].map(({ fd }) => fd)]).toEqual([[1, 2], false, [-1, -1]]);
    expect(lines()).toEqual([
      { type: 'run', version: 2, follows: [], id: expect.stringMatching(/^20270105-090000-123-[\da-f]{4}$/), time, ...HEADER },
      { type: 'node', node },
      { type: 'intent', entry: 1, time, node: 'default/n1', write: 'w' },
      { type: 'intent', entry: 2, time, node: 'default/n1', write: 'v', undoes: 1 },
      { type: 'outcome', entry: 2, time, outcome: { status: 'done' } },
      { type: 'end', time, entries: 2, lines: 5, follows: [] },
    ].map((line) => ({ ...line, hash: expect.stringMatching(/^[\da-f]{64}$/) })));
  });

  it('has intents on disk before they resolve, with one sync for those that come together', async () => {
    const { journal, syncs } = await opened();
    await Promise.race([journal.intend(node, 'w'), journal.intend(node, 'v')]);
    expect(syncs).toEqual(['sync 0', 'datasync 4']);
    await journal.close();
  });

  it('leaves no file without an intent', async () => {
    const folder = journalOf();
    const journal = openJournal(folder, HEADER);
    await journal.close();
    expect([journal.isEmpty, readdirSync(folder)]).toEqual([true, []]);
  });

  it('takes over no file, and takes no more intents once one has failed', async () => {
    const { journal, file, folder } = await opened();
    writeFileSync(file, '');
    const failure = { message: expect.stringMatching(/cannot be written: .*; no write is sent without it/), cause: { code: 'EEXIST' } };
    await expect(journal.intend(node, 'w')).rejects.toMatchObject(failure);
    rmSync(file);
    await expect(journal.intend(node, 'w')).rejects.toMatchObject(failure);
    await journal.close();
    expect(readdirSync(folder)).toEqual([]);
  });
});
