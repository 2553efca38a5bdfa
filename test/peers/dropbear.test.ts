import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { PasswordTrials } from '../../src/dcl/password-trials.js';
import { openShell } from '../../src/dcl/shell.js';
import { readPrivateKey } from '../../src/dcl/ssh/private-key.js';
import { Routes } from '../../src/drivers/routes.js';
import { nullProcedure, RpcClient } from '../../src/oncrpc/index.js';
import { startNodes } from '../support/fleet.js';

const DCL = fileURLToPath(new URL('../support/small-dcl.js', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'acms-dropbear-'));
const path = (name) => join(folder, name);
const read = (name) => readFileSync(path(name), 'utf8');
const run = (program, ...args) => String(execFileSync(program, args, { cwd: folder, stdio: 'pipe' }));

const PUTTY_KEYS = [
  ['ed25519', 2, undefined],
  ['ed25519', 3, undefined],
  ['ecdsa', 2, 'open sesame'],
  ['rsa', 3, undefined],
];

function puttyKey(type, version, passphrase) {
  const name = `${type}-${version}${passphrase ? '-locked' : ''}.ppk`;
  writeFileSync(path('passphrase'), passphrase ?? '');
  run(
    'puttygen',
    '-q',
    '-t',
    type,
    '--ppk-param',
    `version=${version}`,
    '--new-passphrase',
    'passphrase',
    '-o',
    name,
  );
  return name;
}

let dropbear;
let login;
let keys;
let log = '';

beforeAll(async () => {
  keys = PUTTY_KEYS.map((key) => puttyKey(...key));
  mkdirSync(path('.ssh'), { mode: 0o700 });
  writeFileSync(path('.ssh/authorized_keys'), keys.map((name) => run('puttygen', '-L', name)).join(''), {
    mode: 0o600,
  });
  const hostKey = /^ssh-ed25519 \S+/m.exec(run('dropbearkey', '-t', 'ed25519', '-f', 'host'))[0];
  const { uid, gid } = userInfo();
  writeFileSync(path('passwd'), `acmsops:x:${uid}:${gid}::${folder}:/bin/sh\n`);
  writeFileSync(path('group'), `acmsops:x:${gid}:\n`);

  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  // Dropbear finds its keys through /etc/passwd and records logins in /var/log, so it gets a private view of both.
  const script =
    'mount --bind passwd /etc/passwd && mount --bind group /etc/group && mount -t tmpfs none /var/log && ' +
    'mount -t tmpfs none /run && exec /usr/sbin/dropbear "$@"';
  const flags = ['-F', '-E', '-s', '-m', '-r', path('host'), '-P', path('pid'), '-p', `127.0.0.1:${port}`];
  const user = uid === 0 ? [] : ['--map-current-user', '--keep-caps'];
  const command = ['sh', '-c', script, 'sh', ...flags, '-c', `"${process.execPath}" "${DCL}"`];
  dropbear = spawn('unshare', [...user, '--mount', ...command], { cwd: folder });
  dropbear.stderr.on('data', (data) => (log += data));
  await vi.waitFor(() => expect(log).toContain('Not backgrounding'), { timeout: 30_000 });
  login = { host: '127.0.0.1', port, username: 'acmsops', hostKey, timeoutMs: 30_000 };
});

afterAll(() => {
  dropbear?.kill();
  rmSync(folder, { recursive: true });
});

async function expectDcl(options) {
  const shell = await openShell({ ...login, ...options });
  onTestFinished(() => shell.close());
  expect(await shell.run('WIDTH')).toEqual({ output: '511\n', status: 1 });
}

describe('the client against Dropbear', () => {
  it.each(PUTTY_KEYS.map((key, index) => [...key, index]))(
    'logs in with a PuTTY key of type %s and version %i',
    (_type, _version, passphrase, index) =>
      expectDcl({ credentials: { privateKey: read(keys[index]), passphrase } }),
  );

  it('uses it as a jump host, and shares one login to the node between DCL and RPC', async () => {
    const [{ rpc }] = (await startNodes(1, { ssh: false })).nodes;
    const credentials = { privateKey: read(keys[0]) };
    const routes = new Routes({
      credentials: async () => credentials,
      trials: new PasswordTrials(),
      timeoutMs: 30_000,
    });
    const way = routes.to({
      spec: { host: login.host, rpc: { tunnel: true }, ssh: { ...login, jump: login } },
    });
    onTestFinished(() => way.close());
    const logins = () => log.match(/auth succeeded/g)?.length ?? 0;
    const before = logins();
    await expectDcl({ credentials, ...way.route });
    const client = await RpcClient.connect({ ...login, port: rpc.portmapperPort, tunnel: way.tunnel });
    await client.call(nullProcedure(100_000, 2), null);
    expect(logins() - before).toBe(2);
  });
});

describe("PuTTY's locked keys", () => {
  it('say that the passphrase is missing or wrong', async () => {
    expect(await readPrivateKey(read(keys[2]), undefined)).toMatch(/needs a "passphrase"/);
    expect(await readPrivateKey(read(keys[2]), 'wrong')).toMatch(/passphrase is wrong/);
  });

  it('of version 3 are refused with a command that converts them', async () => {
    const name = puttyKey('ed25519', 3, 'sesame');
    expect(await readPrivateKey(read(name), 'sesame')).toContain(
      'puttygen FILE -O private-openssh-new -o NEW',
    );
    run('puttygen', name, '-O', 'private-openssh-new', '-o', 'new', '--old-passphrase', 'passphrase');
    expect(await readPrivateKey(read('new'), 'sesame')).toMatchObject({ type: 'ssh-ed25519' });
  });
});
