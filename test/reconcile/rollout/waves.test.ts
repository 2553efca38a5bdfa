import { describe, expect, it } from 'vitest';
import { Waves, notStarted } from '../../../src/reconcile/rollout/waves.js';
import { nodeNamed, writeOf } from '../../support/fake-node.js';

const flags = (rest) => ({ maxFailures: 0, ...rest });
const of = (name, rest) => flags({ config: { name, namespace: 'default' }, ...rest });
const naming = (...canaries) => ({ canarySelector: [], canaries });
const ONE = { canary: 1 };

/** One write for each of `askers`, such as `a` or `a,b`. */
function plan(askers, rest = {}) {
  const writes = askers.map((from) => writeOf(`add active traps ${from} @from=${from}`));
  return { writes, findings: [], refusals: [], basis: [], ...rest };
}
const [a, ab, both] = [plan(['a']), plan(['a,b']), plan(['a', 'b'])];
const UNREAD = { findings: [{ type: 'Unread' }] };

function start(rollouts, plans) {
  const nodes = plans.map((each, index) => notStarted({ ...each, node: nodeNamed(`n${index + 1}`) }));
  return { nodes, waves: new Waves(rollouts, nodes) };
}

/** Sends whatever is let through, and tells the waves, such as `n1:a | n2:a n3:a`. Then why the rest is held. */
function story(rollouts, plans) {
  const { nodes, waves } = start(rollouts, plans);
  const told = [];
  for (;;) {
    waves.advance();
    const sent = nodes.flatMap((each) => {
      const open = each.pending.filter((write) => waves.lets(each.plan.node, write));
      each.pending = each.pending.filter((write) => !open.includes(write));
      if (open.length > 0 && each.plan.fails) Object.assign(each, { failed: true, pending: [] });
      return open.map(({ key }) => `${each.plan.node.name}:${key}`);
    });
    if (sent.length === 0) break;
    told.push(sent.join(' '));
  }
  const reasons = nodes.flatMap(({ plan, pending }) => pending.map((write) => waves.holds(plan.node, write)));
  return [...told, ...new Set(reasons)].join(' | ');
}

// prettier-ignore
describe('several rollouts', () => {
  const halted = (name) => `the rollout was halted: 1 canary node failed or could not be read (${name})`;
  const stuck = (whose, ahead) => `${whose}: the rollout has not come this far, since its writes to ${ahead} are held too; give configs that ask for the same write a canary in common`;
  const fails = { fails: true };
  const covering = (untried, unwritable) => ({ coverage: { a: { untried, unwritable } } });
  it.each([
    ['hold only the writes of their configs', [of('a', ONE)], [both, both], 'n1:a n1:b n2:b | n2:a'],
    ['hold all writes, for the flags', [flags(ONE)], [both, both], 'n1:a n1:b | n2:a n2:b'],
    ['hold a shared write until each has come to its node', [of('a', ONE), of('b', { batchSize: 1 })], [ab, ab, ab], 'n1:a,b | n2:a,b | n3:a,b'],
    ['halt only the writes of their configs', [of('a', naming('n1')), of('b', ONE)], [plan([], UNREAD), both, both], `n2:b | n3:b | a: ${halted('n1')}`],
    ['halt at a canary that fails', [flags(ONE)], [plan(['a'], fails), a], `n1:a | ${halted('n1')}`],
    ['halt before a named canary that was read in part', [of('a', naming('n1'))], [plan(['a'], UNREAD), a], `a: ${halted('n1')}`],
    ['do not count a node that is skipped', [of('a', naming('n1'))], [plan([], { ...UNREAD, skipped: 'Suspended' }), a, a], 'n2:a | n3:a'],
    ['do not count a node that has no write of theirs', [of('a', { ...ONE, batchSize: 1 })], [a, plan(['b'], UNREAD), a], 'n1:a n2:b | n3:a'],
    ["send a config's named canary ahead of the flags", [of('a', naming('n3')), flags(ONE)], [a, a, a], 'n3:a | n1:a | n2:a'],
    ["send it ahead of the flags' named canary", [of('a', naming('n2')), flags(naming('n1'))], [a, a, a], 'n2:a | n1:a | n3:a'],
    ['do not send it once the flags have halted', [of('a', naming('n2')), flags(naming('n1'))], [plan([], UNREAD), a], halted('n1')],
    ['count it for the flags if they name it too', [of('a', naming('n1')), flags(naming('n1'))], [a, a, a], 'n1:a | n2:a n3:a'],
    ["do not send the flags' canary ahead of a config's waves", [of('a', naming('n1')), flags(naming('n3'))], [a, a, a], 'n1:a | n3:a | n2:a'],
    ['take first a node that another names for a shared write', [of('a', naming('n3')), of('b', ONE)], [ab, ab, plan(['a,b', 'b'])], 'n3:a,b n3:b | n1:a,b n2:a,b'],
    ['do not take it first for a write of their own', [of('a', naming('n2')), of('b', ONE)], [both, both], 'n1:b n2:a | n1:a n2:b'],
    ['do not take first a node that nobody names', [of('a', ONE), of('b', ONE)], [a, ab, a], 'n1:a | n2:a,b n3:a'],
    ['wait for each other if they name different canaries', [of('a', naming('n1', 'n3')), of('b', naming('n2', 'n3'))], [ab, ab, ab], `n3:a,b | ${stuck('b', 'n2')} | ${stuck('a', 'n1')}`],
    ['try alone a value that the canary never got', [of('a', ONE)], [plan(['a'], covering(['x'], false)), a, a], 'n1:a | n2:a | n3:a'],
  ])('%s', (_, rollouts, plans, expected) => {
    expect(story(rollouts, plans)).toBe(expected);
  });

  const server = { layer: 'active', table: 'servers' };
  const stopped = plan(['a'], {
    findings: [{ type: 'Missing', ...server, key: 'S' }],
    basis: [{ ...server, rows: [{ key: 'S', id: {} }] }],
  });
  const running = { ...a, writes: [...a.writes, writeOf('set active servers S creation_delay=1>2')] };
  it.each([
    ['halts at a value that its named canary cannot take', naming('n1'), [stopped, running], 'n1:a | the rollout was halted: no write can set active servers S on the canary n1, where it is waived or cannot change now'],
    ['goes on if no other node would get that value', naming('n1'), [stopped, a, a], 'n1:a | n2:a n3:a'],
    ['goes on if another named canary has that value already', naming('n1', 'n2'), [stopped, a, running, running], 'n1:a n2:a | n3:a n3:S n4:a n4:S'],
    ['tries that value alone if the canary was only counted', ONE, [stopped, running, running], 'n1:a | n2:a n2:S | n3:a n3:S'],
    ['names each canary that cannot take it', naming('n1', 'n2'), [stopped, stopped, running], 'n1:a n2:a | the rollout was halted: no write can set active servers S on the canary n1, n2, where it is waived or cannot change now'],
  ])('include that of the flags, which %s', (_, policy, plans, expected) => {
    expect(story([flags(policy)], plans)).toBe(expected);
  });

  it('tell which writes are staged, and which nodes went first', () => {
    const rollouts = [of('a', ONE), of('c', naming('n2'))];
    const { nodes, waves } = start(rollouts, [plan(['a', 'b', 'c']), plan(['a', 'c']), a, plan(['b'])]);
    waves.advance();
    const [{ node, writes }] = nodes.map((each) => each.plan);
    expect(writes.map((write) => [waves.isStaged(node, write), waves.holds(node, write) !== undefined])).toEqual([[true, false], [false, false], [true, true]]);
    expect(nodes.map((each) => waves.isCanary(each.plan.node))).toEqual([true, true, false, false]);
    expect([...waves.canaries()]).toEqual([[rollouts[0], ['n1']], [rollouts[1], ['n2']]]);
  });

  it('advance for one node only where it is a member', () => {
    const { nodes, waves } = start([of('a', ONE), of('b', ONE)], [a, plan(['b'])]);
    waves.advance(nodes[0].plan.node);
    expect([...waves.canaries().values()]).toEqual([['n1'], []]);
  });
});
