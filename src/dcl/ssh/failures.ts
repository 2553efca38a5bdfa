/** What to say when SSH fails: the cause, the hop, and what to do next. */
import { ShellError } from '../shell-error.js';
import { JUMP_HOST, nameOf, NODE, type Hop, type Place } from './hop.js';
import type { HostKey } from './host-key.js';

/** RFC 4254, section 5.1. */
const ADMINISTRATIVELY_PROHIBITED = 1;

export function cancelled(): ShellError {
  return new ShellError('connect', 'cancelled');
}

export function silence(server: Place, timeoutMs: number): ShellError {
  const advice = 'check that SSH is running there, or raise --timeout';
  return new ShellError('connect', `no SSH login at ${nameOf(server)} within ${timeoutMs} ms; ${advice}`);
}

export function refusal(server: Place, username: string, detail: string): ShellError {
  const advice = `check ${(server.hop ?? NODE).section}.username, and the key or password in its secret`;
  return new ShellError(
    'credentials',
    `${nameOf(server)} refused the SSH login of ${username}${detail}; ${advice}`,
  );
}

export function connectionFailure(error: Error, server: Place, legacyAlgorithms: boolean): ShellError {
  const { hop = NODE } = server;
  const cause = causeOf(error);
  if (!cause.includes('no matching')) {
    const advice = `check ${hop.hostField} and ${hop.section}.port, and that SSH is running there`;
    return new ShellError('connect', `cannot reach SSH at ${nameOf(server)} (${cause}); ${advice}`);
  }
  const advice =
    legacyAlgorithms || hop === JUMP_HOST
      ? `enable a more recent one in ${hop.noun}'s SSH server`
      : 'for an old server set spec.ssh.legacyAlgorithms: true';
  return new ShellError(
    'algorithms',
    `${nameOf(server)} shares no SSH algorithm with us (${cause}); ${advice}`,
  );
}

export function hostKeyMismatch({ noun, section }: Hop, pinned: HostKey, offered: HostKey): ShellError {
  return new ShellError(
    'hostKey',
    `${noun}'s host key is ${offered.type} ${offered.fingerprint}, but ${section}.hostKey pins ` +
      `${pinned.type} ${pinned.fingerprint}. No credentials were sent. If the key was changed on purpose, ` +
      `check it on ${noun} and pin the one that "acmsctl doctor" prints`,
  );
}

export function noTerminal(error: Error, username: string): ShellError {
  const advice = `${username} must be allowed interactive logins`;
  return new ShellError('login', `the node gave no terminal (${causeOf(error)}); ${advice}`);
}

export function notForwarded(error: Error, server: Place, target: string): ShellError {
  const who = server.hop === JUMP_HOST ? nameOf(server) : `the node's SSH server at ${nameOf(server)}`;
  if ('reason' in error && error.reason === ADMINISTRATIVELY_PROHIBITED) {
    const advice =
      'allow TCP forwarding for the account there (in OpenSSH: AllowTcpForwarding and PermitOpen)';
    return new ShellError('forwarding', `${who} prohibits forwarding to ${target}; ${advice}`);
  }
  return new ShellError('connect', `${who} could not connect to ${target} (${causeOf(error)})`);
}

/** A server chooses some of this text. */
function causeOf(error: Error): string {
  const text = error.message || ('code' in error ? String(error.code) : error.name);
  return text.replace(/^\(SSH\) Channel open failure: */, '').replace(/[^ -~]/g, '?') || 'it gave no reason';
}
