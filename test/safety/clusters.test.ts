import { describe, expect, it } from 'vitest';
import { ourWrites } from '../support/engine.js';
import { STAGED, WAYS, logins, nodesOf, only, openSite, refuse, statuses } from './site.js';

const ALL = ['config', 'filters', 'acmsgen', 'accounts'];
const STORED = 'stored/parameters/max_logins';
const at = (node, spec) => ({ ...spec, nodeSelector: only(node) });
const quotas = (system) => ({ scope: 'stored', allow: { quotas: true, sysgen: true }, system });
const TRAP = { entity: 'acc', min: 1 };

/** node1 and node2 are a cluster, and any node3 stands alone. */
const cluster = (configs, { count = 2, shares = ALL } = {}) =>
  openSite(count, configs, { ssh: true, clusters: { size: 2, shares } });
const sent = ({ nodes }, layer) =>
  nodes.flatMap((node) =>
    ourWrites(node)
      .filter((write) => write.layer === layer)
      .map(() => node.name),
  );

describe('members that disagree about a shared store', () => {
  it.each([
    ['config', 'a value', logins(30), logins(40)],
    ['config', 'a row that one prunes', { traps: [TRAP] }, { prune: ['traps'] }],
    ['config', 'a lock-out', { interfaces: { snmp: 'enabled' } }, logins(1)],
    ['config', 'whether a value is staged', logins(30), logins(30, { rollout: {} })],
    [
      'filters',
      'a filter under two severities',
      { errorFilters: [{ name: 'SYSTEM-W-ACCVIO' }] },
      { errorFilters: [{ name: 'SYSTEM-F-ACCVIO', absent: true }] },
    ],
    ['filters', 'a filter', { errorFilters: [{ code: 12 }] }, { errorFilters: [{ code: 12, absent: true }] }],
    [
      'acmsgen',
      'a setting of ACMS',
      { system: { tsc: { cp_slots: 8 } } },
      { system: { tsc: { cp_slots: 9 } } },
    ],
    ['accounts', 'a quota', quotas({ acc: { fillm: 80 } }), quotas({ acc: { fillm: 90 } })],
    [
      'accounts',
      'the bounds of a working set',
      quotas({ acc: { wsquota: 9000 } }),
      quotas({ acc: { wsextent: 8000 } }),
    ],
  ])('are a conflict if they share %s, as on %s, and not otherwise', async (store, _, first, second) => {
    const site = await cluster({ a: at('node1', first), b: at('node2', second) }, { shares: [store] });
    const words = expect.stringContaining(
      'node1 and node2 share files in the cluster CL1, and their configs disagree',
    );
    expect(await site.offline('validate')).toMatchObject({ status: 1, stderr: words });
    expect(await site.apply('-l', 'shard=a')).toMatchObject({ status: 1, stdout: words });
    expect(site.writeCounts()).toEqual([0, 0]);
    site.documents[1].spec.cluster.shares = ALL.filter((other) => other !== store);
    expect((await site.offline('validate')).status).toBe(0);
  });

  it.each([
    ['a value', logins(30), logins(40)],
    ['a pruned row', { prune: ['traps'], traps: [{ entity: 'acc', absent: true }] }, { traps: [TRAP] }],
  ])("are a conflict where one's own configs conflict on %s, whatever their names", async (_, all, own) => {
    for (const name of ['a', 'z']) {
      const site = await cluster({ m: all, [name]: at('node2', own) });
      expect((await site.apply()).status).toBe(1);
      expect(site.writeCounts()).toEqual([0, 0]);
    }
  });

  it.each([
    [
      'the severity letter of a filter',
      { prune: ['errorFilters'], errorFilters: [{ name: 'SYSTEM-W-NOPRIV' }] },
      { errorFilters: [{ name: 'SYSTEM-F-NOPRIV' }] },
    ],
    [
      'giving a filter by name or by code',
      { errorFilters: [{ name: 'SYSTEM-F-ACCVIO' }] },
      { errorFilters: [{ code: 12 }] },
    ],
    ['running values', logins(30, { scope: 'active' }), logins(40, { scope: 'active' })],
    ['SYSGEN values', quotas({ acc: { gblpages: 8 } }), quotas({ acc: { gblpages: 9 } })],
    [
      'a row that one adds, and the other audits in a table that it prunes',
      { traps: [TRAP] },
      { traps: [TRAP], mode: 'audit' },
      { prune: ['traps'] },
    ],
    ['values that one only audits', logins(30), logins(40, { mode: 'audit' })],
  ])('may differ in %s', async (_, first, second, both?) => {
    const site = await cluster({ a: at('node1', first), b: at('node2', second), ...(both && { both }) });
    expect((await site.apply()).status).toBe(0);
  });

  it('may differ in the quotas of a process that they run under different accounts', async () => {
    const own = (acc_username, fillm) => quotas({ acc: { acc_username, fillm } });
    const site = await cluster(
      { a: at('node1', own('A', 80)), b: at('node2', own('B', 90)) },
      { shares: ['accounts'] },
    );
    expect((await site.offline('validate')).status).toBe(0);
  });

  it.each([
    [
      'two processes turn out to have one account',
      quotas({ acc: { fillm: 80 } }),
      quotas({ qti: { fillm: 90 } }),
    ],
    [
      'a name and a code turn out to be one filter',
      { errorFilters: [{ code: 12 }] },
      { errorFilters: [{ name: 'SYSTEM-F-ACCVIO', absent: true }] },
    ],
  ])('are refused after the read if %s', async (_, first, second) => {
    const site = await cluster({ a: at('node1', first), b: at('node2', second) });
    site.nodes[0].byHand.active.setEntity('qti', 'stored', { qti_username: 'ACMS_ACC' });
    site.nodes[0].byHand.active.addFilter(12);
    expect([
      (await site.run('plan')).status,
      statuses(await site.apply('-o', 'json')),
      site.writeCounts(),
    ]).toEqual([1, 'refused refused', [0, 0]]);
  });
});

describe.each(Object.entries(WAYS))('in %s, a shared store', (_, apply) => {
  const SPEC = {
    ...logins(30, { prune: ['traps'], traps: [TRAP], errorFilters: [{ name: 'RMS-E-FNF' }] }),
    allow: { quotas: true, sysgen: true },
    system: { acc: { max_appl: 12, fillm: 80, gblpages: 9 } },
  };

  it.each([[[]], [['--canary', '1']]])('is written once, with the flags %j', async (flags) => {
    const site = await cluster({ site: SPEC });
    const answer = await apply(site, undefined, '-o', 'json', ...flags);
    expect([answer.status, sent(site, 'stored')]).toEqual([0, [...Array(6).fill('node1'), 'node2']]);
    expect(nodesOf(answer)[1].writes.filter(({ status }) => status === 'already')).toMatchObject(
      Array(6).fill({ reaches: ['node1', 'node2'], message: 'written through node1' }),
    );
    expect((await site.run('plan')).status).toBe(0);
  });

  it('gets from a second member only what the first did not ask for', async () => {
    const more = {
      scope: 'stored',
      parameters: { max_logins: 30, timer_interval: 5 },
      traps: [{ ...TRAP, max: 0 }],
    };
    const site = await cluster({
      a: at('node1', logins(30, { scope: 'stored', traps: [TRAP] })),
      b: at('node2', more),
    });
    expect((await apply(site)).status).toBe(0);
    expect(ourWrites(site.nodes[1]).map(({ action, changes }) => [action, changes.length])).toEqual([
      ['set', 1],
      ['set', 1],
    ]);
  });

  it('is written again by the next member, after the first has failed and undone it', async () => {
    const site = await cluster({ site: logins(30, { traps: [TRAP] }) });
    refuse(site.nodes[0], ({ layer, table }) => layer === 'stored' && table === 'traps');
    const answer = await apply(site, undefined, '-o', 'json');
    expect([statuses(answer), site.values(STORED)]).toEqual(['failed applied', [30, 30]]);
    expect(
      nodesOf(answer)[0]
        .findings.map(({ layer }) => layer)
        .filter((layer) => layer === 'stored'),
    ).toHaveLength(1);
  });
});

describe('a plan', () => {
  it('counts a shared write once, and says whom it reaches', async () => {
    const site = await cluster({ site: logins(30, { rollout: {} }) });
    const { stdout, stderr } = await site.run('plan');
    expect(stdout).toMatch(
      /stored {2}~ set parameters[^]*shared: written once, and reaches node1, node2[^]*Plan: 3 writes on 2/,
    );
    expect(stderr).toContain(
      'site: the canary node1 shares files with node2, so what is written there reaches them at once',
    );
    expect((await site.run('plan', '-o', 'markdown', '-l', 'shard=a')).stdout).toMatch(
      /written once, and reaches .*node2/,
    );
  });

  it('warns of a member that is alone in its cluster', async () => {
    const site = await cluster({ site: logins(30) });
    site.documents[1].spec.cluster.name = 'cl2';
    expect((await site.offline('validate')).stderr).toContain(
      'node1, node2: no other node of the namespace shares anything',
    );
  });
});

describe('a rollout', () => {
  it('takes as its canary a node whose writes reach no other', async () => {
    const site = await cluster({ site: logins(30, { rollout: {} }) }, { count: 3 });
    refuse(site.nodes[2]);
    expect([statuses(await site.apply('-o', 'json')), site.values(STORED)]).toEqual([
      'halted halted failed',
      [20, 20, 20],
    ]);
  });

  it('sends no shared write through a member that it has not reached', async () => {
    const site = await cluster({ site: logins(30, STAGED) }, { count: 3 });
    site.nodes[2].stop('manager');
    expect([(await site.apply()).status, site.writeCounts()]).toEqual([1, [0, 0, 0]]);
  });

  it('that halts says of a member that it has not reached what it got all the same', async () => {
    const site = await cluster(
      { site: logins(30, { rollout: { canarySelector: only('node1'), batchSize: 1 } }) },
      { count: 3 },
    );
    refuse(site.nodes[2]);
    const [, node2] = nodesOf(await site.apply('-o', 'json'));
    expect(node2).toMatchObject({
      status: 'halted',
      writes: [{ status: 'skipped' }, { status: 'already' }],
      findings: [{ layer: 'active' }],
    });
  });
});

describe('a member', () => {
  it.each([{ parameters: { tcp_enabled: 0 } }, { interfaces: { rpc: 'disabled', snmp: 'enabled' } }])(
    'cannot switch RPC off for a fellow that is reached by it: %j',
    async (spec) => {
      const site = await cluster({ a: at('node1', { ...spec, allow: { disableRpc: true } }) });
      site.documents[0].spec.activeVia = 'ssh';
      expect(await site.apply()).toMatchObject({
        status: 1,
        stdout: expect.stringContaining('would cut off our own access to node2'),
      });
      expect(site.writeCounts()).toEqual([0, 0]);
      site.documents[1].spec.activeVia = 'ssh';
      expect((await site.offline('validate')).status).toBe(0);
    },
  );

  it('cannot delete at once a row that a fellow prunes under a rollout', async () => {
    const site = await cluster({
      a: at('node1', { prune: ['traps'], rollout: {} }),
      b: { traps: [{ entity: '*', absent: true }] },
    });
    expect(await site.apply()).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('only one waits for the rollout of a'),
    });
    expect(site.writeCounts()).toEqual([0, 0]);
  });

  it('stores no more collections than fit the table that a fellow has just made smaller', async () => {
    const collections = ['acc', 'qti'].map((entity) => ({ entity, class: 'pool' }));
    const site = await cluster({
      a: at('node1', { parameters: { total_entity_slots: 3 } }),
      b: at('node2', { collections }),
    });
    expect(await site.apply()).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('4 rows would not fit the 3'),
    });
    expect(site.writeCounts()).toContain(0);
  });

  it('stores no trap that would hide the running table from ACMSMGR after a restart', async () => {
    const site = await cluster({
      a: at('node1', { scope: 'stored', traps: [{ entity: 'exc', name: 'ABCDEFGHIJK' }] }),
    });
    expect((await site.savePlan()).status).toBe(2);
    site.documents[0].spec.activeVia = 'ssh';
    expect(await site.apply()).toMatchObject({ status: 1, stdout: expect.stringContaining('once it runs') });
    expect(site.writeCounts()).toEqual([0, 0]);
  });
});

describe('a saved plan', () => {
  it('succeeds where one member prunes a shared row that the other only audits', async () => {
    const site = await cluster({
      a: at('node1', { mode: 'audit', traps: [{ entity: '*' }] }),
      b: { prune: ['traps'] },
    });
    await site.savePlan();
    expect([(await site.applyPlan()).status, sent(site, 'stored')]).toEqual([0, ['node2']]);
  });
});

describe('a rollback', () => {
  it('takes a shared write back once', async () => {
    const site = await cluster({ site: logins(30) });
    await site.apply();
    expect([
      (await site.rollback()).status,
      sent(site, 'stored'),
      site.values(),
      site.values(STORED),
    ]).toEqual([0, ['node1', 'node1'], [20, 20], [20, 20]]);
  });

  it('deletes once a shared row that one member added and another changed', async () => {
    const trap = (more) => ({ scope: 'stored', traps: [{ ...TRAP, ...more }] });
    const site = await cluster({
      first: at('node1', trap()),
      second: at('node2', trap({ severity: 'info' })),
    });
    const before = site.nodes.map((node) => node.snapshot());
    await site.apply();
    expect(sent(site, 'stored')).toEqual(['node1', 'node2']);
    expect([(await site.rollback()).status, sent(site, 'stored').length]).toEqual([0, 3]);
    expect((await site.rollback()).status).toBe(0);
    expect(site.nodes.map((node) => node.snapshot())).toEqual(before);
  });

  it('takes it back through another member than it was sent to, and says whom it does not look at', async () => {
    const site = await cluster({ site: logins(30) });
    await site.apply();
    const { status, stderr } = await site.rollback('last', '-l', 'shard=b');
    expect([status, site.values(), site.values(STORED)]).toEqual([0, [30, 20], [20, 20]]);
    expect(stderr).toContain('files that are shared with node1, whose running values it does not look at');
  });

  it('says on whom a shared write stays when -l leaves out the member that it went through', async () => {
    const site = await cluster(
      { site: logins(30, { scope: 'stored', nodeSelector: { matchLabels: { shard: 'a' } } }) },
      { count: 3 },
    );
    await site.apply();
    const { status, stderr } = await site.rollback('last', '-l', 'env=staging');
    expect([status, site.values(STORED)]).toEqual([0, [30, 30, 20]]);
    expect(stderr).toContain('so those stay on node1, node2');
  });

  it('says of each member whether it waits for a restart', async () => {
    const site = await cluster({ site: { system: { tsc: { cp_slots: 9, max_logins: 70 } } } });
    await site.apply();
    await site.fleet.nodes[1].restart('acms');
    expect(
      nodesOf(await site.rollback('last', '-o', 'json')).map(({ findings }) =>
        findings.map(({ type }) => type),
      ),
    ).toEqual([[], ['PendingRestart']]);
  });
});

describe('acc.node_name', () => {
  const named = (node_name, more) => ({ scope: 'stored', system: { acc: { node_name } }, ...more });

  it.each([
    ['one config gives it to several nodes', { site: named('ORDER1') }, [], 'declare it for each node alone'],
    [
      'it lands in a shared ACMSGEN file',
      { site: at('node1', named('ORDER1')) },
      ['acmsgen'],
      'they share one ACMSGEN file',
    ],
  ])('is refused where %s', async (_, configs, shares, words) => {
    const site = await cluster(configs, { shares });
    expect(await site.offline('validate')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(words),
    });
    expect([(await site.apply('-l', 'shard=a')).status, site.writeCounts()]).toEqual([1, [0, 0]]);
  });

  it.each([
    ['is empty', { site: named('') }],
    ['is only audited', { site: named('ORDER1', { mode: 'audit' }) }],
    [
      'is overridden on all other nodes',
      { site: named('ORDER1'), other: at('node2', named('ORDER2', { priority: 1 })) },
    ],
  ])('is not where it %s', async (_, configs) => {
    expect((await (await cluster(configs, { shares: ['config'] })).apply()).status).toBe(0);
  });
});
