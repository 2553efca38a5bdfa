import { describe, expect, it } from 'vitest';
import { RESUME_ANNOTATION } from '../../../src/operator/resources/names.js';
import { HOUR } from '../../../src/text/duration.js';
import {
  configOf,
  logins,
  loginsOn,
  only,
  READY,
  reconciling,
  stalled,
  waiverOf,
  writesTo,
} from '../manifests.js';
import { soon, startRig } from '../rig.js';
import { NO_RESYNC, SkippingClock } from '../skipping-clock.js';

const SOAKING = reconciling('Soaking');
const ORDERS = { application: 'ORDERS' };
const counts = (rig) => rig.nodes.map((node) => writesTo(node).length);
const soaked = (more) => logins(30, { rollout: { canary: 1, batchSize: 1, soak: '1h', ...more } });
const messageOf = ({ conditions }) => conditions[0].message;

function resume(rig, token) {
  const config = rig.fake.get('acmsconfigs', 'baseline');
  rig.apply({ ...config, metadata: { ...config.metadata, annotations: { [RESUME_ANNOTATION]: token } } });
}

async function soaking(count, config, fleet) {
  const [rig, clock] = [await startRig(count, NO_RESYNC, fleet), new SkippingClock()];
  const values = () => rig.nodes.map((node) => loginsOn(node));
  const [old] = values();
  const atWrite = [];
  rig.nodes[0].onCall = ({ isWrite }) =>
    void (isWrite && atWrite.push(rig.fake.get('acmsnodes', 'node1').status.trials));
  rig.apply(config);
  const { stop } = rig.start({ clock });
  await rig.configIs('baseline', SOAKING);
  return { rig, clock, stop, old, values, atWrite };
}

describe('a soak', () => {
  it('is on record before the write, survives a restart, and holds each wave and Ready for its time', async () => {
    const { rig, clock, stop, atWrite } = await soaking(2, soaked());
    expect(atWrite[0]).toMatchObject([
      {
        phase: 'Writing',
        baselines: [{ node: 'node1' }],
        written: [{ write: { values: { max_logins: '30' } } }],
      },
    ]);
    await stop();
    rig.start({ clock });
    await rig.pass('node1');
    expect(counts(rig)).toEqual([1, 0]);
    clock.skip(HOUR);
    await rig.nodeIs('node2', SOAKING);
    await rig.configIs('baseline', SOAKING);
    clock.skip(HOUR);
    await rig.configIs('baseline', READY);
    await soon(() =>
      expect(rig.fake.all('acmsnodes').flatMap(({ status }) => status.trials ?? [])).toEqual([]),
    );
  });

  it.each([
    ['an application has stopped', (node) => node.stop(ORDERS), 'the application ORDERS ran before'],
    ['the node does not answer', (node) => node.stop('manager'), 'could not be read'],
    [
      'the value did not hold',
      (node) => node.byHand.active.setParameters({ max_logins: 7 }),
      'no longer as it was written',
    ],
  ])('halts the rollout if %s', async (_, harm, why) => {
    const { rig, clock } = await soaking(2, soaked());
    harm(rig.nodes[0].node);
    clock.skip(HOUR);
    expect(messageOf(await rig.configIs('baseline', stalled('RolloutHalted')))).toContain(why);
    await rig.nodeIs('node1', stalled('Unhealthy'));
    expect(counts(rig)).toEqual([1, 0]);
  });

  it.each([
    ['suspended', (rig) => rig.edit('node1', { spec: { suspend: true } }), 'Still to be'],
    [
      'made again',
      ({ fake, nodes }) => {
        fake.delete('acmsnodes', 'node1');
        fake.put('acmsnodes', nodes[0].manifest);
      },
      'Could not be',
    ],
  ])('is failed by a node that is %s in it, until a resume', async (_, leave, outcome) => {
    const { rig } = await soaking(2, soaked({ onFailure: 'rollback' }));
    leave(rig);
    const message = messageOf(await rig.configIs('baseline', stalled('RolloutHalted')));
    expect(message).toContain(`before it had passed its soak. ${outcome} taken back from node1.`);
    expect(counts(rig)).toEqual([1, 0]);
    resume(rig, '1');
    await rig.nodeIs('node2', SOAKING);
  });

  it('is failed by a node that is suspended during its write, until a resume', async () => {
    const rig = await startRig(2, NO_RESYNC);
    rig.nodes[0].onCall = ({ isWrite }) => void (isWrite && rig.edit('node1', { spec: { suspend: true } }));
    rig.apply(soaked());
    rig.start();
    const message = messageOf(await rig.configIs('baseline', stalled('RolloutHalted')));
    expect([message, counts(rig)]).toEqual([
      expect.stringContaining('before it had passed its soak'),
      [1, 0],
    ]);
    resume(rig, '1');
    await rig.nodeIs('node2', SOAKING);
  });

  it('waits while another config is invalid or conflicts, and takes nothing back', async () => {
    const { rig, clock } = await soaking(2, soaked({ onFailure: 'rollback' }));
    for (const [value, reason] of [
      [-1, 'InvalidConfig'],
      [31, 'Conflict'],
    ]) {
      rig.apply(logins(value, {}, 'slip'));
      await rig.configIs('baseline', stalled(reason));
    }
    rig.fake.delete('acmsconfigs', 'slip');
    await rig.nodeIs('node1', SOAKING);
    clock.skip(HOUR);
    await rig.nodeIs('node2', SOAKING);
    expect(counts(rig)).toEqual([1, 1]);
  });

  it('judges the members that share the file too, and reads them again once it is taken back', async () => {
    const filter = configOf('baseline', {
      errorFilters: [{ code: '%X0000000C' }],
      rollout: { canary: 1, soak: '1h', onFailure: 'rollback' },
    });
    const { rig, clock } = await soaking(2, filter, { clusters: { size: 2, shares: ['filters'] } });
    await rig.pass('node2');
    await rig.nodeIs('node2', READY);
    rig.nodes[1].node.stop(ORDERS);
    clock.skip(HOUR);
    expect(messageOf(await rig.configIs('baseline', stalled('RolloutHalted')))).toContain(
      'on node2, which shares the file',
    );
    await rig.nodeIs('node2', reconciling('WaitingForRollout'));
  });

  it('sends no write that the status has not taken', async () => {
    const rig = await startRig(1);
    let refused = 0;
    rig.fake.intercept = ({ body }, response) =>
      JSON.stringify(body ?? '').includes('"trials"') && ++refused && response.writeHead(500).end('{}');
    rig.apply(soaked());
    rig.start();
    await soon(() => expect(refused).toBeGreaterThan(2));
    expect(counts(rig)).toEqual([0]);
  });
});

describe('onFailure: rollback', () => {
  async function secondWaveFails(meanwhile = () => {}) {
    const run = await soaking(3, soaked({ onFailure: 'rollback' }));
    const { rig, clock } = run;
    clock.skip(HOUR);
    await rig.nodeIs('node2', SOAKING);
    await run.stop();
    rig.nodes[1].node.stop(ORDERS);
    meanwhile(rig);
    clock.skip(HOUR);
    rig.start({ clock });
    return run;
  }
  const says = (rig, text) =>
    soon(async () =>
      expect(messageOf(await rig.configIs('baseline', stalled('RolloutHalted')))).toContain(text),
    );

  it('takes back what an earlier leader wrote, stays halted, and starts from the canary when resumed', async () => {
    const { rig, old, values } = await secondWaveFails();
    await says(rig, 'Taken back from node1, node2.');
    expect(messageOf(await rig.nodeIs('node1', stalled('RolledBack')))).toContain(
      'Taken back: active parameters max_logins.',
    );
    await soon(() => expect(rig.fake.all('events').map(({ reason }) => reason)).toContain('RolledBack'));
    await rig.pass('node1');
    expect([values(), counts(rig)]).toEqual([
      [old, old, old],
      [2, 2, 0],
    ]);

    resume(rig, 'while ORDERS is down');
    await rig.nodeIs('node2', stalled('Unhealthy'));
    await says(rig, 'before its first wave');
    expect(counts(rig)).toEqual([2, 2, 0]);
    rig.nodes[1].node.start(ORDERS);
    resume(rig, 'now that it runs');
    await rig.configIs('baseline', SOAKING);
    expect(values()).toEqual([30, old, old]);
  });

  it('says what it could not take back, and tries again', async () => {
    const { rig, old, values } = await secondWaveFails(({ nodes }) => nodes[1].node.stop('manager'));
    await says(rig, 'Taken back from node1. Could not be taken back from node2.');
    expect(messageOf(await rig.nodeIs('node2', stalled('RollbackFailed')))).toContain(
      'Not taken back: active parameters max_logins',
    );
    rig.nodes[1].node.start('manager');
    await rig.pass('node2');
    await says(rig, 'Taken back from node1, node2.');
    expect(values()).toEqual([old, old, old]);
  });

  it('is not held by suspend, and leaves a waived value alone until the waiver goes', async () => {
    const { rig, old, values } = await secondWaveFails((each) => {
      each.fake.put('acmswaivers', waiverOf('inc', '2099-01-01T00:00:00Z', only('node1')));
      const config = each.fake.get('acmsconfigs', 'baseline');
      each.apply({ ...config, spec: { ...config.spec, suspend: true } });
    });
    await says(rig, 'Taken back from node2. Could not be taken back from node1.');
    expect(messageOf(await rig.nodeIs('node1', stalled('RollbackFailed')))).toContain('the waiver inc');
    expect(values()).toEqual([30, old, old]);
    rig.fake.delete('acmswaivers', 'inc');
    await says(rig, 'Taken back from node1, node2.');
  });

  it('needs no soak, and works across shards', async () => {
    const rig = await startRig(2);
    const old = loginsOn(rig.nodes[0]);
    rig.nodes[0].onCall = ({ isWrite }) => void (isWrite && rig.nodes[1].node.stop('manager'));
    rig.apply(soaked({ soak: undefined, onFailure: 'rollback' }));
    for (const name of ['node1', 'node2'])
      rig.start({
        identity: name,
        shard: { name, selector: [{ key: 'acmsoperator.io/name', operator: 'In', values: [name] }] },
      });
    await says(rig, 'Taken back from node1.');
    expect([loginsOn(rig.nodes[0]), counts(rig)]).toEqual([old, [2, 0]]);
  });
});
