import { randomInt } from 'node:crypto';
import { connect, type Socket, type TcpNetConnectOpts } from 'node:net';
import { RpcError } from './errors.js';
import type { Procedure } from './idl/parse.js';
import type { Cancellation } from './lifetime.js';
import { decodeReply, encodeCall, type UnixCredential } from './messages.js';
import { frame, RecordReader } from './records.js';
import { decode } from './xdr/decode.js';
import { type Value, XdrError } from './xdr/types.js';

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

/** Every client reads into this and copies what came, which spares each read a stream and 64 KiB of its own. */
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

/**
 * One TCP connection, with one call in flight; further calls wait their turn. It never sends a call twice,
 * and it closes after any failure that leaves the stream in doubt. Every failure is an RpcError.
 */
export class RpcClient {
  readonly #socket: Socket;
  readonly #records: RecordReader;
  #xid = randomInt(2 ** 32);
  #turn: Promise<unknown> = Promise.resolve();
  #waiter: { resolve(message: Buffer): void; reject(error: RpcError): void } | undefined;
  #ended: RpcError | undefined;
  readonly #abort = (): void => this.#end(CANCELLED);

  static async connect(options: ClientOptions): Promise<RpcClient> {
    const { host, port, signal } = options;
    try {
      if (signal?.aborted) throw CANCELLED;
      const client = new RpcClient(options);
      await client.#wait('no answer');
      return client;
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      const failure = error.failure === 'aborted' ? 'aborted' : 'unreachable';
      const message = `cannot connect to ${host}:${port}: ${error.message}`;
      throw new RpcError(failure, message, { sent: false, cause: error.cause });
    }
  }

  private constructor(private readonly options: ClientOptions) {
    const { host, port, dial = connect, signal } = options;
    this.#records = new RecordReader(options.maxReplyBytes);
    const callback = (length: number): boolean => {
      this.#receive(Buffer.from(READ_BUFFER.subarray(0, length)));
      return true;
    };
    this.#socket = dial({ host, port, noDelay: true, onread: { buffer: READ_BUFFER, callback } })
      .on('connect', () => this.#deliver(Buffer.alloc(0)))
      .on('error', (cause: NodeJS.ErrnoException) => {
        const reason = SOCKET_ERRORS.get(cause.code ?? '') ?? (cause.message || String(cause.code));
        this.#end(new RpcError('disconnected', reason, { cause }));
      })
      .on('end', () => this.#end(new RpcError('disconnected', 'the server closed the connection')))
      .on('close', () => this.close());
    signal?.addEventListener('abort', this.#abort);
  }

  get closed(): boolean {
    return this.#ended !== undefined;
  }

  call(procedure: Callable, argument: Value): Promise<Value> {
    const result = this.#turn.then(() => this.#exchange(procedure, argument));
    this.#turn = result.catch(() => undefined);
    return result;
  }

  close(): void {
    this.#end(CLOSED);
  }

  async #exchange(procedure: Callable, argument: Value): Promise<Value> {
    if (this.#ended) throw new RpcError(this.#ended.failure, this.#ended.message, { sent: false });
    const { result } = procedure;
    const xid = (this.#xid = (this.#xid + 1) >>> 0);
    const call = this.#encode(xid, procedure, argument);
    this.options.tap?.('call', procedure, call);
    this.#socket.write(frame(call));
    const reply = await this.#wait('no reply');
    this.options.tap?.('reply', procedure, reply);
    try {
      return decode(result, decodeReply(reply, xid, procedure));
    } catch (error) {
      if (!(error instanceof XdrError)) throw error;
      this.close();
      throw new RpcError('malformed', `the reply cannot be decoded: ${error.message}`);
    }
  }

  #encode(xid: number, procedure: Callable, argument: Value): Buffer {
    try {
      return encodeCall(xid, procedure, argument, this.options.credential);
    } catch (error) {
      throw error instanceof XdrError ? new RpcError('unencodable', error.message) : error;
    }
  }

  /** Timers run before sockets are read, so an answer that came while this process was busy gets its turn first. */
  async #wait(silence: string): Promise<Buffer> {
    const { timeoutMs } = this.options;
    const expire = (): void => this.#end(new RpcError('timeout', `${silence} within ${timeoutMs} ms`));
    let lastLook: NodeJS.Immediate | undefined;
    const timer = setTimeout(() => (lastLook = setImmediate(expire)), timeoutMs);
    try {
      return await new Promise((resolve, reject) => (this.#waiter = { resolve, reject }));
    } finally {
      clearTimeout(timer);
      clearImmediate(lastLook);
    }
  }

  #receive(chunk: Buffer): void {
    try {
      for (const message of this.#records.push(chunk)) this.#deliver(message);
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      this.#end(error);
    }
  }

  #deliver(message: Buffer): void {
    const waiter = this.#waiter;
    this.#waiter = undefined;
    if (waiter) waiter.resolve(message);
    else this.#end(new RpcError('malformed', 'the server sent a message that nobody asked for'));
  }

  #end(reason: RpcError): void {
    if (this.#ended) return;
    this.#ended = reason;
    this.options.signal?.removeEventListener('abort', this.#abort);
    this.#socket.destroy();
    this.#waiter?.reject(reason);
    this.#waiter = undefined;
  }
}
