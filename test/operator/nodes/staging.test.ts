import { describe, expect, it } from 'vitest';
import { parseSelector } from '../../../src/model/selector.js';
import { RESUME_ANNOTATION } from '../../../src/operator/resources/names.js';
import { configOf, logins, loginsOn, READY, reconciling, stalled, writesTo } from '../manifests.js';
import { soon, startRig } from '../rig.js';

const canary = (env) => ({ rollout: { canarySelector: { matchLabels: { env } } } });
const timer = (spec, name) => configOf(name, { scope: 'active', parameters: { timer_interval: 5 }, ...spec });
const writeCounts = (rig) => rig.nodes.map((node) => writesTo(node).length);

describe("the operator's rollout", () => {
  it.each([0, 5])(
    'holds a value that a plain config of priority %i asks for too, and no other',
    async (priority) => {
      const rig = await startRig(3);
      rig.nodes[2].node.stop('manager');
      rig.apply(logins(30, canary('staging'), 'prod'), logins(30, { priority }, 'base'), timer({}, 'other'));
      rig.start();
      await rig.configIs('prod', stalled('RolloutHalted'));
      await rig.configIs('base', reconciling('RollingOut'));
      const { conditions } = await rig.nodeIs('node1', reconciling('WaitingForRollout'));
      expect([conditions[0].message, writesTo(rig.nodes[0]).map(({ fields }) => fields)]).toEqual([
        'The rollout of prod has not reached this node.',
        [{ timer_interval: 5 }],
      ]);
    },
  );

  describe('and another that asks for the same write', () => {
    async function startBoth(first) {
      const rig = await startRig(3);
      const order = [];
      for (const served of rig.nodes)
        served.onCall = ({ isWrite }) => void (isWrite && order.push(served.node.name));
      rig.apply(logins(30, first, 'a'), logins(30, { rollout: { batchSize: 1 } }, 'b'));
      const counted = (waiting) =>
        soon(() => expect(rig.fake.get('acmsconfigs', 'b').status?.waiting).toBe(waiting));
      const finished = async () => {
        for (const name of ['a', 'b']) await rig.configIs(name, READY);
        return order;
      };
      return { rig, counted, finished };
    }

    it.each([
      [canary('staging'), 'node3', ['node3', 'node1', 'node2']],
      [{ rollout: { batchSize: 1 } }, 'node1', ['node1', 'node2', 'node3']],
    ])('start on one canary with %j, though the first read of %s is slow', async (first, slow, order) => {
      const { rig, counted, finished } = await startBoth(first);
      let goOn;
      rig.slowReads.set(slow, new Promise((resolve) => (goOn = resolve)));
      rig.start();
      await counted(2);
      goOn();
      expect(await finished()).toEqual(order);
    });

    it('start on the named canary, though its shard starts later', async () => {
      const { rig, counted, finished } = await startBoth(canary('staging'));
      const shard = (name, selector) => ({
        identity: name,
        shard: { name, selector: parseSelector(selector) },
      });
      rig.start(shard('early', 'env!=staging'));
      await counted(2);
      rig.start(shard('late', 'env=staging'));
      expect(await finished()).toEqual(['node3', 'node1', 'node2']);
    });
  });

  it('writes nothing while its canary selector matches no node, and goes on once one does', async () => {
    const rig = await startRig(2);
    rig.apply(logins(30, canary('staging')));
    rig.start();
    await rig.configIs('baseline', stalled('NoCanary'));
    await rig.nodeIs('node1', reconciling('WaitingForRollout'));
    expect(writeCounts(rig)).toEqual([0, 0]);
    rig.fake.put('acmsnodes', {
      ...rig.nodes[1].manifest,
      metadata: { name: 'node2', labels: { env: 'staging' } },
    });
    await rig.configIs('baseline', READY);
  });

  it('halts at a named canary that cannot take a value', async () => {
    const rig = await startRig(3);
    rig.nodes[2].node.stop({ application: 'ORDERS' });
    rig.apply(
      configOf('baseline', {
        applications: [{ name: 'ORDERS', settings: { max_tasks: 7 } }],
        ...canary('staging'),
      }),
    );
    rig.start();
    const { rollout } = await rig.configIs('baseline', stalled('RolloutHalted'));
    expect([rollout.failed, writeCounts(rig)]).toEqual([['node3'], [0, 0, 0]]);
  });

  it('tries a value that is overridden on the canary on one more node alone', async () => {
    const rig = await startRig(4);
    rig.nodes[0].node.access.rights.delete('WRITE');
    const parameters = { max_logins: 30, timer_interval: 5 };
    const override = { priority: 1, nodeSelector: { matchLabels: { env: 'staging' } } };
    rig.apply(logins(30, { parameters, ...canary('staging') }), logins(40, override, 'staging'));
    rig.start();
    const { rollout } = await rig.configIs('baseline', stalled('RolloutHalted'));
    expect([rollout.canaries, rig.nodes.map((node) => loginsOn(node))]).toEqual([
      ['node3', 'node1'],
      [20, 20, 40, 20],
    ]);
  });

  it('starts again for a value that no node had when it completed', async () => {
    const rig = await startRig(3);
    rig.apply(logins(20, { priority: 9 }, 'pin'), logins(30, canary('staging'), 'prod'));
    rig.start();
    await soon(() => expect(rig.fake.get('acmsconfigs', 'prod').status.rollout.phase).toBe('Complete'));
    rig.nodes[2].node.stop('manager');
    rig.apply(logins(20, { priority: -1 }, 'pin'));
    await rig.configIs('prod', stalled('RolloutHalted'));
    expect(writeCounts(rig)).toEqual([0, 0, 0]);
  });

  it('stages the value of an application that starts after it completed, and then repairs it at once', async () => {
    const rig = await startRig(3);
    const [orders, order] = [{ application: 'ORDERS' }, []];
    for (const served of rig.nodes) {
      served.node.stop(orders);
      served.onCall = ({ isWrite }) => void (isWrite && order.push(served.node.name));
    }
    rig.apply(
      configOf('baseline', {
        applications: [{ name: 'ORDERS', settings: { max_tasks: 7 } }],
        ...canary('staging'),
      }),
    );
    rig.start();
    const rollout = () => rig.fake.get('acmsconfigs', 'baseline').status.rollout;
    await soon(() => expect(rollout().untried).toEqual(['active applications ORDERS max_tasks']));
    for (const { node } of rig.nodes) node.start(orders);
    await rig.pass('node1');
    await soon(() => expect(rollout()).toMatchObject({ phase: 'Complete', wave: 2 }));
    rig.nodes[0].node.restart(orders);
    await rig.pass('node1');
    expect([order[0], order.length, rollout().untried]).toEqual(['node3', 4, undefined]);
  });

  it('does not let a row that it drops fall to a prune before the wave', async () => {
    const rig = await startRig(2);
    const orders = (traps) => configOf('orders', { scope: 'active', traps, rollout: {} });
    rig.apply(configOf('baseline', { scope: 'active', prune: ['traps'] }), orders([{ entity: '*', min: 1 }]));
    rig.start();
    await soon(() => expect(rig.fake.get('acmsconfigs', 'orders').status.rollout.phase).toBe('Complete'));
    rig.nodes[0].node.access.rights.delete('OPER');
    rig.apply(orders([]));
    await rig.configIs('orders', stalled('RolloutHalted'));
    expect(writeCounts(rig)[1]).toBe(0);
  });

  it.each([
    ['a value', { parameters: {} }],
    ['a node', { nodeSelector: { matchLabels: { env: 'misspelt' } } }],
  ])(
    "does not let %s that a rollout drops fall to another config before the node's wave",
    async (_, change) => {
      const rig = await startRig(3);
      const override = { priority: 1, rollout: { canary: 1 } };
      rig.apply(logins(30), logins(40, override, 'override'));
      rig.start();
      await soon(() => expect(rig.fake.get('acmsconfigs', 'override').status.rollout.phase).toBe('Complete'));

      rig.nodes[0].node.access.rights.delete('WRITE');
      rig.apply(logins(40, { ...override, ...change }, 'override'));
      await rig.configIs('override', stalled('RolloutHalted'));
      expect(rig.nodes.map((node) => loginsOn(node))).toEqual([40, 40, 40]);

      rig.nodes[0].node.access.rights.add('WRITE');
      rig.apply(
        configOf('override', rig.fake.get('acmsconfigs', 'override').spec, {
          annotations: { [RESUME_ANNOTATION]: '1' },
        }),
      );
      await soon(() => expect(rig.fake.get('acmsconfigs', 'override').status.rollout.phase).toBe('Complete'));
      await rig.configIs('baseline', READY);
      expect(rig.nodes.map((node) => loginsOn(node))).toEqual([30, 30, 30]);
    },
  );
});

describe('two nodes with one address', () => {
  it('get no writes while their configs disagree, and converge once one is gone', async () => {
    const rig = await startRig(1);
    rig.fake.put('acmsnodes', {
      ...rig.nodes[0].manifest,
      metadata: { name: 'twin', labels: { env: 'test' } },
    });
    const where = (env) => ({ nodeSelector: { matchLabels: { env } } });
    rig.apply(logins(30, where('prod'), 'a'), logins(40, where('test'), 'b'));
    rig.start();
    for (const name of ['node1', 'twin']) {
      const { conditions } = await rig.nodeIs(name, stalled('Conflict'));
      expect([conditions[0].message, writeCounts(rig)]).toEqual([
        expect.stringContaining('node1 and twin have one address'),
        [0],
      ]);
    }
    rig.fake.delete('acmsnodes', 'twin');
    await rig.nodeIs('node1', READY);
    expect(loginsOn(rig.nodes[0])).toBe(30);
  });
});
