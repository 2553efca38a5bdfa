import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { openShell } from '../../src/dcl/shell.js';
import { fetchHostKey } from '../../src/dcl/ssh/connection.js';
import { babbleOf } from '../../src/dcl/ssh/host-key.js';
import { acmsctl, scratch } from '../support/cli.js';
import { startNodes } from '../support/fleet.js';

// Passwords are left to test/dcl/shell.test.ts: sshd checks them only against the machine's own accounts.

const SSHD = '/usr/sbin/sshd';
const DCL = fileURLToPath(new URL('../support/small-dcl.js', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'acms-sshd-'));
const path = (name) => join(folder, name);
const read = (name) => readFileSync(path(name), 'utf8');
const children = [];
let current;

function makeKey(name, type, passphrase = '', ...more) {
  execFileSync('ssh-keygen', ['-q', '-t', type, '-N', passphrase, '-f', path(name), ...more]);
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function startSshd(...settings) {
  const port = await freePort();
  const config = [
    `ListenAddress 127.0.0.1:${port}`,
    `AuthorizedKeysFile ${path('authorized_keys')}`,
    `ForceCommand "${process.execPath}" "${DCL}"`,
    `Banner ${path('banner')}`,
    'PidFile none',
    'StrictModes no',
    'PermitUserRC no',
    'PasswordAuthentication no',
    'KbdInteractiveAuthentication no',
    ...settings,
    'LogLevel VERBOSE',
  ];
  writeFileSync(path(`${port}.conf`), config.join('\n'));
  const sshd = { port, log: '' };
  const child = spawn(SSHD, ['-D', '-e', '-f', path(`${port}.conf`)]);
  children.push(child);
  child.stderr.on('data', (data) => (sshd.log += data));
  await vi.waitFor(() => expect(sshd.log).toContain('Server listening'), { timeout: 30_000 });
  return sshd;
}

const options = (overrides) => ({
  host: '127.0.0.1',
  port: current.port,
  username: userInfo().username,
  hostKey: read('host_ed25519.pub'),
  credentials: { privateKey: read('plain') },
  timeoutMs: 30_000,
  ...overrides,
});

async function open(overrides) {
  const shell = await openShell(options(overrides));
  onTestFinished(() => shell.close());
  return shell;
}

async function expectDcl(overrides) {
  const shell = await open(overrides);
  expect(await shell.run('WRITE SYS$OUTPUT "A!B ""c"""')).toEqual({ output: 'A!B "c"\n', status: 1 });
}

beforeAll(async () => {
  if (!existsSync(SSHD)) throw new Error(`${SSHD} is missing: install openssh-server`);
  // Run as root, sshd needs the empty folder that its service would make at boot.
  if (userInfo().uid === 0) mkdirSync('/run/sshd', { recursive: true, mode: 0o755 });
  makeKey('host_ed25519', 'ed25519');
  makeKey('host_rsa', 'rsa', '', '-b', '2048');
  makeKey('plain', 'ed25519');
  makeKey('locked', 'ecdsa', 'open sesame');
  makeKey('pem', 'rsa', '', '-b', '2048', '-m', 'PEM');
  makeKey('stranger', 'ed25519');
  writeFileSync(path('authorized_keys'), ['plain.pub', 'locked.pub', 'pem.pub'].map(read).join(''));
  writeFileSync(path('banner'), 'Authorised use only.\n');
  current = await startSshd(`HostKey ${path('host_ed25519')}`, `HostKey ${path('host_rsa')}`);
});

afterAll(() => {
  for (const child of children) child.kill();
  rmSync(folder, { recursive: true });
});

describe("the shell against OpenSSH's server", () => {
  it('runs commands in a wide terminal and reports their status', async () => {
    const shell = await open();
    expect(await shell.run('WIDTH')).toEqual({ output: '511\n', status: 1 });
    expect(await shell.run('NONSENSE')).toMatchObject({ status: 0x38090 });
  });

  it('leaves a question unanswered and carries on', async () => {
    const shell = await open();
    await expect(shell.run('ASK')).rejects.toMatchObject({ step: 'question' });
    expect(await shell.run('WIDTH')).toMatchObject({ status: 1 });
  });

  it('logs in with an RSA key in PEM form, saved with CRLF', () =>
    expectDcl({ credentials: { privateKey: read('pem').replaceAll('\n', '\r\n') } }));

  it('logs in with a key that has a passphrase, and says when that is wrong or missing', async () => {
    const privateKey = read('locked');
    await expectDcl({ credentials: { privateKey, passphrase: 'open sesame' } });
    await expect(open({ credentials: { privateKey, passphrase: 'x' } })).rejects.toThrow(
      /passphrase is wrong/,
    );
    await expect(open({ credentials: { privateKey } })).rejects.toThrow(/needs a "passphrase"/);
  });

  it('logs in through ssh-agent, and says when the agent is not there', async () => {
    const agent = path('agent');
    await expect(open({ credentials: { agent } })).rejects.toThrow(/SSH agent/);
    children.push(spawn('ssh-agent', ['-D', '-a', agent]));
    const env = { ...process.env, SSH_AUTH_SOCK: agent };
    const add = () => execFileSync('ssh-add', [path('stranger'), path('plain')], { env, stdio: 'pipe' });
    await vi.waitFor(add, { timeout: 30_000 });
    await expectDcl({ credentials: { agent } });
  });

  it('is refused with a key that is not authorised', async () => {
    const credentials = { privateKey: read('stranger') };
    await expect(open({ credentials })).rejects.toMatchObject({ step: 'credentials' });
  });

  it("accepts a pin of any of the server's keys", () => expectDcl({ hostKey: read('host_rsa.pub') }));

  it('stops before authentication when the host key is not the pinned one', async () => {
    const sshd = await startSshd(`HostKey ${path('host_ed25519')}`);
    const attempt = open({ port: sshd.port, hostKey: read('stranger.pub') });
    await expect(attempt).rejects.toMatchObject({ step: 'hostKey' });
    await vi.waitFor(() => expect(sshd.log).toMatch(/closed|reset|broken pipe/i), { timeout: 30_000 });
    expect(sshd.log).not.toMatch(/publickey|authenticating user/);
  });

  it('fetches the host key, with the fingerprint that ssh-keygen gives', async () => {
    const { text, fingerprint } = await fetchHostKey(options());
    expect(read('host_ed25519.pub').startsWith(`${text} `)).toBe(true);
    expect(String(execFileSync('ssh-keygen', ['-l', '-f', path('host_ed25519.pub')]))).toContain(
      ` ${fingerprint} `,
    );
  });

  it('gives the Bubble Babble fingerprint that ssh-keygen gives', async () => {
    const babble = babbleOf(await fetchHostKey(options()));
    expect(String(execFileSync('ssh-keygen', ['-B', '-f', path('host_ed25519.pub')]))).toContain(
      ` ${babble} `,
    );
  });

  it('accepts a pin that ssh-keygen exported in RFC 4716 form', () =>
    expectDcl({ hostKey: String(execFileSync('ssh-keygen', ['-e', '-f', path('host_rsa.pub')])) }));

  it('takes the fixed group from a server that also offers group exchange, both with SHA-1', async () => {
    const sshd = await startSshd(
      `HostKey ${path('host_ed25519')}`,
      'KexAlgorithms diffie-hellman-group-exchange-sha1,diffie-hellman-group14-sha1',
      'LogLevel DEBUG1',
    );
    await fetchHostKey(options({ port: sshd.port, legacyAlgorithms: true }));
    await vi.waitFor(() => expect(sshd.log).toContain('kex: algorithm: diffie-hellman-group14-sha1'), {
      timeout: 30_000,
    });
  });

  it('reaches a server with only old algorithms when legacyAlgorithms is set', async () => {
    const { port } = await startSshd(
      `HostKey ${path('host_rsa')}`,
      'HostKeyAlgorithms ssh-rsa',
      'KexAlgorithms diffie-hellman-group1-sha1',
      'Ciphers aes128-cbc,3des-cbc',
      'MACs hmac-md5',
    );
    const old = { port, hostKey: read('host_rsa.pub') };
    await expect(open(old)).rejects.toMatchObject({ step: 'algorithms' });
    await expectDcl({ ...old, legacyAlgorithms: true });
  });
});

describe("forwarding through OpenSSH's server", () => {
  const startWith = (...settings) => startSshd(`HostKey ${path('host_ed25519')}`, ...settings);
  const permit = (...ports) => `PermitOpen ${ports.map((port) => `127.0.0.1:${port}`).join(' ')}`;
  const loginAt = ({ port }) => ({
    port,
    username: userInfo().username,
    secretRef: { name: 'openssh' },
    hostKey: read('host_ed25519.pub'),
  });
  const jumpAt = (sshd) => ({ host: '127.0.0.1', ...loginAt(sshd) });
  const logins = ({ log }) => log.match(/Accepted publickey/g)?.length;

  async function get(fleet, table, change) {
    const { flags, nodes, secrets } = await fleet.write(scratch());
    mkdirSync(join(secrets, 'openssh'));
    writeFileSync(join(secrets, 'openssh', 'ssh-privatekey'), read('plain'));
    const manifests = fleet.nodes.map(({ manifest }) => structuredClone(manifest));
    for (const { spec } of manifests) change(spec);
    writeFileSync(nodes, manifests.map((manifest) => JSON.stringify(manifest)).join('\n---\n'));
    const { status, stdout, stderr } = await acmsctl(['get', table, ...flags, '--timeout=30s']);
    return { status, text: stdout + stderr };
  }

  it('carries a fleet through one login to a jump host', async () => {
    const fleet = await startNodes(5, { tunnel: true });
    const jump = await startWith(permit(...fleet.nodes.map(({ terminal }) => terminal.port)));
    expect(await get(fleet, 'parameters', (spec) => (spec.ssh.jump = jumpAt(jump)))).toMatchObject({
      status: 0,
    });
    expect(logins(jump)).toBe(1);
  });

  it('carries the portmapper and RPC through a jump host and a tunnel, with no terminal', async () => {
    const fleet = await startNodes(1, { tunnel: true });
    const [{ rpc }] = fleet.nodes;
    const node = await startWith(permit(rpc.port, rpc.portmapperPort), 'MaxSessions 0');
    const jump = await startWith(permit(node.port));
    const result = await get(
      fleet,
      'errorFilters',
      (spec) => (spec.ssh = { ...loginAt(node), jump: jumpAt(jump) }),
    );
    expect(result).toMatchObject({ status: 0 });
    expect([logins(jump), logins(node)]).toEqual([1, 1]);
  });

  it('says which hop prohibits forwarding', async () => {
    const fleet = await startNodes(1, { tunnel: true });
    const closed = await startWith('AllowTcpForwarding no');
    const atJump = await get(fleet, 'errorFilters', (spec) => (spec.ssh.jump = jumpAt(closed)));
    expect(atJump.text).toContain(`the jump host 127.0.0.1:${closed.port} prohibits forwarding`);
    const atNode = await get(fleet, 'errorFilters', (spec) => (spec.ssh = loginAt(closed)));
    expect(atNode.text).toContain(`the node's SSH server at 127.0.0.1:${closed.port} prohibits forwarding`);
  });

  it('says that it is the node that refuses the connection, and not the jump host', async () => {
    const fleet = await startNodes(1, { tunnel: true });
    const { terminal } = fleet.nodes[0];
    const jump = await startWith(permit(terminal.port));
    await terminal.close();
    const { text } = await get(fleet, 'errorFilters', (spec) => (spec.ssh.jump = jumpAt(jump)));
    expect(text).toContain(`could not connect to 127.0.0.1:${terminal.port} (Connection refused)`);
  });
});
