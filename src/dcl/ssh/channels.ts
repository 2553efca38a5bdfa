import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Client, ClientCallback } from 'ssh2';
import { deadline } from '../deadline.js';
import { ShellError } from '../shell-error.js';
import { channelStream } from './channel-stream.js';
import { cancelled, noTerminal, notForwarded } from './failures.js';
import { nameOf, type Place } from './hop.js';

interface Login extends Place {
  readonly username: string;
  readonly timeoutMs: number;
}

interface Request {
  /** As a message names it. */
  readonly what: string;
  readonly send: (answer: ClientCallback) => void;
  readonly explain: (error: Error) => ShellError;
}

/** A connection that has logged in, and the channels in it. With none, it keeps no process alive. */
export class SshConnection {
  /** Open, or asked for. */
  #channels = 0;
  #heard = 0;
  #suspect = false;

  constructor(
    private readonly client: Client,
    private readonly socket: Duplex,
    private readonly login: Login,
  ) {
    socket.on('data', () => this.#heard++);
    socket.once('end', () => this.close());
    client.on('error', () => this.close());
    this.#review();
  }

  /** False once it is lost, or has let a request time out in complete silence. */
  get usable(): boolean {
    return !this.socket.destroyed && !this.#suspect;
  }

  terminal(columns: number, signal: AbortSignal | undefined): Promise<Duplex> {
    return this.#open(signal, {
      what: 'a terminal',
      send: (answer) => this.client.shell({ term: 'vt100', cols: columns, rows: 24 }, answer),
      explain: (error) => noTerminal(error, this.login.username),
    });
  }

  /** A TCP connection that the server makes. It is the server that resolves `host`. */
  forward(host: string, port: number, signal: AbortSignal | undefined): Promise<Duplex> {
    return this.#open(signal, {
      what: `a connection to ${host}:${port}`,
      send: (answer) => this.client.forwardOut('127.0.0.1', 0, host, port, answer),
      explain: (error) => notForwarded(error, this.login, `${host}:${port}`),
    });
  }

  /** Does not wait for the server, which may never close its side. */
  close(): void {
    this.socket.destroy();
  }

  #open(signal: AbortSignal | undefined, { what, send, explain }: Request): Promise<Duplex> {
    if (signal?.aborted === true) return Promise.reject(cancelled());
    const { timeoutMs } = this.login;
    const server = nameOf(this.login);
    const heard = this.#heard;
    return new Promise((resolve, reject) => {
      let waiting = true;
      const settle = (outcome: Duplex | ShellError): void => {
        if (!waiting) return;
        waiting = false;
        cancelDeadline();
        signal?.removeEventListener('abort', cancel);
        this.#channels--;
        if (outcome instanceof ShellError) reject(outcome);
        else resolve(this.#track(outcome));
        this.#review();
      };
      const cancel = (): void => settle(cancelled());
      const lost = (): void => settle(new ShellError('connect', `the SSH connection to ${server} was lost`));
      const cancelDeadline = deadline(timeoutMs, () => {
        this.#suspect ||= this.#heard === heard;
        const advice = 'check that it can be reached, or raise --timeout';
        settle(new ShellError('connect', `${server} did not open ${what} within ${timeoutMs} ms; ${advice}`));
      });
      signal?.addEventListener('abort', cancel);
      this.#channels++;
      this.#review();
      try {
        send((error, channel) => {
          if (error === undefined && waiting) settle(channelStream(channel));
          else if (error === undefined) channelStream(channel).destroy();
          else if (this.socket.destroyed) lost();
          else settle(explain(error));
        });
      } catch {
        // ssh2 throws when its socket can no longer be written.
        this.close();
        lost();
      }
    });
  }

  #track(stream: Duplex): Duplex {
    this.#channels++;
    return stream.once('close', () => {
      this.#channels--;
      this.#review();
    });
  }

  #review(): void {
    const busy = this.#channels > 0;
    if (!busy && this.#suspect) this.close();
    else if (this.socket instanceof Socket) this.socket[busy ? 'ref' : 'unref']();
  }
}
