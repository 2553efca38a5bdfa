import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { acmsctl } from '../../support/cli.js';
import { configDocument } from '../../support/engine.js';
import { SITE_IDL } from '../../support/fleet.js';
import { startSite } from '../../support/site.js';

const SPEC = { prune: ['traps'], parameters: { max_logins: 30 } };
const statuses = ({ stdout }) => JSON.parse(stdout).nodes.map(({ status }) => status);

describe('plan and apply', () => {
  it("converge a fleet under a site's IDL, with the design's exit statuses", async () => {
    const site = await startSite(2, SPEC, { idl: SITE_IDL });
    const plan = await site.run('plan');
    expect([plan.status, plan.stdout, site.writeCounts()]).toEqual([
      2,
      expect.stringContaining('node1, node2 (2 nodes): 4 writes each'),
      [0, 0],
    ]);
    expect((await site.run('apply', '--yes')).status).toBe(0);
    expect((await site.run('plan')).status).toBe(0);
    const again = await site.run('apply', '--yes', '-o', 'json');
    expect([again.status, statuses(again), site.writeCounts()]).toEqual([
      0,
      ['unchanged', 'unchanged'],
      [4, 4],
    ]);
  });

  it.each([[[]], [['--canary', '1']]])('log in to each node once, with flags %j', async (flags) => {
    const site = await startSite(2, SPEC);
    const { status } = await site.run('apply', '--yes', ...flags);
    expect([status, site.fleet.nodes.map(({ terminal }) => terminal.connections)]).toEqual([0, [1, 1]]);
  });

  it.each([
    ['int max_logins;', 'int login_limit;', 'has no field max_logins'],
    ['ACMSMGMT_LIST_TRAP', 'ACMSMGMT_SHOW_TRAP', 'has no procedure ACMSMGMT_LIST_TRAP_1'],
  ])('write nothing at all when the IDL has no %s for what is declared', async (ours, theirs, words) => {
    const site = await startSite(1, SPEC);
    const idl = join(site.folder, 'renamed.x');
    writeFileSync(idl, readFileSync('idl/simulator.x', 'utf8').replace(ours, theirs));
    const { status, stdout } = await site.run('apply', '--yes', '--idl', idl);
    expect([status, stdout, site.writeCounts()]).toEqual([1, expect.stringContaining(words), [0]]);
    site.declare({ collections: [{ entity: 'exc' }], parameters: { timer_interval: 5 } });
    expect((await site.run('apply', '--yes', '--idl', idl)).status).toBe(0);
  });

  it('take an empty environment variable as unset, as CI systems leave them', async () => {
    const site = await startSite(1, SPEC);
    const env = { ACMSCTL_IDL: '', ACMSCTL_ALIASES: '', ACMSCTL_JOURNAL: '', XDG_STATE_HOME: site.folder };
    const { status } = await acmsctl(['apply', '--yes', ...site.files.flags, '-f', site.config], { env });
    expect([status, existsSync(join(site.folder, 'acmsctl', 'journal'))]).toEqual([0, true]);
  });

  it('need --yes where there is no terminal', async () => {
    const site = await startSite(1, SPEC);
    const { status, stderr } = await site.run('apply');
    expect([status, stderr, site.writeCounts()]).toEqual([1, expect.stringContaining('--yes'), [0]]);
  });

  it('contact no node when a folder is empty, missing or has one broken file', async () => {
    const site = await startSite(1, SPEC);
    let calls = 0;
    site.fleet.nodes[0].onCall = () => void calls++;
    const folder = join(site.folder, 'traps');
    const apply = async () => (await site.run('apply', '--yes', '-f', folder)).status;
    const missing = await apply();
    mkdirSync(folder);
    const empty = await apply();
    writeFileSync(join(folder, 'traps.yaml'), 'traps: [');
    expect([missing, empty, await apply(), calls]).toEqual([1, 1, 1, 0]);
  });

  it('converge the live nodes, and exit with 1, when one is down and another has a conflict', async () => {
    const site = await startSite(3, SPEC);
    const rival = join(site.folder, 'rival.json');
    writeFileSync(
      rival,
      JSON.stringify(
        configDocument(
          { nodeSelector: { matchLabels: { env: 'staging' } }, parameters: { max_logins: 31 } },
          'rival',
        ),
      ),
    );
    site.fleet.nodes[0].onCall = () => 'cut-before';
    const { status, stdout } = await site.run('apply', '--yes', '-f', rival);
    expect([status, site.writeCounts()]).toEqual([1, [0, 4, 0]]);
    expect(stdout).toMatch(/rival \(.*rival.json:1\) says 31 and site \(.*config.json:1\) says 30/);
  });

  it('log each call and command with --verbose, to standard error, without the password', async () => {
    const site = await startSite(1, SPEC);
    const { stdout, stderr } = await site.run('apply', '--yes', '--verbose', '-o', 'json');
    expect([statuses({ stdout }), stderr]).toEqual([
      ['applied'],
      expect.stringMatching(/node1: .*SET_PARAM[^]*node1: ACMSCFG SET PARAMETER/),
    ]);
    expect(stdout + stderr).not.toContain(site.fleet.secret.password);
  });

  it.each([
    [['plan'], 'name a file or a folder with -f'],
    [['plan', '-f', 'examples/fleet'], 'no AcmsNode'],
    [['plan', '--timeout', '5'], 'with its unit'],
    [['plan', '--concurrency', '0'], 'from 1 up'],
    [['plan', '-l', ''], 'not a label requirement'],
    [['apply', '--no-manifests', '-f', 'x'], 'only for --plan'],
    [['plan', '-f', ''], 'an empty path'],
    [['rollback', '', '--yes'], 'the run is empty'],
    [['plan', '--out', '-'], 'use -o json'],
    [['aply'], 'Did you mean apply'],
  ])('refuse %j in a sentence', async (args, words) => {
    const { status, stdout, stderr } = await acmsctl(args);
    expect([status, stdout, stderr]).toEqual([1, '', expect.stringContaining(words)]);
    expect(stderr).not.toMatch(/\n\s+at /);
  });
});

describe('a saved plan', () => {
  it('is held to a --max-deletes that is given with it', async () => {
    const site = await startSite(1, SPEC);
    const file = join(site.folder, 'plan.json');
    await site.run('plan', '--out', file);
    const { status, stdout } = await site.bare('apply', '--plan', file, '--yes', '--max-deletes', '1');
    expect([status, stdout, site.writeCounts()]).toEqual([1, expect.stringContaining('the limit is 1'), [0]]);
  });

  it('holds no secret, needs no manifests, refuses a node that has changed, and cannot be replayed', async () => {
    const site = await startSite(2, SPEC);
    const file = join(site.folder, 'plan.json');
    expect((await site.run('plan', '--out', file)).status).toBe(2);
    expect(readFileSync(file, 'utf8')).not.toMatch(new RegExp(`PRIVATE KEY|${site.fleet.secret.password}`));

    site.nodes[1].byHand.active.setParameters({ max_logins: 25 });
    const first = await site.bare('apply', '--plan', file, '--yes');
    expect([first.status, first.stdout, site.writeCounts()]).toEqual([
      1,
      expect.stringContaining('was 20 when the plan was made, and is 25 now'),
      [4, 0],
    ]);
    const replay = await site.bare(
      'apply',
      '--plan',
      file,
      '--yes',
      '-l',
      'acmsoperator.io/name=node1',
      '-o',
      'json',
    );
    expect([replay.status, statuses(replay), site.writeCounts()]).toEqual([1, ['refused'], [4, 0]]);
    expect(JSON.parse(replay.stdout).nodes[0].findings).toEqual([]);
  });

  it('that fails halfway reports as drifted only what is not written', async () => {
    const site = await startSite(1, { ...SPEC, scope: 'active' }, { ssh: false });
    const file = join(site.folder, 'plan.json');
    await site.run('plan', '--out', file);
    site.nodes[0].access.rights.delete('OPER');
    const { stdout } = await site.bare('apply', '--plan', file, '--yes', '--no-undo', '-o', 'json');
    expect(JSON.parse(stdout).nodes).toMatchObject([{ status: 'failed', findings: [{ table: 'traps' }] }]);
  });
});

describe('a rollout', () => {
  const ACTIVE = { scope: 'active', parameters: { max_logins: 30 } };
  async function rollOut(spec, broken, ...flags) {
    const site = await startSite(5, { ...ACTIVE, ...spec }, { ssh: false });
    for (const index of broken) site.nodes[index].access.rights.delete('WRITE');
    const result = await site.run('apply', '--yes', '-o', 'json', ...flags);
    return [result.status, statuses(result).join(' ')];
  }

  it('stops at a failed canary', async () => {
    expect(await rollOut({}, [2], '--canary', 'env=staging', '--max-failures', '3')).toEqual([
      1,
      'halted halted failed halted halted',
    ]);
  });

  it('goes on in batches until failures pass the threshold', async () => {
    expect(await rollOut({}, [1, 3], '--batch-size', '1', '--max-failures', '1')).toEqual([
      1,
      'applied failed applied failed halted',
    ]);
  });

  it('follows spec.rollout', async () => {
    expect(await rollOut({ rollout: {} }, [0])).toEqual([1, 'failed halted halted halted halted']);
  });

  it('does not start when --canary matches no node', async () => {
    const site = await startSite(2, ACTIVE, { ssh: false });
    const { status, stderr } = await site.run('apply', '--yes', '--canary', 'env=stagin');
    expect([status, stderr, site.writeCounts()]).toEqual([
      1,
      expect.stringContaining('--canary matches none'),
      [0, 0],
    ]);
  });

  it.each([{}, { rollout: {}, priority: 1 }])(
    "has a config's canary among the nodes that it changes, beside another config with %j",
    async (other) => {
      const site = await startSite(5, { ...ACTIVE, ...other }, { ssh: false });
      const [bad, plan] = [join(site.folder, 'bad.json'), join(site.folder, 'plan.json')];
      const nodeSelector = { matchLabels: { shard: 'b' } };
      const errorFilters = [{ name: 'NO-E-SUCH' }];
      writeFileSync(bad, JSON.stringify(configDocument({ nodeSelector, rollout: {}, errorFilters }, 'bad')));
      await site.run('plan', '-f', bad, '--out', plan);
      const result = await site.bare('apply', '--plan', plan, '--yes', '-o', 'json');
      expect(statuses(result).slice(1).join(' ')).toBe('failed applied halted applied');
    },
  );

  it('takes no canary that would try only part of the change', async () => {
    const site = await startSite(3, { ...ACTIVE, errorFilters: [{ name: 'NO-E-SUCH' }] }, { ssh: false });
    site.nodes[0].stop('acms');
    expect(statuses(await site.run('apply', '--yes', '-o', 'json', '--canary', '1'))).toEqual([
      'halted',
      'failed',
      'halted',
    ]);
  });

  it('is not imposed: without one, a failure holds up no other node', async () => {
    expect(await rollOut({}, [0])).toEqual([1, 'failed applied applied applied applied']);
  });
});

describe('the journal', () => {
  it('tells who changed what, and rollback puts it back where it has not changed since', async () => {
    const site = await startSite(2, {
      ...SPEC,
      collections: [{ entity: 'exc', state: 'enabled' }],
      errorFilters: [{ name: 'RMS-E-FNF' }],
    });
    const before = site.nodes[0].snapshot();
    await site.run('apply', '--yes');
    const [run] = JSON.parse((await site.bare('history', '-o', 'json', '--node', 'node1')).stdout).items;
    expect(run).toMatchObject({
      command: 'apply',
      user: expect.stringContaining('@'),
      finished: true,
      writes: { length: 7 },
    });
    expect(run.writes[0]).toMatchObject({
      node: 'node1',
      before: { max_logins: '20' },
      values: { max_logins: '30' },
      status: 'done',
    });
    expect((await site.bare('history', run.id.slice(-4))).stdout).toMatch(
      /node1, node2[^]*max_logins +20 -> 30/,
    );

    site.nodes[1].byHand.stored.setParameters({ max_logins: 44 });
    expect([(await site.bare('rollback', run.id, '--dry-run')).status, site.writeCounts()]).toEqual([
      1,
      [7, 7],
    ]);
    const { status, stdout } = await site.bare('rollback', run.id, '--yes');
    expect([status, stdout, site.writeCounts()]).toEqual([
      1,
      expect.stringContaining('was left at 30, and is 44 now'),
      [14, 7],
    ]);
    expect(site.nodes[0].snapshot()).toEqual(before);

    // A rollback is a run like any other, to whoever names it.
    const [undoing] = JSON.parse((await site.bare('history', '-o', 'json')).stdout).items;
    expect([
      (await site.bare('rollback', undoing.id, '--yes')).status,
      (await site.run('plan', '-l', 'shard=a')).status,
    ]).toEqual([0, 0]);
  });

  it('has a rollback leave RPC switched on', async () => {
    const site = await startSite(1, { scope: 'stored', parameters: { tcp_enabled: 1, max_logins: 30 } });
    site.nodes[0].byHand.stored.setParameters({ tcp_enabled: 0 });
    await site.run('apply', '--yes');
    expect((await site.bare('rollback', 'last', '--yes')).stdout).toContain('would cut off our own access');
    expect(site.nodes[0].snapshot()).toMatchObject({
      'stored/parameters/tcp_enabled': 1,
      'stored/parameters/max_logins': 20,
    });
  });

  it('keeps two runs at once apart, and whole', async () => {
    const site = await startSite(4, SPEC, { latencyMs: 5 });
    await Promise.all(['a', 'b'].map((shard) => site.run('apply', '--yes', '-l', `shard=${shard}`)));
    const { items } = JSON.parse((await site.bare('history', '-o', 'json')).stdout);
    expect(items.map(({ writes }) => writes.length)).toEqual([8, 8]);
  });

  it('stops every write when it cannot be written', async () => {
    const site = await startSite(2, SPEC);
    const { status, stdout } = await site.run('apply', '--yes', '--journal', join(site.config, 'journal'));
    expect([status, stdout, site.writeCounts(), existsSync(site.journal)]).toEqual([
      1,
      expect.stringContaining('no write is sent without it'),
      [0, 0],
      false,
    ]);
  });
});
