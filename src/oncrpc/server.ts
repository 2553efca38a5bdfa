import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Callable, nullProcedure } from './client.js';
import { type Fault, sendReply } from './faults.js';
import {
  type CallMessage,
  decodeCall,
  encodeRefusal,
  encodeResult,
  type Refusal,
  RPC_VERSION,
  type UnixCredential,
} from './messages.js';
import { RecordReader } from './records.js';
import { decode } from './xdr/decode.js';
import { type Value, XdrError } from './xdr/types.js';

/** One object for the life of a connection, so it can be a key. */
export interface Connection {
  close(): void;
}

export interface Call {
  readonly procedure: Callable;
  readonly argument: Value;
  readonly credential: UnixCredential | undefined;
  readonly connection: Connection;
}

/** Thrown by a handler to answer with something other than a result. */
export class Refused extends Error {
  constructor(readonly refusal: Refusal) {
    super(refusal.status);
  }
}

export interface ServerOptions {
  /** What is served. Procedure 0 of each version is answered without the handler. */
  readonly procedures: readonly Callable[];
  readonly handle: (call: Call) => Value | Promise<Value>;
  /** 0, the default, takes a free one. The address is always 127.0.0.1. */
  readonly port?: number;
  /** Asked before each call is handled. */
  readonly intercept?: (call: Call) => Fault | undefined;
  readonly onOpen?: (connection: Connection) => void;
  readonly onClose?: (connection: Connection) => void;
  /** Told what a handler threw; the client gets SYSTEM_ERR. */
  readonly onError?: (error: unknown) => void;
}

export interface RpcServer {
  readonly port: number;
  /** Stops listening and cuts every connection. */
  close(): Promise<void>;
}

/** Serves RPC over TCP on loopback. The calls of one connection are handled in order. */
export async function startServer(options: ServerOptions): Promise<RpcServer> {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
    serve(socket, options);
  });
  await once(server.listen(options.port ?? 0, '127.0.0.1'), 'listening');
  const address = server.address();
  if (typeof address !== 'object' || !address) throw new Error('the server has no TCP address');
  return {
    port: address.port,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
  };
}

function serve(socket: Socket, options: ServerOptions): void {
  const connection: Connection = { close: () => void socket.destroy() };
  const records = new RecordReader();
  let turn = Promise.resolve();
  const cut = (): void => connection.close();
  socket.on('error', cut).on('close', () => options.onClose?.(connection));
  socket.on('data', (chunk) => {
    try {
      for (const message of records.push(chunk)) {
        turn = turn.then(() => answer(decodeCall(message), socket, connection, options)).catch(cut);
      }
    } catch {
      cut();
    }
  });
  options.onOpen?.(connection);
}

async function answer(
  message: CallMessage,
  socket: Socket,
  connection: Connection,
  options: ServerOptions,
): Promise<void> {
  const { xid } = message;
  const call = admit(message, options.procedures, connection);
  if ('status' in call) {
    sendReply(socket, encodeRefusal(xid, call), {});
    return;
  }
  const fault = options.intercept?.(call) ?? {};
  if (fault.action === 'cut-before') {
    connection.close();
    return;
  }
  if (fault.action === 'ignore') return;
  const reply = fault.refusal ? encodeRefusal(xid, fault.refusal) : await execute(xid, call, options);
  if (fault.delayMs) await sleep(fault.delayMs, undefined, { ref: false });
  sendReply(socket, reply, fault);
}

function admit(message: CallMessage, served: readonly Callable[], connection: Connection): Call | Refusal {
  const { program, version, number, credential } = message;
  if (message.rpcVersion !== RPC_VERSION)
    return { status: 'rpcMismatch', low: RPC_VERSION, high: RPC_VERSION };
  if (credential === 'invalid') return { status: 'authError', reason: 'AUTH_BADCRED' };
  let procedure = served.find((p) => p.number === number && p.version === version && p.program === program);
  if (!procedure) {
    const versions = served.filter((p) => p.program === program).map((p) => p.version);
    if (versions.length === 0) return { status: 'programUnavailable' };
    if (!versions.includes(version)) {
      return { status: 'programMismatch', low: Math.min(...versions), high: Math.max(...versions) };
    }
    if (number !== 0) return { status: 'procedureUnavailable' };
    procedure = nullProcedure(program, version);
  }
  try {
    return { procedure, argument: decode(procedure.argument, message.body), credential, connection };
  } catch (error) {
    if (error instanceof XdrError) return { status: 'garbageArguments' };
    throw error;
  }
}

async function execute(xid: number, call: Call, { handle, onError }: ServerOptions): Promise<Buffer> {
  const { number, result } = call.procedure;
  try {
    return encodeResult(xid, result, number === 0 && result.kind === 'void' ? null : await handle(call));
  } catch (error) {
    if (error instanceof Refused) return encodeRefusal(xid, error.refusal);
    onError?.(error);
    return encodeRefusal(xid, { status: 'systemError' });
  }
}
