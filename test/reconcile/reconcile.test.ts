import { describe, expect, it } from 'vitest';
import { reportOf } from '../../src/reconcile/plan/report.js';
import { differences } from '../../src/simulator/node/index.js';
import { brief, config, ourWrites, startEngine } from '../support/engine.js';
import { BOTH_IDLS } from '../support/fleet.js';

const stateOf = (plan) => reportOf(plan, { takenAt: '' }).report.state;
const drift = ({ findings }) => findings.filter(({ type }) => type !== 'Unmanaged');
const POOL = { entity: 'exc', name: 'orders', class: 'pool' };
const server = (settings) => ({
  applications: [{ name: 'orders', servers: [{ name: 'read_server', settings }] }],
});

describe.each(BOTH_IDLS)('with %s', (_, idl) => {
  const start = (options) => startEngine({ idl, ...options });

  /** Applies, expects these writes, and then expects a second apply to send nothing. */
  async function converges({ apply, node }, spec, writes) {
    const { result, plan } = await apply(spec);
    expect([result.status, plan.writes.map(brief)]).toEqual(['applied', writes]);
    const sent = ourWrites(node).length;
    const again = await apply(spec);
    expect([again.result.status, ourWrites(node).length]).toEqual(['unchanged', sent]);
    return again.plan;
  }

  it('changes only what is declared', async () => {
    const engine = await start();
    engine.node.byHand.active.addCollection(POOL, { storage_interval: 60 });
    const before = engine.node.snapshot();
    await converges(
      engine,
      { scope: 'active', parameters: { max_logins: 30 }, collections: [{ ...POOL, state: 'enabled' }] },
      ['active set parameters', 'active set collections exc/ORDERS/pool'],
    );
    expect(differences(before, engine.node.snapshot()).map(({ path }) => path)).toEqual([
      'active/parameters/max_logins',
      'active/collections/exc/ORDERS/pool/coll_state',
    ]);
  });

  it('plans nothing for a declared default, however the counters move', async () => {
    const { plan, node } = await start();
    const spec = {
      parameters: { max_logins: 20, rpc_audit_level: 'e' },
      traps: [{ entity: '*', min: 1, severity: 'i' }],
      system: { tsc: { max_logins: 60 } },
    };
    for (let pass = 0; pass < 2; pass++) {
      expect(await plan(spec)).toMatchObject({ writes: [], findings: [] });
      node.restart('tsc');
    }
  });

  it('writes nothing twice when the node keeps another letter case, time form or APP.*', async () => {
    const storage = {
      state: 'enabled',
      location: 'Dka0:[Acms]Snap.Dat',
      begin: '2090-01-05T09:00',
      end: 'NEVER',
    };
    await converges(
      await start(),
      {
        collections: [
          { entity: 'server', name: 'Orders', storage },
          { entity: 'exc', name: 'a!b*' },
        ],
      },
      [
        'active add collections server/ORDERS.*/*',
        'active add collections exc/A!B*/*',
        'stored add collections server/ORDERS.*/*',
        'stored add collections exc/A!B*/*',
      ],
    );
  });

  it("enables storage with the row's own interval, and does not disable it twice", async () => {
    const engine = await start();
    engine.node.byHand.active.addCollection(POOL, { storage_interval: 90 });
    const set = ['active set collections exc/ORDERS/pool'];
    await converges(
      engine,
      { scope: 'active', collections: [{ ...POOL, state: 'enabled', storage: { state: 'disabled' } }] },
      set,
    );
    await converges(
      engine,
      { scope: 'active', collections: [{ ...POOL, storage: { state: 'enabled' } }] },
      set,
    );
    expect(engine.node.snapshot()['active/collections/exc/ORDERS/pool/storage_interval']).toBe(90);
  });

  it('deletes the last trap when traps are pruned and none is declared, and never the fixed collections', async () => {
    await converges(await start(), { prune: ['traps', 'collections'] }, [
      'active delete traps */*/exists',
      'stored delete traps */*/exists',
    ]);
  });

  it('leaves an undeclared row, as information', async () => {
    const plan = await (await start()).plan({ scope: 'active', traps: [{ entity: 'qti', absent: true }] });
    expect([stateOf(plan), plan.writes, plan.findings]).toMatchObject([
      'InSync',
      [],
      [{ type: 'Unmanaged', key: '*/*/exists' }],
    ]);
  });

  it('refuses a node with too many deletions, and writes nothing else to it', async () => {
    const { apply, node } = await start();
    const { result } = await apply({ prune: ['traps'], parameters: { max_logins: 9 } }, { maxDeletes: 1 });
    expect([result.status, result.reasons, ourWrites(node)]).toEqual([
      'refused',
      [expect.stringContaining('2 deletions')],
      [],
    ]);
  });

  it('deletes before it adds to a full table', async () => {
    const engine = await start();
    for (let row = 0; row < 18; row++) engine.node.byHand.active.addCollection({ ...POOL, name: `A${row}` });
    await converges(
      engine,
      {
        scope: 'active',
        collections: [
          { ...POOL, name: 'NEW' },
          { ...POOL, name: 'A7', absent: true },
        ],
      },
      ['active delete collections exc/A7/pool', 'active add collections exc/NEW/pool'],
    );
  });

  it('stores rows that only a larger table has room for, and waits for the restart', async () => {
    const { apply, plan, served } = await start();
    const spec = {
      parameters: { total_entity_slots: 30 },
      collections: Array.from({ length: 20 }, (_, row) => ({ ...POOL, name: `A${row}` })),
    };
    const { result, after } = await apply(spec);
    expect([result.status, stateOf(after), drift(after).map(({ key }) => key)]).toEqual([
      'applied',
      'PendingRestart',
      ['total_entity_slots', 'exc/A18/pool', 'exc/A19/pool'],
    ]);
    expect(drift(after).map(({ restart }) => restart)).toEqual(['ACMS', 'ACMS', 'ACMS']);

    // The manager now shows the new size, and the table does not have it.
    await served.restart('manager');
    const early = await apply({ ...spec, parameters: { ...spec.parameters, max_logins: 30 } });
    expect(early.result.records.map(({ status, undo }) => undo ?? status)).toEqual([
      'done',
      'failed',
      'failed',
      'done',
    ]);
    expect(early.result.records[1].message).toContain('waits for a restart of ACMS');

    await served.restart('acms');
    expect(stateOf(await plan(spec))).toBe('InSync');
  });

  it('takes a filter declared by name and by code as one row', async () => {
    const { apply, node } = await start();
    const spec = {
      prune: ['errorFilters'],
      errorFilters: [{ name: '%system-w-toomuchdata' }, { code: '%X298' }],
    };
    expect([
      (await apply(spec)).result.status,
      (await apply(spec)).result.status,
      node.filters.rows.length,
    ]).toEqual(['applied', 'unchanged', 1]);
    const { result } = await apply([
      config({ errorFilters: [{ name: 'SYSTEM-W-TOOMUCHDATA' }] }, 'a'),
      config({ priority: 1, errorFilters: [{ code: 664, absent: true }] }, 'b'),
    ]);
    expect([result.status, result.reasons]).toEqual([
      'refused',
      [expect.stringContaining('one by name and one by code')],
    ]);
  });

  it.each([
    [{ parameters: { rpc_priority: 7 } }, 'stored set parameters', 'the Remote Manager', 'manager'],
    [{ system: { tsc: { cp_slots: 8 } } }, 'stored set tsc', 'the terminal subsystem', 'tsc'],
    [{ system: { qti: { qti_priority: 9 } } }, 'stored set qti', 'the QTI', 'qti'],
    [{ system: { acc: { max_appl: 33 } } }, 'stored set acc', 'ACMS', 'acms'],
    [
      { allow: { sysgen: true }, system: { acc: { gblsections: 777 } } },
      'stored set acc',
      'OpenVMS',
      'openvms',
    ],
    [
      { allow: { quotas: true }, applications: [{ name: 'ORDERS', settings: { fillm: 777 } }] },
      'stored set applications ORDERS',
      'the application',
      { application: 'ORDERS' },
    ],
  ])('only stores %j, and names what must restart', async (spec, write, restart, part) => {
    const engine = await start();
    const { findings } = await converges(engine, spec, [write]);
    expect(findings).toMatchObject([
      { type: 'PendingRestart', layer: 'active', restart, message: `waits for a restart of ${restart}` },
    ]);
    await engine.served.restart(part);
    expect((await engine.plan(spec)).findings).toEqual([]);
  });

  it('only compares a value that is not dynamic under scope: active', async () => {
    const plan = await (await start()).plan({ scope: 'active', parameters: { rpc_priority: 7 } });
    expect(plan).toMatchObject({
      writes: [],
      findings: [{ type: 'Changed', message: expect.stringContaining('no write to this layer can fix it') }],
    });
  });

  it('says which layer is wrong, and what a restart will do', async () => {
    const { plan, node } = await start();
    node.byHand.active.setParameters({ max_logins: 30, timer_interval: 5 });
    expect((await plan({ parameters: { max_logins: 30, timer_interval: 30 } })).findings).toEqual([
      expect.objectContaining({
        layer: 'active',
        key: 'timer_interval',
        message: expect.stringContaining('a restart of the Remote Manager would fix it'),
      }),
      {
        type: 'Changed',
        layer: 'stored',
        table: 'parameters',
        key: 'max_logins',
        desired: '30',
        actual: '20',
        source: 'baseline',
        message: 'correct now, but reverts to 20 when the Remote Manager restarts',
      },
    ]);
  });

  it('reports in audit mode, and never writes', async () => {
    const { apply, node } = await start();
    const { after } = await apply({
      mode: 'audit',
      prune: ['traps'],
      parameters: { max_logins: 9 },
      collections: [POOL],
    });
    expect([drift(after).length, ourWrites(node)]).toEqual([6, []]);
  });

  it('does not contact a node whose configs conflict, or one that is suspended', async () => {
    const { apply, served } = await start();
    let calls = 0;
    served.onCall = () => void calls++;
    const { result, after } = await apply([
      config({ parameters: { max_logins: 8 } }, 'a'),
      config({ parameters: { max_logins: 9 } }, 'b'),
    ]);
    served.acmsNode.spec.suspend = true;
    const suspended = await apply({ parameters: { max_logins: 8 } });
    expect([result.status, stateOf(after), suspended.plan.skipped, calls]).toEqual([
      'refused',
      'Unknown',
      'Suspended',
      0,
    ]);
  });

  it.each(['hang', 'truncated', 'malformed', 'cut-during'])(
    'reads a table that meets "%s" as Unread, never as missing',
    async (fault) => {
      const { apply, served, node } = await start({ timeoutMs: 400 });
      served.onCall = ({ name }) => (name === 'LIST_TRAP' ? fault : undefined);
      const { after } = await apply({
        scope: 'active',
        prune: ['traps'],
        traps: [{ entity: 'acc', min: 1 }],
      });
      expect([after.findings.map(({ type }) => type), stateOf(after), ourWrites(node)]).toEqual([
        ['Unread'],
        'Unknown',
        [],
      ]);
    },
  );

  it('applies what it can while ACMS is down', async () => {
    const { apply, node } = await start();
    node.stop('acms');
    const { plan, after } = await apply({
      scope: 'active',
      parameters: { max_logins: 9 },
      collections: [POOL],
    });
    expect([plan.writes.map(brief), after.findings]).toMatchObject([
      ['active set parameters'],
      [{ type: 'Unread', table: 'collections' }],
    ]);
  });

  it('applies the active layer of a node without ssh, and gives the ways out for the stored one', async () => {
    const { result, after } = await (await start({ ssh: false })).apply({ parameters: { max_logins: 9 } });
    expect([result.status, after.findings]).toMatchObject([
      'applied',
      [
        {
          type: 'Unread',
          layer: 'stored',
          message: expect.stringMatching(/spec.ssh.*scope: active.*render/),
        },
      ],
    ]);
  });

  it("moves a server's bounds in an order that the node accepts, up and down", async () => {
    const engine = await start();
    const twice = Array(2).fill('active set servers ORDERS/READ_SERVER');
    await converges(engine, server({ minimum_instances: 50, maximum_instances: 60 }), twice);
    await converges(engine, server({ minimum_instances: 1, maximum_instances: 2 }), twice);
    const { result } = await engine.apply(server({ minimum_instances: 3 }));
    expect([result.status, result.reasons]).toEqual(['refused', [expect.stringContaining('declare both')]]);
  });

  it("puts an application's values back after its restart, and never writes to it while it is stopped", async () => {
    const engine = await start();
    const spec = { applications: [{ name: 'ORDERS', settings: { max_tasks: 7 } }] };
    await converges(engine, spec, ['active set applications ORDERS']);
    engine.node.stop({ application: 'ORDERS' });
    expect(await engine.plan(spec)).toMatchObject({
      writes: [],
      findings: [{ type: 'Missing', message: expect.stringContaining('not running') }],
    });
    engine.node.start({ application: 'ORDERS' });
    await converges(engine, spec, ['active set applications ORDERS']);
  });

  it('never writes to a process that has stopped or never started', async () => {
    const { plan, node } = await start({ node: { neverStarted: ['qti'] } });
    node.stop('tsc');
    const planned = await plan({ system: { tsc: { max_logins: 9 }, qti: { retry_timer: 9 } } });
    expect([planned.writes, planned.findings.map(({ type }) => type)]).toEqual([[], Array(4).fill('Unread')]);
  });

  it('sees a conflict, not a loop, in different quotas for one account', async () => {
    const { apply, node } = await start();
    const quotas = (qti) => ({ allow: { quotas: true }, system: { acc: { fillm: 500 }, qti } });
    expect((await apply(quotas({ qti_username: 'ACMS_ACC', fillm: 600 }))).result.reasons).toEqual([
      expect.stringContaining('apply qti_username first'),
    ]);
    node.byHand.active.setEntity('qti', 'stored', { qti_username: 'ACMS_ACC' });
    node.restart('qti');
    expect((await apply(quotas({ fillm: 600 }))).result.reasons).toEqual([
      expect.stringContaining('acc and qti share the account ACMS_ACC'),
    ]);
    expect([ourWrites(node), (await apply(quotas({ fillm: 500 }))).result.status]).toEqual([[], 'applied']);
  });

  it('knows the account that the command processes will have at their next start', async () => {
    const { apply, node } = await start();
    node.byHand.active.setEntity('tsc', 'stored', { cp_username: 'ACMS_ACC' });
    const { result } = await apply({
      allow: { quotas: true },
      system: { acc: { fillm: 5 }, cp: { fillm: 6 } },
    });
    expect([result.reasons, ourWrites(node)]).toEqual([
      [expect.stringContaining('share the account ACMS_ACC')],
      [],
    ]);
  });

  it('holds the working sets that two processes ask of one account against each other', async () => {
    const { apply, node } = await start();
    node.byHand.active.setEntity('qti', 'stored', { qti_username: 'ACMS_ACC' });
    const system = { acc: { wsquota: 5000 }, qti: { wsdefault: 6000 } };
    const { result } = await apply({ allow: { quotas: true }, system });
    expect([result.reasons[0], ourWrites(node)]).toEqual([
      expect.stringContaining('wsdefault (6000) may not be above wsquota (5000)'),
      [],
    ]);
  });

  it('prunes a row that an audit config also wants gone, unless that config overrides its presence', async () => {
    const { plan } = await start();
    const audit = config({ mode: 'audit', priority: 1, traps: [{ entity: '*', absent: true }] }, 'audit');
    const pruning = (traps) => config({ scope: 'active', prune: ['traps'], traps }, 'pruning');
    expect((await plan([audit, pruning([])])).writes.map(brief)).toEqual(['active delete traps */*/exists']);
    expect((await plan([audit, pruning([{ entity: '*' }])])).writes).toEqual([]);
  });

  it('never leaves the only login to SNMP', async () => {
    const { plan, apply } = await start();
    const refusals = async (spec) => (await plan(spec)).refusals.map(({ message }) => message);
    const [one, snmp] = [{ parameters: { max_logins: 1 } }, { interfaces: { snmp: 'enabled' } }];
    const cut = [expect.stringContaining('would cut off our own access')];
    expect([await refusals(one), await refusals({ ...one, ...snmp })]).toEqual([[], cut]);
    await apply(snmp);
    expect(await refusals(one)).toEqual(cut);
  });

  it('starts an interface again that is enabled and yet stopped', async () => {
    const engine = await start();
    await converges(engine, { scope: 'active', interfaces: { snmp: 'enabled' } }, ['active set interfaces']);
    engine.node.manager.snmp.fail();
    expect(await engine.plan({ scope: 'active', interfaces: { snmp: 'enabled' } })).toMatchObject({
      findings: [{ type: 'Changed', actual: 'stopped' }],
    });
    await converges(engine, { scope: 'active', interfaces: { snmp: 'enabled' } }, ['active set interfaces']);
    expect(engine.node.manager.snmp.runningState).toBe('started');
  });

  it('takes a filter that the node lists with another severity as the same', async () => {
    const spec = { prune: ['errorFilters'], errorFilters: [{ name: 'SYSTEM-I-TOOMUCHDATA' }] };
    await converges(await start(), spec, ['active add errorFilters SYSTEM-I-TOOMUCHDATA']);
  });
});

describe('over ACMSMGR', () => {
  it("keeps a trap's thresholds when its severity changes", async () => {
    const { apply, node } = await startEngine({ activeVia: 'ssh' });
    const before = node.snapshot();
    await apply({ traps: [{ entity: '*', severity: 'fatal' }] });
    expect(differences(before, node.snapshot()).map(({ after }) => after)).toEqual(['fatal', 'fatal']);
  });

  it.each([
    ['active', 'ssh', 11],
    ['stored', 'ssh', 11],
    ['stored', 'rpc', 23],
  ])('adds no %s trap whose name fills a column, with activeVia: %s', async (scope, activeVia, width) => {
    const { apply } = await startEngine({ activeVia });
    const statusWith = async (length) =>
      (await apply({ scope, traps: [{ entity: 'exc', name: 'N'.repeat(length), min: 1 }] })).result.status;
    expect([await statusWith(width), await statusWith(width - 1)]).toEqual(['refused', 'applied']);
  });

  it('adds no collection with a time where only the brief screen can be read', async () => {
    const { apply, served, node } = await startEngine({ activeVia: 'ssh' });
    served.onCall = ({ name }) => (name.includes('/FULL') ? 'malformed' : undefined);
    const { result } = await apply({ collections: [{ ...POOL, storage: { end: '2090-01-05T09:00' } }] });
    expect([result.status, result.reasons[0], ourWrites(node)]).toEqual([
      'refused',
      expect.stringContaining('storage.end is unread in every row'),
      [],
    ]);
  });
});
