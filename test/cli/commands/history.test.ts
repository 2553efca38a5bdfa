import picocolors from 'picocolors';
import { describe, expect, it, vi } from 'vitest';
import { readRun } from '../../../src/history/reader.js';
import { runText, runsText } from '../../../src/report/history/runs.js';
import { addRun, journalOf } from '../../history/folders.js';
import { logins, openSite } from '../../safety/site.js';
import { acmsctl } from '../../support/cli.js';
import { runHere } from '../../support/in-process.js';

describe('history', () => {
  const history = (...flags) => {
    const folder = journalOf();
    addRun(folder, 1);
    return runHere(['history', '--journal', folder, ...flags]);
  };

  it.each(['n1', 'N1', 'N1::', 'default/n1', 'DEFAULT/N1 '])(
    'finds the runs on the node "%s"',
    async (name) => {
      expect((await history('--node', name)).stdout).toContain('1 node: 1 done');
    },
  );

  it('names the node that was probably meant', async () => {
    expect((await history('--node', 'n2')).stdout).toMatch(/^No runs on that node .* Did you mean n1\?/);
    expect((await history('last', '--node', 'other/orders')).stdout).toBe(
      'That run has no write to that node.\n',
    );
  });

  it('fits 80 columns with every fact, and keeps one line for each run in a pipe', async () => {
    const folder = journalOf();
    const header = {
      command: 'operator',
      user: 'acms-operator-east-5d8f7c9b64-x2x4z',
      commit: `${'a'.repeat(40)}-dirty`,
    };
    const run = await readRun(folder, addRun(folder, 1, { ...header, finished: false }));
    const plain = picocolors.createColors(false);
    const [list, one] = [runsText([run], { ...plain, width: 80 }), runText(run, { ...plain, width: 80 })];
    expect((list + one).split('\n').filter((line) => line.length > 80)).toEqual([]);
    expect(list.split('\n').slice(1)).toEqual([
      `${run.id}  ${run.time.slice(0, 19)}Z  operator  aaaaaaaaaa-dirty`,
      `  1 node: 1 done (unfinished), by ${header.user}`,
      '',
    ]);
    expect(runsText([run], plain)).toMatch(/^RUN +TIME +USER +COMMAND +COMMIT +WRITES\n.*\n$/);
  });
});

describe('retention in the CLI', () => {
  async function withOldRuns() {
    const site = await openSite(1, { site: logins(30) });
    return { site, old: [900, 800].map((days) => addRun(site.journal, days)) };
  }

  it('is off unless asked for', async () => {
    const { site } = await withOldRuns();
    vi.stubEnv('ACMSCTL_JOURNAL_MAX_AGE', '');
    await site.apply();
    expect(site.runIds()).toHaveLength(3);
  });

  it('drops by a variable, which a flag overrides, and history says what is gone', async () => {
    const { site, old } = await withOldRuns();
    vi.stubEnv('ACMSCTL_JOURNAL_MAX_AGE', '90d');
    expect((await site.apply('--journal-max-age', 'none')).stderr).not.toContain('dropped');
    expect(await site.apply()).toMatchObject({
      status: 0,
      stderr: 'Journal: retention dropped 2 old runs.\n',
    });
    expect(await site.history()).toMatchObject({
      status: 0,
      stderr: `Retention has dropped 2 runs, up to ${old[1]}.\n`,
    });
    expect(JSON.parse((await site.history('-o', 'json')).stdout)).toMatchObject({
      items: { length: 1 },
      dropped: [{ runs: 2 }],
    });
    expect(await site.rollback(old[0])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('retention has dropped'),
    });
    expect([(await site.rollback()).status, site.values()]).toEqual([0, [20]]);
  });

  it('keeps the run that a rollback takes back, so that it can be typed again', async () => {
    const site = await openSite(1, { site: logins(30) });
    await site.apply();
    const [applied] = site.runIds();
    for (let later = 1; later <= 9; later++) addRun(site.journal, -later);
    await site.rollback(applied, '--journal-max-size', '100k');
    expect([await site.rollback(applied), site.values()]).toMatchObject([
      {
        status: 0,
        stderr: expect.stringContaining(`retention has dropped runs that came after run ${applied}`),
      },
      [20],
    ]);
  });

  it.each([
    ['--journal-max-age=6m', 'from 1h up'],
    ['--journal-max-size=500', 'a size with its unit'],
  ])('refuses %s', async (flag, words) => {
    expect(await acmsctl(['apply', flag])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(words),
    });
  });
});
