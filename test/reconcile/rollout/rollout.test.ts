import { describe, expect, it } from 'vitest';
import { NOT_STARTED, admits, advance } from '../../../src/reconcile/rollout/rollout.js';

const NAMES = ['n10', 'n2', 'n1', 'n3', 'n4'];
const BY_NAME = { canarySelector: [] };

/** Runs a rollout to its end, and tells its waves: `[n1] | n2 n3`, with canaries in brackets. */
function story(policy, traits = {}) {
  const members = NAMES.map((name) => ({ name, state: 'Waiting', ...traits[name] }));
  const waves = [];
  for (let progress = NOT_STARTED; ;) {
    const next = advance({ maxFailures: 0, ...policy }, progress, members);
    if (next.phase === 'Complete') return waves.join(' | ');
    if (next === progress) return [...waves, 'waits'].join(' | ');
    if (next.phase === 'Halted')
      return [...waves, `${next.halt.failed.join(' ')}: ${next.halt.reason}`].join(' | ');
    const joining = [...next.admitted].slice(progress.admitted.size);
    waves.push(next.canaries.has(joining[0]) ? `[${joining.join(' ')}]` : joining.join(' '));
    for (const member of members) if (joining.includes(member.name)) member.state = member.ends ?? 'Done';
    expect(next.wave).toBe(waves.length);
    progress = next;
  }
}

const [down, fails, done] = [{ state: 'Failed' }, { ends: 'Failed' }, { state: 'Done' }];
const named = { named: true };
const hides = (...untried) => ({ untried });
const cannotSet = (...untried) => ({ named: true, untried, unwritable: true });
const everyNode = (trait) => Object.fromEntries(NAMES.map((name) => [name, trait]));

describe('a rollout', () => {
  it.each([
    ['is one wave without a canary or a batch size', {}, {}, 'n1 n2 n3 n4 n10'],
    ['goes in the order of names', { canary: 1, batchSize: 2 }, {}, '[n1] | n2 n3 | n4 n10'],
    ['rounds shares up', { canary: '1%', batchSize: '50%' }, {}, '[n1] | n2 n3 n4 | n10'],
    ['takes one node at least', { batchSize: 0 }, {}, 'n1 | n2 | n3 | n4 | n10'],
    ['may be all canaries', { canary: 9 }, {}, '[n1 n2 n3 n4 n10]'],
    ['starts with every named canary', BY_NAME, { n4: named, n3: named }, '[n3 n4] | n1 n2 n10'],
    [
      'has one node stand in for a canary that needs no write',
      BY_NAME,
      { n4: { ...named, ...done } },
      '[n1] | n2 n3 n10',
    ],
    [
      'gives no place to a node that is down or needs no write',
      { canary: 1, batchSize: '50%' },
      { n1: down, n2: done },
      '[n3] | n4 n10',
    ],
    [
      'takes first the canary of a rollout that it shares a write with',
      { canary: 1 },
      { n4: { early: 2 }, n3: { early: 1 } },
      '[n4] | n3 n1 n2 n10',
    ],
    [
      'takes last a node that was read in part',
      { canary: 1, batchSize: 3 },
      { n1: { partlyRead: true } },
      '[n2] | n3 n4 n10 | n1',
    ],
    [
      'tries a value that the canary never got on one node alone',
      { canary: 1 },
      { n1: hides('a'), n2: hides('a') },
      '[n1] | n2 | [n3] | n4 n10',
    ],
    [
      'counts what any earlier node has tried',
      { canary: 1 },
      { n1: hides('a'), n2: hides('b') },
      '[n1] | [n2] | n3 n4 n10',
    ],
    [
      'needs no more canaries for a value that no node gets',
      { canary: 1 },
      everyNode(hides('a')),
      '[n1] | n2 n3 n4 n10',
    ],
    [
      'has no canary for such a value where it has none at all',
      { batchSize: 2 },
      { n1: hides('a'), n2: hides('a') },
      'n1 n2 | n3 n4 | n10',
    ],
    [
      'lets a node stand in for a value that is overridden on the named canary',
      BY_NAME,
      { n4: { ...named, ...hides('a') } },
      '[n4] | [n1] | n2 n3 n10',
    ],
  ])('%s', (_, policy, traits, expected) => {
    expect(story(policy, traits)).toBe(expected);
  });

  const canaryFailed = (name) => `${name}: 1 canary node failed or could not be read (${name})`;
  it.each([
    [
      'at a failed canary, whatever the limit',
      { canary: 1, maxFailures: 9 },
      { n1: fails },
      `[n1] | ${canaryFailed('n1')}`,
    ],
    [
      'at a failed stand-in',
      { canary: 1, maxFailures: 9 },
      { n1: hides('a'), n2: fails },
      `[n1] | [n2] | ${canaryFailed('n2')}`,
    ],
    [
      'before any write if a named canary is down',
      { ...BY_NAME, maxFailures: 9 },
      { n3: named, n4: { ...named, ...down } },
      canaryFailed('n4'),
    ],
    [
      'before any write if a named canary was read in part',
      BY_NAME,
      { n4: { ...named, partlyRead: true } },
      canaryFailed('n4'),
    ],
    [
      'at the first failure past the limit',
      { batchSize: 1, maxFailures: 1 },
      { n3: fails, n1: fails },
      'n1 | n2 | n3 | n1 n3: 2 nodes failed, and the limit is 1',
    ],
    [
      'at a limit that is a share, rounded down',
      { batchSize: 1, maxFailures: '39%' },
      { n1: fails, n2: fails },
      'n1 | n2 | n1 n2: 2 nodes failed, and the limit is 1',
    ],
    [
      'at a share in which each node counts once',
      { batchSize: 2, maxFailures: '19%' },
      { n1: fails, n2: { ends: 'Waiting' } },
      'n1 n2 | n1: 1 node failed, and the limit is 0',
    ],
    [
      'at a value that the named canary cannot take',
      BY_NAME,
      { n4: cannotSet('a') },
      '[n4] | n4: no write can set a on the canary n4, where it is waived or cannot change now',
    ],
  ])('halts %s', (_, policy, traits, expected) => {
    expect(story(policy, traits)).toBe(expected);
  });

  it.each([
    ['another named canary has it', { n4: cannotSet('a'), n3: named }, '[n3 n4] | n1 n2 n10'],
    ['no other node would get it', { ...everyNode(hides('a')), n4: cannotSet('a') }, '[n4] | n1 n2 n3 n10'],
  ])('passes a value that a named canary cannot take if %s', (_, traits, expected) => {
    expect(story(BY_NAME, traits)).toBe(expected);
  });

  it.each([
    ['a node is about to be read', { canary: 1 }, { n4: { state: 'Pending' } }, 'waits'],
    [
      'a node of the wave is still to be written',
      { canary: 2 },
      { n2: { ends: 'Waiting' } },
      '[n1 n2] | waits',
    ],
    [
      'nothing is known of a named canary',
      BY_NAME,
      { n4: { ...named, state: 'Unreported', ends: 'Unreported' } },
      '[n4] | waits',
    ],
    ['nothing is known of a node', {}, { n4: { state: 'Unreported' } }, 'n1 n2 n3 n10 | waits'],
    ['no node has shown that the change is good', {}, { ...everyNode(done), n1: down }, 'waits'],
    [
      'every node that got the change has failed',
      { maxFailures: 9 },
      { ...everyNode(done), n1: fails },
      'n1 | waits',
    ],
    ['more than a batch was passed over', { batchSize: 1 }, { n1: down, n2: down }, 'n3 | n4 | n10 | waits'],
  ])('waits while %s', (_, policy, traits, expected) => {
    expect(story(policy, traits)).toBe(expected);
  });

  it('is complete at once where no node needs a write, but not where there is no node', () => {
    expect([story({}, everyNode(done)), advance({ maxFailures: 0 }, NOT_STARTED, []).phase]).toEqual([
      '',
      'Progressing',
    ]);
  });

  it('admits the nodes of its waves, none once it has halted, and all once it is complete', () => {
    const admitted = (phase) => ['a', 'b'].filter((name) => admits({ phase, admitted: new Set('a') }, name));
    expect(['Progressing', 'Halted', 'Complete'].map(admitted)).toEqual([['a'], [], ['a', 'b']]);
  });

  it('starts again once it is complete only for a write of a value that no node has had', () => {
    const policy = { maxFailures: 0, batchSize: 1 };
    const complete = advance(policy, NOT_STARTED, [
      { name: 'a', ...done, ...hides('x', 'y') },
      { name: 'b', ...done, ...hides('x') },
    ]);
    const phase = (...members) => advance(policy, complete, [{ name: 'a', ...done }, ...members]).phase;
    expect([
      complete.untried,
      phase(),
      phase({ state: 'Waiting', ...hides('x') }),
      phase({ state: 'Waiting' }),
    ]).toEqual([['x'], 'Complete', 'Complete', 'Progressing']);
  });

  it('is complete though exactly one batch was passed over', () => {
    expect(story({ batchSize: 2 }, { n1: down, n2: down })).toBe('n3 n4 | n10');
  });

  const after = (policy, ...members) =>
    advance(
      { maxFailures: 9, ...policy },
      { ...NOT_STARTED, admitted: new Set('ab'), canaries: new Set('a') },
      members,
    );
  const waiting = ['c', 'd'].map((name) => ({ name, state: 'Waiting' }));

  it('counts no value as tried by a node that has failed', () => {
    const earlier = [
      { name: 'a', ...done, ...hides('x') },
      { name: 'b', ...down },
    ];
    expect(after({ canary: 1 }, ...earlier).untried).toEqual(['x']);
    expect([...after({ canary: 1 }, ...earlier, ...waiting).admitted]).toEqual(['a', 'b', 'c']);
  });

  it('counts no node of a batch as a canary when the fleet has grown', () => {
    const next = after({ canary: '50%' }, { name: 'a', ...done }, { name: 'b', ...done }, ...waiting);
    expect([[...next.admitted], [...next.canaries]]).toEqual([
      ['a', 'b', 'c'],
      ['a', 'c'],
    ]);
  });

  it('stays halted when the failed node recovers', () => {
    const halted = { ...NOT_STARTED, phase: 'Halted' };
    expect(advance({ maxFailures: 0 }, halted, [{ name: 'a', state: 'Waiting' }])).toBe(halted);
  });
});
