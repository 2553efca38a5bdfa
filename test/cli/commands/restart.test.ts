import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import * as runStates from '../../../src/drivers/run-state.js';
import { RunJournal } from '../../../src/history/writer.js';
import { configDocument } from '../../support/engine.js';
import { SITE_IDL } from '../../support/fleet.js';
import { runHere } from '../../support/in-process.js';
import { restartSite, WAITS } from '../../support/restart-site.js';

const FREEZE = [
  { kind: 'deny', from: '2020-01-01T00:00:00Z', until: '2099-01-01T00:00:00Z', reason: 'freeze' },
];
const COUNT_QUEUES = { collections: [{ entity: 'qti', class: 'runtime', state: 'enabled' }] };

function waiver(...settings) {
  const expires = new Date(Date.now() + 3_600_000).toISOString();
  const spec = { nodeSelector: {}, settings, reason: 'incident', expires };
  return { apiVersion: 'acmsoperator.io/v1alpha1', kind: 'AcmsWaiver', metadata: { name: 'inc' }, spec };
}

function on(served, name: RegExp, act) {
  served.onCall = (exchange) => (name.test(exchange.name) ? act() : undefined);
}

/** The handler that the command has added last, so that the test runner's own are left alone. */
const pressControlC = () => void process.listeners('SIGINT').at(-1)('SIGINT');

describe.each([
  ['RPC', {}],
  ["RPC with a site's IDL", { idl: SITE_IDL }],
  ['ACMSMGR', { activeVia: 'ssh' as const }],
])('restart over %s', (_, options) => {
  it('restarts each subsystem that waits, puts back what that lost, and then has nothing to do', async () => {
    const site = await restartSite(
      { ...WAITS.application, system: { ...WAITS.tsc.system, ...WAITS.qti.system } },
      options,
    );
    const { status, nodes } = await site.result('--stop-queues');
    expect(nodes[0]).toMatchObject({ status: 'restarted', reasons: [], down: [], lost: [] });
    expect(status).toBe(0);
    expect(site.nodes[0].acms.live({ application: 'ORDERS' }).active).toMatchObject({
      astlm: 777,
      max_tasks: 33,
    });
    expect(await site.result()).toMatchObject({ status: 0, nodes: [{ status: 'unchanged' }] });
    expect(site.operations()).toEqual([
      ['stop ORDERS', 'start ORDERS', 'stop qti', 'start qti', 'stop tsc', 'start tsc'],
    ]);
  });

  it('cancels tasks only when told to', async () => {
    const site = await restartSite(WAITS.application, options);
    await site.result('--cancel');
    expect(site.operations()).toEqual([['stop ORDERS cancel', 'start ORDERS']]);
  });

  it("restarts the manager and ACMS with the site's procedures, and starts nothing that was stopped", async () => {
    const site = await restartSite({ ...WAITS.acms, ...WAITS.manager, ...COUNT_QUEUES }, options);
    site.nodes[0].stop('tsc');
    site.nodes[0].stop({ application: 'BILLING' });
    const { status, nodes } = await site.result();
    expect(nodes[0]).toMatchObject({ status: 'restarted', reasons: [] });
    expect(status).toBe(0);
    expect(site.operations()).toEqual([
      ['stop manager', 'stop acms', 'start acms', 'start ORDERS', 'start qti'],
    ]);
  });

  it('halts when a start fails, and says what is down and how to start it', async () => {
    const site = await restartSite(WAITS.tsc, { ...options, count: 2 });
    on(site.served[0], /START.(TSC|TERM)/, () => 'refused');
    const { status, stdout } = await site.restart(['--yes', '--wait', '2s']);
    expect(status).toBe(1);
    expect(stdout).toContain('  DOWN: the terminal subsystem\n    $ ACMS/START TERMINALS');
    expect(site.operations()).toEqual([['stop tsc', 'start tsc'], []]);
  });

  it('settles a stop and a start that got no answer by reading, and sends neither again', async () => {
    const site = await restartSite(WAITS.tsc, options);
    on(site.served[0], /(STOP|START).(TSC|TERM)/, () => 'cut-after');
    expect((await site.result()).status).toBe(0);
    expect(site.operations()).toEqual([['stop tsc', 'start tsc']]);
  });
});

describe('the plan of a restart', () => {
  it('shows why, the load and what else changes, and sends nothing in a dry run or after a no', async () => {
    const site = await restartSite({
      ...WAITS.tsc,
      collections: [{ entity: '*', class: 'runtime', state: 'enabled' }],
    });
    const [node] = site.nodes;
    node.setFigures('acc', { current_users: 41 });
    node.byHand.active.setEntity('tsc', 'active', { max_logins: 77 });
    const { status, stdout } = await site.restart(['--dry-run']);
    expect(status).toBe(2);
    expect(stdout).toMatch(
      /Users: 41\. Running tasks: \d+\.[^]*cp_slots: \d+ -> 9[^]*tsc max_logins: 77 -> \d+/,
    );
    expect((await site.restart([], () => false)).status).toBe(1);
    expect((await site.restart()).stderr).toContain('pass --yes');
    expect(site.operations()).toEqual([[]]);
    expect((await site.result()).nodes[0].lost).toEqual([expect.stringContaining('tsc max_logins: 77')]);
  });

  const byHand =
    (...change) =>
    ({ nodes }) =>
      nodes[0].byHand.active.setEntity(...change);
  const editNodes =
    (edit) =>
    ({ files }) =>
      writeFileSync(files.nodes, edit(readFileSync(files.nodes, 'utf8')));
  it.each([
    [
      'a stored value has drifted',
      WAITS.tsc,
      byHand('tsc', 'stored', { cp_slots: 1 }),
      'stored tsc cp_slots is 1',
    ],
    [
      'a stored value has drifted in another table that it loads',
      { ...WAITS.acms, ...WAITS.qti, system: { ...WAITS.acms.system, qti: { retry_timer: 44 } } },
      byHand('qti', 'stored', { retry_timer: 1 }),
      'stored qti retry_timer is 1',
    ],
    [
      "a quota of its account has drifted under another process's name",
      {
        allow: { quotas: true },
        system: { tsc: { cp_slots: 9, tsc_username: 'SHARED' }, qti: { qti_username: 'SHARED' } },
      },
      (site) =>
        site.declare({ allow: { quotas: true }, system: { tsc: { cp_slots: 9 }, qti: { astlm: 555 } } }),
      'stored qti astlm',
    ],
    [
      'a stored table that it loads cannot be read',
      WAITS.acms,
      ({ served }) => on(served[0], /^ACMSCFG SHOW COLL/, () => 'cut-before'),
      'whose stored values cannot be read',
    ],
    [
      'a waived running value would be lost',
      WAITS.tsc,
      (site) => {
        byHand('tsc', 'active', { max_logins: 77 })(site);
        site.declare(WAITS.tsc, waiver({ table: 'tsc', key: 'max_logins' }));
      },
      'which the waiver inc keeps',
    ],
    [
      "a config's running values have yet to reach the node",
      WAITS.application,
      (site) =>
        site.declare(
          WAITS.application,
          configDocument({ applications: [{ name: 'ORDERS', settings: { max_servers: 3 } }] }, 'new'),
        ),
      'not yet as new wants it',
    ],
    [
      'a declared value could not be put back',
      WAITS.tsc,
      (site) => {
        const { tsc_priority } = site.nodes[0].acms.processes.tsc.active;
        byHand('tsc', 'stored', { tsc_priority: 1 })(site);
        site.declare(
          WAITS.tsc,
          configDocument({ scope: 'active', system: { tsc: { tsc_priority } } }, 'live'),
        );
      },
      'no write could bring back',
    ],
    [
      'a stored value differs from what is only audited, which no apply would cure',
      WAITS.tsc,
      (site) =>
        site.declare(
          WAITS.tsc,
          configDocument({ mode: 'audit', system: { tsc: { max_tts_cp: 7 } } }, 'look'),
        ),
      'change look, which only audits it',
    ],
    ['the QTI may serve queues', WAITS.qti, () => {}, 'may serve task queues'],
    ['the QTI serves queues', { ...WAITS.qti, ...COUNT_QUEUES }, () => {}, 'serves 2 task queues'],
    [
      'the site has no procedure',
      WAITS.acms,
      editNodes((text) => text.replace(/^ *acms: SITE.*\n/m, '')),
      'spec.restart.acms',
    ],
    [
      'the procedure is not there',
      WAITS.acms,
      editNodes((text) => text.replace('RESTART_ACMS', 'NONE')),
      'has no procedure',
    ],
    [
      'the manager would come back without RPC',
      WAITS.manager,
      ({ nodes }) => nodes[0].byHand.stored.setParameters({ tcp_enabled: 0 }),
      'could be out of reach',
    ],
    [
      'the manager would come back with RPC disabled',
      WAITS.manager,
      ({ nodes }) => {
        nodes[0].byHand.stored.setInterface('snmp', 'enabled');
        nodes[0].byHand.stored.setInterface('rpc', 'disabled');
      },
      'stored RPC interface is not enabled',
    ],
    [
      'SNMP would take the one login of the manager',
      WAITS.manager,
      ({ nodes }) => {
        nodes[0].byHand.stored.setInterface('snmp', 'enabled');
        nodes[0].byHand.stored.setParameters({ max_logins: 1 });
      },
      'SNMP would take its one login',
    ],
    [
      "the manager's port is fixed",
      WAITS.manager,
      (site) =>
        editNodes((text) =>
          text.replace('portmapperPort:', `port: ${site.served[0].rpc.port}\n    portmapperPort:`),
        )(site),
      'names a fixed one',
    ],
    [
      'the node has no SSH to run the procedure through',
      WAITS.acms,
      editNodes((text) => text.replace(/^ {2}ssh:\n( {4}.*\n)+/m, '')),
      'has no ssh section; add one',
    ],
    [
      'a second AcmsNode is the same machine',
      WAITS.tsc,
      editNodes(
        (text) => `${text}\n---\n${text.replace(/^---\n/m, '').replace('name: node1', 'name: twin')}`,
      ),
      'is the same machine',
    ],
  ])('is refused when %s', async (_, spec, arrange, reason) => {
    const site = await restartSite(spec);
    arrange(site);
    const { status, nodes } = await site.result();
    expect(nodes[0].reasons.join('\n')).toContain(reason);
    expect([status, nodes[0].status, site.operations()]).toEqual([1, 'refused', [[]]]);
  });

  it('is refused while the process that waits is starting', async ({ onTestFinished }) => {
    const site = await restartSite(WAITS.tsc);
    onTestFinished(() => void vi.restoreAllMocks());
    vi.spyOn(runStates, 'runState').mockReturnValue('starting');
    const { status, nodes } = await site.result();
    expect(nodes[0].reasons.join()).toContain('which is starting; try again');
    expect([status, site.operations()]).toEqual([1, [[]]]);
  });

  it('prunes again what the restart loads, and refuses beforehand if that is too many deletions', async () => {
    const site = await restartSite({ scope: 'active', prune: ['traps'] });
    site.nodes[0].byHand.stored.setParameters(WAITS.manager.parameters);
    site.declare(WAITS.manager, configDocument({ scope: 'active', prune: ['traps'] }, 'live'));
    expect((await site.result('--max-deletes', '0')).nodes[0].reasons.join()).toContain('the limit is 0');
    expect(site.operations()).toEqual([[]]);
    expect(await site.result('--max-deletes', '1')).toMatchObject({
      status: 0,
      nodes: [{ alsoChanges: [], lost: [], putBack: [{ write: { action: 'delete' } }] }],
    });
  });

  it('sends no stop when the IDL lacks its start', async () => {
    const site = await restartSite(WAITS.tsc, { idl: SITE_IDL });
    const idl = join(site.folder, 'short.x');
    writeFileSync(idl, readFileSync(SITE_IDL, 'latin1').replace(/.*ACMSMGMT_START_TSC.*/, ''), 'latin1');
    expect((await site.result('--idl', idl)).nodes[0].reasons.join()).toContain(
      'no procedure ACMSMGMT_START_TSC_1',
    );
    expect(site.operations()).toEqual([[]]);
  });

  it('takes a named canary first', async () => {
    const canarySelector = { matchLabels: { shard: 'b' } };
    const site = await restartSite({ ...WAITS.tsc, rollout: { canarySelector } }, { count: 2 });
    expect((await site.result()).nodes.map(({ name }) => name)).toEqual(['node2', 'node1']);
  });

  it('does not exit 0 while what an earlier run left is still down, or lacks its values', async () => {
    const site = await restartSite({
      ...WAITS.tsc,
      applications: [{ name: 'ORDERS', settings: { max_tasks: 33 } }],
    });
    site.nodes[0].stop('tsc');
    site.nodes[0].restart({ application: 'ORDERS' });
    const { status, nodes } = await site.result();
    expect(nodes[0].waiting.join()).toMatch(/TSC is not running.*ORDERS max_tasks/);
    expect([status, site.operations()]).toEqual([2, [[]]]);
  });

  it('restarts no node while another does not answer', async () => {
    const site = await restartSite(WAITS.tsc, { count: 2 });
    site.served[1].stop('manager');
    expect((await site.result()).status).toBe(1);
    expect(site.operations()).toEqual([[], []]);
  });

  it('never restarts OpenVMS, or for a config that only audits, and exits 2', async () => {
    const sysgen = { allow: { sysgen: true }, system: { acc: { channelcnt: 999 } } };
    const site = await restartSite({ ...sysgen, system: { ...sysgen.system, ...WAITS.tsc.system } });
    site.declare(sysgen, configDocument({ ...WAITS.tsc, mode: 'audit' }, 'audited'));
    const { status, nodes } = await site.result();
    expect(nodes[0].waiting).toEqual([
      expect.stringContaining('never restarts'),
      expect.stringContaining('only audited'),
    ]);
    expect([status, site.operations()]).toEqual([2, [[]]]);
  });

  it("obeys suspend and any config's freeze, and journals why a window was ignored", async () => {
    const site = await restartSite(WAITS.application);
    site.declare({ ...WAITS.application, suspend: true });
    expect(await site.result('--ignore-windows', 'INC-1')).toMatchObject({
      status: 1,
      nodes: [{ status: 'held' }],
    });
    site.declare(
      WAITS.application,
      configDocument({ parameters: { max_logins: 20 }, windows: FREEZE }, 'other'),
    );
    expect(await site.result()).toMatchObject({ status: 1, nodes: [{ status: 'held' }] });
    expect(site.operations()).toEqual([[]]);
    site.declare({ ...WAITS.application, windows: FREEZE });
    const { status, run } = await site.result('--ignore-windows', 'INC-1');
    expect(status).toBe(0);
    const { stdout } = await runHere(['history', run, '--journal', site.journal]);
    expect(stdout).toMatch(/INC-1[^]*stop[^]*start[^]*check/);
  });

  it('is made again at the turn of each node, and a change since the question halts the run', async () => {
    const site = await restartSite(WAITS.tsc, { count: 2 });
    const { status, stdout } = await site.restart([], () => (site.nodes[0].stop('qti'), true));
    expect(stdout).toContain('has changed since its plan was shown');
    expect([status, site.operations()]).toEqual([1, [[], []]]);
  });
});

describe('a restart in a cluster', () => {
  const sharing = (...shares) => ({ count: 2, clusters: { size: 2, shares } });
  const NODE1 = { matchLabels: { 'acmsoperator.io/name': 'node1' } };

  it.each([
    ['acmsgen', 'enforce', 'refused'],
    ['acmsgen', 'audit', 'planned'],
    ['config', 'enforce', 'planned'],
  ])(
    'that shares %s, where a fellow in mode %s has drifted in ACMSGEN, is %s',
    async (store, mode, outcome) => {
      const site = await restartSite(WAITS.tsc, sharing(store));
      const fellow = { nodeSelector: NODE1, mode, system: { tsc: { max_tts_cp: 11 } } };
      site.declare(WAITS.tsc, configDocument(fellow, 'fellow'));
      const [node2] = (await site.result('--node', 'node2', '--dry-run')).nodes;
      expect(node2.status).toBe(outcome);
      expect(node2.reasons.join().includes('fellow wants 11')).toBe(outcome === 'refused');
    },
  );

  it("does not take a staged value from the shared file before the member's wave", async () => {
    const site = await restartSite(WAITS.manager, sharing('config'));
    for (const layer of ['active', 'stored'] as const)
      site.nodes[0].byHand[layer].setParameters({ max_logins: 3 });
    const risky = { parameters: { max_logins: 3 } };
    site.declare(WAITS.manager, configDocument({ ...risky, rollout: { canary: 1 } }, 'risky'));
    expect((await site.result('--dry-run')).nodes).toMatchObject([
      { status: 'planned' },
      { status: 'refused', reasons: [expect.stringContaining('not yet as risky wants it')] },
    ]);
    site.declare(WAITS.manager, configDocument(risky, 'risky'));
    expect((await site.result('--dry-run')).nodes[1].status).toBe('planned');
  });
});

describe('a restart under way', () => {
  it('finishes its node when the window closes, and starts no other', async ({ onTestFinished }) => {
    const site = await restartSite(WAITS.application, { count: 2 });
    const from = new Date(Date.now() + 3_600_000);
    site.declare({ ...WAITS.application, windows: [{ ...FREEZE[0], from: from.toISOString() }] });
    onTestFinished(() => void vi.useRealTimers());
    on(site.served[0], /STOP_EXC/, () => void vi.setSystemTime(from));
    const { status, nodes } = await site.result();
    expect([status, ...nodes.map((node) => node.status)]).toEqual([1, 'restarted', 'held']);
    expect(site.operations()[1]).toEqual([]);
  });

  it('waits out a drain during which the manager answers nobody', async () => {
    const site = await restartSite(WAITS.tsc);
    let blocked = -1;
    site.served[0].onCall = ({ name }) => {
      if (name === 'STOP_TSC') blocked = 12;
      if (--blocked === 0) site.nodes[0].stop('tsc');
      return blocked > 0 ? 'cut-before' : undefined;
    };
    expect((await site.result('--wait', '4s')).status).toBe(0);
    expect(site.operations()).toEqual([['start tsc']]);
  });

  it('says that something may be down when its stop has had no answer, and goes no further once it is', async () => {
    const site = await restartSite(WAITS.tsc, { count: 2 });
    on(site.served[0], /STOP_TSC/, () => 'cut-before');
    const { status, nodes } = await site.result();
    expect([status, nodes[0].down]).toMatchObject([
      1,
      [{ name: 'the terminal subsystem', state: 'unknown' }],
    ]);
    site.nodes[0].stop('tsc');
    expect((await site.result()).stderr).toContain('node1 has been without the terminal subsystem');
    expect(site.operations()).toEqual([[], []]);
  });

  it('fails when a lost value cannot be put back', async () => {
    const site = await restartSite(WAITS.application);
    on(site.served[0], /SET_EXC/, () => 'refused');
    const { status, nodes } = await site.result();
    expect([status, nodes[0].reasons.join()]).toEqual([1, expect.stringMatching(/max_tasks is \d+, not 33/)]);
  });

  it('writes nothing that the restart did not lose', async () => {
    const site = await restartSite(WAITS.tsc);
    site.declare({ ...WAITS.tsc, parameters: { max_logins: 33 } });
    const before = site.nodes[0].writes.length;
    expect((await site.result()).nodes[0].status).toBe('restarted');
    expect(site.nodes[0].writes).toHaveLength(before);
  });

  it('lists all that a failed procedure left down', async () => {
    const site = await restartSite({ ...WAITS.acms, ...COUNT_QUEUES });
    on(site.served[0], /START EXC.*ORDERS/, () => 'refused');
    const { status, nodes } = await site.result();
    expect([status, nodes[0].down.map(({ name }) => name)]).toEqual([
      1,
      ['the terminal subsystem', 'the QTI', 'the application ORDERS', '2 task queues'],
    ]);
  });

  it('takes out no second node while a procedure has left the task queues of the first stopped', async () => {
    const site = await restartSite({ ...WAITS.acms, ...COUNT_QUEUES }, { count: 2 });
    const { operations } = site.nodes[0];
    vi.spyOn(operations, 'startQueues').mockImplementationOnce(() => {});
    expect((await site.result()).nodes[0].down).toMatchObject([{ name: '2 task queues' }]);
    expect(await site.result()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('its 2 task queues'),
    });
    expect(site.operations()[1]).toEqual([]);
    operations.startQueues();
    expect((await site.result()).status).toBe(0);
  });

  it('fails when a procedure starts what was stopped', async () => {
    const site = await restartSite(WAITS.acms);
    site.nodes[0].stop('qti');
    on(site.served[0], /START TERM/, () => site.nodes[0].start('qti'));
    expect((await site.result()).nodes[0].reasons.join()).toContain(
      'the QTI runs now, and was stopped before',
    );
  });

  it('gives up a procedure that hangs', async () => {
    const site = await restartSite(WAITS.acms);
    on(site.served[0], /START SYSTEM/, () => 'hang');
    const { status, nodes } = await site.result('--timeout', '3s');
    expect([status, nodes[0].down[0]]).toMatchObject([1, { name: 'ACMS', state: 'down' }]);
    expect(nodes[0].reasons.join()).not.toContain('cannot be read');
  });

  it('sends no stop without a journal, but still the start that it owes', async ({ onTestFinished }) => {
    const site = await restartSite(WAITS.tsc, { count: 2 });
    const nowhere = join(site.folder, 'nowhere');
    symlinkSync(join(site.folder, 'gone', 'away'), nowhere);
    expect((await site.result('--journal', nowhere)).status).toBe(1);
    expect(site.operations()).toEqual([[], []]);
    onTestFinished(() => void vi.restoreAllMocks());
    on(site.served[0], /STOP_TSC/, () => {
      for (const method of ['beginStep', 'endStep'] as const)
        vi.spyOn(RunJournal.prototype, method).mockRejectedValue(new Error('the disk is full'));
    });
    expect(await site.result()).toMatchObject({
      status: 1,
      nodes: [{ reasons: ['the disk is full'], down: [] }, {}],
    });
    expect(site.operations()).toEqual([['stop tsc', 'start tsc'], []]);
  });

  it('starts what it has stopped after Ctrl-C, and stops nothing more', async () => {
    const site = await restartSite({ ...WAITS.application, ...WAITS.tsc }, { count: 2 });
    on(site.served[0], /STOP_EXC/, pressControlC);
    expect(await site.result()).toMatchObject({
      status: 1,
      nodes: [{ status: 'interrupted', down: [], putBack: [{ status: 'done' }] }, {}],
    });
    expect(site.operations()).toEqual([['stop ORDERS', 'start ORDERS'], []]);
  });

  it('starts what it has stopped when its terminal hangs up, however often', async () => {
    const site = await restartSite(WAITS.tsc, { count: 2 });
    const hangUp = () => void process.listeners('SIGHUP').at(-1)('SIGHUP');
    on(site.served[0], /STOP_TSC/, () => {
      const emit = vi.spyOn(process, 'emit').mockImplementationOnce(() => (pressControlC(), true));
      hangUp();
      emit.mockImplementation(() => (pressControlC(), true));
      hangUp();
      emit.mockRestore();
    });
    expect(await site.result()).toMatchObject({ status: 1, nodes: [{ down: [] }, {}] });
    expect(site.operations()).toEqual([['stop tsc', 'start tsc'], []]);
  });

  it.each([
    ['failed', /START_TSC/, () => 'refused'],
    ['was abandoned', /STOP_TSC/, () => (pressControlC(), pressControlC(), 'cut-after')],
  ])('takes out no second node while a run that %s has left the first down', async (_, call, fault) => {
    const site = await restartSite(WAITS.tsc, { count: 2 });
    on(site.served[0], call, fault);
    expect((await site.result()).status).toBe(1);
    site.served[0].onCall = undefined;
    for (const only of [[], ['--node', 'node1']])
      expect(await site.result(...only)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('node1 has been without the terminal subsystem'),
      });
    expect(site.operations()[1]).toEqual([]);

    site.nodes[0].start('tsc');
    expect((await site.result()).status).toBe(0);
    expect(site.operations()[1]).toEqual(['stop tsc', 'start tsc']);
  });

  it('leaves at a second Ctrl-C, and says what may be down', async () => {
    const site = await restartSite(WAITS.tsc);
    on(site.served[0], /STOP_TSC/, () => (pressControlC(), pressControlC(), 'lost'));
    const { status, stdout } = await site.restart(['--yes']);
    expect(stdout).toContain('MAY BE DOWN: the terminal subsystem\n    $ ACMS/START TERMINALS');
    expect([status, site.operations()]).toEqual([1, [['stop tsc']]]);
  });
});
