import { describe, expect, it } from 'vitest';
import { configDocument } from '../support/engine.js';
import { WAYS, logins, nodesOf, on, only, openSite, statuses } from './site.js';

const NOWHERE = { nodeSelector: on({ env: 'prd' }) };
const collections = (amount) => Array.from({ length: amount }, (_, n) => ({ entity: 'exc', name: `A${n}` }));

describe('a run that checked nothing', () => {
  const everyCommand = async (site) => [
    await site.savePlan(),
    await site.applyPlan(),
    await site.apply(),
    await site.apply('--canary', '1'),
    await site.run('drift'),
    await site.run('drift', '--strict', '-o', 'json'),
    await site.run('render'),
  ];

  it.each([
    ['no config selects a node', { site: logins(30, NOWHERE) }, []],
    ['there is no config', {}, []],
    ['a config declares nothing', { site: {} }, []],
    ['the only selected node is suspended', { site: logins(30, { nodeSelector: only('node1') }) }, [0]],
  ])('fails where %s', async (_, configs, suspended) => {
    const site = await openSite(2, configs);
    for (const index of suspended) site.documents[index].spec.suspend = true;
    for (const { status, stdout, stderr } of await everyCommand(site)) {
      expect([status, stderr]).toEqual([1, expect.stringContaining('error: nothing was checked')]);
      expect(stdout).not.toContain('Apply complete');
    }
  });

  it('passes where every node is suspended on purpose', async () => {
    const site = await openSite(2, { site: logins(30) });
    for (const { spec } of site.documents) spec.suspend = true;
    expect((await everyCommand(site)).map(({ status }) => status)).toEqual(Array(7).fill(0));
  });

  it('is not one that checked some node, unless -l leaves that node out', async () => {
    const site = await openSite(3, { site: logins(20, { nodeSelector: only('node3') }) });
    expect([(await site.apply()).status, (await site.apply('-l', 'env=prod')).status]).toEqual([0, 1]);
  });
});

it("every command that reads manifests shows validate's warnings, and a saved plan keeps them", async () => {
  const site = await openSite(1, { base: { prune: ['traps'] } });
  const moved = configDocument({ traps: [{ entity: '*', min: 1 }] }, 'orders');
  site.documents.push({ ...moved, metadata: { name: 'orders', namespace: 'elsewhere' } });
  const { stderr: warning } = await site.offline('validate');
  expect(warning).toContain('warning: spec.nodeSelector: orders matches no node in the namespace elsewhere');
  const answers = [
    await site.offline('explain'),
    await site.savePlan(),
    await site.applyPlan(),
    await site.apply(),
  ];
  for (const command of ['drift', 'get', 'status', 'logs', 'render', 'doctor', 'import'])
    answers.push(await site.run(command));
  for (const { stderr } of answers) expect(stderr).toContain(warning);
  expect((await site.run('plan', '-o', 'markdown')).stdout).toMatch(
    /### Warnings\n\n- .*orders matches no node/,
  );
});

describe('two AcmsNodes with one address', () => {
  async function twins(first, second, change = () => {}) {
    const site = await openSite(1, {
      a: { ...first, nodeSelector: only('node1') },
      b: { ...second, nodeSelector: only('twin') },
    });
    const twin = { ...structuredClone(site.documents[0]), metadata: { name: 'twin' } };
    change(twin.spec);
    site.documents.push(twin);
    return site;
  }
  const trap = { traps: [{ entity: 'acc', min: 1 }] };

  it.each([
    ['a value', logins(30), logins(40)],
    ['a row', trap, { traps: [{ entity: 'acc', absent: true }] }],
    ['whether a value is staged', logins(30), logins(30, { rollout: {} })],
    ['whether a prune is staged', { prune: ['traps'], rollout: {} }, { prune: ['traps'] }],
    ['a row that the second prunes', trap, { prune: ['traps'] }],
    ['a row that the first prunes', { prune: ['traps'] }, trap],
  ])('are both refused, by name, where their configs disagree on %s', async (_, first, second) => {
    const site = await twins(first, second, (spec) => (spec.host = 'LocalHost.'));
    const words = expect.stringContaining('node1 and twin have one address, and their configs disagree');
    expect(await site.offline('validate')).toMatchObject({ status: 1, stderr: words });
    expect(await site.run('drift')).toMatchObject({ status: 1, stdout: words });
    expect(await site.apply('-l', 'env=prod')).toMatchObject({ status: 1, stdout: words });
    expect([statuses(await site.apply('-o', 'json')), site.writeCounts()]).toEqual(['refused refused', [0]]);
  });

  it.each([
    ['agree', logins(30), () => {}],
    ['only audit', logins(40, { mode: 'audit' }), () => {}],
    ['are those of a suspended twin', logins(40), (spec) => (spec.suspend = true)],
  ])('are written where the configs of the second %s', async (_, second, change) => {
    const site = await twins(logins(30), second, change);
    expect([(await site.apply()).status, site.values()]).toEqual([0, [30]]);
  });

  it.each(Object.entries(WAYS))('are written once by %s where they agree', async (_, apply) => {
    const site = await twins(logins(30, trap), logins(30, trap));
    expect([(await apply(site)).status, site.writeCounts()]).toEqual([0, [2]]);
  });

  it('stop a plan of the first release that writes different values through them', async () => {
    const site = await twins(logins(30), logins(30));
    await site.savePlan();
    site.editPlan((_, { writes }) => (writes[0].values.max_logins = '40'));
    expect([await site.applyPlan(), site.writeCounts()]).toMatchObject([
      { status: 1, stdout: expect.stringContaining('node1 and twin have one address') },
      [0],
    ]);
  });

  it('cannot lock us out between them', async () => {
    const site = await twins(logins(1), { interfaces: { snmp: 'enabled' } });
    expect([(await site.apply()).status, site.writeCounts()]).toEqual([1, [0]]);
  });
});

describe.each(Object.entries(WAYS))('%s', (_, apply) => {
  const ORDRES = { applications: [{ name: 'ORDRES', settings: { max_tasks: 7 } }] };

  it.each([
    ['names an application that does not run', ORDRES],
    [
      'names a server that does not exist',
      { applications: [{ name: 'ORDERS', servers: [{ name: 'RAED', settings: { creation_delay: 1 } }] }] },
    ],
    ['cannot change while running, and is not stored', { parameters: { max_logins: 30, rpc_priority: 3 } }],
  ])('fails while an enforced value %s, though not while it is only audited', async (_, spec) => {
    const site = await openSite(1, { base: logins(30), site: spec });
    const { status, stdout } = await apply(site);
    expect([status, stdout, site.values()]).toEqual([
      1,
      expect.stringMatching(/Still drifted[^]*Apply incomplete/),
      [30],
    ]);
    expect([(await site.run('plan')).status, (await apply(site)).status]).toEqual([2, 1]);
    site.configs.site = { ...spec, mode: 'audit' };
    expect([(await site.run('plan')).status, (await apply(site)).status]).toEqual([0, 0]);
  });

  it('passes while a value only waits for a restart, but not if nothing stores it', async () => {
    const slots = { system: { tsc: { cp_slots: 9 } } };
    const site = await openSite(1, {
      now: { ...slots, scope: 'active' },
      later: { ...slots, scope: 'stored', mode: 'audit' },
    });
    expect((await apply(site)).status).toBe(1);
    site.configs.later.mode = 'enforce';
    const answer = await apply(site, undefined, '-o', 'json');
    expect([answer.status, nodesOf(answer)[0].findings]).toMatchObject([
      0,
      [{ type: 'PendingRestart', message: 'waits for a restart of the terminal subsystem' }],
    ]);
    site.configs.later.mode = 'audit';
    expect([(await site.run('plan')).status, (await apply(site)).status]).toEqual([0, 0]);
  });

  it('fails if the last read shows that an enforced value has moved', async () => {
    const site = await openSite(1, {
      site: {
        scope: 'active',
        traps: [
          { entity: '*', min: 1 },
          { entity: 'acc', min: 1 },
        ],
      },
    });
    const everything = { entity: '*', name: '*', parameter: 'exists' };
    site.fleet.nodes[0].onCall = ({ isWrite }) =>
      void (isWrite && site.nodes[0].byHand.active.setTrap(everything, { min: 0 }));
    const answer = await apply(site, undefined, '-o', 'json');
    expect([answer.status, nodesOf(answer)[0]]).toMatchObject([
      1,
      { status: 'applied', findings: [{ field: 'min', actual: '0' }] },
    ]);
  });

  it('reports the drift of an audit config as the last read shows it', async () => {
    const audit = {
      mode: 'audit',
      parameters: { timer_interval: 5, error_interval: 5 },
      errorFilters: [{ code: 664 }],
    };
    const site = await openSite(1, { site: logins(30), audit });
    const { active } = site.nodes[0].byHand;
    const answer = await apply(
      site,
      () => (active.setParameters({ timer_interval: 5, error_interval: 6 }), active.addFilter(664)),
      '-o',
      'json',
    );
    expect([answer.status, nodesOf(answer)[0].findings]).toMatchObject([
      0,
      [{ key: 'error_interval', actual: '6' }],
    ]);
  });

  it('fails if a filter that it adds by code turns out to be one that is absent by name', async () => {
    const site = await openSite(1, {
      a: { errorFilters: [{ code: 12 }] },
      b: { errorFilters: [{ name: 'SYSTEM-F-ACCVIO', absent: true }] },
    });
    expect((await apply(site)).status).toBe(1);
  });

  it('passes where only an audited field of a row that it adds differs', async () => {
    const site = await openSite(1, {
      a: { traps: [{ entity: 'acc', min: 1 }] },
      b: { mode: 'audit', traps: [{ entity: 'acc', max: 0 }] },
    });
    const answer = await apply(site, undefined, '-o', 'json');
    expect([
      answer.status,
      nodesOf(answer)[0].findings.filter(({ type }) => type === 'Changed'),
    ]).toMatchObject([0, [{ field: 'max', actual: '-1' }]]);
  });

  it('deletes a filter that is absent by name, where an audit config agrees by code', async () => {
    const audit = { mode: 'audit', priority: 1, errorFilters: [{ code: 98962, absent: true }] };
    const site = await openSite(1, { audit, site: { errorFilters: [{ name: 'RMS-E-FNF', absent: true }] } });
    site.nodes[0].byHand.active.addFilter(98962);
    expect([(await apply(site)).status, site.writeCounts(), (await site.run('drift')).status]).toEqual([
      0,
      [1],
      0,
    ]);
  });
});

it('a saved plan fails for a node that is only audited, and can no longer be read', async () => {
  const site = await openSite(1, { site: logins(20, { mode: 'audit' }) });
  await site.savePlan();
  site.nodes[0].stop('manager');
  expect((await site.applyPlan()).status).toBe(1);
});

describe('collections that fit only the table of the next start', () => {
  const size = { scope: 'stored', parameters: { total_entity_slots: 40 } };

  it.each([
    ['another config stores', { size }, () => {}],
    ['was stored by hand', {}, (node) => node.byHand.stored.setParameters({ total_entity_slots: 40 })],
  ])('wait for the restart, where the size is one that %s', async (_, configs, prepare) => {
    const site = await openSite(1, { ...configs, rows: { collections: collections(20) } }, { ssh: true });
    prepare(site.nodes[0]);
    const answer = await site.apply('-o', 'json');
    expect(answer.stderr.includes('does not fit')).toBe(!configs.size);
    expect([answer.status, nodesOf(answer)[0].findings.map(({ type }) => type)]).toEqual([
      0,
      ['PendingRestart', 'PendingRestart'],
    ]);
    expect(statuses(await site.apply('-o', 'json'))).toBe('unchanged');
    await site.fleet.nodes[0].restart('openvms');
    expect((await site.run('drift', '--strict')).status).toBe(0);
  });

  it('are not tried and undone, but do not pass, where the restart would not bring them', async () => {
    const site = await openSite(
      1,
      { size, rows: { scope: 'active', collections: collections(20) } },
      { ssh: true },
    );
    const answer = await site.apply('-o', 'json');
    expect([answer.status, nodesOf(answer)[0]]).toMatchObject([
      1,
      { status: 'applied', findings: [{ type: 'Missing' }, { type: 'Missing' }] },
    ]);
  });
});
