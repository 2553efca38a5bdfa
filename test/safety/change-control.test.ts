import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { dump, loadAll } from 'js-yaml';
import { beforeEach, describe, expect, it } from 'vitest';
import { reasonText } from '../../src/cli/flags.js';
import { runHere } from '../support/in-process.js';
import { WAYS, logins, nodesOf, only, openSite, setTime, statuses, waiver } from './site.js';

const [NOW, END] = ['2027-01-05T05:00:00Z', '2027-01-05T09:00:00Z'];
const LOGINS = [{ table: 'parameters', key: 'max_logins' }];
const FREEZE = { windows: [{ kind: 'deny', until: END, reason: 'year end' }] };
const HELD = `base is in a deny window (year end); writes are allowed again at ${END}`;
const REASON = 'INC-4711 <b>raised</b>';

beforeEach(() => setTime(NOW));

async function waivedSite(options = {}) {
  const site = await openSite(1, { base: logins(30) }, options);
  site.documents.push(waiver(LOGINS, { reason: REASON }));
  return site;
}

function beside(site, name, text) {
  const file = join(dirname(site.planFile), name);
  writeFileSync(file, text);
  return file;
}

describe('a waived finding', () => {
  it('is in every format with its reason and expiry, and fails only --strict', async () => {
    const site = await waivedSite();
    const runs = [
      ...['text', 'json', 'yaml', 'markdown', 'html', 'junit', 'csv'].map(
        (format) => () => site.run('drift', '-o', format),
      ),
      ...['text', 'json', 'markdown'].map((format) => () => site.run('plan', '-o', format)),
      ...['text', 'json'].flatMap((format) => [
        () => site.apply('-o', format),
        () => site.offline('explain', '-o', format),
      ]),
    ];
    for (const run of runs) {
      const { status, stdout } = await run();
      expect([status, stdout]).toEqual([0, expect.stringMatching(/INC-4711/)]);
      expect(stdout.replaceAll('\\', '')).toContain(END);
    }
    expect(site.writeCounts()).toEqual([0]);
    expect((await site.run('plan')).stdout).toContain('Nothing to write. 1 node: 1 with waived drift.');
    expect((await site.run('drift', '-o', 'html')).stdout).not.toContain('<b>raised');
    expect(await site.run('drift', '--strict', '-o', 'junit')).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('failures="1"'),
    });
  });

  it('is not said to be fixed by the restart that would lose it', async () => {
    const site = await openSite(1, { base: logins(30, { scope: 'stored' }) }, { ssh: true });
    await site.apply();
    site.configs.base = logins(30, { scope: 'both' });
    site.documents.push(
      waiver([{ table: 'parameters' }], { expires: '2999-01-01T00:00:00Z', reason: 'INC-1' }),
    );
    expect((await site.run('drift')).stdout).toContain('a restart of the Remote Manager would undo it');
    expect((await site.run('drift', '-o', 'markdown')).stdout).toContain(
      'would undo it; waived by `inc` until `2999-01-01T00:00:00Z`: `INC-1`',
    );
  });

  it('adds its CSV columns and its legend entry only where there is one', async () => {
    const site = await waivedSite();
    const [head, row] = parse((await site.run('drift', '-o', 'csv')).stdout, { bom: true });
    expect(row.slice(-3)).toEqual(['inc', REASON, END]);
    site.documents.pop();
    expect(parse((await site.run('drift', '-o', 'csv')).stdout, { bom: true })[0]).toEqual(head.slice(0, -3));
    for (const format of ['text', 'json', 'html'])
      expect((await site.run('drift', '-o', format)).stdout.replace(/<style.*<\/style>/s, '')).not.toMatch(
        /waive/i,
      );
  });

  it('is drift again in a saved report once the waiver has expired', async () => {
    const site = await waivedSite();
    const file = beside(site, 'report.json', (await site.run('drift', '-o', 'json')).stdout);
    expect((await runHere(['drift', '--from', file])).status).toBe(0);
    setTime(END);
    const { status, stdout } = await runHere(['drift', '--from', file, '-o', 'json']);
    const { report } = JSON.parse(stdout).items[0];
    expect([status, report.state, report.layers.active, report.findings[0].waiver]).toEqual([
      2,
      'Drifted',
      'Drifted',
      undefined,
    ]);
    await site.apply();
    expect((await site.run('drift', '--since', file)).stdout).not.toContain('waived by');
  });
});

describe('a waiver of a filter that the node lacks', () => {
  it.each([
    [{ name: 'SYSTEM-F-ACCVIO' }, '12', 0],
    [{ code: 12 }, 'SYSTEM-F-ACCVIO', 0],
    [{ code: 12 }, '20', 1],
  ])('lets %j be added beside its %s %i times', async (filter, key, writes) => {
    const site = await openSite(1, { base: { errorFilters: [filter] } });
    site.documents.push(waiver([{ table: 'errorFilters', key }]));
    expect([(await site.apply()).status, site.writeCounts()]).toEqual([1 - writes, [writes]]);
  });
});

describe('waive', () => {
  const waive = (site, ...flags) => site.run('waive', '--for', '4h', '--reason', REASON, ...flags);

  it('covers exactly the drift of exactly the chosen nodes, until its time is up', async () => {
    const site = await openSite(4, {
      base: logins(30),
      traps: { nodeSelector: only('node2'), traps: [{ entity: 'acc', min: 1 }] },
    });
    const documents = loadAll(
      (await waive(site, '--node', 'node1', '--node', 'node2', '--node', 'node3', '--name', 'inc')).stdout,
    );
    expect(documents).toMatchObject([
      {
        metadata: { name: 'inc-1', namespace: 'default' },
        spec: {
          nodeSelector: { matchExpressions: [{ values: ['node1', 'node3'] }] },
          settings: [{ ...LOGINS[0], layer: 'active' }],
          expires: END,
        },
      },
      {
        metadata: { name: 'inc-2' },
        spec: { nodeSelector: only('node2'), settings: [LOGINS[0], { table: 'traps' }] },
      },
    ]);
    site.documents.push(...documents);
    expect((await site.offline('validate', '--strict')).stdout).toContain('2 waivers');
    expect([(await site.apply()).status, site.writeCounts()]).toEqual([0, [0, 0, 0, 1]]);
    expect(await waive(site)).toMatchObject({
      status: 0,
      stdout: '',
      stderr: expect.stringContaining('no drift'),
    });
    expect(loadAll((await waive(site, '--for', '5h')).stdout)).toHaveLength(2);
    setTime(END);
    await site.apply();
    expect(site.writeCounts()).toEqual([1, 2, 1, 1]);
  });

  it('works from saved reports, in each namespace, and refuses one that is not whole', async () => {
    const site = await openSite(2, { base: logins(30) });
    const { items } = JSON.parse((await site.run('drift', '-o', 'json')).stdout);
    const from = () =>
      runHere([
        'waive',
        '--for',
        '1h',
        '--reason',
        'x',
        '--from',
        beside(site, 'r.json', JSON.stringify({ kind: 'List', items })),
      ]);
    items[1].metadata.namespace = 'prod';
    expect(loadAll((await from()).stdout)).toMatchObject([
      { metadata: { namespace: 'default' } },
      { metadata: { namespace: 'prod' } },
    ]);
    items[1].report.omittedFindings = 3;
    expect(await from()).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('prod/node2 (3 more'),
    });
  });

  it('prints nothing for a node that is unread or suspended, or under a bad name', async () => {
    const site = await openSite(2, {
      base: logins(30),
      stored: logins(30, { scope: 'stored', nodeSelector: only('node1') }),
    });
    const failure = (words) => ({ status: 1, stdout: '', stderr: expect.stringContaining(words) });
    expect(await waive(site)).toMatchObject(failure('not known in full on node1'));
    expect(await waive(site, '--node', 'node2', '--name', 'INC 1')).toMatchObject(failure('metadata.name'));
    site.documents[1].spec.suspend = true;
    expect(await waive(site, '--node', 'node2')).toMatchObject(failure('node2 (suspended)'));
  });
});

describe('a closed window', () => {
  it.each(['', ' ', '--yes'])('is not ignored for the reason %j', (reason) => {
    expect(() => reasonText(reason)).toThrow('Say why');
  });

  it('is named under each write that it holds, with the next opening', async () => {
    const site = await openSite(1, {
      base: logins(30, FREEZE),
      free: { traps: [{ entity: 'acc', min: 1 }] },
    });
    const { stdout } = await site.run('plan');
    expect([stdout.split(`held: ${HELD}`).length, stdout]).toEqual([
      2,
      expect.stringContaining('1 held for now'),
    ]);
    expect((await site.run('plan', '-o', 'markdown')).stdout).toContain('**held**');
    expect(nodesOf(await site.run('plan', '-o', 'json'))[0].holds).toMatchObject([
      { config: 'base', opens: END },
    ]);
  });

  it.each(Object.entries(WAYS))('holds %s, unless it is ignored', async (_, apply) => {
    const site = await openSite(1, { base: logins(30, FREEZE) });
    expect(await apply(site)).toMatchObject({ status: 1, stdout: expect.stringContaining(HELD) });
    expect(site.writeCounts()).toEqual([0]);
    expect((await apply(site, undefined, '--ignore-windows', 'INC-1')).status).toBe(0);
    expect((await site.history('last')).stdout).toContain('INC-1');
    expect(site.values()).toEqual([30]);
  });

  it('keeps holding a write that was not asked about, though it opens before the answer', async () => {
    const site = await openSite(1, {
      base: logins(30, FREEZE),
      free: { traps: [{ entity: 'acc', min: 1 }] },
    });
    const { status } = await site.applyAsking(() => (setTime(END), true));
    expect([status, site.writeCounts(), site.values()]).toEqual([1, [1], [20]]);
  });

  it('leaves nothing to ask about', async () => {
    const site = await openSite(1, { base: logins(30, FREEZE) });
    let asked = false;
    await site.applyAsking(() => (asked = true));
    expect(asked).toBe(false);
  });
});

describe('a saved plan', () => {
  const versionOf = (site) => JSON.parse(readFileSync(site.planFile, 'utf8')).version;

  it.each([
    [1, {}],
    [1, { rollout: { canary: 1 } }],
    [2, FREEZE],
    [2, { suspend: true }],
    [2, { rollout: { soak: '1m' } }],
    [2, { rollout: { onFailure: 'rollback' } }],
  ])('has version %i with %j', async (version, more) => {
    const site = await openSite(1, { base: logins(30, more) });
    await site.savePlan();
    expect(versionOf(site)).toBe(version);
  });

  it('is held against the time of its apply', async () => {
    const site = await openSite(1, {
      base: logins(30, { windows: [{ kind: 'deny', from: '2027-01-05T06:00:00Z', until: END }] }),
    });
    await site.savePlan();
    setTime('2027-01-05T06:00:00Z');
    expect([(await site.applyPlan()).status, site.writeCounts()]).toEqual([1, [0]]);
    setTime(END);
    expect([(await site.applyPlan()).status, site.writeCounts()]).toEqual([0, [1]]);
  });

  it.each([
    ['a waiver', 'halted', (site) => site.documents.push(waiver(LOGINS))],
    ['a freeze', 'halted', (site) => (site.configs.base = logins(30, FREEZE))],
    ['a suspended config', 'halted', (site) => (site.configs.base = logins(30, { suspend: true }))],
    ['a freeze of a renamed config', 'halted', (site) => (site.configs = { renamed: logins(30, FREEZE) })],
    [
      'a freeze of a config that conflicts with it',
      'halted',
      (site) => (site.configs.frozen = logins(20, FREEZE)),
    ],
    ['a suspended node', 'refused', (site) => (site.documents[0].spec.suspend = true)],
  ])('obeys %s that came after it', async (_, status, change) => {
    const site = await openSite(1, { base: logins(30) });
    await site.savePlan();
    change(site);
    expect([statuses(await site.applyPlan(...site.manifests(), '-o', 'json')), site.writeCounts()]).toEqual([
      status,
      [0],
    ]);
  });

  it("writes no shared file through one member while a fellow's later freeze holds the value", async () => {
    const clusters = { size: 2, shares: ['config'] };
    const site = await openSite(2, { base: logins(30) }, { ssh: true, clusters });
    await site.savePlan();
    site.configs.frozen = logins(30, { ...FREEZE, nodeSelector: only('node2') });
    expect((await site.applyPlan(...site.manifests())).status).toBe(1);
    expect([site.values(), site.values('stored/parameters/max_logins')].map(String)).toEqual([
      '30,20',
      '20,20',
    ]);
  });
});

describe('a rollback', () => {
  const ways = {
    live: (site, ...flags) => site.rollback('last', ...flags),
    saved: async (site, ...flags) => (
      await site.rollback('last', '--out', site.planFile),
      site.applyPlan(...flags)
    ),
  };

  it.each(Object.entries(ways))(
    'that is %s is held by a waiver, and by no window or suspend',
    async (_, rollback) => {
      const site = await openSite(1, { base: logins(30) });
      const before = site.values();
      await site.apply();
      site.configs.base = logins(30, { ...FREEZE, suspend: true });
      site.documents.push(waiver(LOGINS));
      expect(await rollback(site, ...site.manifests())).toMatchObject({
        status: 1,
        stdout: expect.stringContaining('the waiver inc'),
      });
      expect(site.values()).toEqual([30]);
      site.documents.pop();
      expect([(await rollback(site, ...site.manifests())).status, site.values()]).toEqual([0, before]);
    },
  );

  it.each(Object.entries(ways))('that is %s has a way round broken manifests', async (_, rollback) => {
    const site = await openSite(1, { base: logins(30) });
    await site.apply();
    const broken = ['-f', beside(site, 'broken.yaml', 'a: [')];
    expect(await rollback(site, ...broken)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--no-manifests'),
    });
    expect([(await rollback(site, ...broken, '--no-manifests')).status, site.writeCounts()]).toEqual([
      0,
      [2],
    ]);
  });
});

describe('render and enforce', () => {
  it('render no command for what is waived or held', async () => {
    const site = await waivedSite({ ssh: true });
    expect((await site.run('render')).stdout).not.toContain('ACMSCFG SET');
    site.documents.pop();
    site.configs.base = logins(30, FREEZE);
    const held = await site.run('render');
    expect([held.status, held.stdout.includes('ACMSCFG SET'), held.stderr]).toEqual([
      1,
      false,
      expect.stringContaining(HELD),
    ]);
    expect((await site.run('render', '--ignore-windows', 'CHG-9')).stdout).toMatch(/CHG-9.*ACMSCFG SET/s);
  });

  it('enforce a config whose only drift is waived, and say what the expiry will do', async () => {
    const site = await waivedSite();
    site.configs.base = logins(30, { mode: 'audit' });
    const [, file] = site.manifests();
    const text = JSON.parse(readFileSync(file, 'utf8'))
      .items.map((each) => `---\n${dump(each)}`)
      .join('');
    expect(await runHere(['enforce', '-f', beside(site, 'site.yaml', text)])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('once its waiver expires'),
    });
  });
});

describe('members of a cluster', () => {
  const cluster = (configs) => openSite(2, configs, { ssh: true, clusters: { size: 2, shares: ['config'] } });
  const own = (node, more = {}) => logins(30, { scope: 'stored', nodeSelector: only(node), ...more });

  it("keep a fellow's waiver in the file that they share, and only there", async () => {
    const site = await cluster({ base: logins(30) });
    const stored = site.values('stored/parameters/max_logins');
    site.documents.push(waiver(LOGINS, { nodeSelector: only('node2') }));
    await site.apply('--node', 'node1');
    expect([site.values('stored/parameters/max_logins'), site.values()[0]]).toEqual([stored, 30]);
  });

  it.each([FREEZE, { suspend: true }])("do not write a shared value past a fellow's %j", async (control) => {
    const site = await cluster({ a: own('node1'), b: own('node2', control) });
    expect(await site.apply('--node', 'node1')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('only one waits'),
    });
    expect(site.writeCounts()).toEqual([0, 0]);
    site.configs.a = own('node1', control);
    expect((await site.offline('validate')).status).toBe(0);
  });
});
