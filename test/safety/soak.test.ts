import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { HeldSessions } from '../../src/reconcile/fleet/sessions.js';
import { systemClock } from '../../src/runtime/clock.js';
import { collectAll } from '../support/monitor.js';
import { STAGED, WAYS, logins, nodesOf, on, only, openSite, refuse, statuses } from './site.js';

const ORDERS = { application: 'ORDERS' };
const soaked = (more = {}) => ({ rollout: { canary: 1, batchSize: 1, soak: '30s', ...more } });
const BACK = { onFailure: 'rollback' };
const JSON_OUT = ['-o', 'json'];

/** Time passes at once. Each wait of 30 s or more ends with the event of its number, from 1. The result lists them. */
function soaking(events = {}) {
  const waits = [];
  let passed = 0;
  const spy = vi.spyOn(systemClock, 'after').mockImplementation((ms, action) => {
    const timer = setImmediate(async () => {
      passed += ms;
      if (passed >= 30_000) {
        waits.push(passed);
        passed = 0;
        await events[waits.length]?.();
      }
      action();
    });
    return () => clearImmediate(timer);
  });
  onTestFinished(() => spy.mockRestore());
  return waits;
}

it.each([ORDERS, 'qti', 'acms'])(
  'a rollback on failure takes back all else from a node on which %j has fallen over with its values',
  async (part) => {
    const own = {
      applications: [{ name: 'ORDERS', settings: { max_tasks: 70 } }],
      system: { qti: { retry_timer: 60 } },
    };
    const site = await openSite(1, { prod: logins(30, { ...own, ...soaked(BACK) }) });
    soaking({ 1: () => site.nodes[0].stop(part) });
    expect([(await site.apply()).status, site.values()]).toEqual([1, [20]]);
  },
);

describe.each(Object.entries(WAYS))('a soak in %s', (_, apply) => {
  it('follows each wave, the last too, before the next begins', async () => {
    const site = await openSite(3, { prod: logins(30, soaked()) });
    const seen = [];
    const look = () => seen.push(site.values().join());
    soaking({ 1: look, 2: look, 3: look });
    const { status, stderr } = await apply(site);
    expect([status, seen]).toEqual([0, ['30,20,20', '30,30,20', '30,30,30']]);
    expect(stderr).toContain('Soaking prod on node3: 30s left');
  });

  it('that the last wave failed also fails a rerun with nothing to write, until all runs again', async () => {
    const site = await openSite(2, { prod: logins(30, soaked()) });
    soaking({ 2: () => site.nodes[1].stop(ORDERS) });
    expect([(await apply(site)).status, site.values().join()]).toEqual([1, '30,30']);
    const again = await apply(site);
    expect([again.status, again.stdout]).toEqual([1, expect.stringContaining('did not pass the soak')]);

    site.nodes[1].start(ORDERS);
    expect((await apply(site)).status).toBe(0);
  });

  it('that the last wave failed no longer counts once the config has no soak', async () => {
    const site = await openSite(1, { prod: logins(30, soaked()) });
    soaking({ 1: () => site.nodes[0].stop(ORDERS) });
    expect((await apply(site)).status).toBe(1);
    site.configs.prod = logins(30);
    expect((await apply(site)).status).toBe(0);
  });

  it("takes the config's change back from every node when a later wave falls ill, and no other config's", async () => {
    const site = await openSite(3, {
      prod: logins(30, soaked(BACK)),
      base: { parameters: { timer_interval: 5 } },
    });
    soaking({ 2: () => site.nodes[1].stop(ORDERS) });
    const answer = await apply(site, undefined, ...JSON_OUT);
    expect([answer.status, statuses(answer)]).toEqual([1, 'halted failed halted']);
    expect(site.values().join()).toBe('20,20,20');
    expect(site.values('active/parameters/timer_interval').join()).toBe('5,5,5');
    expect(JSON.parse(answer.stdout).halts).toEqual([
      {
        config: 'prod',
        onFailure: 'rollback',
        reason: expect.stringContaining('node2 is unhealthy: the application ORDERS'),
      },
    ]);
    expect((await site.history('last')).stdout).toMatch(/undone[^]*node2 failed its soak/);

    expect((await site.rollback()).status).toBe(0);
    expect([site.values().join(), site.values('active/parameters/timer_interval').join()]).toEqual([
      '20,20,20',
      '30,30,30',
    ]);
  });
});

describe('a canary', () => {
  it.each([
    ['whose application stops', (node) => node.stop(ORDERS), 'ORDERS ran before, and is stopped now'],
    ['whose application comes back', (node) => node.restart(ORDERS), 'ORDERS has stopped and started again'],
    ['that no longer answers', (node) => node.stop('manager'), 'could not be read'],
    ['that loses the value', (node) => node.restart('manager'), 'max_logins is no longer as it was written'],
    ['whose tasks fail', (node) => node.setFigures(ORDERS, { task_failures: 900_000 }), 'ORDERS failed'],
  ])('%s halts the rollout, whatever maxFailures allows', async (_, harm, why) => {
    const site = await openSite(2, { prod: logins(30, soaked({ maxFailures: 5 })) });
    collectAll(site.nodes[0]);
    soaking({ 1: () => harm(site.nodes[0]) });
    const answer = await site.apply(...JSON_OUT);
    expect([answer.status, statuses(answer), site.order]).toEqual([1, 'failed halted', ['node1']]);
    expect(nodesOf(answer)[0].unhealthy.join()).toContain(why);
  });

  it.each([
    ['halt', false],
    ['halt', true],
    ['rollback', false],
  ])(
    'that is still ill after %s (rolled back by hand: %s) proves nothing in a rerun',
    async (onFailure, byHand) => {
      const site = await openSite(2, { prod: logins(30, soaked({ onFailure, maxFailures: 1 })) });
      soaking({ 1: () => site.nodes[0].stop(ORDERS) });
      await site.apply();
      if (byHand) await site.rollback();
      const writes = site.writeCounts();
      const again = await site.apply();
      expect([again.status, site.writeCounts()]).toEqual([1, writes]);
      expect(again.stdout).toContain('1 node failed an earlier soak; node1 is unhealthy');
      expect(again.stderr).not.toContain('taken back');

      site.nodes[0].start(ORDERS);
      expect([(await site.apply()).status, site.values().join()]).toEqual([0, '30,30']);
    },
  );

  it('whose tasks still fail holds a rerun back, which goes on with a warning once it is restarted', async () => {
    const site = await openSite(2, { prod: logins(30, soaked()) });
    collectAll(site.nodes[0]);
    soaking({ 1: () => site.nodes[0].setFigures(ORDERS, { task_failures: 900_000 }) });
    await site.apply();
    const again = await site.apply();
    expect([again.status, site.values().join()]).toEqual([1, '30,20']);
    expect(again.stdout).toContain('the application ORDERS has failed');

    site.nodes[0].stop(ORDERS);
    site.nodes[0].start(ORDERS);
    const last = await site.apply();
    expect([last.status, site.values().join()]).toEqual([0, '30,30']);
    expect(last.stderr).toContain('the rollout goes on, though node1 did not pass the soak');
    expect((await site.apply()).stderr).toBe('');
  });

  it('whose tasks failed is soaked anew when the change was taken back', async () => {
    const site = await openSite(2, { prod: logins(30, soaked(BACK)) });
    collectAll(site.nodes[0]);
    soaking({ 1: () => site.nodes[0].setFigures(ORDERS, { task_failures: 900_000 }) });
    await site.apply();
    expect([(await site.apply()).status, site.values().join()]).toEqual([0, '30,30']);
  });

  it('that failed and is left out of a rerun is named in a warning', async () => {
    const site = await openSite(2, { prod: logins(30, soaked()) });
    soaking({ 1: () => site.nodes[0].stop(ORDERS) });
    await site.apply();
    expect((await site.apply('--node', 'node2')).stderr).toContain('though node1 did not pass the soak');
  });

  it('that a suspended config holds is given as the reason why the others wait', async () => {
    const site = await openSite(3, {
      prod: logins(30, STAGED),
      frozen: logins(30, { nodeSelector: only('node3'), suspend: true }),
    });
    expect((await site.apply()).stdout).toContain('its writes to node3 are held too; frozen is suspended');
  });

  it('that is named and needs no write has a stand-in, which soaks', async () => {
    const site = await openSite(3, { prod: logins(30, { rollout: { ...STAGED.rollout, soak: '30s' } }) });
    site.configs.first = logins(30, { nodeSelector: on({ env: 'staging' }) });
    const { prod } = site.configs;
    delete site.configs.prod;
    await site.apply();
    site.configs.prod = prod;
    soaking({ 1: () => site.nodes[0].stop(ORDERS) });
    expect([(await site.apply()).status, site.values().join()]).toEqual([1, '30,20,30']);
  });

  it.each([
    ['--canary', {}, ['--canary', '1']],
    ['another config that asks for the same write', { twin: logins(30, { rollout: { canary: 1 } }) }, []],
  ])('of %s waits for the soak too', async (_, others, flags) => {
    const site = await openSite(3, { prod: logins(30, { rollout: { soak: '30s', ...BACK } }), ...others });
    soaking({ 1: () => site.nodes[0].stop(ORDERS) });
    expect([(await site.apply(...flags)).status, site.order, site.values().join()]).toEqual([
      1,
      ['node1', 'node1'],
      '20,20,20',
    ]);
  });

  it('fails with a fellow member that its shared write has reached', async () => {
    const configs = { prod: logins(30, { scope: 'stored', ...soaked({ ...BACK, maxFailures: 2 }) }) };
    const site = await openSite(2, configs, { ssh: true, clusters: { size: 2, shares: ['config'] } });
    soaking({ 1: () => site.nodes[1].stop(ORDERS) });
    const answer = await site.apply(...JSON_OUT);
    expect([statuses(answer), site.values('stored/parameters/max_logins').join()]).toEqual([
      'halted failed',
      '20,20',
    ]);
  });
});

describe('a rollout with a soak', () => {
  it('goes on past as many unhealthy nodes as maxFailures allows, and exits 1', async () => {
    const site = await openSite(3, { prod: logins(30, soaked({ maxFailures: 1, ...BACK })) });
    soaking({ 2: () => site.nodes[1].stop(ORDERS) });
    const answer = await site.apply(...JSON_OUT);
    expect([answer.status, statuses(answer), site.values().join()]).toEqual([
      1,
      'applied failed applied',
      '30,30,30',
    ]);
  });

  it('is judged through ACMSMGR, which shows no task counts of an application', async () => {
    const site = await openSite(2, { prod: logins(30, { scope: 'active', ...soaked() }) }, { ssh: true });
    for (const { spec } of site.documents) spec.activeVia = 'ssh';
    for (const node of site.nodes) collectAll(node);
    soaking({ 2: () => site.nodes[1].stop(ORDERS) });
    expect(statuses(await site.apply(...JSON_OUT))).toBe('applied failed');
  });

  it('writes nothing to a node whose baseline cannot be read', async () => {
    const site = await openSite(2, { prod: logins(30, soaked()) });
    const answer = await site.applyAsking(() => (site.nodes[0].stop('manager'), true), ...JSON_OUT);
    expect([statuses(answer), site.order]).toEqual(['refused halted', []]);
    expect(nodesOf(answer)[0].reasons[0]).toContain('a soak must know what runs on it');
  });

  it('stops at Ctrl-C, takes nothing back, and says that the health is not known', async () => {
    const site = await openSite(2, { prod: logins(30, soaked({ soak: '1h', ...BACK })) });
    const waits = soaking({ 2: () => process.listeners('SIGINT').at(-1)('SIGINT') });
    const { status, stdout, stderr } = await site.apply();
    expect([status, waits.length, site.values().join()]).toEqual([1, 2, '30,20']);
    expect(stderr).toMatch(/1h left\n.*55m left\n[^]*Stopped soaking prod on node1/);
    expect(stdout).toContain('its soak was cut short');

    site.nodes[0].stop(ORDERS);
    expect([(await site.apply()).status, site.values().join()]).toEqual([1, '30,20']);
    site.nodes[0].start(ORDERS);
    expect([(await site.apply()).status, site.values().join()]).toEqual([0, '30,30']);
  });

  it('starts no other wave once a window has closed, and is taken back all the same', async () => {
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2027-01-01T00:00:00Z') });
    onTestFinished(() => void vi.useRealTimers());
    const windows = [{ kind: 'deny', from: '2027-01-02T00:00:00Z', until: '2027-01-03T00:00:00Z' }];
    const site = await openSite(2, { prod: logins(30, { windows, ...soaked(BACK) }) });
    const close = () => vi.setSystemTime(new Date('2027-01-02T01:00:00Z'));
    soaking({ 1: close, 2: () => (close(), site.nodes[1].stop(ORDERS)) });
    expect([(await site.apply()).status, site.values().join()]).toEqual([1, '30,20']);

    vi.setSystemTime(new Date('2027-01-01T00:00:00Z'));
    expect([(await site.apply()).status, site.values().join(), site.order]).toEqual([
      1,
      '30,20',
      ['node1', 'node2', 'node2'],
    ]);
  });

  it('holds no login while it waits', async () => {
    const site = await openSite(2, { prod: logins(30, soaked()) });
    const hold = vi.spyOn(HeldSessions.prototype, 'hold');
    onTestFinished(() => hold.mockRestore());
    const held = [];
    soaking({ 1: () => held.push(hold.mock.contexts[0].held.size) });
    await site.apply();
    expect(held).toEqual([0]);
  });
});

describe('onFailure: rollback', () => {
  it('follows a failed write too, and says what could not be taken back', async () => {
    const site = await openSite(3, { prod: logins(30, { rollout: { batchSize: 1, ...BACK } }) });
    refuse(site.nodes[2], () => (refuse(site.nodes[1]), true));
    const { status, stdout } = await site.apply();
    expect([status, site.values().join()]).toEqual([1, '20,30,20']);
    expect(stdout).toMatch(/node1: halted, and taken back[^]*node2: halted, and not taken back in full/);

    refuse(site.nodes[1], () => false);
    expect([(await site.rollback()).status, site.values().join()]).toEqual([0, '20,20,20']);
  });

  it('leaves a waived value alone, and takes back the rest', async () => {
    const site = await openSite(2, {
      prod: { parameters: { max_logins: 30, timer_interval: 5 }, ...soaked(BACK) },
    });
    site.documents.push({
      apiVersion: 'acmsoperator.io/v1alpha1',
      kind: 'AcmsWaiver',
      metadata: { name: 'inc' },
      spec: {
        nodeSelector: only('node1'),
        settings: [{ table: 'parameters', key: 'max_logins' }],
        reason: 'by hand',
        expires: '2027-01-02T00:00:00Z',
      },
    });
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2027-01-03T00:00:00Z') });
    onTestFinished(() => void vi.useRealTimers());
    // One run sees a waiver come into force only if the clock is set back.
    soaking({ 1: () => (vi.setSystemTime(new Date('2027-01-01T00:00:00Z')), site.nodes[0].stop(ORDERS)) });
    const { stdout } = await site.apply();
    expect([site.values().join(), site.values('active/parameters/timer_interval').join()]).toEqual([
      '30,20',
      '30,30',
    ]);
    expect(stdout).toContain('the waiver inc leaves it alone');
  });
});
