import { describe, expect, it } from 'vitest';
import { reachNotes, standInNotes } from '../../../src/reconcile/rollout/notes.js';
import { nodeNamed, writeOf } from '../../support/fake-node.js';

const WRITES = [writeOf('add active traps A @from=a,b')];
const planOf = (name, rest) => ({
  node: nodeNamed(name),
  writes: [],
  findings: [],
  refusals: [],
  basis: [],
  ...rest,
});
const PLANS = [
  planOf('n1', { writes: WRITES }),
  planOf('n2', { writes: WRITES }),
  planOf('n3', { writes: WRITES }),
  planOf('idle'),
  planOf('off', { skipped: 'Suspended' }),
];
const flags = (rest) => ({ maxFailures: 0, ...rest });
const of = (name, rest) => flags({ config: { name, namespace: 'default' }, ...rest });
const naming = (...canaries) => ({ canarySelector: [], canaries });

// prettier-ignore
describe('the notes on a rollout', () => {
  const overruled = ['a: its canary n2 goes first with its writes; --canary does not stand in for it'];
  it.each([
    ['are none where the named canary goes first', [of('a', naming('n2'))], []],
    ['are none where no canary is named', [of('a', { canary: 1 }), flags({ canary: 1 })], []],
    ['are none where nothing is written', [of('c', naming('idle'))], []],
    ['say who stands in, and why', [of('a', naming('idle', 'off', 'gone'))], ['a: the canary idle needs no write of this rollout, off is suspended, gone is left out of this run, so n1 stands in']],
    ['name no config for the flags', [flags(naming('idle'))], ['the canary idle needs no write of this rollout, so n1 stands in']],
    ['name a canary that is left out', [of('a', naming('n2', 'gone'))], ['a: this run leaves out the canary gone, so only n2 goes first']],
    ['say that a count in the flags replaces no named canary', [of('a', naming('n2')), flags({ canary: 1 })], overruled],
    ['say that a selector in the flags does not either', [of('a', naming('n2')), flags(naming('n1'))], overruled],
    ['are none for flags without a canary', [of('a', naming('n2')), flags({ batchSize: 1 })], []],
    ['are none where a stand-in was never named', [of('a', naming())], []],
  ])('%s', (_, rollouts, notes) => {
    expect(standInNotes(rollouts, PLANS)).toEqual(notes);
  });
});

// prettier-ignore
describe('the notes on a canary that shares files', () => {
  const shared = [{ ...writeOf('add stored traps A @from=a'), reaches: ['n1', 'n2'] }, ...WRITES];
  const members = [planOf('n1', { writes: shared }), planOf('n2', { writes: shared })];
  const note = 'the canary n1 shares files with n2, so what is written there reaches them at once';
  it.each([
    ['name the members that it reaches', [of('a', { canary: 1 })], members, [`a: ${note}`]],
    ['name no config for the flags', [flags({ canary: 1 })], members, [note]],
    ['are none where all are canaries', [of('a', { canary: 2 })], members, []],
    ["are none about another config's write", [of('b', { canary: 1 })], members, []],
    ['are none where a node that stands alone can go first', [of('a', { canary: 1 })], [...members, PLANS[2]], []],
  ])('%s', (_, rollouts, plans, notes) => {
    expect(reachNotes(rollouts, plans)).toEqual(notes);
  });
});
