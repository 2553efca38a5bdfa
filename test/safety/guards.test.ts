import { describe, expect, it } from 'vitest';
import { ourWrites } from '../support/engine.js';
import { WAYS, logins, nodesOf, openSite, refuse } from './site.js';

const SNMP = { interfaces: { snmp: 'enabled' } };
const LOCKED_OUT = 'max_logins: 1 would cut off our own access';
const quotas = (system) => ({ scope: 'stored', allow: { quotas: true }, system });
const stored = (node, process, values) => node.byHand.active.setEntity(process, 'stored', values);
const ACC_TRAP = { entity: 'acc', min: 1 };
const READ_SERVER = { application: 'ORDERS', server: 'READ_SERVER' };
const server = (settings) => ({
  applications: [{ name: 'ORDERS', servers: [{ name: 'READ_SERVER', settings }] }],
});

async function oneNode(spec, options) {
  const site = await openSite(1, { site: spec }, options);
  return Object.assign(site, { node: site.nodes[0] });
}

function expectRefusal({ status, stdout }, site, words, earlierWrites = 0) {
  expect([status, stdout, site.writeCounts()]).toEqual([1, expect.stringContaining(words), [earlierWrites]]);
  expect(stdout).toContain('refused, nothing was written');
}

describe.each(Object.entries(WAYS))('%s is refused', (_, apply) => {
  it.each(['active', 'stored'])(
    'if it enables SNMP where an undeclared %s max_logins is 1',
    async (scope) => {
      const site = await oneNode({ ...SNMP, scope }, { ssh: true });
      expectRefusal(
        await apply(site, () => site.node.byHand[scope].setParameters({ max_logins: 1 })),
        site,
        LOCKED_OUT,
      );
    },
  );

  it.each(['active', 'stored'])(
    'if it sets max_logins to 1 where an undeclared %s SNMP is enabled',
    async (scope) => {
      const site = await oneNode(logins(1, { scope }), { ssh: true });
      expectRefusal(
        await apply(site, () => site.node.byHand[scope].setInterface('snmp', 'enabled')),
        site,
        LOCKED_OUT,
      );
    },
  );

  it('if a value clashes with one that is not declared', async () => {
    const site = await oneNode(quotas({ acc: { wsquota: 12_000 } }));
    expectRefusal(
      await apply(site, () => stored(site.node, 'acc', { wsextent: 10_000 })),
      site,
      'above wsextent (10000)',
    );
  });

  it('if it deletes more than --max-deletes', async () => {
    const site = await oneNode({ prune: ['traps'] });
    const answer = await apply(site, undefined, '--max-deletes', '0');
    expectRefusal(
      answer,
      site,
      '1 deletion on this node, and the limit is 0 (traps */*/exists); if they are meant, raise --max-deletes',
    );
  });
});

describe('a saved plan is refused', () => {
  const asReleased = (_, node) => node.writes.forEach((write) => delete write.account);

  it.each([
    ['as it is saved today', () => {}],
    ['as the first release saved it', asReleased],
    [
      'without the account in its basis',
      (_, node) => node.basis.forEach(({ rows }) => delete rows[0].account),
    ],
  ])("if the CP's account has become the ACC's, %s", async (_, edit) => {
    const site = await oneNode(quotas({ cp: { fillm: 50 } }));
    stored(site.node, 'acc', { fillm: site.node.snapshot()['stored/system/cp/fillm'] });
    await site.savePlan();
    site.editPlan(edit);
    stored(site.node, 'tsc', { cp_username: 'ACMS_ACC' });
    expectRefusal(await site.applyPlan(), site, 'account');
  });

  it('if a process whose quota is audited has moved into the account that it writes to', async () => {
    const site = await openSite(1, {
      site: quotas({ acc: { fillm: 50 } }),
      audit: { ...quotas({ qti: { fillm: 60 } }), mode: 'audit' },
    });
    await site.savePlan();
    stored(site.nodes[0], 'qti', { qti_username: 'ACMS_ACC' });
    expectRefusal(await site.applyPlan(), site, 'stored qti account was ACMS_QTI');
  });

  const SPEC = { ...logins(30), prune: ['traps'], traps: [ACC_TRAP] };
  it.each([
    [
      'what a value was',
      ({ writes }) => (writes[0].before.max_logins = '1'),
      'active parameters: the plan does not match the node, for max_logins is 20 and not 1; make the plan again',
    ],
    ['that a value had none', ({ writes }) => (writes[0].before = {}), 'max_logins is 20 and not unread'],
    [
      'that it changes more than it does',
      ({ writes }) => (writes[0].before.timer_interval = '1'),
      'timer_interval is 30 and not 1',
    ],
    ['what a deleted row held', ({ writes }) => (writes[1].before.min = '0'), 'min is 1 and not 0'],
    [
      'that a deleted row held less',
      ({ writes }) => delete writes[1].before.severity,
      'severity is info and not unread',
    ],
    [
      'that a row which it sets is new',
      ({ writes }) => (writes[1] = { ...writes[1], action: 'add', before: {} }),
      'the row exists',
    ],
    ['that a row which it adds is there', ({ writes }) => (writes[2].action = 'set'), 'there is no such row'],
  ])('if it was edited to say %s', async (_, edit, words) => {
    const site = await oneNode(SPEC);
    await site.savePlan();
    site.editPlan((_, node) => edit(node));
    expectRefusal(await site.applyPlan(), site, words);
  });

  it('if it was edited to switch RPC off, unless the node is managed over SSH', async () => {
    const site = await oneNode(logins(30, { scope: 'stored' }), { ssh: true });
    await site.savePlan();
    site.editPlan((_, { writes }) =>
      Object.assign(writes[0], { values: { tcp_enabled: '0' }, before: { tcp_enabled: '1' } }),
    );
    expectRefusal(await site.applyPlan(), site, 'parameters tcp_enabled: 0 would cut off our own access');
    site.editPlan((_, { node }) => (node.spec.activeVia = 'ssh'));
    await site.applyPlan();
    expect(site.values('stored/parameters/tcp_enabled')).toEqual([0]);
  });

  it('if it was edited to move a process and to set its quota', async () => {
    const site = await oneNode(quotas({ acc: { fillm: 50 } }));
    await site.savePlan();
    site.editPlan(
      (_, { writes: [{ values, before }] }) =>
        ([values.acc_username, before.acc_username] = ['OTHER', 'ACMS_ACC']),
    );
    expectRefusal(
      await site.applyPlan(),
      site,
      'acc: its account changes, and its quotas were read from the old one; apply acc_username first',
    );
  });

  it('if its node is marked as suspended', async () => {
    const site = await oneNode(logins(30));
    await site.savePlan();
    site.editPlan((_, { node }) => (node.spec.suspend = true));
    await site.applyPlan();
    expect(site.writeCounts()).toEqual([0]);
  });
});

describe('a write whose guard cannot read its table', () => {
  const blind = (site, call) =>
    (site.fleet.nodes[0].onCall = ({ name }) => (name === call ? 'cut-before' : undefined));

  it('is not sent, while the others are', async () => {
    const site = await oneNode({ traps: [ACC_TRAP], ...SNMP });
    blind(site, 'GET_PARAM');
    const answer = await site.apply('-o', 'json');
    expect([answer.status, ourWrites(site.node).map(({ table }) => table)]).toEqual([1, ['traps']]);
    expect(nodesOf(answer)[0].findings.at(-1)).toMatchObject({
      type: 'Unread',
      table: 'interfaces',
      message: expect.stringMatching(
        /^active interfaces is not written, since whether that is safe depends on parameters max_logins, which is unread: .*conn/,
      ),
    });
  });

  it.each([
    [SNMP, 'GET_PARAM', 'depends on parameters max_logins'],
    [quotas({ cp: { fillm: 50 } }), 'GET_TSC', 'depends on tsc cp_username'],
  ])('refuses a saved plan of %j', async (spec, call, words) => {
    const site = await oneNode(spec);
    await site.savePlan();
    blind(site, call);
    expectRefusal(await site.applyPlan(), site, words);
  });

  it('is no reason to read a table that no guard needs', async () => {
    const site = await openSite(1, { site: logins(30), quota: quotas({ qti: { fillm: 50 } }) });
    const calls = [];
    site.fleet.nodes[0].onCall = ({ name }) => void calls.push(name);
    expect([(await site.apply()).status, [...new Set(calls)].sort()]).toEqual([
      0,
      ['GET_PARAM', 'GET_QTI', 'PMAPPROC_GETPORT', 'SET_PARAM', 'SET_QTI'],
    ]);
  });
});

describe('the only login', () => {
  const sent = ({ node }) => ourWrites(node).map(({ table }) => table);

  it('is not given to SNMP until a read shows that there are more', async () => {
    const site = await oneNode(logins(30, SNMP));
    site.node.byHand.active.setParameters({ max_logins: 1 });
    const calls = [];
    site.fleet.nodes[0].onCall = ({ name }) => void calls.push(name);
    expect((await site.apply()).status).toBe(0);
    expect(calls.slice(3, 6)).toEqual(['SET_PARAM', 'GET_PARAM', 'SET_INTERFACE']);
    expect([(await site.rollback()).status, sent(site).slice(2)]).toEqual([0, ['interfaces', 'parameters']]);
  });

  it('is not given to SNMP on the way by a plan whose order was edited', async () => {
    const site = await oneNode(logins(30, SNMP));
    site.node.byHand.active.setParameters({ max_logins: 1 });
    await site.savePlan();
    site.editPlan((_, { writes }) => writes.reverse());
    expectRefusal(await site.applyPlan(), site, LOCKED_OUT);
  });

  it('may be all that is left once SNMP is off, on the same layer', async () => {
    const site = await oneNode(logins(1, { interfaces: { snmp: 'disabled' } }));
    site.node.byHand.active.setInterface('snmp', 'enabled');
    expect([(await site.apply()).status, sent(site)]).toEqual([0, ['interfaces', 'parameters']]);
  });

  it('is not saved by a write to the other layer, or to another table', async () => {
    const site = await openSite(
      1,
      { now: logins(30, { scope: 'active' }), later: { ...SNMP, scope: 'stored' } },
      { ssh: true },
    );
    site.nodes[0].byHand.stored.setParameters({ max_logins: 1 });
    expectRefusal(await site.apply(), site, LOCKED_OUT);
    site.nodes[0].byHand.active.setInterface('snmp', 'enabled');
    site.configs = { tsc: { scope: 'active', system: { tsc: { max_logins: 1 } } } };
    expect((await site.apply()).status).toBe(0);
  });
});

describe('a rollback is refused', () => {
  it('if it would put max_logins back to 1 where SNMP has been enabled since', async () => {
    const site = await oneNode(logins(30));
    site.node.byHand.active.setParameters({ max_logins: 1 });
    await site.apply();
    site.node.byHand.active.setInterface('snmp', 'enabled');
    expectRefusal(await site.rollback(), site, LOCKED_OUT, 1);
  });

  it('if it would enable SNMP again where max_logins has become 1', async () => {
    const site = await oneNode({ interfaces: { snmp: 'disabled' } });
    site.node.byHand.active.setInterface('snmp', 'enabled');
    await site.apply();
    site.node.byHand.active.setParameters({ max_logins: 1 });
    expectRefusal(await site.rollback(), site, LOCKED_OUT, 1);
  });

  it('if the old value clashes with one that has changed since', async () => {
    const site = await oneNode(server({ maximum_instances: 50 }));
    await site.apply();
    site.node.byHand.active.setEntity(READ_SERVER, 'active', { minimum_instances: 40 });
    expectRefusal(await site.rollback(), site, 'minimum_instances (40) may not be above', 1);
  });

  it('if it deletes more than --max-deletes', async () => {
    const site = await oneNode({ traps: [ACC_TRAP, { entity: 'qti', min: 1 }] });
    await site.apply();
    expectRefusal(
      await site.rollback('last', '--max-deletes', '1'),
      site,
      '2 deletions on this node, and the limit is 1',
      2,
    );
    expect((await site.rollback('last', '--max-deletes', '2')).status).toBe(0);
  });

  it.each([
    ['the value that the run wrote', () => 50],
    ['the value from before the run', (before) => before],
  ])('if the process has moved to an account that has %s', async (_, value) => {
    const site = await oneNode(quotas({ cp: { fillm: 50 } }));
    stored(site.node, 'acc', { fillm: value(site.node.snapshot()['stored/system/cp/fillm']) });
    await site.apply();
    stored(site.node, 'tsc', { cp_username: 'ACMS_ACC' });
    expectRefusal(
      await site.rollback(),
      site,
      'had its quotas written to the account ACMS_CP, and has the account ACMS_ACC now',
      1,
    );
  });
});

describe('the stored collections', () => {
  const rows = (amount, from = 0) =>
    Array.from({ length: amount }, (_, n) => ({ entity: 'exc', name: `A${from + n}` }));
  const sized = (total_entity_slots, more) => ({
    scope: 'stored',
    parameters: { total_entity_slots },
    ...more,
  });

  it('may fill the table of the next start, and no more', async () => {
    const site = await oneNode(sized(4, { collections: rows(3) }), { ssh: true });
    expectRefusal(
      await site.apply(),
      site,
      'stored collections: 5 rows would not fit the 4 of total_entity_slots at the next start',
    );
    site.configs.site = sized(4, { collections: rows(2) });
    expect((await site.apply()).status).toBe(0);
    site.configs.site = sized(4, { collections: rows(2, 1), prune: ['collections'] });
    expect((await site.apply()).status).toBe(0);
  });

  it('keep a rollback from shrinking their table under them', async () => {
    const site = await oneNode(sized(40), { ssh: true });
    await site.apply();
    for (const row of rows(19)) site.node.byHand.stored.addCollection({ ...row, class: '*' }, {});
    expectRefusal(await site.rollback(), site, '21 rows would not fit the 20 of total_entity_slots', 1);
  });

  it('that are too many already stop no write that leaves them no worse', async () => {
    const site = await oneNode(sized(21, { collections: [{ ...rows(1)[0], state: 'enabled' }] }), {
      ssh: true,
    });
    for (const row of rows(20)) site.node.byHand.stored.addCollection({ ...row, class: '*' }, {});
    expect((await site.apply()).status).toBe(0);
  });
});

describe('an undo', () => {
  const failAtTraps = (node, meanwhile = () => {}) =>
    refuse(node, ({ table }) => table === 'traps' && (meanwhile(), true));
  const undos = (answer) => nodesOf(answer)[0].writes.map(({ undo }) => undo);

  it('does not put max_logins back to 1 where SNMP has been enabled meanwhile', async () => {
    const site = await oneNode(logins(30, { traps: [ACC_TRAP], collections: [{ entity: 'exc' }] }));
    site.node.byHand.active.setParameters({ max_logins: 1 });
    failAtTraps(site.node, () => site.node.byHand.active.setInterface('snmp', 'enabled'));
    const answer = await site.apply('-o', 'json');
    expect([site.values(), undos(answer)]).toEqual([
      [30],
      [
        { status: 'failed', message: expect.stringMatching(/^not sent, since .*cut off our own access/) },
        { status: 'undone' },
        undefined,
      ],
    ]);
  });

  it('does not switch RPC off again', async () => {
    const site = await oneNode(
      { scope: 'stored', parameters: { tcp_enabled: 1, max_logins: 30 }, traps: [ACC_TRAP] },
      { ssh: true },
    );
    site.node.byHand.stored.setParameters({ tcp_enabled: 0 });
    failAtTraps(site.node);
    expect(undos(await site.apply('-o', 'json'))[0]).toEqual({
      status: 'failed',
      message: 'tcp_enabled: not taken back, since that would cut off our own access',
    });
    expect(site.node.snapshot()).toMatchObject({
      'stored/parameters/tcp_enabled': 1,
      'stored/parameters/max_logins': 20,
    });
  });

  it('deletes the rows that were just added, whatever --max-deletes', async () => {
    const site = await oneNode({ collections: [{ entity: 'exc' }], traps: [ACC_TRAP] });
    failAtTraps(site.node);
    expect(undos(await site.apply('-o', 'json', '--max-deletes', '0'))[0]).toEqual({ status: 'undone' });
  });

  it('judges the bounds of one account by where all its writes lead', async () => {
    const site = await oneNode({
      ...quotas({ acc: { wsquota: 900_000 }, tsc: { wsextent: 900_001 }, qti: { retry_timer: 9 } }),
    });
    stored(site.node, 'tsc', { tsc_username: 'ACMS_ACC' });
    const before = site.node.snapshot();
    refuse(site.node, ({ key }) => key === 'qti');
    expect([undos(await site.apply('-o', 'json')), site.node.snapshot()]).toEqual([
      [{ status: 'undone' }, { status: 'undone' }, undefined],
      before,
    ]);
  });
});
