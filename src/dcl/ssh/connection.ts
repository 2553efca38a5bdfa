import type { Duplex } from 'node:stream';
import { PasswordTrials, type Verdict } from '../password-trials.js';
import { ShellError } from '../shell-error.js';
import { offeredAlgorithms } from './algorithms.js';
import { SshConnection } from './channels.js';
import { LoginAttempts, waysToLogIn, type SshCredentials } from './credentials.js';
import { cancelled, hostKeyMismatch } from './failures.js';
import { handshake, type SshEndpoint } from './handshake.js';
import { JUMP_HOST, nameOf, NODE } from './hop.js';
import { describeHostKey, parseHostKey, type HostKey } from './host-key.js';

/** The widest line an OpenVMS terminal can have. */
export const TERMINAL_WIDTH = 511;

/** How a node's SSH server is reached, where that is not by a TCP connection for the terminal alone. */
export interface Route extends Pick<SshEndpoint, 'dial'> {
  /** Gives the connection that the terminal shares with others. Its owner closes it. */
  readonly shared?: ((signal: AbortSignal | undefined) => Promise<SshConnection>) | undefined;
}

export interface SshLogin extends SshEndpoint, Route {
  /** Left out: this is the only login that is made with the password. */
  readonly trials?: PasswordTrials;
  readonly username: string;
  readonly hostKey: string;
  readonly credentials: SshCredentials;
}

/** An interactive terminal on a node. Its stream emits `close` however the connection ends. */
export interface TerminalLine {
  readonly stream: Duplex;
  /** Drops the line without waiting for the node, which may never close its side. */
  hangUp(): void;
}

export async function openTerminalLine(login: SshLogin): Promise<TerminalLine> {
  const { shared, signal } = login;
  const connection = await (shared ? shared(signal) : logIn(login));
  const release = (): void => {
    if (!shared) connection.close();
  };
  try {
    const stream = await connection.terminal(TERMINAL_WIDTH, signal);
    return {
      stream,
      hangUp() {
        release();
        stream.destroy();
      },
    };
  } catch (error) {
    release();
    throw error;
  }
}

/** No credential is sent unless the server proves that it holds the pinned key. */
export async function logIn(login: SshLogin): Promise<SshConnection> {
  const { hop = NODE, username, trials = new PasswordTrials(), signal } = login;
  const pinned = parseHostKey(login.hostKey, hop);
  const ways = await waysToLogIn(login.credentials, hop);
  return handshake(login, ({ client, socket, succeed, fail, offTheClock }) => {
    const ended = new AbortController();
    const [{ guard }, place] = [login.credentials, nameOf(login)];
    let ofLogin: Verdict | undefined;
    // A password that is accepted, or not looked at, may be only one step of the login.
    const ofPassword: Verdict = (outcome) => {
      if (outcome === 'refused' || outcome === 'unanswered') ofLogin?.(outcome);
    };
    const withheld = (error: unknown): void => fail(error instanceof ShellError ? error : cancelled());
    const attempts = new LoginAttempts(username, ways, {
      permit: (password) =>
        guard
          ? Promise.resolve(ofPassword)
          : offTheClock(trials.permit({ username, password, place }, ended.signal)),
      withheld,
    });
    const next: LoginAttempts['next'] = (...step) => {
      if (guard && !ofLogin) {
        offTheClock(guard(place, ended.signal))
          .then((verdict) => {
            ofLogin = verdict;
            if (ended.signal.aborted) verdict('unknown');
            else next(...step);
          })
          .catch(withheld);
        return undefined;
      }
      const more = attempts.next(...step);
      if (more === false) ofLogin?.('refused');
      return more;
    };
    socket.once('close', () => {
      ended.abort();
      attempts.conclude(signal?.aborted === true ? 'unknown' : 'unanswered');
      ofLogin?.('unknown');
    });
    client.on('change password', () => {
      attempts.conclude('refused');
      const where = hop === JUMP_HOST ? ` on ${place}` : '';
      fail(new ShellError('credentials', `the password of ${username}${where} has expired; set a new one`));
    });
    client.once('ready', () => {
      attempts.conclude('accepted');
      ofLogin?.('accepted');
      succeed(new SshConnection(client, socket, login));
    });
    return {
      username,
      algorithms: offeredAlgorithms(login.legacyAlgorithms === true, pinned.type),
      authHandler: (methodsLeft, partly, use) => next(methodsLeft, partly, use),
      hostVerifier: (blob: Buffer) => {
        const offered = describeHostKey(blob);
        if (offered.text !== pinned.text) fail(hostKeyMismatch(hop, pinned, offered));
        return offered.text === pinned.text;
      },
    };
  });
}

/**
 * The host key that a server offers, of `preferredType` if it has several. The connection ends during key
 * exchange, so not even a user name is sent. Nothing vouches for the key: a person must compare it.
 */
export function fetchHostKey(endpoint: SshEndpoint, preferredType?: string): Promise<HostKey> {
  return handshake(endpoint, ({ succeed, socket }) => ({
    username: '',
    algorithms: offeredAlgorithms(endpoint.legacyAlgorithms === true, preferredType),
    hostVerifier: (blob: Buffer) => {
      succeed(describeHostKey(blob));
      socket.destroy();
      return false;
    },
  }));
}
