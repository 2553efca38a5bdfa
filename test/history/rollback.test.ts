import { describe, expect, it } from 'vitest';
import { fromJournal, sharingNotes, writesInEffect } from '../../src/history/rollback.js';
import { runToTakeBack } from '../../src/history/undoable.js';
import { FakeNode, lineOf, nodeNamed, writeOf } from '../support/fake-node.js';
import { journalOf, linesOf } from './folders.js';

const [APPLY, ROLLBACK] = [linesOf(), linesOf({ rollbackOf: 'r1' })];
const DAMAGED = ['{', '{', ...APPLY];

// prettier-ignore
describe('the run to take back', () => {
  it.each([
    ['the last', { r1: APPLY, r2: APPLY }, 'last', ['r2', undefined]],
    ['the one that the last took back', { r1: APPLY, r2: ROLLBACK }, 'last', ['r1', 'r2']],
    ['a rollback only by its id', { r1: APPLY, r2: ROLLBACK }, 'r2', ['r2', undefined]],
  ])('is %s', async (_, runs, wanted, expected) => {
    const { run, finishing } = await runToTakeBack(journalOf(runs), wanted);
    expect([run.id, finishing]).toEqual(expected);
  });

  it.each([
    ['is damaged', { r1: DAMAGED }, /run r1 is damaged.*\n.*:1: not JSON\n.*:2: not JSON$/],
    ['a rollback names, if it is damaged', { r1: DAMAGED, r2: ROLLBACK }, 'run r1 is damaged'],
    ['a rollback names, if it is gone', { r2: ROLLBACK }, 'is a rollback of run r1, which is not in'],
    ['is a restart', { r1: [...APPLY.slice(0, 2), { type: 'step', step: 1, time: 't', node: 'default/n1', action: 'stop', target: 'the QTI' }] }, 'run r1 is a restart'],
    ['records no write', { r1: APPLY.slice(0, 2) }, 'run r1 records no write'],
  ])('is never one that %s', async (_, runs, message) => {
    await expect(runToTakeBack(journalOf(runs), 'last')).rejects.toThrow(message);
  });
});

// prettier-ignore
describe('a rollback', () => {
  const [n1, n2] = [nodeNamed('n1'), nodeNamed('n2')];
  it('takes the writes that left a change or may have, by node and last first', () => {
    const done = { status: 'done' };
    const entries = [{ outcome: done }, {}, { outcome: { status: 'failed' } }, { outcome: done, undoes: 1 }, { outcome: done, node: n2 }];
    const inEffect = writesInEffect({ entries: entries.map((each, index) => ({ entry: index + 1, node: n1, ...each })) });
    expect([...inEffect].map(([{ name }, own]) => [name, ...own.map(({ entry }) => entry)])).toEqual([['n1', 2, 1], ['n2', 5]]);
  });

  it.each([
    ['a shared write', { reaches: ['n1', 'n2'] }, ['config'], [2, 1]],
    ['no write that stayed on the other', {}, ['config'], [2]],
    ['a shared quota, where ACMSGEN names one account for both', { reaches: ['n1', 'n2'], account: 'X' }, ['acmsgen'], [2, 1]],
    ['no quota of what may be another account', { reaches: ['n1', 'n2'], account: 'X' }, ['accounts'], [2]],
  ])('gives a fellow member %s', (_, write, shares, expected) => {
    const [first, second] = ['n1', 'n2'].map((name) => nodeNamed(name, { cluster: { name: 'C', shares } }));
    const entries = [{ entry: 1, node: first, write }, { entry: 2, node: second, write: {} }];
    expect(writesInEffect({ entries }).get(second).map(({ entry }) => entry)).toEqual(expected);
  });

  const CHANGES = (names) => `this changes files that are shared with ${names}, whose running values it does not look at`;
  const STAY = (names) => `-l leaves out the members that shared writes went through, so those stay on ${names}`;
  it.each([
    ['all', ['n1', 'n2', 'n3'], []],
    ['the one that was written through', ['n1'], [CHANGES('n2, n3')]],
    ['one that was only reached', ['n2'], [STAY('n1, n2, n3')]],
  ])('of %s of the members says what that means for the others', (_, chosen, notes) => {
    const nodes = [n1, n2, nodeNamed('n3')];
    const inEffect = new Map([[n1, [{ entry: 1, write: { reaches: ['n1', 'n2', 'n3'] } }]], [n2, [{ entry: 2, write: {} }]]]);
    expect(sharingNotes(inEffect, nodes.filter(({ name }) => chosen.includes(name)))).toEqual(notes);
  });

  const sourceOf = (lines, outcome?) => fromJournal(n1, lines.map((line) => ({ write: writeOf(line), outcome })));
  const ADD = 'add active traps A min=1';
  it.each([
    ['reverses each write', ['set active traps B min=1>2', ADD], ['active traps A min=1', 'active traps B min=2'], undefined, ['set active traps B min=2>1', 'delete active traps A min=1'], []],
    ['deletes once a row that two configs added', [`${ADD} @from=a`, `${ADD} @from=b`], ['active traps A min=1'], undefined, ['delete active traps A min=1'], []],
    ['only deletes a row that was added and then set', ['set active traps A max=1>2', ADD], ['active traps A min=1 max=2'], { status: 'done' }, ['delete active traps A min=1 max=2'], []],
    ['has nothing to do for such a row once it is gone', ['set active traps A max=1>2', ADD], ['active traps'], { status: 'done' }, [], []],
    ['is refused for such a row if what was set has changed since', ['set active traps A max=1>2', ADD], ['active traps A min=1 max=7'], { status: 'done' }, [], ['was left at 2, and is 7 now']],
    ['deletes such a row though the set may not have arrived', ['set active traps A max=1>2', ADD], ['active traps A min=1 max=1'], undefined, ['delete active traps A min=1 max=1'], []],
    ['puts back a value of a row that was added on the other layer', ['set stored traps A max=1>2', ADD], ['active traps', 'stored traps A max=2'], { status: 'done' }, ['set stored traps A max=2>1'], []],
    ['deletes a row that was added in part', [ADD], ['active traps A min=7'], { status: 'partial' }, ['delete active traps A min=7'], []],
    ['puts back a field that the write moved unasked', ['set active traps B min=1>2'], ['active traps B min=2 max=-1'], { status: 'partial', sideEffects: { values: { max: '-1' }, before: { max: '5' } } }, ['set active traps B min=2>1 max=-1>5'], []],
    ['is refused for a row that has changed since', [ADD], ['active traps A min=7'], { status: 'done' }, [], ['was left at 1, and is 7 now']],
    ['is refused for a deleted row that was not read in full', ['delete active traps A min=1'], ['active traps'], undefined, [], ['cannot be put back']],
  ])('%s', (_, lines, rows, outcome, writes, messages) => {
    const wanted = sourceOf(lines, outcome).wanted(new FakeNode(rows).observed);
    const refusal = (message) => ({ layer: 'active', table: 'traps', reason: 'Unsafe', message: expect.stringContaining(message), sources: ['base'] });
    expect([wanted.writes.map(lineOf), wanted.refusals, wanted.basis.flatMap((each) => each.rows).length]).toEqual([writes, messages.map(refusal), writes.length]);
  });

  it('reads the account and the running values too, and finds what is not back yet', () => {
    const source = sourceOf(['set stored cp fillm=1>2']);
    expect(source.needs().map(({ layer, table }) => `${layer} ${table}`)).toEqual(['stored cp', 'stored tsc', 'active cp']);
    expect(source.assess(new FakeNode(['stored cp fillm=2', 'active cp fillm=1']).observed)).toMatchObject({ unmet: 1, findings: [{ key: 'fillm' }] });
  });
});
