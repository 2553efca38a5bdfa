import { randomInt } from 'node:crypto';
import { connect, type Socket, type TcpNetConnectOpts } from 'node:net';
import type { Duplex } from 'node:stream';
import { Deadline } from './deadline.js';
import { RpcError } from './errors.js';
import type { Procedure } from './idl/parse.js';
import type { Cancellation } from './lifetime.js';
import { decodeReply, encodeCall, type UnixCredential } from './messages.js';
import { frame, RecordReader } from './records.js';
import { decode } from './xdr/decode.js';
import { type Value, XdrError, type XdrType } from './xdr/types.js';

export interface ClientOptions {
  readonly host: string;
  readonly port: number;
  /** For connecting, and for each call. */
  readonly timeoutMs: number;
  /** Ends the connection and whatever is waiting on it. */
  readonly signal?: Cancellation;
  /** AUTH_UNIX; without it calls carry AUTH_NONE. */
  readonly credential?: UnixCredential;
  readonly maxReplyBytes?: number;
  /** Opens the socket; `net.connect` by default. */
  readonly dial?: (target: TcpNetConnectOpts & { host: string }) => Socket;
  /** Reaches the port inside another connection instead, within a deadline of its own. */
  readonly tunnel?: (port: number, signal: AbortSignal) => Promise<Duplex>;
  /** Sees each call and its reply as they are on the wire, without record marks. */
  readonly tap?: (direction: 'call' | 'reply', procedure: Callable, message: Buffer) => void;
}

export type Callable = Omit<Procedure, 'place'>;

/** Procedure 0, which every server answers and which does nothing. */
export function nullProcedure(program: number, version: number): Callable {
  return { name: 'NULL', program, version, number: 0, argument: { kind: 'void' }, result: { kind: 'void' } };
}

// Made once: every connection ends with one of these, and a stack trace is costly.
const CLOSED = new RpcError('disconnected', 'the connection was closed');
const CANCELLED = new RpcError('aborted', 'the call was cancelled');

/** Every client reads into this and decodes at once, which spares each read a stream and a buffer of its own. */
const READ_BUFFER = Buffer.allocUnsafe(65_536);

const SOCKET_ERRORS = new Map([
  ['ECONNREFUSED', 'the connection was refused'],
  ['ECONNRESET', 'the connection was reset'],
  ['EPIPE', 'the connection was closed'],
  ['ENOTFOUND', 'the host name is not known'],
  ['EAI_AGAIN', 'the host name could not be looked up'],
  ['EHOSTUNREACH', 'there is no route to the host'],
  ['ENETUNREACH', 'there is no route to the network'],
]);

interface Call {
  readonly procedure: Callable;
  readonly argument: Value;
  /** Looked up before the call goes out, since an IDL may turn out not to define it. */
  readonly result: XdrType;
  readonly resolve: (value: Value) => void;
  readonly reject: (error: unknown) => void;
}

/**
 * One TCP connection, with one call in flight; further calls wait their turn. It never sends a call twice,
 * and it closes after any failure that leaves the stream in doubt. Every failure is an RpcError.
 */
export class RpcClient {
  readonly #socket: Duplex;
  readonly #records: RecordReader;
  readonly #deadline: Deadline;
  readonly #unsent: Call[] = [];
  #xid = randomInt(2 ** 32);
  /** Until the connection is made, who to tell that it failed. */
  #connecting: ((error: RpcError) => void) | undefined;
  #inFlight: Call | undefined;
  #ended: RpcError | undefined;
  readonly #abort = (): void => this.#end(CANCELLED);

  static connect(options: ClientOptions): Promise<RpcClient> {
    return new Promise((resolve, reject) => {
      const fail = (error: RpcError): void => reject(notConnected(options, error));
      if (options.signal?.aborted) fail(CANCELLED);
      else if (!options.tunnel) new RpcClient(options, resolve, fail);
      else
        openTunnel(options.tunnel, options).then(
          (stream) => new RpcClient(options, resolve, fail, stream),
          fail,
        );
    });
  }

  private constructor(
    private readonly options: ClientOptions,
    onConnect: (client: RpcClient) => void,
    onFailure: (error: RpcError) => void,
    tunnelled?: Duplex,
  ) {
    const { host, port, timeoutMs, dial = connect, signal } = options;
    this.#connecting = onFailure;
    this.#records = new RecordReader(options.maxReplyBytes);
    const callback = (length: number): boolean => {
      this.#receive(READ_BUFFER.subarray(0, length));
      return true;
    };
    // Node 20 copies the options and adds to them. The copy of an ordinary object gets a new shape each time, which is slow.
    const target = { __proto__: null, host, port, noDelay: true, onread: { buffer: READ_BUFFER, callback } };
    const connected = (): void => {
      this.#connecting = undefined;
      this.#deadline.met();
      onConnect(this);
    };
    this.#socket =
      tunnelled?.on('data', (chunk: Buffer) => this.#receive(chunk)) ?? dial(target).on('connect', connected);
    this.#socket
      .on('error', (cause: NodeJS.ErrnoException) => {
        const reason = SOCKET_ERRORS.get(cause.code ?? '') ?? (cause.message || String(cause.code));
        this.#end(new RpcError('disconnected', reason, { cause }));
      })
      .on('end', () => this.#end(new RpcError('disconnected', 'the server closed the connection')))
      .on('close', () => this.close());
    this.#deadline = new Deadline(timeoutMs, () => {
      const silence = this.#connecting ? 'no answer' : 'no reply';
      this.#end(new RpcError('timeout', `${silence} within ${timeoutMs} ms`));
    });
    signal?.addEventListener('abort', this.#abort);
    if (signal?.aborted) this.#abort();
    else if (tunnelled) connected();
  }

  get closed(): boolean {
    return this.#ended !== undefined;
  }

  call(procedure: Callable, argument: Value): Promise<Value> {
    return new Promise((resolve, reject) => {
      this.#unsent.push({ procedure, argument, result: procedure.result, resolve, reject });
      this.#sendNext();
    });
  }

  close(): void {
    this.#end(CLOSED);
  }

  #sendNext(): void {
    while (!this.#inFlight) {
      const call = this.#unsent.shift();
      if (!call) return;
      try {
        this.#send(call);
      } catch (error) {
        call.reject(error instanceof XdrError ? new RpcError('unencodable', error.message) : error);
      }
    }
  }

  #send(call: Call): void {
    if (this.#ended) throw new RpcError(this.#ended.failure, this.#ended.message, { sent: false });
    this.#xid = (this.#xid + 1) >>> 0;
    const message = encodeCall(this.#xid, call.procedure, call.argument, this.options.credential);
    this.options.tap?.('call', call.procedure, message);
    this.#socket.write(frame(message));
    this.#inFlight = call;
    this.#deadline.restart();
  }

  #receive(chunk: Buffer): void {
    try {
      for (const message of this.#records.push(chunk)) this.#deliver(message);
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      this.#end(error);
    }
    this.#sendNext();
  }

  #deliver(reply: Buffer): void {
    const call = this.#inFlight;
    if (!call) throw new RpcError('malformed', 'the server sent a message that nobody asked for');
    this.#inFlight = undefined;
    this.#deadline.met();
    try {
      const { procedure, result } = call;
      this.options.tap?.('reply', procedure, Buffer.from(reply));
      call.resolve(decode(result, decodeReply(reply, this.#xid, procedure)));
    } catch (error) {
      const malformed = error instanceof XdrError;
      call.reject(
        malformed ? new RpcError('malformed', `the reply cannot be decoded: ${error.message}`) : error,
      );
      if (malformed) this.close();
    }
  }

  #end(reason: RpcError): void {
    if (this.#ended) return;
    this.#ended = reason;
    this.options.signal?.removeEventListener('abort', this.#abort);
    this.#deadline.cancel();
    this.#socket.destroy();
    this.#connecting?.(reason);
    this.#inFlight?.reject(reason);
    this.#inFlight = undefined;
    this.#sendNext();
  }
}

/** Rejects with an RpcError. */
async function openTunnel(
  tunnel: NonNullable<ClientOptions['tunnel']>,
  { port, signal }: ClientOptions,
): Promise<Duplex> {
  const opening = new AbortController();
  const abort = (): void => opening.abort();
  signal?.addEventListener('abort', abort);
  try {
    return await tunnel(port, opening.signal);
  } catch (cause) {
    if (opening.signal.aborted) throw CANCELLED;
    throw new RpcError('unreachable', cause instanceof Error ? cause.message : String(cause), { cause });
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}

function notConnected(
  { host, port, tunnel }: ClientOptions,
  { failure, message, cause }: RpcError,
): RpcError {
  const kind = failure === 'aborted' ? 'aborted' : 'unreachable';
  const target = tunnel ? `port ${port} through the tunnel` : `${host}:${port}`;
  return new RpcError(kind, `cannot connect to ${target}: ${message}`, { sent: false, cause });
}
