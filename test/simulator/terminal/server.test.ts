import { once } from 'node:events';
import ssh2 from 'ssh2';
import { expect, it, onTestFinished, vi } from 'vitest';
import { SimulatedNode } from '../../../src/simulator/node/index.js';
import { generateKeys } from '../../../src/simulator/terminal/keys.js';
import { startTerminal } from '../../../src/simulator/terminal/server.js';

const keys = generateKeys();
const SET = 'mcr acms$mgmt_config_cmd set parameter/max_logins=30';

async function start(options = {}) {
  const node = new SimulatedNode({ name: 'alpha' });
  const account = { username: 'ACMSOPS', password: 'sesame', authorizedKey: keys.publicKey };
  const terminal = await startTerminal({ node, ...account, ...options });
  onTestFinished(() => terminal.close());
  return { node, terminal };
}

async function connect({ port }, login = { password: 'sesame' }) {
  const client = new ssh2.Client().connect({ host: '127.0.0.1', port, username: 'acmsops', ...login });
  client.on('error', () => undefined);
  await once(client, 'ready');
  return client;
}

function exec(client, command) {
  return new Promise((resolve, reject) =>
    client.exec(command, (error, stream) => {
      if (error) return reject(error);
      let output = '';
      stream.on('data', (data) => (output += data)).on('close', (code) => resolve({ output, code }));
    }),
  );
}

it('the right key or password logs in, and no other', async () => {
  const { terminal } = await start();
  await connect(terminal, { privateKey: keys.privateKey });
  await connect(terminal);
  for (const login of [
    { password: 'other' },
    { privateKey: generateKeys().privateKey },
    { password: 'sesame', username: 'system' },
  ]) {
    await expect(connect(terminal, login)).rejects.toThrow('authentication');
  }
});

it('a command prints its output alone, and its status decides the exit code', async () => {
  const client = await connect((await start({ latencyMs: 2 })).terminal);
  expect(await exec(client, 'write sys$output "hi"')).toEqual({ output: 'hi\r\n', code: 0 });
  expect(await exec(client, 'nonsense')).toMatchObject({ code: 1 });
});

it('a legacy server is reached with legacy algorithms only', async () => {
  const { terminal } = await start({ legacyAlgorithms: true });
  await expect(connect(terminal)).rejects.toThrow('no matching');
  const algorithms = {
    kex: ['diffie-hellman-group1-sha1'],
    serverHostKey: ['ssh-dss'],
    cipher: ['3des-cbc'],
  };
  const hostVerifier = (key) => terminal.hostKey === `ssh-dss ${key.toString('base64')}`;
  const client = await connect(terminal, { password: 'sesame', algorithms, hostVerifier });
  expect(await exec(client, SET)).toMatchObject({ code: 0 });
});

it.each([
  ['cut-before', 0],
  ['cut-after', 1],
])('the fault %s drops the connection with %i writes made', async (fault, writes) => {
  const { terminal, node } = await start({ onCommand: () => fault });
  expect((await exec(await connect(terminal), SET)).code).toBeUndefined();
  expect(node.writes).toHaveLength(writes);
});

it('a hung process stays silent while the node serves others', async () => {
  const onCommand = vi.fn().mockReturnValueOnce('hang');
  const { terminal, node } = await start({ onCommand });
  const client = await connect(terminal);
  const answered = vi.fn();
  void exec(client, SET).then(answered);
  await vi.waitFor(() => expect(onCommand).toHaveBeenCalled(), 30_000);
  await exec(client, 'show time');
  expect(answered).not.toHaveBeenCalled();
  expect(node.writes).toEqual([]);
});

it('a captive menu takes what is typed, Ctrl/Y or not', async () => {
  const menu = vi.fn();
  const client = await connect((await start({ quirks: { menu } })).terminal);
  const stream = await new Promise((resolve) => client.shell((_error, opened) => resolve(opened)));
  stream.resume().write('\x19show time\r2\r');
  await once(stream, 'close');
  expect(menu.mock.calls).toEqual([['show time'], ['2']]);
});

it('a dropped connection gives back its ACMSMGR login', async () => {
  const { terminal, node } = await start();
  const client = await connect(terminal);
  client.shell((_error, stream) => stream.write('mcr acms$mgmt_cmd login/user=acmsops\rsesame\r'));
  await vi.waitFor(() => expect(node.manager.clients.size).toBe(1), 30_000);
  terminal.dropConnections();
  await vi.waitFor(() => expect(node.manager.clients.size).toBe(0), 30_000);
});
