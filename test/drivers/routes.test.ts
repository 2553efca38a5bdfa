import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { PasswordTrials } from '../../src/dcl/password-trials.js';
import { Routes } from '../../src/drivers/routes.js';
import { acmsctl, scratch } from '../support/cli.js';
import { configDocument } from '../support/engine.js';
import { startNodes } from '../support/fleet.js';

async function site(count, options, change = () => {}) {
  const fleet = await startNodes(count, options);
  const folder = scratch();
  const { flags, nodes, secrets } = await fleet.write(folder);
  const manifests = fleet.nodes.map(({ manifest }) => structuredClone(manifest));
  for (const { spec } of manifests) change(spec);
  const documents = [...manifests, configDocument({ parameters: { max_logins: 31 } })];
  writeFileSync(nodes, documents.map((document) => JSON.stringify(document)).join('\n---\n'));
  return {
    ...fleet,
    folder,
    secrets,
    passwordOnly(name, password = readFileSync(join(secrets, name, 'password'))) {
      rmSync(join(secrets, name, 'ssh-privatekey'));
      writeFileSync(join(secrets, name, 'password'), password);
    },
    async run(...args) {
      const { status, stdout, stderr } = await acmsctl([...args, ...flags, '--timeout=30s']);
      return { status, text: stdout + stderr };
    },
  };
}

const BOTH = { jump: true, tunnel: true };

describe('a jump host and a tunnel', () => {
  it('carry an apply to both layers, in one connection to each node and one to the jump host', async () => {
    const { run, nodes, jump, folder } = await site(3, BOTH);
    expect(await run('apply', '--yes', `--journal=${join(folder, 'journal')}`)).toMatchObject({ status: 0 });
    for (const { node, terminal } of nodes) {
      expect(node.snapshot()).toMatchObject({
        'active/parameters/max_logins': 31,
        'stored/parameters/max_logins': 31,
      });
      expect(terminal.connections).toBe(1);
    }
    expect(jump.server.connections).toBe(1);
  });

  it('are kept in the journal, so that a rollback takes them too', async () => {
    const { run, nodes, jump, folder, secrets } = await site(1, BOTH);
    const journal = join(folder, 'journal');
    await run('apply', '--yes', `--journal=${journal}`);
    const id = basename(
      readdirSync(journal).find((name) => name.endsWith('.jsonl')),
      '.jsonl',
    );
    const rollback = await acmsctl([
      'rollback',
      id,
      '--yes',
      `--journal=${journal}`,
      `--secrets=${secrets}`,
      '--timeout=30s',
    ]);
    expect(rollback).toMatchObject({ status: 0 });
    expect([jump.server.connections, nodes[0].terminal.connections]).toEqual([2, 2]);
  });

  it('pass every step of doctor', async () => {
    const { status, text } = await (await site(1, BOTH)).run('doctor');
    expect(text).toMatch(/jump host key .*Bubble Babble: x.*jump host .*host key .*portmapper.*SSH login/s);
    expect(status).toBe(0);
  });

  it('leave the name of the node to the jump host', async () => {
    const { text } = await (await site(1, BOTH, (spec) => (spec.host = 'inside.invalid'))).run('doctor');
    expect(text).toMatch(/the jump host \S+ could not connect to inside.invalid/);
  });

  it('get no credentials while the jump host has no pin, which doctor prints', async () => {
    const { run, jump, nodes, passwordOnly } = await site(1, BOTH, (spec) => delete spec.ssh.jump.hostKey);
    passwordOnly('acms-jump');
    const { status, text } = await run('doctor');
    expect(text).toMatch(/under spec.ssh.jump:/);
    expect(text).toContain(`hostKey: ${jump.server.hostKey}`);
    expect([status, jump.server.passwordsTried, nodes[0].terminal.connections]).toEqual([1, 0, 0]);
  });

  it("say whose key is wrong, and send the node's password nowhere", async () => {
    const { run, nodes, passwordOnly } = await site(1, BOTH, ({ ssh }) => (ssh.hostKey = ssh.jump.hostKey));
    passwordOnly('acms-ssh');
    expect((await run('drift')).text).toContain("the node's host key is");
    expect(nodes[0].terminal.passwordsTried).toBe(0);
  });

  it('log in again after the node drops the tunnel, which reaches only its own ports', async () => {
    const { nodes, credentials } = await startNodes(2, BOTH);
    const [{ acmsNode, rpc, terminal }, other] = nodes;
    const way = new Routes({ credentials, trials: new PasswordTrials(), timeoutMs: 20_000 }).to(acmsNode);
    const stream = await way.tunnel(rpc.port);
    await expect(way.tunnel(other.rpc.port)).rejects.toThrow('could not connect');
    terminal.dropConnections();
    await stream.toArray();
    await way.tunnel(rpc.port);
    expect(terminal.connections).toBe(2);
    way.close();
  });
});

describe('a password for 12 nodes', () => {
  const tried = (nodes) => nodes.reduce((sum, { terminal }) => sum + terminal.passwordsTried, 0);

  it('logs in to all of them if it is right', async () => {
    const { run, nodes, passwordOnly } = await site(12, BOTH);
    for (const name of ['acms-ssh', 'acms-jump']) passwordOnly(name);
    expect(await run('drift')).toMatchObject({ status: 2 });
    expect(tried(nodes)).toBe(12);
  });

  it.each([
    ['drift', {}],
    ['drift', BOTH],
    ['doctor', {}],
  ])('is tried three times by %s if it is outdated (%j)', async (command, options) => {
    const { run, nodes, passwordOnly } = await site(12, options);
    passwordOnly('acms-ssh', 'OUTDATED');
    const { status, text } = await run(command);
    expect([status, tried(nodes)]).toEqual([1, 3]);
    expect(text).toContain('was not sent, since it has been refused 3 times');
    expect(text).not.toContain('OUTDATED');
  });

  it('is tried once on their jump host if it is outdated', async () => {
    const { run, jump, passwordOnly } = await site(12, BOTH);
    passwordOnly('acms-jump', 'OUTDATED');
    expect((await run('drift')).text).toMatch(/the jump host \S+ refused the SSH login of jump/);
    expect(jump.server.passwordsTried).toBe(1);
  });

  it('is tried three times by ACMSMGR LOGIN if it is outdated', async () => {
    const { run, nodes, secrets } = await site(
      12,
      { activeVia: 'ssh' },
      ({ ssh }) => (ssh.acmsmgr = { access: 'login' }),
    );
    writeFileSync(join(secrets, 'acms-ssh', 'acmsmgr-password'), 'OUTDATED');
    let logins = 0;
    for (const node of nodes)
      node.onCall = (exchange) => void (logins += /ACMSMGR LOGIN/.test(JSON.stringify(exchange)));
    expect((await run('drift')).text).toContain('was not sent, since it has been refused 3 times');
    expect(logins).toBe(3);
  });
});
