import { describe, expect, it } from 'vitest';
import { desiredTogether } from '../../../src/manifests/merge.js';
import {
  departuresFrom,
  preconditionsAfter,
  preconditionsOf,
} from '../../../src/reconcile/plan/preconditions.js';
import { NOTHING_WAIVED } from '../../../src/reconcile/plan/waived.js';
import { FakeNode, configOf, writeOf } from '../../support/fake-node.js';

const [A, B, QTI] = [
  'active traps A min=1 max=3',
  'active traps B min=1',
  'stored qti qti_username=Q fillm=1 retry_timer=1',
];
const ROWS = [A, B, QTI, 'stored traps A min=1', 'active qti fillm=1', 'active collections'];
const enforce = (lines, rest = {}) => configOf('a', lines, { scope: 'active', ...rest });
const audit = (lines, rest = {}) =>
  configOf('b', lines, { scope: 'active', mode: 'audit', priority: 1, ...rest });
const [stored, prune] = [{ scope: 'stored' }, { prune: ['traps'] }];

function basisOf(configs, lines = []) {
  return preconditionsOf(desiredTogether(configs), new FakeNode(ROWS).observed, lines.map(writeOf));
}

// prettier-ignore
describe('a plan rests on', () => {
  const told = ({ layer, table, closed, rows }) =>
    [`${layer} ${table}${closed ? ', closed' : ''}`, ...rows.map(({ key, values, account }) => [key, ...(values ? Object.keys(values) : ['absent']), account].filter(Boolean).join(' '))];
  it.each([
    ['enforced values, and no others', [enforce(['traps A min=1']), audit(['traps A max=3', 'traps B min=1'])], [], [['active traps', 'A min']]],
    ['the presence of an enforced row', [enforce(['traps A', 'traps C'])], [], [['active traps', 'A', 'C absent']]],
    ['an enforced value in a row whose presence is audited', [enforce(['traps A min=1']), configOf('c', ['traps A @absent=yes'], { priority: 1, scope: 'active', mode: 'audit' }), audit(['traps A'], { priority: 2 })], [], [['active traps', 'A min']]],
    ['every row of a pruned table', [enforce([], prune), audit(['traps A min=1'])], [], [['active traps, closed', 'A']]],
    ['a pruned table that has no rows', [enforce([], { prune: ['collections'] })], [], [['active collections, closed']]],
    ['no table whose prune is audited', [audit([], prune)], [], []],
    ['no table that is unread', [enforce(['tsc perm_cps=1'])], [], []],
    ['what its writes replace', [enforce(['traps A min=1', 'traps C'])], ['set active traps A max=3>4', 'set active traps B min=1>2'], [['active traps', 'A min max', 'C absent', 'B min']]],
    ['each layer apart', [enforce(['traps B'])], ['set stored traps A min=1>2'], [['active traps', 'B'], ['stored traps', 'A min']]],
    ['an enforced value of a process', [enforce(['qti retry_timer=1'], stored)], [], [['stored qti', 'retry_timer Q']]],
    ['the account of an audited quota', [audit(['qti fillm=1 retry_timer=1'], stored)], [], [['stored qti', 'Q']]],
    ['no other audited value of a process', [audit(['qti retry_timer=1'], stored)], [], []],
    ['no audited quota of a running process', [audit(['qti fillm=1'])], [], []],
  ])('%s', (_, configs, lines, expected) => {
    expect(basisOf(configs, lines).map(told)).toEqual(expected);
  });
});

// prettier-ignore
describe('a plan is stale', () => {
  const was = (what, then, now) => `${what} was ${then} when the plan was made, and is ${now} now`;
  const [trap, quota] = [[enforce(['traps A min=1'])], [enforce(['qti fillm=1'], stored)]];
  it.each([
    ['not for a value or a row that is undeclared', trap, ['active traps A min=1 max=7', B], []],
    ['not for a row that is still absent', [enforce(['traps C'])], [A], []],
    ['not for an account that is the same', quota, [QTI], []],
    ['for a value that has changed', trap, ['active traps A min=7'], [was('active traps A min', 1, 7)]],
    ['for a value that is unread', trap, ['active traps A'], [was('active traps A min', 1, 'unread')]],
    ['for a table that is unread', trap, [], ['the active layer could not be read again: no answer']],
    ['for a row that has gone', trap, [B], [was('active traps A', 'min=1', 'absent')]],
    ['for a row that has come', [enforce(['traps C'])], ['active traps C min=1'], [was('active traps C', 'absent', 'min=1')]],
    ['for a new row in a pruned table', [enforce(['traps A', 'traps C'], prune)], [A, B], [was('active traps B', 'absent', 'min=1')]],
    ['for a process that has stopped', quota, ['stored qti'], [was('stored qti', 'fillm=1', 'not running')]],
    ['for an account that has changed', quota, ['stored qti qti_username=R fillm=1'], [was('stored qti account', 'Q', 'R')]],
    ['for an account that is unread', quota, ['stored qti fillm=1'], [was('stored qti account', 'Q', 'unread')]],
  ])('%s', (_, configs, rows, messages) => {
    const basis = basisOf(configs);
    const [{ layer, table }] = basis;
    const observed = new FakeNode(rows).observed;
    if (rows.length === 0) observed.set({ layer, table }, { kind: 'unread', reason: 'no answer' });
    expect(departuresFrom(basis, observed, NOTHING_WAIVED)).toEqual(messages.map((message) => ({ layer, table, reason: 'Stale', message, sources: [] })));
  });

  it.each([
    ['an account that it never knew', 'stored', undefined],
    ['the account of a running process', 'active', 'R'],
  ])('not for %s', (_, layer, account) => {
    const basis = [{ layer, table: 'qti', closed: false, rows: [{ key: '', id: {}, values: {}, account }] }];
    expect(departuresFrom(basis, new FakeNode(ROWS).observed, NOTHING_WAIVED)).toEqual([]);
  });

  it('not for those of its own writes that are in', () => {
    const lines = ['set active traps A min=1>2', 'delete active traps B min=1', 'add active traps C min=5'];
    const basis = preconditionsAfter(basisOf([enforce(['traps A min=2 max=3'])], [...lines, 'set stored traps A min=1>2']), lines.map(writeOf));
    expect(basis.map(({ rows }) => rows.map(({ values }) => values))).toEqual([[{ min: '2', max: '3' }, undefined, { min: '5' }], [{ min: '1' }]]);
  });
});

it('marks the rows of a pruned table that are only audited', () => {
  const [{ rows }] = basisOf([enforce(['traps A'], prune), audit(['traps B min=1'])]);
  expect(rows.map(({ key, audited }) => [key, audited])).toEqual([
    ['B', true],
    ['A', undefined],
  ]);
});

it('expects a written quota only in the layer that it was written to', () => {
  const rows = [{ key: '', id: {}, values: { fillm: '1' }, account: 'Q' }];
  const basis = ['active', 'stored'].map((layer) => ({ layer, table: 'qti', closed: false, rows }));
  const after = preconditionsAfter(basis, [writeOf('set stored qti fillm=1>2 @account=Q')]);
  expect(after.map((each) => each.rows[0].values.fillm)).toEqual(['1', '2']);
});
