import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parseIdl } from '../../src/oncrpc/idl/parse.js';
import {
  type Call,
  type Fault,
  lookUpPort,
  nullProcedure,
  Refused,
  RpcClient,
  startPortmapper,
  startServer,
  TCP,
} from '../../src/oncrpc/index.js';
import { decodeReply, encodeCall, type Refusal } from '../../src/oncrpc/messages.js';
import { listMappings } from '../../src/oncrpc/portmapper.js';
import { frame } from '../../src/oncrpc/records.js';
import type { ServerOptions } from '../../src/oncrpc/server.js';

const { procedures } = parseIdl(
  'program P { version V { string ECHO(string) = 1; } = 3; } = 0x20000001;',
  'a.x',
);
const echo = procedures[0]!;
const local = { host: '127.0.0.1', timeoutMs: 30_000 };

async function pair(serverOptions: Partial<ServerOptions> = {}, clientOptions = {}) {
  const handled: Call[] = [];
  const handle = (call: Call) => (handled.push(call), call.argument);
  const server = await startServer({ procedures, handle, ...serverOptions });
  onTestFinished(server.close);
  const client = await RpcClient.connect({ ...local, port: server.port, ...clientOptions });
  onTestFinished(() => client.close());
  return { server, client, handled };
}

describe('a call', () => {
  it('carries its AUTH_UNIX identity, and takes a reply in fragments', async () => {
    const credential = { machine: 'GITOPS', uid: 4, gid: 200 };
    const { client, handled } = await pair({ intercept: () => ({ fragmentBytes: 3 }) }, { credential });
    expect(await client.call(echo, 'hello')).toBe('hello');
    expect(handled[0]?.credential).toEqual(credential);
    expect(await client.call(nullProcedure(echo.program, 3), null)).toBeNull();
  });

  it('never carries the identity of the call before it', async () => {
    const first = { machine: 'GITOPS', uid: 4, gid: 200 };
    for (const change of [{}, { machine: 'OTHER' }, {}, { uid: 5 }, {}, { gid: 201 }]) {
      const credential = { ...first, ...change };
      const { client, handled } = await pair({}, { credential });
      await client.call(echo, 'a');
      expect(handled[0]?.credential).toEqual(credential);
    }
  });

  it('waits for the one before it', async () => {
    const seen: string[] = [];
    const { client } = await pair({}, { tap: (direction: string) => seen.push(direction) });
    expect(await Promise.all([client.call(echo, 'a'), client.call(echo, 'b')])).toEqual(['a', 'b']);
    expect(seen).toEqual(['call', 'reply', 'call', 'reply']);
  });

  it.each([
    [{ program: 5 }, 'programUnavailable', 'does not offer program 0x5'],
    [{ version: 9 }, 'programMismatch', 'versions 3 to 3'],
    [{ number: 9 }, 'procedureUnavailable', 'no procedure 9'],
    [{ argument: { kind: 'void' } as const }, 'garbageArguments', 'could not decode'],
    [{ argument: { kind: 'int' } as const }, 'unencodable', '32-bit integer'],
  ])('with %j is known not to have run, and the connection lives on', async (change, failure, message) => {
    const { client, handled } = await pair();
    await expect(client.call({ ...echo, ...change }, 'a')).rejects.toMatchObject({
      failure,
      notExecuted: true,
      message: expect.stringContaining(message),
    });
    expect(handled).toEqual([]);
    expect(await client.call(echo, 'b')).toBe('b');
  });

  it.each<[Refusal, boolean, string]>([
    [{ status: 'authError', reason: 'AUTH_TOOWEAK' }, true, 'AUTH_TOOWEAK'],
    [{ status: 'rpcMismatch', low: 3, high: 4 }, true, 'RPC 3 to 4'],
    [{ status: 'systemError' }, false, 'failed while handling'],
  ])('that is refused with %j says whether it may have run', async (refusal, notExecuted, message) => {
    const { client } = await pair({ handle: () => Promise.reject(new Refused(refusal)) });
    await expect(client.call(echo, 'a')).rejects.toMatchObject({
      failure: refusal.status,
      notExecuted,
      message: expect.stringContaining(message),
    });
  });

  it.each<[Fault['action'], string, number]>([
    ['cut-before', 'disconnected', 0],
    ['cut-after', 'disconnected', 1],
    ['truncate', 'disconnected', 1],
    ['shorten', 'malformed', 1],
    ['corrupt', 'malformed', 1],
    ['wrong-xid', 'malformed', 1],
    ['oversize', 'oversized', 1],
  ])('that meets %s has an unknown outcome, and nothing more is sent', async (action, failure, runs) => {
    const { client, handled } = await pair({ intercept: () => ({ action }) });
    await expect(client.call(echo, 'a')).rejects.toMatchObject({ failure, notExecuted: false });
    await expect(client.call(echo, 'b')).rejects.toMatchObject({ notExecuted: true });
    expect(handled).toHaveLength(runs);
  });

  it('times out when its reply is lost', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const { client, handled } = await pair({ intercept: () => ({ action: 'drop' }) });
    const outcome = client.call(echo, 'a').catch((error) => error);
    while (handled.length === 0) await new Promise(setImmediate);
    vi.advanceTimersByTime(local.timeoutMs);
    expect(await outcome).toMatchObject({ failure: 'timeout', notExecuted: false });
    expect(client.closed).toBe(true);
  });

  it('has its whole time, however long the connection has been open or idle', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const { client, handled } = await pair({
      intercept: ({ argument }) => (argument === 'b' ? { action: 'drop' } : {}),
    });
    const after = async (ms) => (vi.advanceTimersByTime(ms), await new Promise(setImmediate), client.closed);
    await client.call(echo, 'a');
    expect(await after(2.5 * local.timeoutMs)).toBe(false);
    const outcome = client.call(echo, 'b').catch((error) => error);
    while (handled.length < 2) await new Promise(setImmediate);
    expect([await after(local.timeoutMs - 1), await after(1)]).toEqual([false, true]);
    expect(await outcome).toMatchObject({ failure: 'timeout', notExecuted: false });
  });

  it('takes a reply that came in time, though this process was too busy to read it', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const dial = ({ onread, ...target }) => {
      const callback = (length) => (vi.advanceTimersByTime(local.timeoutMs), onread.callback(length));
      return connect({ ...target, onread: { ...onread, callback } });
    };
    const { client } = await pair({}, { dial });
    expect(await client.call(echo, 'a')).toBe('a');
    await new Promise(setImmediate);
    expect(client.closed).toBe(false);
  });

  it('ends at an abort, and the server sees the connection close', async () => {
    const abort = new AbortController();
    const events: string[] = [];
    const { client } = await pair(
      {
        intercept: () => (abort.abort(), { action: 'ignore' }),
        onOpen: () => events.push('open'),
        onClose: () => events.push('close'),
      },
      { signal: abort.signal },
    );
    await expect(client.call(echo, 'a')).rejects.toMatchObject({ failure: 'aborted', notExecuted: false });
    await vi.waitFor(() => expect(events).toEqual(['open', 'close']), 30_000);
  });

  it('to a closed port is known not to have run', async () => {
    const { server } = await pair();
    await server.close();
    await expect(RpcClient.connect({ ...local, port: server.port })).rejects.toMatchObject({
      failure: 'unreachable',
      notExecuted: true,
      message: `cannot connect to 127.0.0.1:${server.port}: the connection was refused`,
    });
  });
});

describe('the server', () => {
  it.each([
    ['another version of RPC', 8, 'RPC 2 to 2'],
    ['an unknown kind of credential', 24, 'AUTH_BADCRED'],
  ])('denies a call with %s', async (_, offset, message) => {
    const { server } = await pair();
    const call = encodeCall(1, echo, 'a');
    call.writeUInt32BE(7, offset);
    const [reply] = await once(connect(server.port, local.host).end(frame(call)), 'data');
    expect(() => decodeReply(reply.subarray(4), 1, echo)).toThrow(message);
  });

  it('cuts off a client that does not speak RPC, and serves the others', async () => {
    const { server, client } = await pair();
    const stranger = connect(server.port, local.host).on('error', () => undefined);
    stranger.write('GET / HTTP/1.1\r\n\r\n');
    await new Promise((resolve) => stranger.on('close', resolve));
    expect(await client.call(echo, 'a')).toBe('a');
  });

  it('answers SYSTEM_ERR when its handler fails, and reports why', async () => {
    const onError = vi.fn();
    const { client } = await pair({ handle: () => 5, onError });
    await expect(client.call(echo, 'a')).rejects.toMatchObject({ failure: 'systemError' });
    expect(onError).toHaveBeenCalledOnce();
  });
});

it('the portmapper gives the TCP port of a program, and none for another', async () => {
  const mappings = [
    { program: 7, version: 1, protocol: 17, port: 1000 },
    { program: 7, version: 1, protocol: TCP, port: 1001 },
    { program: 9, version: 1, protocol: TCP, port: 70_000 },
  ];
  const portmapper = await startPortmapper({ mappings: () => mappings });
  onTestFinished(portmapper.close);
  const at = { ...local, port: portmapper.port };
  expect(await lookUpPort(at, { program: 7, version: 1 })).toBe(1001);
  expect(await lookUpPort(at, { program: 8, version: 1 })).toBeUndefined();
  await expect(lookUpPort(at, { program: 9, version: 1 })).rejects.toThrow('not a port');
  expect(await listMappings(at)).toEqual(mappings);
});
