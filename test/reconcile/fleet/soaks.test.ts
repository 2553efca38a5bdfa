import { describe, expect, it } from 'vitest';
import { reverseHalted } from '../../../src/history/rollback-halted.js';
import { desiredTogether } from '../../../src/manifests/merge.js';
import { applyPlans } from '../../../src/reconcile/fleet/apply-plans.js';
import { planNode } from '../../../src/reconcile/reconcile.js';
import { fromManifests } from '../../../src/reconcile/sources/manifests.js';
import { FakeNode, REFUSED, configOf, nodeNamed, writeOf } from '../../support/fake-node.js';

const ASKS = { a: 'parameters timer_interval=2', b: 'qti retry_timer=2' };
const of = (name, rest) => ({
  config: { name, namespace: 'default' },
  maxFailures: 0,
  canary: 1,
  batchSize: 1,
  ...rest,
});
const [SOAK, BACK] = [{ soak: '1m' }, { soak: '1m', onFailure: 'rollback' }];
const FLAGS = { maxFailures: 0, canary: 1 };

/** It runs one application. */
class Running extends FakeNode {
  state = 'running';
  outcomes = [];

  constructor() {
    super(['active parameters timer_interval=1', 'active qti retry_timer=1']);
    this.journal.settle = async (_, outcome) => void this.outcomes.push(outcome);
  }

  monitor = () => ({
    processes: async (entity) => {
      if (this.state === 'silent') return { kind: 'unread', reason: 'no answer' };
      const application = { entity, name: 'ORDERS', state: this.state, pid: '1', figures: {} };
      return { kind: 'read', processes: entity === 'exc' ? [application] : [] };
    },
  });

  get values() {
    return [...this.tables.values()].map(([{ values }]) => Object.values(values)).join('');
  }
}

/** `asked` has the configs of each node, such as `ab`. `during[n]` happens in the n-th soak, and `during[0]` before all. */
async function run(asked, rollouts, { during = {}, twins = false, earlier = [], spec = {} } = {}) {
  const first = new Running();
  const fakes = asked.map((_, index) => (twins || index === 0 ? first : new Running()));
  const nodes = asked.map((_, index) => nodeNamed(`n${index + 1}`, twins ? { host: 'one' } : {}));
  const sourceOf = (node) => {
    const names = [...asked[nodes.indexOf(node)]];
    const configs = names.map((name) => configOf(name, [ASKS[name]], { scope: 'active', ...spec[name] }));
    return fromManifests(node, desiredTogether(configs));
  };
  const plans = await Promise.all(
    nodes.map((node, at) => planNode(sourceOf(node), fakes[at], first.options())),
  );
  const [stopper, soaks, halts] = [new AbortController(), [], []];
  const happen = () => during[soaks.length]?.(fakes, () => stopper.abort());
  happen();
  const applied = await applyPlans(
    plans,
    first.options({
      rollouts,
      signal: stopper.signal,
      originOf: ({ node }) => sourceOf(node),
      async each(some, _, work) {
        for (const node of some) await work(node, fakes[nodes.indexOf(node)]);
      },
      reverse: ({ plan, origin }, ...rest) => reverseHalted(plan.node, rest[0], origin, rest[1], rest[2]),
      onHalt: ({ rollout }) => halts.push(rollout.config?.name ?? 'flags'),
      soak: {
        earlier,
        async wait(_, waves) {
          soaks.push(waves.flatMap(({ nodes }) => nodes).join('+'));
          happen();
        },
      },
    }),
  );
  const told = ({ status, undo }) => (undo ? `${status},${undo.status}` : status);
  return {
    applied,
    halts,
    journalled: first.outcomes,
    soaks: soaks.join(' '),
    values: fakes.map(({ values }) => values).join(' '),
    results: applied.map(({ result }) => [result.status, ...result.records.map(told)].join(' ')),
    reasons: applied.map(({ result }) => result.reasons),
  };
}

const becomes = (index, state) => (fakes) => (fakes[index].state = state);
const stops = (index) => becomes(index, 'stopped');
const STOPPED = 'the application ORDERS ran before, and is stopped now';
const HALTED = `the rollout was halted: 1 canary node failed or could not be read (n1); n1 is unhealthy: ${STOPPED}`;

// prettier-ignore
describe('a rollout with a soak', () => {
  it.each([
    ['soaks each wave, the last too', ['a', 'a'], [of('a', SOAK)], {}, 'n1 n2', '21 21', ['applied done', 'applied done']],
    ['halts at a canary whose application stops', ['a', 'a'], [of('a', SOAK)], { during: { 1: stops(0) } }, 'n1', '21 11', ['failed done', 'halted skipped']],
    ['halts at a canary that falls silent', ['a', 'a'], [of('a', SOAK)], { during: { 1: becomes(0, 'silent') } }, 'n1', '21 11', ['failed done', 'halted skipped']],
    ['halts at a canary that loses the value', ['a', 'a'], [of('a', SOAK)], { during: { 1: ([fake]) => fake.put('active parameters timer_interval=7') } }, 'n1', '71 11', ['failed done', 'halted skipped']],
    ['goes past an ill node within its limit', ['a', 'a', 'a'], [of('a', { ...SOAK, maxFailures: 1 })], { during: { 2: stops(1) } }, 'n1 n2 n3', '21 21 21', ['applied done', 'failed done', 'applied done']],
    ["lets another config's writes through", ['a', 'ab'], [of('a', SOAK)], { during: { 1: stops(0) } }, 'n1', '21 12', ['failed done', 'halted skipped done']],
    ["holds no other config's waves", ['a', 'b', 'b'], [of('a', SOAK), of('b')], { during: { 1: stops(0) } }, 'n1', '21 12 12', ['failed done', 'applied done', 'applied done']],
    ['writes to no node of a wave in which one cannot be judged', ['a', 'a'], [of('a', { ...SOAK, canary: 2 })], { during: { 0: becomes(1, 'silent') } }, '', '11 11', ['halted skipped', 'refused skipped']],
    ['judges a twin that only shares the write', ['a', 'b'], [of('a', SOAK)], { twins: true, during: { 1: stops(0) } }, 'n1+n2', '22 22', ['failed done', 'failed done']],
    ['is not passed when it is cut short', ['a', 'a'], [of('a', SOAK)], { during: { 1: (_, stop) => stop() } }, 'n1', '21 11', ['interrupted done', 'interrupted skipped']],
    ['asks nothing of a node whose write is suspended', ['a'], [of('a', SOAK)], { spec: { a: { suspend: true } }, during: { 0: becomes(0, 'silent') } }, '', '11', ['halted skipped']],
  ])('%s', async (_, asked, rollouts, events, soaks, values, results) => {
    expect(await run(asked, rollouts, events)).toMatchObject({ soaks, values, results });
  });

  it.each([
    ['is ill', { during: { 1: stops(0) } }, [[`unhealthy: ${STOPPED}`], [`a: ${HALTED}`]]],
    ['cannot be judged', { during: { 0: becomes(0, 'silent') } }, [['a soak must know what runs on it before the change: no answer'], [expect.stringContaining('was halted')]]],
    ['is cut short', { during: { 1: (_, stop) => stop() } }, [['its soak was cut short, so its health is not known'], []]],
    ['is suspended', { spec: { a: { suspend: true } } }, [['a is suspended'], ['a is suspended']]],
  ])('says why when the canary %s', async (_, events, reasons) => {
    expect((await run(['a', 'a'], [of('a', SOAK)], events)).reasons).toEqual(reasons);
  });

  it.each([
    ['fails', stops(0), STOPPED],
    ['is cut short', (_, stop) => stop(), 'its soak was cut short, so its health is not known'],
  ])('that %s is journalled with what ran before', async (_, event, reason) => {
    const { journalled } = await run(['a'], [of('a', SOAK)], { during: { 1: event } });
    expect(journalled.at(-1).unhealthy).toEqual([{ node: 'n1', reason, ran: [{ entity: 'exc', name: 'ORDERS', pid: '1' }] }]);
  });

  const earlier = [{ node: 'n2', run: 'r1', reason: STOPPED, ran: [{ entity: 'exc', name: 'ORDERS' }], write: writeOf('set active parameters timer_interval=1>2 @from=a') }];
  it.each([
    ['stopped', '11 11', ['halted skipped', 'failed']],
    ['running', '21 11', ['applied done', 'unchanged']],
  ])('that an earlier run failed looks at that application first, which is %s', async (state, values, results) => {
    expect(await run(['a', ''], [of('a', SOAK)], { earlier, during: { 0: becomes(1, state) } })).toMatchObject({ values, results });
  });
});

// prettier-ignore
describe('onFailure: rollback', () => {
  it.each([
    ['takes the change from every node that got it', ['a', 'a', 'a'], [of('a', BACK)], { during: { 2: stops(1) } }, '11 11 11', ['halted done,undone', 'failed done,undone', 'halted skipped'], ['a']],
    ["leaves another config's write", ['ab', 'a'], [of('a', BACK)], { during: { 1: stops(0) } }, '12 11', ['failed done,undone done', 'halted skipped'], ['a']],
    ['follows a refused write too', ['a', 'a'], [of('a', { onFailure: 'rollback' })], { during: { 0: (fakes) => (fakes[1].script = [REFUSED]) } }, '11 11', ['halted done,undone', 'failed failed'], ['a']],
    ['says what it could not take back', ['a'], [of('a', BACK)], { during: { 1: (fakes) => (stops(0)(fakes), (fakes[0].script = [REFUSED])) } }, '21', ['failed done,failed'], ['a']],
    ["marks a twin's copy of the write, and no other", ['a', 'ab'], [of('a', { ...BACK, canary: 2 })], { twins: true, during: { 1: stops(0) } }, '12 12', ['failed done,undone', 'failed already,undone done'], ['a']],
    ["follows a halt of the flags' rollout on one of its nodes", ['a', 'ab', 'a'], [of('a', { onFailure: 'rollback', canary: 0, batchSize: 9 }), { ...FLAGS, batchSize: 1 }], { during: { 0: (fakes) => (fakes[1].script = [REFUSED]) } }, '11 11 11', ['halted done,undone', 'failed failed skipped', 'halted skipped'], ['a', 'flags']],
    ["does not follow a halt of the flags' rollout elsewhere", ['a', 'b', 'a'], [of('a', { onFailure: 'rollback', canary: 0, batchSize: 9 }), { ...FLAGS, batchSize: 1 }], { during: { 0: (fakes) => (fakes[1].script = [REFUSED]) } }, '21 11 11', ['applied done', 'failed failed', 'halted skipped'], ['flags']],
  ])('%s', async (_, asked, rollouts, events, values, results, halts) => {
    expect(await run(asked, rollouts, events)).toMatchObject({ values, results, halts });
  });

  it('says why, and reads the node again', async () => {
    const { reasons, applied } = await run(['a'], [of('a', BACK)], { during: { 1: stops(0) } });
    expect(reasons).toEqual([[`unhealthy: ${STOPPED}`, `a: ${HALTED}`]]);
    expect(applied[0].after.findings).toMatchObject([{ key: 'timer_interval', actual: '1' }]);
  });
});
