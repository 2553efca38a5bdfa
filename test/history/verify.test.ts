import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { dropMarker, readRecord } from '../../src/history/dropped.js';
import { hashed } from '../../src/history/hashes.js';
import { readRun } from '../../src/history/reader.js';
import { Retention } from '../../src/history/retention.js';
import { listRuns } from '../../src/history/run-files.js';
import { readUndoable } from '../../src/history/undoable.js';
import { verifyJournal } from '../../src/history/verify.js';
import { DAY } from '../../src/text/duration.js';
import { nodeNamed, writeOf } from '../support/fake-node.js';
import { addRun, asVersion1, begun, editRun, ended, idOf, journalOf } from './folders.js';

const FIXTURES = join(import.meta.dirname, 'fixtures');
const fileOf = (folder, id) => join(folder, `${id}.jsonl`);
const kill = (journal) => journal.file.close();
const sweep = (folder, runs, days = Infinity) =>
  new Retention(folder, { maxAgeMs: days * DAY, maxBytes: runs * 16_384 }, () => new Date()).sweep(
    new AbortController().signal,
  );

/** Runs one after another, each that many days ago. */
async function journal(...days) {
  const [folder, runs] = [journalOf(), []];
  for (const daysAgo of days) runs.push(await ended(folder, daysAgo));
  return { folder, runs, ids: runs.map(({ id }) => id), heads: runs.map(({ head }) => head) };
}

/** An edit by someone who knows how the hashes are made. */
function rehashed(lines) {
  let previous = '';
  return lines.map((line) => {
    const { text, hash } = hashed(
      { ...JSON.parse(line.replace('"user":"u"', '"user":"x"')), hash: undefined },
      previous,
    );
    previous = hash;
    return text.trimEnd();
  });
}

const broken = (words) => ({
  result: 'Broken',
  problems: expect.arrayContaining([expect.stringContaining(words)]),
});

describe('a stored journal', () => {
  it('of version 2 opens whole, and verifies with its record of dropped runs', async () => {
    const folder = join(FIXTURES, 'journal-v2');
    const runs = await Promise.all((await listRuns(folder)).map((id) => readRun(folder, id)));
    expect(runs).toMatchObject([
      {
        command: 'apply',
        ignoredWindows: 'INC-4711',
        entries: [{ write: { values: { max_logins: '30' } } }],
      },
      { command: 'restart', steps: [{ action: 'stop', outcome: { status: 'done' } }, { action: 'start' }] },
    ]);
    expect(
      await verifyJournal(folder, ['33bce204c1dd129cd902fb9482710d8890edcc49754deea773e87889828f1057']),
    ).toMatchObject({ result: 'Intact', uncovered: [], dropped: [{ runs: 1 }] });
  });

  it.each(['journal-v1', 'journal-v1-counted'])(
    'such as %s proves nothing, and can be continued',
    async (name) => {
      const folder = journalOf();
      fs.cpSync(join(FIXTURES, name), folder, { recursive: true });
      const old = await listRuns(folder);
      expect(await verifyJournal(folder)).toMatchObject({ result: 'Unproven', unchained: old });
      await ended(folder, -36_500);
      expect(await verifyJournal(folder)).toMatchObject({ result: 'Intact', unchained: old });
      expect((await readUndoable(folder, old[0])).damage).toEqual([]);
    },
  );
});

describe('an honest journal', () => {
  it.each([
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['a BOM', (text) => `\uFEFF${text}`],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['trailing blanks and empty lines', (text) => text.replaceAll('\n', ' \n\n')],
    ['no last line end', (text) => text.trimEnd()],
  ])('stays intact when it is copied with %s, and is continued', async (_, save) => {
    const [{ folder, heads }, copy] = [await journal(3, 2, 1), journalOf()];
    await sweep(folder, 2);
    for (const name of fs.readdirSync(folder))
      fs.writeFileSync(join(copy, name), save(fs.readFileSync(join(folder, name), 'utf8')));
    const { head } = await ended(copy);
    expect(await verifyJournal(copy, [...heads, head])).toMatchObject({ result: 'Intact', uncovered: [] });
  });

  it('is one chain when many runs go at once, and verifies meanwhile', async () => {
    const { folder } = await journal(9, 8, 7);
    const busy = Promise.all([sweep(folder, Infinity, 2), ...Array.from({ length: 8 }, () => ended(folder))]);
    for (let turn = 0; turn < 5; turn++) expect((await verifyJournal(folder)).problems).toEqual([]);
    await busy;
    expect(await verifyJournal(folder)).toMatchObject({ result: 'Intact', uncovered: [] });
  });

  it.each([
    ['lost', fs.rmSync],
    ['emptied', fs.truncateSync],
  ])('goes on from its newest runs when the head is %s', async (_, lose) => {
    const { folder } = await journal(2, 1);
    lose(join(folder, 'head.json'));
    const { head } = await ended(folder);
    expect(await verifyJournal(folder, [head])).toMatchObject({ result: 'Intact', uncovered: [] });
  });

  it('gets past a lock that a killed process left', async () => {
    const folder = journalOf();
    fs.writeFileSync(join(folder, 'head.lock'), '');
    const { id } = await ended(folder);
    expect(fs.readdirSync(folder)).toEqual([`${id}.jsonl`, 'head.json']);
  });

  it('is not listed when a run opens', async () => {
    const { folder } = await journal(2);
    const [list, { syncBuiltinESMExports }] = [vi.spyOn(fs.promises, 'readdir'), await import('node:module')];
    syncBuiltinESMExports();
    onTestFinished(() => (list.mockRestore(), syncBuiltinESMExports()));
    await ended(folder);
    expect(list).toHaveBeenCalledTimes(0);
    await listRuns(folder);
    expect(list).toHaveBeenCalledTimes(1);
  });

  it('has later runs that an older head does not cover', async () => {
    const { folder, ids, heads } = await journal(3, 2, 1);
    expect(await verifyJournal(folder, [heads[1]])).toMatchObject({ result: 'Intact', uncovered: [ids[2]] });
  });
});

describe('tampering', () => {
  it.each([
    ['hashed anew', rehashed],
    ['rewritten as version 1', asVersion1],
    ['cut short', (lines) => lines.slice(0, -1)],
  ])('is found, and not rolled back, if any run is %s', async (_, edit) => {
    for (const index of [0, 1]) {
      const { folder, ids } = await journal(2, 1);
      editRun(folder, ids[index], edit);
      expect(await verifyJournal(folder)).toMatchObject(broken(`run ${ids[index]} no longer has a line`));
      expect((await readUndoable(folder, ids[index])).damage).toHaveLength(1);
    }
  });

  it('that takes the newest run and the head is found only by a head from outside', async () => {
    const { folder, ids, heads } = await journal(2, 1);
    for (const file of [fileOf(folder, ids[1]), join(folder, 'head.json')]) fs.rmSync(file);
    expect((await verifyJournal(folder)).result).toBe('Intact');
    expect(await verifyJournal(folder, heads)).toMatchObject(broken(`no line has the head ${heads[1]}`));
  });

  it('is not covered up by the runs that come after it', async () => {
    const { folder, ids } = await journal(2, 1);
    fs.rmSync(fileOf(folder, ids[1]));
    await ended(folder);
    expect(await verifyJournal(folder)).toMatchObject(broken(`run ${ids[1]} was removed`));
  });

  it('cannot be told from an older release where a run of version 1 comes last, so that is in doubt', async () => {
    const { folder } = await journal(2);
    const id = addRun(folder, 1);
    expect(await verifyJournal(folder)).toMatchObject({
      result: 'Incomplete',
      doubts: [expect.stringContaining(id)],
    });
  });

  it('is not assumed of a folder without runs, nor is that intact', () =>
    expect(verifyJournal(journalOf())).rejects.toThrow('there is no run in'));
});

describe('retention', () => {
  it('does not excuse a run that was removed inside a stretch that it dropped', async () => {
    const { folder } = await journal(9, 7, 1);
    await sweep(folder, 1);
    const backdated = await ended(folder, 8);
    await ended(folder);
    fs.rmSync(fileOf(folder, backdated.id));
    expect(await verifyJournal(folder)).toMatchObject(broken(`run ${backdated.id} was removed`));
  });

  it.each([
    ['is widened', (text, ids) => text.replaceAll(ids[0], ids[1]), 'damaged or was edited'],
    [
      'is one of version 1',
      (text, ids) =>
        JSON.stringify({ version: 1, dropped: [{ ...JSON.parse(text).dropped[0], last: ids[1] }] }),
      'was removed',
    ],
  ])('does not excuse a removal with a record that %s', async (_, edit, words) => {
    const { folder, ids } = await journal(3, 2, 1);
    await sweep(folder, 2);
    fs.rmSync(fileOf(folder, ids[1]));
    const file = join(folder, 'retention.json');
    fs.writeFileSync(file, edit(fs.readFileSync(file, 'utf8'), ids));
    expect(await verifyJournal(folder)).toMatchObject(broken(words));
  });

  it('keeps a run whose end was backdated to have it dropped', async () => {
    const { folder, ids } = await journal(3, 2, 1);
    editRun(folder, ids[1], (lines) => lines.with(-1, lines.at(-1).replace(/"time":"\d{4}/, '"time":"1999')));
    expect((await sweep(folder, Infinity, 30)).dropped).toBe(0);
  });

  it('leaves a head of a dropped run in doubt, unless a run follows it or a later head is given', async () => {
    const { folder, heads } = await journal(3, 2, 1);
    await sweep(folder, 1);
    const results = [[0], [1], [0, 2]].map((given) =>
      verifyJournal(
        folder,
        given.map((index) => heads[index]),
      ),
    );
    expect((await Promise.all(results)).map(({ result }) => result)).toEqual([
      'Incomplete',
      'Intact',
      'Intact',
    ]);
    expect((await readRecord(folder)).heads.map(({ hash }) => hash)).toEqual(heads.slice(0, 2));
  });

  it('that was killed on a full volume leaves doubt, and no accusation', async () => {
    const { folder, ids } = await journal(2, 1);
    fs.renameSync(fileOf(folder, ids[0]), join(folder, dropMarker({ first: ids[0], last: ids[0] })));
    expect(await verifyJournal(folder)).toMatchObject({
      result: 'Incomplete',
      doubts: [expect.stringContaining('full volume')],
    });
  });
});

describe('any history', () => {
  const [node, write] = [nodeNamed('n1'), writeOf('set active traps A min=1>2')];
  const DEEDS = ['begin', 'begin', 'write', 'step', 'end', 'end', 'kill', 'tear', 'sweep'];
  const story = fc.array(fc.tuple(fc.constantFrom(...DEEDS), fc.nat(9)), { minLength: 4, maxLength: 16 });

  /** Runs overlap and their clocks disagree. One more run ends the story, and gives the head. */
  async function play(deeds) {
    const [folder, open] = [journalOf(), []];
    for (const [deed, number] of deeds) {
      const run = open[number % open.length];
      if (deed === 'begin' || !run) open.push(await begun(folder, number));
      else if (deed === 'sweep') await sweep(folder, number % 3);
      else if (deed === 'write') await run.settle(await run.intend(node, write), { status: 'done' });
      else if (deed === 'step') await run.beginStep(node, { action: 'stop', target: 'QTI' });
      else {
        open.splice(open.indexOf(run), 1);
        await (deed === 'end' ? run.settle(1, { status: 'done' }).then(() => run.close()) : kill(run));
        if (deed === 'tear') fs.appendFileSync(fileOf(folder, run.id), '{"type":"outc');
      }
      expect(await verifyJournal(folder)).toMatchObject({ result: 'Intact' });
    }
    const { head } = await ended(folder, 5);
    await Promise.all(open.map(kill));
    return { folder, head };
  }

  const LINE_EDITS = {
    edit: (lines, at, n) =>
      lines.with(
        at,
        lines[at].replace(new RegExp(`(?<=^.{${n % lines[at].length}}).`), (old) =>
          old === '1' ? '2' : '1',
        ),
      ),
    remove: (lines, at) => lines.toSpliced(at, 1),
    double: (lines, at) => lines.toSpliced(at, 0, lines[at]),
    insert: (lines, at) =>
      lines.toSpliced(at, 0, '{"type":"outcome","entry":1,"time":"t","outcome":{"status":"failed"}}'),
    swap: (lines, at) => lines.with(at, lines.at(at - 1)).with(at - 1, lines[at]),
    cut: (lines, at, n) => lines.with(at, lines[at].slice(0, n % lines[at].length)),
    cutRun: (lines, at) => lines.slice(0, at),
    rehashed,
    asVersion1,
  };
  const TAMPERINGS = {
    ...Object.fromEntries(
      Object.entries(LINE_EDITS).map(([name, edit]) => [
        name,
        (folder, id, n) =>
          editRun(folder, id, (lines) => {
            const whole = lines.filter((line) => line.endsWith('}'));
            return edit(whole, n % whole.length, n >> 3);
          }),
      ]),
    ),
    removeRun: (folder, id) => fs.rmSync(fileOf(folder, id)),
    renameRun: (folder, id, n) => fs.renameSync(fileOf(folder, id), fileOf(folder, idOf(n % 9))),
    copyRun: (folder, id, n) => fs.copyFileSync(fileOf(folder, id), fileOf(folder, idOf(n % 9))),
  };

  it(
    'is intact at each moment, and broken by any one tampering',
    () =>
      fc.assert(
        fc.asyncProperty(story, fc.nat(), fc.nat(), async (deeds, which, number) => {
          const { folder, head } = await play(deeds);
          expect((await verifyJournal(folder, [head])).result).toBe('Intact');
          const ids = await listRuns(folder);
          for (const [name, tamper] of Object.entries(TAMPERINGS)) {
            const id = ids[which++ % ids.length];
            const before = fs.readFileSync(fileOf(folder, id));
            tamper(folder, id, number);
            expect([name, (await verifyJournal(folder)).result]).toEqual([name, 'Broken']);
            fs.rmSync(fileOf(folder, idOf(number % 9)), { force: true });
            fs.writeFileSync(fileOf(folder, id), before);
          }
        }),
        { seed: 15, numRuns: Number(process.env.JOURNAL_STORIES ?? 12), endOnFailure: true },
      ),
    600_000,
  );
});
