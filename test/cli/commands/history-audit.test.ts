import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { openJournal } from '../../../src/history/writer.js';
import { addRun, begun, editRun, ended, journalOf } from '../../history/folders.js';
import { nodeNamed, writeOf } from '../../support/fake-node.js';
import { runHere } from '../../support/in-process.js';

const history = (folder, ...flags) => runHere(['history', '--journal', folder, ...flags]);
const rowsOf = async (folder, ...flags) =>
  parse((await history(folder, '-o', 'csv', ...flags)).stdout, { columns: true });

async function restarted() {
  const folder = journalOf();
  const journal = openJournal(folder, { command: 'restart', user: 'u', ignoredWindows: '=INC-1' });
  const step = await journal.beginStep(nodeNamed('n1'), { action: 'stop', target: 'QTI', detail: 'drain' });
  await journal.endStep(step, { status: 'done' });
  await journal.beginStep(nodeNamed('n2'), { action: 'start', target: 'QTI' });
  await journal.close();
  return folder;
}

describe('a run of steps alone', () => {
  it('is listed and shown, with the reason for ignoring windows', async () => {
    const folder = await restarted();
    expect(await history(folder)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('2 nodes: 1 step done, 1 step unknown (windows ignored)'),
    });
    expect((await history(folder, 'last')).stdout).toMatch(
      /Windows were ignored: =INC-1\n\nn1\n +done +stop QTI\n +drain/,
    );
    expect(JSON.parse((await history(folder, '--node', 'n2', '-o', 'json')).stdout).items).toMatchObject([
      {
        ignoredWindows: '=INC-1',
        writes: [],
        steps: [{ step: 2, node: 'n2', action: 'start', status: 'unknown' }],
      },
    ]);
  });

  it('cannot be taken back', async () => {
    expect(await runHere(['rollback', 'last', '--yes', '--journal', await restarted()])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('a restart cannot be taken back'),
    });
  });
});

describe('history -o csv', () => {
  it('has a row for each step, in which a reason is no formula', async () => {
    expect(await rowsOf(await restarted())).toMatchObject([
      {
        node: 'n1',
        action: 'stop',
        key: 'QTI',
        outcome: 'done',
        message: 'drain',
        ignored_windows: "'=INC-1",
      },
      { node: 'n2', action: 'start', outcome: 'unknown' },
    ]);
  });

  it('has a row for each value, for a row without values, for a side effect and for an undo', async () => {
    const folder = journalOf();
    const journal = await begun(folder, 1, { commit: 'abc' });
    await journal.intend(nodeNamed('n1'), writeOf('set stored traps B min=1>2 max=3>4'));
    await journal.intend(nodeNamed('n1'), writeOf('delete active traps C min=7'), 1);
    const sideEffects = { before: { severity: 'E' }, values: { severity: 'W' } };
    await journal.settle(1, { status: 'done', undo: { status: 'undone' } });
    await journal.settle(2, { status: 'partial', fields: { min: 'written', max: 'refused' }, sideEffects });
    await journal.settle(3, { status: 'done', unhealthy: [{ node: 'n1', reason: 'QTI stopped', ran: [] }] });
    await journal.close();
    const rows = await rowsOf(folder);
    expect(rows[0]).toMatchObject({
      run: journal.id,
      user: 'u',
      commit: 'abc',
      node: 'n1',
      layer: 'active',
      table: 'traps',
      damaged: '',
    });
    expect(
      rows.map(({ key, field, before, after, outcome, message }) => [
        key,
        field,
        before,
        after,
        outcome,
        message,
      ]),
    ).toEqual([
      ['A', '', 'absent', 'present', 'undone', ''],
      ['B', 'severity', 'E', 'W', 'partial', 'changed without being sent'],
      ['B', 'min', '1', '2', 'partial', 'written'],
      ['B', 'max', '3', '4', 'partial', 'refused'],
      [
        'C',
        'min',
        '7',
        '',
        'done',
        'undoes an earlier write of this run; n1 did not pass its soak: QTI stopped',
      ],
    ]);
  });

  it('has every run, oldest first, unless a limit is given', async () => {
    const folder = journalOf();
    const ids = Array.from({ length: 22 }, (_, index) => addRun(folder, 22 - index));
    expect((await rowsOf(folder)).map(({ run }) => run)).toEqual(ids);
    expect((await rowsOf(folder, '--limit', '2')).map(({ run }) => run)).toEqual(ids.slice(-2));
  });
});

describe('history --verify', () => {
  it('passes an intact journal, and names an edited line, as the CSV and rollback do', async () => {
    const folder = journalOf();
    const { id, head } = await ended(folder);
    expect(await history(folder, '--verify', '--head', ` ${head.toUpperCase()}`)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(`The chain of 1 run is intact.\nJournal head: ${head}`),
    });
    editRun(folder, id, (lines) => lines.with(3, lines[3].replace('done', 'failed')));
    expect(await history(folder, '--verify')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining(`${id}.jsonl:4: wrong hash`),
    });
    expect(JSON.parse((await history(folder, '--verify', '-o', 'json')).stdout)).toMatchObject({
      kind: 'AcmsJournalVerification',
      result: 'Broken',
    });
    expect(await rowsOf(folder)).toMatchObject([{ damaged: 'yes' }]);
    expect(await runHere(['rollback', id, '--yes', '--journal', folder])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('wrong hash'),
    });
  });

  it('says that version 1 carries no proof, and exits with 2 for such a run inside the chain', async () => {
    const folder = journalOf();
    addRun(folder, 1);
    expect(await history(folder, '--verify')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/carries no proof[^]*Nothing is proven/),
    });
    await ended(folder, 2);
    expect(await history(folder, '--verify')).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('in doubt: run'),
    });
  });

  it.each([
    [['--head', 'a'.repeat(64)], 'only with --verify'],
    [['--verify', 'last'], 'the whole journal'],
    [['--verify', '--limit', '3'], 'the whole journal'],
    [['--verify', '-o', 'csv'], 'not csv'],
  ])('refuses %j', async (flags, words) => {
    expect(await history(journalOf(), ...flags)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(words),
    });
  });
});
