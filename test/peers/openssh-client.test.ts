import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { SimulatedNode } from '../../src/simulator/node/index.js';
import { generateKeys } from '../../src/simulator/terminal/keys.js';
import { startTerminal } from '../../src/simulator/terminal/server.js';

const folder = mkdtempSync(join(tmpdir(), 'acms-openssh-'));
const node = new SimulatedNode({ name: 'alpha' });
let terminal;

beforeAll(async () => {
  const { privateKey, publicKey } = generateKeys();
  terminal = await startTerminal({ node, username: 'ACMSOPS', password: 'sesame', authorizedKey: publicKey });
  writeFileSync(join(folder, 'key'), privateKey, { mode: 0o600 });
  writeFileSync(join(folder, 'known_hosts'), `[127.0.0.1]:${terminal.port} ${terminal.hostKey}\n`);
  writeFileSync(join(folder, 'askpass'), '#!/bin/sh\necho sesame\n', { mode: 0o700 });
});

afterAll(async () => {
  await terminal.close();
  rmSync(folder, { recursive: true });
});

async function ssh(flags, command, input = '') {
  const options = [
    `UserKnownHostsFile=${join(folder, 'known_hosts')}`,
    `IdentityFile=${join(folder, 'key')}`,
    'StrictHostKeyChecking=yes',
    'IdentitiesOnly=yes',
    'IdentityAgent=none',
  ].flatMap((option) => ['-o', option]);
  const target = ['-p', String(terminal.port), 'ACMSOPS@127.0.0.1'];
  const child = spawn('ssh', ['-F', 'none', ...options, ...flags, ...target, ...command], {
    env: { ...process.env, SSH_ASKPASS: join(folder, 'askpass'), SSH_ASKPASS_REQUIRE: 'force' },
  });
  let output = '';
  child.stdout.on('data', (data) => (output += data));
  child.stdin.end(input);
  const [code] = await once(child, 'close');
  return { output, code };
}

it('OpenSSH logs in with a key and a terminal, and a person changes a value', async () => {
  const typed =
    '@sys$startup:acms$mgmt_env\racmscfg set param/max_logins=44\x7f5\racmscfg show param\rlogout\r';
  const { output, code } = await ssh(['-tt'], [], typed);
  expect(output).toMatch(/\$ acmscfg show param\r\n.*max_logins +45 .*logged out/s);
  expect(node.snapshot()['stored/parameters/max_logins']).toBe(45);
  expect(code).toBe(0);
});

it('OpenSSH pipes commands to a shell without a terminal', async () => {
  const { output, code } = await ssh(['-T'], [], '@sys$startup:acms$mgmt_env\nacmsmgr show trap\n');
  expect(output).toMatch(/ALPHA +\* +\* +exists/);
  expect(code).toBe(0);
});

it('OpenSSH runs one command with a password', async () => {
  const command = 'PIPE @SYS$STARTUP:ACMS$MGMT_ENV ; ACMSCFG SHOW INTERFACE';
  const { output, code } = await ssh(['-o', 'PreferredAuthentications=password'], [command]);
  expect(output).toMatch(/rpc +enabled/);
  expect(code).toBe(0);
});

it('OpenSSH reports a command that fails', async () => {
  expect(await ssh(['-tt'], ['ACMSCFG SHOW TRAP'])).toMatchObject({
    code: 1,
    output: expect.stringContaining('IVVERB'),
  });
});
