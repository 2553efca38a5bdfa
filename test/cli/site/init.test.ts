import { generateKeyPairSync } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { load } from 'js-yaml';
import { expect, it } from 'vitest';
import { scratch } from '../../support/cli.js';
import { runHere } from '../../support/in-process.js';

function bench(hosts = 'orders1.example.com\n') {
  const folder = scratch();
  const file = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
  const site = join(folder, 'new', 'site');
  const read = (name) => readFileSync(join(site, name), 'utf8');
  const init = (...flags) => runHere(['init', site, '--hosts', file('hosts', hosts), ...flags]);
  return { site, file, read, init, spec: () => load(read('nodes.yaml')).spec };
}

it('needs only the hosts, and then says where the secret goes', async () => {
  const { init, spec, read } = bench();
  const { status, stdout } = await init();
  expect(status).toBe(0);
  expect(stdout).toMatch(/secrets\/acms-ssh\/ssh-privatekey[^]*acmsctl doctor --pin/);
  expect(spec()).toEqual({
    host: 'orders1.example.com',
    activeVia: 'ssh',
    ssh: { username: 'ACMSOPS', secretRef: { name: 'acms-ssh' } },
  });
  expect(read('secrets/acms-ssh/.gitignore')).toBe('*\n');
  expect(read('.gitignore')).toContain('/secrets/');
});

it('says that a locked key needs its passphrase', async () => {
  const { init, file } = bench();
  const locked = generateKeyPairSync('ed25519').privateKey.export({
    type: 'pkcs8',
    format: 'pem',
    cipher: 'aes-128-cbc',
    passphrase: 'sesame',
  });
  const { status, stdout } = await init('--key', file('key', locked));
  expect([status, stdout]).toEqual([0, expect.stringMatching(/ssh-privatekey\sis\slocked[^]*"passphrase"/)]);
});

it('takes the account, the password, the IDL and a jump host', async () => {
  const { site, init, spec, read, file } = bench();
  const { stdout } = await init(
    ...[
      '--user',
      'OPS',
      '--password-file',
      file('p', 'sesame\n'),
      '--acmsmgr',
      'login',
      '--idl',
      file('i', 'idl'),
    ],
    ...['--jump', 'me@gate:2222', '--agent', '--legacy-algorithms'],
  );
  expect(spec()).toEqual({
    host: 'orders1.example.com',
    activeVia: 'rpc',
    rpc: { tunnel: true },
    ssh: {
      username: 'OPS',
      secretRef: { name: 'acms-ssh' },
      legacyAlgorithms: true,
      acmsmgr: { access: 'login' },
      jump: { host: 'gate', port: 2222, username: 'me' },
    },
  });
  expect(read(load(read('.acmsctl.yaml')).idl)).toBe('idl');
  expect(statSync(join(site, 'secrets/acms-ssh/password')).mode & 0o777).toBe(0o600);
  expect(stdout + read('nodes.yaml')).not.toContain('sesame');
});

it("leaves a repository's own .gitignore alone, and still keeps the secrets out of Git", async () => {
  const { site, init, read } = bench();
  mkdirSync(site, { recursive: true });
  writeFileSync(join(site, '.gitignore'), 'mine');
  expect((await init()).status).toBe(0);
  expect([read('.gitignore'), read('secrets/.gitignore')]).toEqual(['mine', '*\n']);
});

it.each(['nodes.yaml', '.acmsctl.yaml'])('writes nothing where there is a %s', async (name) => {
  const { site, init, read } = bench();
  mkdirSync(site, { recursive: true });
  writeFileSync(join(site, name), 'mine');
  expect(await init()).toMatchObject({ status: 1, stderr: expect.stringContaining(name) });
  expect([readdirSync(site), read(name)]).toEqual([[name], 'mine']);
});

it('takes back what it wrote when a later file fails', async () => {
  const { site, init, file } = bench();
  mkdirSync(site, { recursive: true });
  symlinkSync('nowhere', join(site, 'secrets'));
  expect(await init('--password-file', file('p', 'x'))).toMatchObject({ status: 1 });
  expect(readdirSync(site)).toEqual(['secrets']);
});

it.each([
  ['a bad account', 'host,user\na,OPS\nb,two words\n', () => [], 'hosts:3: spec.ssh.username'],
  ['a public key', 'a', (file) => ['--key', file('k', 'ssh-ed25519 AAAA')], 'is not a private key'],
  ['an empty password', 'a', (file) => ['--password-file', file('p', '\n')], 'must hold the password'],
  ['a login with no password', 'a', () => ['--agent', '--acmsmgr', 'login'], '--password-file'],
])('makes no folder for %s', async (_title, hosts, flags, message) => {
  const { site, init, file } = bench(hosts);
  expect(await init(...flags(file))).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect(existsSync(join(site, '..'))).toBe(false);
});
