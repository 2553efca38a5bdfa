import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import ssh2 from 'ssh2';
import type { Client, ConnectConfig } from 'ssh2';
import { deadline } from '../deadline.js';
import { ShellError } from '../shell-error.js';
import { cancelled, connectionFailure, refusal, silence } from './failures.js';
import { nameOf, type Place } from './hop.js';

export interface SshEndpoint extends Place {
  readonly legacyAlgorithms?: boolean | undefined;
  /** Allowed for each step: the key exchange, the login, getting a terminal, and each command. */
  readonly timeoutMs: number;
  readonly credentials?: { readonly password?: string | undefined };
  readonly signal?: AbortSignal | undefined;
  /** Reaches the server's port, within a deadline of its own. Left out: TCP from this machine. */
  readonly dial?: ((signal: AbortSignal | undefined) => Promise<Duplex>) | undefined;
}

interface Handshake<T> {
  readonly client: Client;
  readonly socket: Duplex;
  readonly succeed: (result: T) => void;
  readonly fail: (error: ShellError) => void;
  /** Stops the deadline during a wait that is not the server's doing. */
  readonly offTheClock: <R>(wait: Promise<R>) => Promise<R>;
}

/** Owns the socket, the deadline and the signal until `configure`'s handlers settle the call. */
export async function handshake<T>(
  endpoint: SshEndpoint,
  configure: (call: Handshake<T>) => ConnectConfig,
): Promise<T> {
  const { host, port, timeoutMs, signal, dial } = endpoint;
  const aborted = (): boolean => signal?.aborted === true;
  if (aborted()) throw cancelled();
  const socket = dial ? await dial(signal) : connect({ host, port, noDelay: true });

  return new Promise((resolve, reject) => {
    const client = new ssh2.Client();
    let settled = false;
    const settle = (): void => {
      settled = true;
      cancelDeadline();
      signal?.removeEventListener('abort', cancel);
    };
    const succeed = (result: T): void => {
      settle();
      resolve(result);
    };
    const fail = (error: ShellError): void => {
      settle();
      socket.destroy();
      reject(error);
    };
    const cancel = (): void => fail(cancelled());
    const expire = (): void => fail(silence(endpoint, timeoutMs));
    let cancelDeadline = deadline(timeoutMs, expire);
    const nextStep = (): void => {
      cancelDeadline();
      if (!settled) cancelDeadline = deadline(timeoutMs, expire);
    };
    const offTheClock = <R>(wait: Promise<R>): Promise<R> => {
      cancelDeadline();
      return wait.finally(nextStep);
    };
    client.once('handshake', nextStep);
    signal?.addEventListener('abort', cancel);

    const config = configure({ client, socket, succeed, fail, offTheClock });
    let agentFailure = '';
    const blank = /\s$/.test(endpoint.credentials?.password ?? '')
      ? ' (the password ends with a blank, which is sent as part of it)'
      : '';
    client.on('error', (error) => {
      // ssh2 goes on to the next way of logging in after an agent fails.
      if (error.level === 'agent') agentFailure = ` (SSH agent: ${error.message})`;
      else if (error.level === 'client-authentication')
        fail(refusal(endpoint, config.username ?? '', agentFailure + blank));
      else fail(connectionFailure(error, endpoint, endpoint.legacyAlgorithms === true));
    });
    client.on('close', () =>
      fail(new ShellError('connect', `${nameOf(endpoint)} closed the connection before login`)),
    );
    if (aborted()) cancel();
    else client.connect({ ...config, sock: socket, readyTimeout: 0 });
  });
}
