import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { unchain } from '../../history/folders.js';
import { logins, only, openSite, statuses } from '../../safety/site.js';
import { runHere } from '../../support/in-process.js';

const STORED = 'stored/parameters/max_logins';

describe('a rollback that could be done only in part', () => {
  /** node1 had an active write only, and node2 one on each layer. */
  async function applied() {
    const configs = {
      first: logins(30, { scope: 'active', nodeSelector: only('node1') }),
      second: logins(30, { nodeSelector: only('node2') }),
    };
    const site = await openSite(2, configs, { ssh: true });
    await site.apply();
    const bare = (...flags) => runHere(['rollback', 'last', '--journal', site.journal, '--yes', ...flags]);
    return { site, bare, state: () => [...site.values(), ...site.values(STORED)] };
  }

  it('writes to no node when a secret is missing, as in the pod', async () => {
    const { bare, state } = await applied();
    expect([await bare(), state()]).toMatchObject([
      {
        status: 1,
        stderr: expect.stringMatching(/nothing was written.*on node2 without SSH.*--secrets DIR/),
      },
      [30, 30, 20, 30],
    ]);
    expect([(await bare('--node', 'NODE1')).status, state()]).toEqual([0, [20, 30, 20, 30]]);
  });

  it('is refused in a saved plan too', async () => {
    const { site, bare, state } = await applied();
    expect((await bare('--out', site.planFile)).status).toBe(1);
    expect([statuses(await site.applyPlan('-o', 'json')), state()]).toEqual([
      'applied refused',
      [20, 30, 20, 30],
    ]);
  });

  it('refuses a node with a layer unread, and takes back the other layer only with --partial', async () => {
    const { site, state } = await applied();
    site.nodes[1].stop('manager');
    expect([await site.rollback(), site.values(STORED), state()[0]]).toMatchObject([
      { status: 1, stdout: expect.stringMatching(/node2: refused, nothing was written[^]*--partial/) },
      [20, 30],
      20,
    ]);
    expect([(await site.rollback('last', '--partial')).status, site.values(STORED)]).toEqual([1, [20, 20]]);
  });
});

it("a rollback of the operator's run says that the next pass reverts it, and what to do instead", async () => {
  const site = await openSite(1, { site: logins(30) });
  await site.apply();
  expect((await site.rollback('last', '--dry-run')).stderr).toBe('');
  unchain(site.journal, site.runIds());
  const file = join(site.journal, `${site.runIds()[0]}.jsonl`);
  writeFileSync(file, readFileSync(file, 'utf8').replace('"command":"apply"', '"command":"operator"'));
  expect((await site.rollback('last', '--dry-run')).stderr).toMatch(
    /next pass will revert this rollback; revert commit abc1234 instead, or first set spec.suspend/,
  );
});
