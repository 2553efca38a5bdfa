import { createHash } from 'node:crypto';
import ssh2 from 'ssh2';
import type { AnyAuthMethod, AuthenticationType, KeyboardInteractiveAuthMethod, ParsedKey } from 'ssh2';
import { ShellError } from '../shell-error.js';
import { decodedOnce } from './decoded-key.js';

/** Whichever are given are tried in this order: key, agent, password. */
export interface SshCredentials {
  readonly privateKey?: string | undefined;
  readonly passphrase?: string | undefined;
  /** The path of an SSH agent's socket. */
  readonly agent?: string | undefined;
  readonly password?: string | undefined;
}

/** Gives the next way to log in, from the methods the server says it still takes (null at first). */
export type NextAttempt = (methodsLeft: readonly AuthenticationType[] | null) => AnyAuthMethod | false;

/** The password is offered once only, as OpenVMS counts each failure toward locking the account. */
export function loginAttempts(username: string, credentials: SshCredentials): NextAttempt {
  const { privateKey, passphrase, agent, password } = credentials;
  const queue: AnyAuthMethod[] = [];
  if (privateKey !== undefined) {
    queue.push({ type: 'publickey', username, key: parsePrivateKey(privateKey, passphrase) });
  }
  if (agent !== undefined) queue.push({ type: 'agent', username, agent });
  if (password !== undefined) {
    queue.push({ type: 'password', username, password }, keyboardInteractive(username, password));
  }
  if (queue.length === 0) {
    throw new ShellError(
      'credentials',
      'no SSH credentials: put ssh-privatekey or password in the secret named by spec.ssh.secretRef, or run an SSH agent',
    );
  }
  return (methodsLeft) => {
    const next = queue.shift();
    const passwordWasRefused = next?.type === 'keyboard-interactive' && methodsLeft?.includes('password');
    return next === undefined || passwordWasRefused === true ? false : next;
  };
}

/** Answers the first hidden prompt only: a second is a retry, a new password or a one-time code. */
function keyboardInteractive(username: string, password: string): KeyboardInteractiveAuthMethod {
  let unused = true;
  return {
    type: 'keyboard-interactive',
    username,
    prompt: (_name, _instructions, _language, prompts, finish) => {
      finish(
        prompts.map(({ echo }) => {
          if (echo === true || !unused) return '';
          unused = false;
          return password;
        }),
      );
    },
  };
}

const MAX_CACHED_KEYS = 64;
const parsedKeys = new Map<string, ParsedKey | undefined>();

/** Unlocking a key is slow on purpose, and a fleet shares one, so the result is kept. */
function parsePrivateKey(text: string, passphrase: string | undefined): ParsedKey {
  const id = createHash('sha256')
    .update(JSON.stringify([text, passphrase]))
    .digest('base64');
  if (!parsedKeys.has(id)) {
    if (parsedKeys.size >= MAX_CACHED_KEYS) parsedKeys.clear();
    const parsed = ssh2.utils.parseKey(text.trim().replaceAll('\r\n', '\n'), passphrase);
    parsedKeys.set(id, parsed instanceof Error ? undefined : decodedOnce(parsed));
  }
  const key = parsedKeys.get(id);
  if (key?.isPrivateKey() === true) return key;
  throw new ShellError('credentials', whyUnusable(text, passphrase, key));
}

/** In our own words, since a parser's error can quote the key. */
function whyUnusable(text: string, passphrase: string | undefined, key: ParsedKey | undefined): string {
  if (key !== undefined) return 'ssh-privatekey holds a public key; it needs the private one';
  if (/BEGIN (?:ENCRYPTED )?PRIVATE KEY/.test(text)) {
    return 'ssh-privatekey is in PKCS#8 form; rewrite it in OpenSSH form with "ssh-keygen -p -f FILE"';
  }
  return passphrase === undefined
    ? 'ssh-privatekey cannot be read: it is not an OpenSSH, PEM or PuTTY private key, or it needs a "passphrase" beside it in the secret'
    : 'ssh-privatekey cannot be unlocked: the passphrase is wrong, or it is not an OpenSSH, PEM or PuTTY private key';
}
