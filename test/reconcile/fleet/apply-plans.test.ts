import { describe, expect, it } from 'vitest';
import { desiredTogether } from '../../../src/manifests/merge.js';
import { applyPlans } from '../../../src/reconcile/fleet/apply-plans.js';
import { planNode } from '../../../src/reconcile/reconcile.js';
import { fromFile } from '../../../src/reconcile/sources/earlier-plan.js';
import { fromManifests } from '../../../src/reconcile/sources/manifests.js';
import { FakeNode, REFUSED, configOf, nodeNamed } from '../../support/fake-node.js';

const ROWS = [
  'active parameters max_logins=1',
  'active qti retry_timer=1',
  'active interfaces snmp=disabled',
];
const ASKS = {
  a: 'parameters max_logins=2',
  b: 'qti retry_timer=2',
  c: 'qti retry_timer=2',
  s: 'interfaces snmp=enabled',
  i: 'qti retry_timer=1',
  w: 'qti retry_timer=9',
};
const of = (name, rest) => ({ config: { name, namespace: 'default' }, maxFailures: 0, ...rest });
const naming = (...canaries) => ({ canarySelector: [], canaries });
const ONE = { canary: 1 };

/**
 * `asked` has the configs of each node, such as `ab`; `i` is in place, and `w` only audits. Nodes are visited one at a
 * time, and each round is told with the writes that were sent: `Canaries n1:ab | Applying n2:a n3:`.
 */
async function run(asked, rollouts, { meanwhile = () => undefined, twins = false, saved = false } = {}) {
  const first = new FakeNode(ROWS);
  const fakes = asked.map((_, index) => (twins || index === 0 ? first : new FakeNode(ROWS)));
  const nodes = asked.map((_, index) => nodeNamed(`n${index + 1}`, twins ? { host: 'one' } : {}));
  const plans = await Promise.all(
    asked.map((names, index) => {
      const configs = [...names].map((name) =>
        configOf(name, [ASKS[name]], { scope: 'active', mode: name === 'w' ? 'audit' : 'enforce' }),
      );
      return planNode(fromManifests(nodes[index], desiredTogether(configs)), fakes[index], first.options());
    }),
  );
  const stopper = new AbortController();
  meanwhile(fakes, () => stopper.abort());
  const rounds = [];
  const each = async (some, label, work) => {
    const round = [label];
    if (some.length > 0) rounds.push(round);
    for (const node of some) {
      const fake = fakes[nodes.indexOf(node)];
      const [lines, writes] = [fake.log.length, fake.sent.length];
      await work(node, fake);
      const sent = fake.sent.slice(writes).map((line) => ({ p: 'a', q: 'b', i: 's' })[line.split(' ')[2][0]]);
      if (fake.log.length > lines) round.push(`${node.name}:${sent.join('')}`);
    }
  };
  const applied = await applyPlans(
    plans,
    first.options({
      rollouts,
      each,
      originOf: fromFile,
      saved,
      soak: { earlier: [] },
      signal: stopper.signal,
    }),
  );
  return {
    applied,
    rounds: rounds.map((round) => round.join(' ')).join(' | '),
    results: applied.map(({ result }) =>
      [result.status, ...result.records.map(({ status }) => status)].join(' '),
    ),
  };
}

// prettier-ignore
describe('plans that are applied to a fleet', () => {
  const scripting = (index, ...script) => ({ meanwhile: (fakes) => (fakes[index].script = script) });
  const changed = (fakes) => fakes[0].put('active qti retry_timer=7');
  const [one, two] = ['applied done', 'applied done done'];
  it.each([
    ['go at once without a rollout, and leave idle nodes alone', ['a', 'i', 'ab'], [], {}, 'Applying n1:a n3:ab', [one, 'unchanged', two]],
    ['give a node all its writes in one go', ['ab', 'ab', 'b'], [of('a', ONE)], {}, 'Canaries n1:ab n3:b | Applying n2:ab', [two, two, one]],
    ['go in parts where two rollouts need it', ['ab', 'ab'], [of('a', naming('n1')), of('b', naming('n2'))], {}, 'Canaries n1:a n2:b | Canaries n1:b n2:a', [two, two]],
    ['do not keep a canary waiting for its other writes', ['abs', 'b', 'a'], [of('a', naming('n1')), of('b', naming('n2'))], {}, 'Canaries n1:as n2:b | Canaries n1:b n3:a', ['applied done done done', one, one]],
    ['send only what is not staged after a failed canary', ['a', 'ab', 'a'], [of('a', ONE)], scripting(0, REFUSED), 'Canaries n1:a | Applying n2:b', ['failed failed', 'halted skipped done', 'halted skipped']],
    ['stop within a wave at a failure', ['a', 'a'], [of('a', {})], scripting(0, REFUSED), 'Applying n1:a', ['failed failed', 'halted skipped']],
    ['start no wave early for a node that succeeds', ['a', 'ab', 'a'], [of('a', ONE), of('b', { batchSize: 1 })], {}, 'Canaries n1:a n2:b | Applying n2:a n3:a', [one, two, one]],
    ['send no held write to a node that has failed', ['ab', 'ab'], [of('a', naming('n1')), of('b', naming('n2'))], scripting(0, REFUSED), 'Canaries n1:a n2:b', ['failed failed skipped', 'halted skipped done']],
    ['keep the writes of an earlier wave at a failure', ['ab', 'ab'], [of('a', naming('n1')), of('b', { ...naming('n2'), maxFailures: 1 })], scripting(0, {}, REFUSED), 'Canaries n1:a n2:b | Canaries n1:b', ['failed done failed', 'halted skipped done']],
    ['halt at a canary that has changed since the plan', ['b', 'b'], [of('b', ONE)], { meanwhile: changed }, 'Canaries n1:', ['refused skipped', 'halted skipped']],
    ['halt at a canary that cannot be read in full at its turn', ['aw', 'a'], [of('a', ONE)], { meanwhile: ([fake]) => fake.tables.delete('active qti') }, 'Canaries n1:a', [one, 'halted skipped']],
    ['try a write that waits for a held one only once', ['a', 'as'], [of('a', ONE)], scripting(0, REFUSED), 'Canaries n1:a | Applying n2:', ['failed failed', 'halted skipped skipped']],
    ['send a write once to two names of one node', ['b', 'ac'], [], { twins: true }, 'Applying n1:b n2:a | Reading n1:', [one, 'applied done already']],
    ['count on no write of a twin that was undone', ['ab', 'a'], [], { twins: true, ...scripting(0, {}, REFUSED) }, 'Applying n1:aba n2:a | Reading n1:', ['failed done failed', one]],
    ['count on no write of a twin that failed', ['a', 'a'], [], { twins: true, ...scripting(0, REFUSED) }, 'Applying n1:a n2:a | Reading n1:', ['failed failed', one]],
    ['hold no write of a twin that has come through the other', ['a', 'ab'], [of('a', naming('n1')), of('b', naming('n9'))], { twins: true }, 'Canaries n1:a n2:b | Reading n1:', [one, 'applied already done']],
    ['send no held write when a node is only read again', ['a', 'b', 'b'], [of('b', ONE)], { twins: true, ...scripting(0, {}, REFUSED) }, 'Canaries n1:a n2:b | Reading n3:', [one, 'failed failed', 'halted skipped']],
    ['refuse twins that would undo each other', ['b', 'i'], [], { twins: true }, '', ['refused', 'refused']],
    ['read idle nodes again if they are saved, the canaries first', ['i', 'i', 'a'], [of('a', naming('n2')), of('b', ONE)], { saved: true }, 'Canaries n2: | Reading n1: | Canaries n3:a', ['unchanged', 'unchanged', one]],
    ['halt if they are saved and an idle canary has changed', ['i', 'a'], [of('a', naming('n1'))], { saved: true, meanwhile: changed }, 'Canaries n1:', ['refused', 'halted skipped']],
    ['start no wave once the run is stopped', ['a', 'a', 'i'], [of('a', ONE)], { meanwhile: (fakes, stop) => (fakes[0].journal.settle = async () => stop()) }, 'Canaries n1:a', [one, 'interrupted skipped', 'unchanged']],
  ])('%s', async (_, asked, rollouts, events, rounds, results) => {
    expect(await run(asked, rollouts, events)).toMatchObject({ rounds, results });
  });

  it('say why each write is still held, and keep the last read', async () => {
    const { applied } = await run(['a', 'asb'], [of('a', ONE)], scripting(0, REFUSED));
    expect(applied[1].result.records.map(({ message }) => message)).toEqual([
      'a: the rollout was halted: 1 canary node failed or could not be read (n1)',
      expect.stringContaining('it waits for a write that is held'),
      undefined,
    ]);
    expect(applied.map(({ after }) => after.unmet)).toEqual([1, 2]);
  });

  it('say through which twin a write went, and read the findings of the first again', async () => {
    const { applied } = await run(['w', 'b', 'b'], [], { twins: true });
    expect([applied[2].result.records[0].message, applied[0].after.findings[0].actual]).toEqual(['written through n2', '2']);
  });

  it('give no reason for a node that was never reached because the run was stopped', async () => {
    const { applied } = await run(['a'], [], { meanwhile: (_, stop) => stop() });
    expect(applied[0].result).toMatchObject({ status: 'interrupted', reasons: [], records: [{ message: undefined }] });
  });
});
