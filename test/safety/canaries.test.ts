import { describe, expect, it } from 'vitest';
import { STAGED, WAYS, logins, nodesOf, on, only, openSite, refuse, statuses } from './site.js';

const TIMER = 'active/parameters/timer_interval';
const timer = (more) => ({ parameters: { timer_interval: 5 }, ...more });
const FILTER = 'active/errorFilters/664';
const QTI_TRAP = { entity: 'qti', name: '*', parameter: 'exists' };

describe.each(Object.entries(WAYS))('in %s', (_, apply) => {
  it.each([0, 5, -5])(
    'a plain config of priority %i that asks for the same value does not take it past a canary that is down',
    async (priority) => {
      const site = await openSite(3, { prod: logins(30, STAGED), base: logins(30, { priority }) });
      const { status, stdout } = await apply(site, () => site.nodes[2].stop('manager'));
      expect([status, site.writeCounts()]).toEqual([1, [0, 0, 0]]);
      expect(stdout).toMatch(
        /node1, node2.*halted, nothing was written\n {2}prod: the rollout was halted: 1 canary node .*node3/,
      );
    },
  );

  it.each([
    ['is down', 5, (node) => node.stop('manager')],
    ['is down', -5, (node) => node.stop('manager')],
    ['refuses the write', 5, (node) => refuse(node, ({ fields }) => 'max_logins' in fields)],
    ['refuses the write', -5, (node) => refuse(node, ({ fields }) => 'max_logins' in fields)],
  ])(
    "a config's write reaches no node when its canary %s, beside a rollout of priority %i",
    async (_, priority, harm) => {
      const site = await openSite(3, {
        risky: logins(30, STAGED),
        other: timer({ priority, rollout: { canary: 1 } }),
      });
      const { status } = await apply(site, () => harm(site.nodes[2]));
      const tried = site.nodes
        .slice(0, 2)
        .flatMap(({ writes }) => writes.filter(({ fields }) => 'max_logins' in fields));
      expect([status, tried, site.values(TIMER)[0]]).toEqual([1, [], 5]);
    },
  );

  it('two rollouts each start on their own canary, and both finish', async () => {
    const site = await openSite(3, { risky: logins(30, STAGED), other: timer({ rollout: { canary: 1 } }) });
    const answer = await apply(site, undefined);
    expect([answer.status, site.values(), site.values(TIMER)]).toEqual([0, [30, 30, 30], [5, 5, 5]]);
    const firsts = site.nodes.map(({ writes }) => Object.keys(writes[0].fields));
    expect([firsts[0], firsts[2]]).toEqual([['timer_interval'], ['max_logins']]);
  });

  it("a canary that needs none of a config's writes must still be readable", async () => {
    const site = await openSite(3, {
      prod: logins(30, STAGED),
      base: timer({ nodeSelector: only('node3') }),
    });
    site.nodes[2].byHand.active.setParameters({ max_logins: 30 });
    const { status } = await apply(site, () => site.nodes[2].stop('manager'));
    expect([status, site.writeCounts()]).toEqual([1, [0, 0, 0]]);
  });

  it.each([
    ['--canary', '1'],
    ['--canary', 'env=prod'],
    ['--canary', '0'],
    ['--batch-size', '100%'],
    ['--max-failures', '9'],
  ])('%s %s lets no write pass a canary that failed', async (...flags) => {
    const site = await openSite(3, { prod: logins(30, STAGED) });
    const { status } = await apply(site, () => refuse(site.nodes[2]), ...flags);
    expect([status, site.writeCounts()]).toEqual([1, [0, 0, 1]]);
  });
});

describe('a write is staged if any config that asks for it is', () => {
  it.each([
    ['a row', { traps: [{ entity: 'acc', min: 1 }] }, { traps: [{ entity: 'acc', min: 1 }] }],
    ['a field of a new row', { traps: [{ entity: 'acc', max: 0 }] }, { traps: [{ entity: 'acc', min: 1 }] }],
    ['a prune', { prune: ['traps'] }, { prune: ['traps'], priority: 1 }],
    ['a deletion that a prune makes too', { traps: [{ entity: '*', absent: true }] }, { prune: ['traps'] }],
    ['a prune of a row that is absent too', { prune: ['traps'] }, { traps: [{ entity: '*', absent: true }] }],
    [
      'a filter by name and by code',
      { errorFilters: [{ name: 'RMS-E-FNF', absent: true }] },
      { errorFilters: [{ code: 98962, absent: true }] },
    ],
    [
      'a new filter, which may be the one that has a code',
      { errorFilters: [{ name: 'SYSTEM-F-ACCVIO' }] },
      { errorFilters: [{ code: 12 }] },
    ],
    [
      'a new filter, which may be the one that has a name',
      { errorFilters: [{ code: 12 }] },
      { errorFilters: [{ name: 'SYSTEM-F-ACCVIO' }] },
    ],
    [
      'one bound of two',
      { applications: [server({ maximum_instances: 9 })] },
      { applications: [server({ minimum_instances: 2 })] },
    ],
  ])('as with %s', async (_, staged, plain) => {
    const site = await openSite(3, { staged: { ...staged, ...STAGED }, plain });
    for (const node of site.nodes) node.byHand.active.addFilter(98962);
    site.nodes[2].stop('manager');
    const answer = await site.apply('-o', 'json');
    expect([statuses(answer), site.writeCounts()]).toEqual(['halted halted unchanged', [0, 0, 0]]);
  });

  function server(settings) {
    return { name: 'ORDERS', servers: [{ name: 'READ_SERVER', settings }] };
  }

  it('though a config between the two says otherwise', async () => {
    const site = await openSite(3, {
      top: logins(30, { priority: 2 }),
      mid: logins(40, { priority: 1 }),
      low: logins(30, STAGED),
    });
    site.nodes[2].stop('manager');
    expect([(await site.apply()).status, site.writeCounts()]).toEqual([1, [0, 0, 0]]);
  });

  it('though it asks through another process of the same account', async () => {
    const quota = (system, more) => ({ scope: 'stored', allow: { quotas: true }, system, ...more });
    const site = await openSite(3, {
      staged: quota({ acc: { fillm: 77 } }, STAGED),
      plain: quota({ qti: { fillm: 77 } }),
    });
    for (const node of site.nodes)
      node.byHand.active.setEntity('qti', 'stored', { qti_username: 'ACMS_ACC' });
    site.nodes[2].stop('manager');
    expect([statuses(await site.apply('-o', 'json')), site.writeCounts()]).toEqual([
      'halted halted unchanged',
      [0, 0, 0],
    ]);
  });

  it('but not by one that only audits, or that is in another namespace', async () => {
    const site = await openSite(3, { audit: logins(30, { mode: 'audit', ...STAGED }), base: logins(30) });
    const [node] = site.documents.splice(2, 1);
    node.metadata.namespace = 'other';
    const { apiVersion, metadata } = node;
    site.documents.push(node, {
      apiVersion,
      kind: 'AcmsConfig',
      metadata: { ...metadata, name: 'base' },
      spec: { nodeSelector: {}, scope: 'active', ...logins(30, STAGED) },
    });
    refuse(site.nodes[2]);
    expect([statuses(await site.apply('-o', 'json')), site.values()]).toEqual([
      'applied applied failed',
      [30, 30, 20],
    ]);
  });
});

describe('the gate', () => {
  it('lets the writes of other configs through, and gives each held write its reason', async () => {
    const site = await openSite(3, { prod: logins(30, STAGED), base: timer() });
    site.nodes[2].stop('manager');
    const [node1] = nodesOf(await site.apply('-o', 'json'));
    const reason = 'prod: the rollout was halted: 1 canary node failed or could not be read (node3)';
    expect(node1).toMatchObject({
      status: 'halted',
      reasons: [reason],
      findings: [{ key: 'max_logins', actual: '20' }],
    });
    expect(node1.writes).toMatchObject([
      { values: { max_logins: '30' }, status: 'skipped', message: reason },
      { values: { timer_interval: '5' }, status: 'done' },
    ]);
  });

  it('leaves a held config its rows and values: no prune deletes them, and no lower priority takes over', async () => {
    const site = await openSite(3, {
      prod: logins(30, { ...STAGED, priority: 1, errorFilters: [{ code: 664 }] }),
      base: logins(40, { prune: ['errorFilters'] }),
    });
    site.nodes[0].byHand.active.addFilter(664);
    site.nodes[2].stop('manager');
    await site.apply();
    expect([site.writeCounts(), FILTER in site.nodes[0].snapshot()]).toEqual([[0, 0, 0], true]);
  });

  it('holds a write that is safe only together with one that is held', async () => {
    const site = await openSite(3, {
      prod: logins(30, STAGED),
      base: { interfaces: { snmp: 'enabled' } },
      third: timer(),
    });
    site.nodes[0].byHand.active.setParameters({ max_logins: 1 });
    site.nodes[2].stop('manager');
    const [node1] = nodesOf(await site.apply('-o', 'json'));
    expect([site.values('active/interfaces/snmp').slice(0, 2), site.values(TIMER)[0]]).toEqual([
      ['disabled', 'enabled'],
      5,
    ]);
    expect(node1.reasons[1]).toMatch(
      /^it waits for a write that is held, without which .*cut off our own access/,
    );
  });

  it('holds the stored rows that fit only a table size that is held', async () => {
    const collections = Array.from({ length: 20 }, (_, n) => ({ entity: 'exc', name: `A${n}` }));
    const size = { parameters: { total_entity_slots: 40 }, ...STAGED };
    const site = await openSite(
      3,
      { size, rows: { scope: 'stored', nodeSelector: only('node1'), collections } },
      { ssh: true },
    );
    site.nodes[2].stop('manager');
    const [{ writes }] = nodesOf(await site.apply('-o', 'json'));
    expect(writes.filter(({ status }) => status === 'skipped').map(({ key }) => key)).toEqual([
      '',
      'exc/A18/*',
      'exc/A19/*',
    ]);
  });

  it('gives a node all its writes in one go where it can, so that a failure undoes them all', async () => {
    const site = await openSite(3, {
      prod: { traps: [{ entity: 'acc', min: 1 }], ...STAGED },
      base: timer(),
    });
    refuse(site.nodes[0], ({ table }) => table === 'traps');
    expect([statuses(await site.apply('-o', 'json')), site.values(TIMER)[0]]).toEqual([
      'failed applied applied',
      30,
    ]);
  });

  it('starts no more nodes of a wave once it has halted', async () => {
    const site = await openSite(4, { prod: logins(30, { rollout: {} }) });
    refuse(site.nodes[1]);
    expect(statuses(await site.apply('-o', 'json', '--concurrency', '1'))).toBe(
      'applied failed halted halted',
    );
  });

  it('does not take a filter that it added by name for a change to one that is audited by code', async () => {
    const site = await openSite(3, {
      first: { errorFilters: [{ name: 'RMS-E-FNF' }], prune: ['errorFilters'], rollout: {} },
      audit: { mode: 'audit', errorFilters: [{ code: 98962 }] },
      prod: logins(30, STAGED),
    });
    expect((await site.apply()).status).toBe(0);
  });

  it('finishes a node in a later wave, after rows that it has added and deleted in an earlier one', async () => {
    const first = {
      prune: ['traps'],
      traps: [QTI_TRAP],
      errorFilters: [{ name: 'RMS-E-FNF' }],
      rollout: { canary: 1 },
    };
    const site = await openSite(3, { first, prod: logins(30, STAGED) });
    await site.savePlan();
    const answer = await site.applyPlan('-o', 'json');
    expect([answer.status, site.writeCounts(), nodesOf(answer)[0]]).toMatchObject([
      0,
      [4, 4, 4],
      { findings: [], writes: Array(4).fill({ status: 'done' }) },
    ]);
  });
});

describe('rollouts that ask for one write', () => {
  it('start on the canary that one of them names, and keep to the smaller batch', async () => {
    const site = await openSite(5, {
      a: logins(30, STAGED),
      b: logins(30, { rollout: { canary: 1, batchSize: 1 } }),
    });
    expect([(await site.apply()).status, site.order]).toEqual([
      0,
      ['node3', 'node1', 'node2', 'node4', 'node5'],
    ]);
  });

  it('keep in step with a third, which shares a write only with one that follows a named canary', async () => {
    const rows = { traps: [QTI_TRAP], rollout: {} };
    const site = await openSite(
      3,
      {
        a: { traps: [{ entity: '*', absent: true }], rollout: { canarySelector: on({ env: 'prod' }) } },
        b: { ...rows, scope: 'stored', prune: ['traps'] },
        c: rows,
      },
      { ssh: true },
    );
    site.nodes[0].byHand.stored.deleteTrap({ ...QTI_TRAP, entity: '*' });
    expect((await site.apply()).status).toBe(0);
  });

  it('start on the canary that most of them name', async () => {
    const wide = { rollout: { canarySelector: on({ shard: 'a' }) } };
    const site = await openSite(3, {
      a: logins(30, STAGED),
      b: logins(30, { rollout: {} }),
      c: logins(30, wide),
    });
    expect([(await site.apply()).status, site.order]).toEqual([0, ['node3', 'node1', 'node2']]);
  });

  it('write nothing, and say why, if they name no canary in common', async () => {
    const site = await openSite(3, {
      a: logins(30, STAGED),
      b: logins(30, { rollout: { canarySelector: only('node1') } }),
    });
    const { status, stdout } = await site.apply();
    expect([status, site.writeCounts()]).toEqual([1, [0, 0, 0]]);
    expect(stdout).toContain(
      'a: the rollout has not come this far, since its writes to node3 are held too; give configs that ask for the same write a canary in common',
    );
  });
});

describe('flags', () => {
  it("add their canary after the config's own, and say so", async () => {
    const site = await openSite(4, { prod: logins(30, STAGED) });
    const { status, stderr } = await site.apply(
      '--canary',
      'acmsoperator.io/name=node4',
      '--batch-size',
      '1',
    );
    expect([status, site.order]).toEqual([0, ['node3', 'node4', 'node1', 'node2']]);
    expect(stderr).toContain(
      'warning: prod: its canary node3 goes first with its writes; --canary does not stand in for it',
    );
  });

  it("hold a config's canary too while their own is down", async () => {
    const site = await openSite(3, { prod: logins(30, STAGED) });
    site.nodes[0].stop('manager');
    const { stdout } = await site.apply('--canary', 'acmsoperator.io/name=node1');
    expect([site.writeCounts(), stdout]).toEqual([
      [0, 0, 0],
      expect.stringContaining('\n  the rollout was halted'),
    ]);
  });

  it('halt at a named canary that cannot take a value, if another node would get it', async () => {
    const orders = { applications: [{ name: 'ORDERS', settings: { max_tasks: 7 } }] };
    const site = await openSite(3, { base: logins(30), orders });
    site.nodes[2].stop({ application: 'ORDERS' });
    const { stdout } = await site.apply('--canary', 'env=staging');
    expect([site.order, stdout]).toEqual([
      ['node3'],
      expect.stringContaining('no write can set active applications ORDERS on the canary node3'),
    ]);
    site.configs.orders = { ...orders, nodeSelector: only('node3') };
    await site.apply('--canary', 'env=staging');
    expect(site.values()).toEqual([30, 30, 30]);
  });

  it('try such a value on one more node, where they only count their canaries', async () => {
    const site = await openSite(3, {
      base: logins(30, { applications: [{ name: 'ORDERS', settings: { max_tasks: 7 } }] }),
    });
    site.nodes[0].stop({ application: 'ORDERS' });
    refuse(site.nodes[1]);
    expect(statuses(await site.apply('-o', 'json', '--canary', '1', '--max-failures', '9'))).toBe(
      'applied failed halted',
    );
  });

  it("have their named canary taken first by a config that only counts its own, beside another's", async () => {
    const site = await openSite(4, {
      a: logins(30, { rollout: { canarySelector: only('node1') } }),
      b: timer({ rollout: {} }),
    });
    expect((await site.apply('--canary', 'acmsoperator.io/name=node4')).status).toBe(0);
  });

  it.each([
    ['node3', 'node1'],
    ['node1', 'node3'],
  ])(
    'let a config that counts its canaries follow another to %s, before their own on %s',
    async (named, flagged) => {
      const site = await openSite(3, {
        a: logins(30, { rollout: { canarySelector: only(named) } }),
        b: logins(30, { prune: ['traps'], rollout: {} }),
      });
      const { status } = await site.apply('--canary', `acmsoperator.io/name=${flagged}`);
      expect([status, [...new Set(site.order)]]).toEqual([0, [named, flagged, 'node2']]);
    },
  );

  it('do not keep configs with different canaries waiting for each other', async () => {
    const site = await openSite(4, {
      a: logins(30, STAGED),
      b: timer({ rollout: { canarySelector: only('node4') } }),
    });
    expect([(await site.apply('--batch-size', '1')).status, site.writeCounts()]).toEqual([0, [2, 2, 2, 2]]);
  });

  it.each([
    [{}, ['--batch-size', '100%'], 'applied failed halted halted'],
    [{}, ['--max-failures', '1'], 'applied failed applied applied'],
    [{ maxFailures: 1 }, ['--batch-size', '1'], 'applied failed applied applied'],
    [{ maxFailures: 1 }, ['--max-failures', '0'], 'applied failed halted halted'],
  ])(
    'keep the batches of a config with %j, and replace only its limit: %j',
    async (policy, flags, expected) => {
      const site = await openSite(4, { prod: logins(30, { rollout: { batchSize: 1, ...policy } }) });
      refuse(site.nodes[1]);
      expect(statuses(await site.apply('-o', 'json', ...flags))).toBe(expected);
    },
  );

  it('take the limit of the config of highest priority, where they give none', async () => {
    const rollout = (maxFailures) => ({ rollout: { maxFailures } });
    const site = await openSite(4, {
      a: timer({ ...rollout(0), nodeSelector: only('node1') }),
      b: logins(30, { ...rollout(1), priority: 1 }),
    });
    refuse(site.nodes[1]);
    expect(statuses(await site.apply('-o', 'json', '--batch-size', '1'))).toBe(
      'applied failed applied applied',
    );
  });
});

describe('a canary that is named', () => {
  it('must exist: a misspelt selector is an error wherever a rollout is followed', async () => {
    const site = await openSite(3, {
      prod: logins(30, { rollout: { canarySelector: on({ env: 'stagin' }) } }),
    });
    const words = /fleet.json:1:\d+: error: spec.rollout.canarySelector: matches no node/;
    for (const answer of [
      await site.offline('validate'),
      await site.run('plan'),
      await site.apply('--canary', '1'),
    ])
      expect([answer.status, answer.stderr]).toEqual([1, expect.stringMatching(words)]);
    const drift = await site.run('drift');
    expect([drift.status, drift.stderr, site.writeCounts()]).toEqual([
      2,
      expect.stringMatching(/warning: spec.rollout/),
      [0, 0, 0],
    ]);
  });

  it.each([
    ['is left out of this run', () => {}, ['-l', 'env=prod']],
    ['is suspended', (site) => (site.documents[2].spec.suspend = true), []],
    [
      'needs no write of this rollout',
      (site) => site.nodes[2].byHand.active.setParameters({ max_logins: 30 }),
      [],
    ],
  ])('and %s has a stand-in, which every command names', async (why, prepare, flags) => {
    const site = await openSite(3, { prod: logins(30, STAGED) });
    prepare(site);
    refuse(site.nodes[0]);
    const answers = [await site.savePlan(...flags), await site.applyPlan(), await site.apply(...flags)];
    for (const { stderr } of answers)
      expect(stderr).toContain(`warning: prod: the canary node3 ${why}, so node1 stands in`);
    expect((await site.run('plan', '-o', 'markdown', ...flags)).stdout).toMatch(/### Warnings[^]*stands in/);
    expect(site.order).toEqual(['node1', 'node1']);
  });

  it('is missed aloud when only some of the canaries are in the run, and not at all when each is', async () => {
    const site = await openSite(6, { prod: logins(30, STAGED), other: timer({ rollout: {} }) });
    expect((await site.savePlan()).stderr).not.toContain('warning');
    const { stderr } = await site.applyPlan('-l', 'shard=a');
    expect(stderr.match(/^warning.*/gm)).toEqual([
      'warning: prod: this run leaves out the canary node6, so only node3 goes first',
    ]);
  });

  it('halts the rollout if it cannot take a value that others would get', async () => {
    const site = await openSite(3, {
      prod: { applications: [{ name: 'ORDERS', settings: { max_tasks: 7 } }], ...STAGED },
    });
    site.nodes[2].stop({ application: 'ORDERS' });
    await site.savePlan();
    for (const { status, stdout } of [await site.apply(), await site.applyPlan()])
      expect([status, stdout, site.writeCounts()]).toEqual([
        1,
        expect.stringContaining('no write can set active applications ORDERS max_tasks on the canary node3'),
        [0, 0, 0],
      ]);
  });

  it.each([
    ['overrides', logins(40)],
    ['only audits', logins(40, { mode: 'audit' })],
  ])('does not vouch for a value that a higher priority %s on it', async (_, override) => {
    const prod = {
      parameters: { max_logins: 30, timer_interval: 5 },
      rollout: { ...STAGED.rollout, maxFailures: 9 },
    };
    const site = await openSite(4, {
      prod,
      staging: { ...override, priority: 1, nodeSelector: only('node3') },
    });
    refuse(site.nodes[0], ({ fields }) => 'max_logins' in fields);
    await site.savePlan();
    expect(statuses(await site.applyPlan('-o', 'json'))).toBe('failed halted applied halted');
  });

  it("counts only among the config's own nodes, if it is one of them", async () => {
    const site = await openSite(6, {
      east: logins(30, { ...STAGED, nodeSelector: on({ shard: 'a' }) }),
      west: timer({ nodeSelector: on({ shard: 'b' }) }),
    });
    site.nodes[5].stop('manager');
    await site.apply();
    expect(site.values().slice(0, 5)).toEqual([30, 20, 30, 20, 30]);
  });

  it('but is not selected gets a warning, and still halts the rollout when it is down', async () => {
    const site = await openSite(3, {
      prod: logins(30, { ...STAGED, nodeSelector: on({ env: 'prod' }) }),
      base: timer(),
    });
    site.nodes[2].stop('manager');
    const { stderr } = await site.apply();
    expect([stderr, site.values().slice(0, 2)]).toEqual([
      expect.stringContaining('matches only nodes that prod does not select'),
      [20, 20],
    ]);
  });
});

describe('a plan of the first release', () => {
  const asReleased = (plan) => {
    delete plan.rollouts;
    for (const node of plan.nodes) delete node.coverage;
  };

  it.each([
    [STAGED, 2, 'halted halted failed'],
    [{ rollout: { canary: 1 } }, 0, 'failed halted halted'],
  ])('has its one rollout, %j, followed', async (rollout, canary, expected) => {
    const site = await openSite(3, { prod: logins(30, rollout) });
    await site.savePlan();
    site.editPlan(asReleased);
    refuse(site.nodes[canary]);
    expect(statuses(await site.applyPlan('-o', 'json'))).toBe(expected);
  });

  it('says that it may lack a canary', async () => {
    const site = await openSite(1, { base: logins(30) });
    await site.savePlan();
    site.editPlan(asReleased);
    expect(await site.applyPlan()).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('made by an earlier release'),
    });
  });

  it('is halted by a canary that was down when it was made', async () => {
    const site = await openSite(3, { prod: logins(30, STAGED) });
    site.nodes[2].stop('manager');
    await site.savePlan();
    site.editPlan((plan) => (asReleased(plan), (plan.rollout.canaries = ['node1'])));
    expect([(await site.applyPlan()).status, site.writeCounts()]).toEqual([1, [0, 0, 0]]);
  });
});
