import { describe, expect, it } from 'vitest';
import { STAGED, WAYS, logins, openSite } from '../../safety/site.js';

const SSH = { username: 'ACMSOPS' };
const JUMP = { ...SSH, hostKey: 'ssh-ed25519 AAAA', jump: { ...SSH, host: '127.0.0.1' } };

/** node3 has no key, and RPC alone would reach all that is declared. */
async function siteWithout(spec = logins(30), ssh: object = SSH) {
  const site = await openSite(3, { site: spec });
  site.documents[2].spec.ssh = ssh;
  const calls = [];
  site.fleet.nodes[2].onCall = (call) => void calls.push(call);
  return { ...site, calls };
}

describe('a node that has no host key yet', () => {
  it.each(Object.keys(WAYS))('is not contacted by %s, which writes to the others and fails', async (way) => {
    const site = await siteWithout();
    const { status, stdout } = await WAYS[way](site);
    expect([status, site.values(), site.calls]).toEqual([1, [30, 30, 20], []]);
    expect(stdout).toContain('doctor --pin');
  });

  it('vouches for nothing as a canary, also where only its jump host lacks a key', async () => {
    const site = await siteWithout(logins(30, STAGED), JUMP);
    await site.savePlan();
    expect(await site.applyPlan()).toMatchObject({ status: 1, stdout: expect.stringContaining('node3') });
    expect([(await site.apply()).status, site.writeCounts(), site.calls]).toEqual([1, [0, 0, 0], []]);
  });

  it('does not stand in the way of a rollback', async () => {
    const site = await siteWithout();
    await site.apply();
    const { status } = await site.rollback('last', ...site.manifests());
    expect([status, site.values()]).toEqual([0, [20, 20, 20]]);
  });

  it('is not contacted by a saved plan or a rollback either, once its key is taken out', async () => {
    const site = await openSite(2, { site: logins(30) });
    await site.apply();
    site.configs.site = logins(40);
    await site.savePlan();
    site.documents[1].spec.ssh = SSH;
    const calls = [];
    site.fleet.nodes[1].onCall = (call) => void calls.push(call);
    const rollback = await site.rollback('last', '--dry-run', ...site.manifests());
    const applied = await site.applyPlan(...site.manifests());
    expect([rollback.status, applied.status, site.values(), calls]).toEqual([1, 1, [40, 30], []]);
    expect(applied.stdout).toContain('doctor --pin');
  });

  it('fails validate, and an audit of other nodes, but not a look at their state', async () => {
    const site = await siteWithout(logins(20));
    const others = ['-l', 'env=prod'];
    const exits = [(await site.offline('validate')).status, (await site.run('status')).status];
    for (const command of ['drift', 'get', 'status', 'logs', 'compare'])
      exits.push((await site.run(command, ...others)).status);
    expect([exits, site.calls]).toEqual([[1, 1, 1, 1, 0, 0, 0], []]);
  });

  it('still stops the run if its key is there and malformed', async () => {
    const site = await siteWithout(logins(30), { ...SSH, hostKey: 'to do' });
    expect([(await site.apply()).status, site.writeCounts()]).toEqual([1, [0, 0, 0]]);
  });
});
