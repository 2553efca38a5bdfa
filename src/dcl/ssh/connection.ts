import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import ssh2 from 'ssh2';
import type { Client, ConnectConfig } from 'ssh2';
import { deadline } from '../deadline.js';
import type { PasswordTrials } from '../password-trials.js';
import { ShellError } from '../shell-error.js';
import { offeredAlgorithms } from './algorithms.js';
import { loginAttempts, type SshCredentials } from './credentials.js';
import { describeHostKey, parseHostKey, type HostKey } from './host-key.js';

/** The widest line an OpenVMS terminal can have. */
export const TERMINAL_WIDTH = 511;

export interface SshEndpoint {
  readonly host: string;
  readonly port: number;
  readonly legacyAlgorithms?: boolean | undefined;
  /** Allowed for each step: the key exchange, the login, getting a terminal, and each command. */
  readonly timeoutMs: number;
  readonly signal?: AbortSignal | undefined;
}

export interface Route {
  readonly dial?: () => Promise<Duplex>;
}

export interface SshLogin extends SshEndpoint, Route {
  readonly trials: PasswordTrials;
  readonly username: string;
  readonly hostKey: string;
  readonly credentials: SshCredentials;
}

/** An interactive terminal on a node. Its stream emits `close` however the connection ends. */
export interface TerminalLine {
  readonly stream: Duplex;
  /** Drops the connection without waiting for the node, which may never close its side. */
  hangUp(): void;
}

/** Logs in and opens a terminal. No credential is sent unless the node proves it holds the pinned key. */
export async function openTerminalLine(login: SshLogin): Promise<TerminalLine> {
  const pinned = parseHostKey(login.hostKey);
  const nextAttempt = loginAttempts(login.username, login.credentials);
  return dial(login, ({ client, succeed, fail, hangUp }) => {
    client.on('change password', () => {
      fail(new ShellError('credentials', `the password of ${login.username} has expired; set a new one`));
    });
    client.once('ready', () => {
      client.shell({ term: 'vt100', cols: TERMINAL_WIDTH, rows: 24 }, (error, stream) => {
        if (error === undefined) {
          stream.stderr.on('data', (data: Buffer) => stream.emit('data', data.toString()));
          succeed({ stream, hangUp });
        } else {
          const advice = `${login.username} must be allowed interactive logins`;
          fail(new ShellError('login', `the node gave no terminal (${error.message}); ${advice}`));
        }
      });
    });
    return {
      username: login.username,
      algorithms: offeredAlgorithms(login.legacyAlgorithms === true, pinned.type),
      authHandler: (methodsLeft) => nextAttempt(methodsLeft),
      hostVerifier: (blob: Buffer) => {
        const offered = describeHostKey(blob);
        if (offered.text !== pinned.text) fail(hostKeyMismatch(pinned, offered));
        return offered.text === pinned.text;
      },
    };
  });
}

/**
 * The host key that a node offers, of `preferredType` if it has several. The connection ends during key
 * exchange, so not even a user name is sent. Nothing vouches for the key: a person must compare it.
 */
export function fetchHostKey(endpoint: SshEndpoint, preferredType?: string): Promise<HostKey> {
  return dial(endpoint, ({ succeed, hangUp }) => ({
    username: '',
    algorithms: offeredAlgorithms(endpoint.legacyAlgorithms === true, preferredType),
    hostVerifier: (blob: Buffer) => {
      succeed(describeHostKey(blob));
      hangUp();
      return false;
    },
  }));
}

interface Call<T> {
  readonly client: Client;
  readonly succeed: (result: T) => void;
  readonly fail: (error: ShellError) => void;
  readonly hangUp: () => void;
}

/** Owns the socket, the deadline and the signal until `configure`'s handlers settle the call. */
function dial<T>(endpoint: SshEndpoint, configure: (call: Call<T>) => ConnectConfig): Promise<T> {
  const { host, port, timeoutMs, signal } = endpoint;
  const place = `${host}:${port}`;
  if (signal?.aborted === true) return Promise.reject(new ShellError('connect', 'cancelled'));

  return new Promise((resolve, reject) => {
    const socket = connect({ host, port, noDelay: true });
    const client = new ssh2.Client();
    const hangUp = (): void => void socket.destroy();
    const settle = (): void => {
      cancelDeadline();
      signal?.removeEventListener('abort', cancel);
    };
    const succeed = (result: T): void => {
      settle();
      resolve(result);
    };
    const fail = (error: ShellError): void => {
      settle();
      hangUp();
      reject(error);
    };
    const cancel = (): void => fail(new ShellError('connect', 'cancelled'));
    const expire = (): void => {
      const advice = 'check that SSH is running there, or raise --timeout';
      fail(new ShellError('connect', `no SSH login at ${place} within ${timeoutMs} ms; ${advice}`));
    };
    let cancelDeadline = deadline(timeoutMs, expire);
    const nextStep = (): void => {
      cancelDeadline();
      if (!socket.destroyed) cancelDeadline = deadline(timeoutMs, expire);
    };
    client.once('handshake', nextStep).once('ready', nextStep);
    signal?.addEventListener('abort', cancel);

    const config = configure({ client, succeed, fail, hangUp });
    let agentFailure = '';
    client.on('error', (error) => {
      // ssh2 goes on to the next way of logging in after an agent fails.
      if (error.level === 'agent') agentFailure = ` (SSH agent: ${error.message})`;
      else if (error.level === 'client-authentication') fail(refusal(place, config, agentFailure));
      else fail(connectionFailure(error, endpoint));
    });
    client.on('close', () => fail(new ShellError('connect', `${place} closed the connection before login`)));
    client.connect({ ...config, sock: socket, readyTimeout: 0 });
  });
}

function refusal(place: string, { username = '' }: ConnectConfig, detail: string): ShellError {
  const advice = 'check spec.ssh.username, and the key or password in its secret';
  return new ShellError('credentials', `${place} refused the SSH login of ${username}${detail}; ${advice}`);
}

function connectionFailure(error: Error, { host, port, legacyAlgorithms }: SshEndpoint): ShellError {
  const cause = (error.message || ('code' in error ? String(error.code) : error.name)).replace(
    /[^ -~]/g,
    '?',
  );
  if (!cause.includes('no matching')) {
    const advice = 'check spec.host and spec.ssh.port, and that SSH is running there';
    return new ShellError('connect', `cannot reach SSH at ${host}:${port} (${cause}); ${advice}`);
  }
  const advice =
    legacyAlgorithms === true
      ? "enable a more recent one in the node's SSH server"
      : 'for an old server set spec.ssh.legacyAlgorithms: true';
  return new ShellError(
    'algorithms',
    `${host}:${port} shares no SSH algorithm with us (${cause}); ${advice}`,
  );
}

function hostKeyMismatch(pinned: HostKey, offered: HostKey): ShellError {
  return new ShellError(
    'hostKey',
    `the node's host key is ${offered.type} ${offered.fingerprint}, but spec.ssh.hostKey pins ` +
      `${pinned.type} ${pinned.fingerprint}. No credentials were sent. If the key was changed on purpose, ` +
      'check it on the node and pin the one that "acmsctl doctor" prints',
  );
}
