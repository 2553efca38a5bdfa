import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { journalOf, linesOf } from './folders.js';

// Its schema is compiled on import. Stryker takes a test file that fails to load for one that passes,
// so a failure is kept for the tests.
const loading = import('../../src/history/reader.js');
await Promise.allSettled([loading]);
let findRun, listRuns, readRun, recentRuns;
beforeEach(async () => {
  ({ findRun, listRuns, readRun, recentRuns } = await loading);
});

const RUNS = { '2-aa': [], '1-ab': [], '10-bb': [] };

describe('the runs that a new one learns from', () => {
  it('leave out one that is dropped while they are read', async () => {
    const folder = journalOf({ 1: linesOf(), 2: linesOf(), 3: linesOf() });
    const ids = [];
    for await (const { id } of recentRuns(folder)) {
      ids.push(id);
      rmSync(join(folder, '2.jsonl'), { force: true });
    }
    expect(ids).toEqual(['3', '1']);
  });

  it('do not leave out one that is there and cannot be read', async () => {
    const folder = journalOf({ 1: linesOf({ version: 99 }) });
    await expect(recentRuns(folder).next()).rejects.toThrow('a journal of version 99');
  });
});

// prettier-ignore
describe('the runs of a journal', () => {
  it('are its files of lines, oldest first, and none if it has no folder', async () => {
    const folder = journalOf({ ...RUNS, '1': [] });
    writeFileSync(join(folder, 'notes.txt'), '');
    expect([await listRuns(folder), await listRuns(join(folder, 'none'))]).toEqual([['1', '1-ab', '10-bb', '2-aa'], []]);
    await expect(listRuns(join(folder, 'notes.txt'))).rejects.toThrow('cannot be read: part of the path is not a folder');
  });

  it.each([['last', '2-aa'], ['10', '10-bb'], ['ab', '1-ab']])('answer to %s with %s', async (wanted, id) => {
    expect(await findRun(journalOf(RUNS), wanted)).toBe(id);
  });

  it.each([['', 'the run is empty'], ['1', 'has 2 runs like "1"'], ['x', 'has no run like "x"']])('do not answer to "%s"', async (wanted, message) => {
    await expect(findRun(journalOf(RUNS), wanted)).rejects.toThrow(message);
  });
});

// prettier-ignore
describe('a run that is read', () => {
  const [head, node, intent, outcome, end] = linesOf();
  const damageOf = async (lines) => (await readRun(journalOf({ r: lines }), 'r')).damage.map((each) => each.replace(/^.*r\.jsonl/, ''));
  it.each([
    ['no damage if it is whole', [head, node, intent, outcome, end, ''], []],
    ['no damage for blank lines', [head, ' ', node, intent], []],
    ['no damage for a torn last line', [head, node, intent, '{"ty', ' ', ''], []],
    ['a torn line in its middle, and not the gap', [head, node, intent, '{"ty', end], [':4: not JSON']],
    ['a last line that is whole and wrong', [head, '7'], [':2: must be object']],
    ['a line without a type', [head, {}], [":2: must have required property 'type'"]],
    ['a line out of place', [head, head], [':2: the start of a second run']],
    ['a gap', [head, node, intent, end], [': the outcome of entry 1 is missing']],
    ['a header with a wrong field', [{ ...head, rollbackOf: 1 }], [':1: /rollbackOf must be string']],
    ['an intent with a wrong field', [head, node, { ...intent, undoes: 'x' }], [':3: /undoes must be integer']],
    ['an end with a wrong field', [head, { ...end, lines: 'x' }], [':2: /lines must be integer']],
  ])('has %s', async (_, lines, damage) => {
    expect(await damageOf(lines)).toEqual(damage);
  });

  it('keeps the lines before a tear inside a character', async () => {
    const folder = journalOf({ r: [head, node, intent, ''] });
    writeFileSync(join(folder, 'r.jsonl'), Buffer.from([0xc3]), { flag: 'a' });
    expect(await readRun(folder, 'r')).toMatchObject({ entries: [{ entry: 1 }], damage: [] });
  });

  it('is refused if it is of a later version', async () => {
    await expect(damageOf(linesOf({ version: 3 }))).rejects.toThrow('a journal of version 3, and this acmsctl reads up to 2');
  });
});
