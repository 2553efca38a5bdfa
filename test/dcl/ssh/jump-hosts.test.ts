import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, it, onTestFinished, vi } from 'vitest';
import { JumpHosts } from '../../../src/dcl/ssh/jump-hosts.js';
import { startNodes } from '../../support/fleet.js';

async function rig() {
  const { nodes, jump } = await startNodes(1, { jump: true });
  const [node] = nodes;
  const login = {
    ...node.manifest.spec.ssh.jump,
    credentials: { password: jump.secret.password },
    timeoutMs: 20_000,
  };
  const hosts = new JumpHosts();
  const dial = (changes, port = node.terminal.port, signal = undefined) =>
    hosts.dial({ ...login, ...changes }, { host: '127.0.0.1', port }, signal);
  return { node, server: jump.server, dial };
}

function fakeTimers() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
}

it('shares four connections between 150 nodes, and closes them once they are unused', async () => {
  const { server, dial } = await rig();
  const streams = await Promise.all(Array.from({ length: 150 }, () => dial()));
  expect(server.connections).toBe(4);
  fakeTimers();
  await Promise.all(streams.map((stream) => once(stream.destroy(), 'close')));
  vi.advanceTimersByTime(30_000);
  vi.useRealTimers();
  await vi.waitFor(() => expect(server.openConnections).toBe(0), { timeout: 30_000 });
});

it('ends the streams of a lost connection, and makes another', async () => {
  const { server, dial } = await rig();
  const closed = once((await dial()).resume(), 'close');
  server.dropConnections();
  await dial();
  await closed;
  expect(server.connections).toBe(2);
});

it('gives up a connection that a firewall has silently dropped', async () => {
  const { server, dial } = await rig();
  const paths = [];
  const firewall = createServer((near) => {
    const far = connect(server.port, '127.0.0.1');
    paths.push(near);
    for (const side of [near, far]) side.on('error', () => {});
    near.pipe(far).pipe(near);
  });
  await once(firewall.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void firewall.close());
  const { port } = firewall.address();
  await once(await dial({ port }), 'data');
  paths[0].unpipe().resume();
  fakeTimers();
  const second = dial({ port });
  await once(paths[0], 'data');
  vi.advanceTimersByTime(20_000);
  await second;
  expect(paths).toHaveLength(2);
});

it('lends no login to a caller with other credentials or another pin, and does not repeat a refused one', async () => {
  const { node, server, dial } = await rig();
  await dial();
  const wrong = { credentials: { password: 'wrong' } };
  await expect(dial(wrong)).rejects.toThrow(/the jump host .* refused the SSH login/);
  await expect(dial(wrong)).rejects.toThrow(/the jump host .* refused the SSH login/);
  await expect(dial({ hostKey: node.terminal.hostKey })).rejects.toThrow(/the jump host's host key is/);
  expect(server).toMatchObject({ connections: 3, passwordsTried: 2 });
});

it('goes on logging in for the others when one caller is cancelled', async () => {
  const { server, dial } = await rig();
  const run = new AbortController();
  const [first, second] = [dial({}, undefined, run.signal), dial()];
  run.abort();
  await expect(first).rejects.toThrow('cancelled');
  await second;
  expect(server.connections).toBe(1);
});

it("the simulated jump host forwards only to the nodes' SSH ports", async () => {
  const { node, dial } = await rig();
  await expect(dial({}, node.rpc.port)).rejects.toThrow('could not connect');
});
