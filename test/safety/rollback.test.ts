import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { unchain } from '../history/folders.js';
import { logins, nodesOf, openSite, refuse, statuses } from './site.js';

const ACC_TRAP = { entity: 'acc', name: '*', parameter: 'exists' };
const FIRST_TRAP = { entity: '*', name: '*', parameter: 'exists' };

describe('"rollback last", typed again', () => {
  const directly = (site) => site.rollback();
  const throughAFile = async (site) => (
    await site.rollback('last', '--out', site.planFile),
    site.applyPlan()
  );

  it.each([
    ['directly', directly],
    ['through a saved plan', throughAFile],
  ])('finishes a rollback that fell short %s, and then does nothing', async (_, first) => {
    const site = await openSite(2, { site: logins(30) });
    await site.apply();
    refuse(site.nodes[1]);
    expect([(await first(site)).status, site.values()]).toEqual([1, [20, 30]]);
    site.nodes[1].log.intercept = undefined;
    const [applied, rolledBack] = site.runIds();
    const { status, stderr } = await site.rollback();
    expect([status, site.values()]).toEqual([0, [20, 20]]);
    expect(stderr).toContain(
      `the last run, ${rolledBack}, is a rollback of run ${applied}, so this one finishes it`,
    );
    expect([statuses(await site.rollback('last', '-o', 'json')), site.values()]).toEqual([
      'unchanged unchanged',
      [20, 20],
    ]);
  });

  it('goes no further back than the run that it took back, whose rollback only its id reverses', async () => {
    const site = await openSite(1, { site: logins(30) });
    await site.apply();
    site.configs.site = logins(40);
    await site.apply();
    await site.rollback();
    await site.rollback();
    expect(site.values()).toEqual([30]);
    await site.rollback(site.runIds()[2]);
    await site.rollback();
    expect(site.values()).toEqual([40]);
  });

  it('knows a rollback of the first release, and refuses if the run that it took back is gone', async () => {
    const site = await openSite(1, { site: logins(30) });
    await site.apply();
    await site.rollback();
    unchain(site.journal, site.runIds());
    const [applied, rolledBack] = site.runIds().map((id) => join(site.journal, `${id}.jsonl`));
    writeFileSync(rolledBack, readFileSync(rolledBack, 'utf8').replace(/,"rollbackOf":"[^"]*"/, ''));
    expect([(await site.rollback()).status, site.values()]).toEqual([0, [20]]);
    rmSync(applied);
    expect([await site.rollback(), site.values()]).toMatchObject([
      { status: 1, stderr: expect.stringContaining('which is not in') },
      [20],
    ]);
  });

  it('never goes on to an older run from one whose file is empty', async () => {
    const site = await openSite(1, { site: logins(30) });
    await site.apply();
    writeFileSync(join(site.journal, '99990101-000000-000-0000.jsonl'), '');
    const refusal = {
      status: 1,
      stderr: expect.stringContaining('run 99990101-000000-000-0000 records no write'),
    };
    expect([await site.rollback(), site.values()]).toMatchObject([refusal, [30]]);
  });
});

describe('a rollback', () => {
  it.each([
    [
      'a value that cannot change while running',
      { system: { tsc: { cp_slots: 9 } } },
      { table: 'tsc', key: 'cp_slots', actual: '9', restart: 'the terminal subsystem' },
    ],
    [
      'a value that was only stored',
      logins(30, { scope: 'stored' }),
      { key: 'max_logins', actual: '30', desired: '20' },
    ],
    [
      'a SYSGEN value',
      { allow: { sysgen: true }, system: { acc: { gblpages: 9 } } },
      { key: 'gblpages', restart: 'OpenVMS' },
    ],
    [
      'a row that was added',
      { scope: 'stored', traps: [{ entity: 'acc', min: 1 }] },
      { key: 'acc/*/exists' },
    ],
    ['a row that was deleted', { scope: 'stored', prune: ['traps'] }, { key: '*/*/exists' }],
  ])('says that it waits for a restart where a restart has put %s in force', async (_, spec, finding) => {
    const site = await openSite(2, { site: spec }, { ssh: true });
    await site.apply();
    await site.rollback('last', '--out', site.planFile);
    await site.fleet.nodes[0].restart('openvms');
    for (const answer of [await site.applyPlan('-o', 'json'), await site.rollback('last', '-o', 'json')]) {
      const [restarted, untouched] = nodesOf(answer);
      expect([answer.status, restarted.findings, untouched.findings]).toMatchObject([
        0,
        [{ type: 'PendingRestart', layer: 'active', ...finding }],
        [],
      ]);
    }
    expect((await site.rollback()).stdout).toMatch(/Waits for a restart of [^]*1 waiting for a restart/);
  });

  it('waits for no restart where it puts the running value back itself', async () => {
    const site = await openSite(
      1,
      { site: logins(30, { traps: [{ entity: 'acc', min: 1 }] }) },
      { ssh: true },
    );
    await site.apply();
    const [{ findings }] = nodesOf(await site.rollback('last', '--dry-run', '-o', 'json'));
    expect(findings.map(({ type }) => type).sort()).toEqual([
      'Changed',
      'Changed',
      'Unexpected',
      'Unexpected',
    ]);
  });

  it('restores stored values while the manager is down, and says that it cannot see what runs', async () => {
    const site = await openSite(1, { site: logins(30, { scope: 'stored' }) }, { ssh: true });
    await site.apply();
    site.nodes[0].stop('manager');
    const answer = await site.rollback('last', '-o', 'json');
    expect([answer.status, nodesOf(answer)[0].findings]).toMatchObject([
      0,
      [{ type: 'PendingRestart', message: expect.stringContaining('could not be read') }],
    ]);
  });

  it('fails for a node that it cannot read, and goes on with the others', async () => {
    const site = await openSite(2, { site: logins(30) });
    await site.apply();
    site.nodes[0].stop('manager');
    const answer = await site.rollback('last', '-o', 'json');
    expect([answer.status, nodesOf(answer)]).toMatchObject([
      1,
      [{ findings: [{ type: 'Unread' }] }, { status: 'applied' }],
    ]);
  });

  it.each([
    [
      'a value has changed',
      logins(30),
      ({ active }) => active.setParameters({ max_logins: 44 }),
      'active parameters max_logins was left at 30, and is 44 now',
    ],
    [
      'an added row has changed',
      { traps: [{ entity: 'acc', min: 1 }] },
      ({ active }) => active.setTrap(ACC_TRAP, { min: -1 }),
      'min was left at 1, and is -1 now',
    ],
    [
      'a changed row is gone',
      { traps: [{ entity: '*', max: 0 }] },
      ({ active }) => active.deleteTrap(FIRST_TRAP),
      'has been deleted since',
    ],
    [
      'a deleted row is back with other values',
      { prune: ['traps'] },
      ({ active }) => active.addTrap(FIRST_TRAP, { min: 1 }),
      'was deleted, and is back with min=1',
    ],
    [
      'an application has stopped',
      { applications: [{ name: 'ORDERS', settings: { max_tasks: 7 } }] },
      (_, node) => node.stop({ application: 'ORDERS' }),
      'is no longer running',
    ],
  ])('refuses a node on which %s', async (_, spec, change, words) => {
    const site = await openSite(1, { site: spec, more: { errorFilters: [{ code: 664 }] } });
    await site.apply();
    change(site.nodes[0].byHand, site.nodes[0]);
    expect([await site.rollback(), site.writeCounts()]).toMatchObject([
      { status: 1, stdout: expect.stringContaining(words) },
      [2],
    ]);
  });

  it('restores every kind of write, last first, and the second time finds them restored', async () => {
    const filters = [{ name: 'RMS-E-FNF' }, { code: 98962 }];
    const site = await openSite(1, {
      site: logins(30, { prune: ['traps'], traps: [{ entity: 'acc', min: 1 }], errorFilters: filters }),
    });
    const before = site.nodes[0].snapshot();
    await site.apply();
    const [{ writes }] = nodesOf(await site.rollback('last', '-o', 'json'));
    expect(writes.map(({ action, table }) => `${action} ${table}`)).toEqual([
      'delete errorFilters',
      'delete traps',
      'add traps',
      'set parameters',
    ]);
    expect([site.nodes[0].snapshot(), statuses(await site.rollback('last', '-o', 'json'))]).toEqual([
      before,
      'unchanged',
    ]);
  });

  it('has nothing to take back of a run that was undone, and says so', async () => {
    const site = await openSite(1, { site: logins(30, { traps: [{ entity: 'acc', min: 1 }] }) });
    refuse(site.nodes[0], ({ table }) => table === 'traps');
    await site.apply();
    expect([await site.rollback(), site.values()]).toMatchObject([
      { status: 0, stderr: expect.stringContaining('nothing to take back') },
      [20],
    ]);
  });
});

describe('a run with lines missing', () => {
  async function damaged(edit) {
    const site = await openSite(2, { site: logins(30, { traps: [{ entity: 'acc', min: 1 }] }) });
    await site.apply('--concurrency', '1');
    const file = join(site.journal, `${site.runIds()[0]}.jsonl`);
    const lines = readFileSync(file, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    writeFileSync(
      file,
      edit(lines)
        .map((line) => `${JSON.stringify(line)}\n`)
        .join(''),
    );
    return site;
  }
  const without = (test) => (lines) => lines.filter((line) => !test(line));
  const asReleased = (edit) => (lines) =>
    edit(lines.map((line) => (line.type === 'end' ? { type: 'end', time: line.time } : line)));

  it.each([
    ['its first entry', without(({ entry }) => entry === 1), 'entry 1 is missing'],
    ['its last entry', without(({ entry }) => entry === 4), 'entry 4 is missing'],
    ['two entries', without(({ entry }) => entry === 2 || entry === 3), 'entries 2 to 3 are missing'],
    [
      'an entry and its end',
      without(({ entry, type }) => entry === 2 || type === 'end'),
      'entry 2 is missing',
    ],
    ['an entry, of the first release', asReleased(without(({ entry }) => entry === 2)), 'entry 2 is missing'],
    [
      "its last node's entries, of the first release",
      asReleased(without(({ entry }) => entry > 2)),
      'every entry about default/node2 is missing',
    ],
    [
      'an outcome',
      without(({ entry, type }) => entry === 2 && type === 'outcome'),
      'the outcome of entry 2 is missing',
    ],
    [
      'an intent',
      without(({ entry, type }) => entry === 2 && type === 'intent'),
      'no earlier line holds the intent of entry 2',
    ],
    ['a node', without(({ type }) => type === 'node'), 'no earlier line describes the node default/node1'],
    ['its first line', without(({ type }) => type === 'run'), 'its first line is missing'],
    [
      'a later outcome',
      (lines) => [...lines.slice(0, -1), { ...lines.at(-1), lines: lines.length }],
      'it had 12 lines before its end, and has 11',
    ],
    [
      'nothing, but an intent twice',
      (lines) => lines.toSpliced(3, 0, lines[2]),
      'a second intent for entry 1',
    ],
    ['nothing, but two starts', (lines) => [lines[0], ...lines], 'the start of a second run'],
    ['nothing, but a line after its end', (lines) => [...lines, lines[2]], 'a line after the end of the run'],
  ])('is named by history and refused by rollback, if it lacks %s', async (_, edit, gap) => {
    const site = await damaged(edit);
    const answers = [
      await site.history(),
      await site.history('last', '-o', 'json'),
      await site.rollback(),
      await site.rollback(site.runIds()[0], '--dry-run'),
    ];
    for (const answer of answers)
      expect(answer).toMatchObject({ status: 1, stderr: expect.stringContaining(gap) });
    expect(site.values()).toEqual([30, 30]);
  });

  it('is not one that was killed: that is taken back, with a warning', async () => {
    const site = await damaged((lines) => lines.slice(0, -3));
    expect([await site.rollback(), site.values()]).toMatchObject([
      { status: 1, stderr: expect.stringContaining('it was cut short or rewritten') },
      [30, 30],
    ]);
    // A run that was killed never put its end in the head.
    rmSync(join(site.journal, 'head.json'));
    expect([await site.rollback(), site.values()]).toMatchObject([
      { status: 0, stderr: expect.stringContaining('has no end') },
      [20, 20],
    ]);
  });

  it('is not rolled back through the rollback that follows it either', async () => {
    const site = await damaged((lines) => lines);
    await site.rollback('last', '-l', 'shard=a');
    const file = join(site.journal, `${site.runIds()[0]}.jsonl`);
    writeFileSync(file, readFileSync(file, 'utf8').replace(/^.*"entry":4,.*\n/gm, ''));
    expect([(await site.rollback()).status, site.values()]).toEqual([1, [20, 30]]);
  });
});
