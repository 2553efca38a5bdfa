/** Reads a private key in OpenSSH, PEM, PKCS#8 or PuTTY form. Reasons are in our own words: a parser's can quote the key. */
import { createHash, createPrivateKey } from 'node:crypto';
import ssh2, { type ParsedKey } from 'ssh2';
import { decodedOnce } from './decoded-key.js';

const MAX_CACHED_KEYS = 64;
const keys = new Map<string, Promise<ParsedKey | string>>();

const PUBLIC = 'holds a public key; it needs the private one';
const PKCS8 = /^-----BEGIN (?:ENCRYPTED )?PRIVATE KEY-----/m;
const PUTTY = /^PuTTY-User-Key-File-[23]:/;
const PEM = /^-----BEGIN (?:OPENSSH|RSA|DSA|EC) PRIVATE KEY-----/m;

/** The key, or what is wrong with it. Unlocking is slow on purpose, and a fleet shares a key, so the result is kept. */
export function readPrivateKey(text: string, passphrase: string | undefined): Promise<ParsedKey | string> {
  const id = createHash('sha256')
    .update(JSON.stringify([text, passphrase]))
    .digest('base64');
  if (keys.size >= MAX_CACHED_KEYS) keys.clear();
  const lines = text.trim().split('\n');
  const key = keys.get(id) ?? read(lines.map((line) => line.trimEnd()).join('\n'), passphrase);
  keys.set(id, key);
  return key;
}

async function read(text: string, passphrase: string | undefined): Promise<ParsedKey | string> {
  const foreign = PKCS8.test(text) || PUTTY.test(text);
  const key = await (foreign ? convert(text, passphrase) : parse(text, passphrase)).catch(() => undefined);
  if (key === undefined) return whyUnreadable(text, passphrase);
  return key.isPrivateKey() ? key : PUBLIC;
}

function parse(text: string, passphrase?: string): Promise<ParsedKey> {
  return Promise.resolve().then(() => {
    const key = ssh2.utils.parseKey(text, passphrase);
    if (key instanceof Error) throw key;
    return decodedOnce(key);
  });
}

async function convert(text: string, passphrase: string | undefined): Promise<ParsedKey | undefined> {
  const { default: sshpk } = await import('sshpk');
  const foreign = PUTTY.test(text)
    ? sshpk.parsePrivateKey(text, 'putty', { passphrase })
    : sshpk.parsePrivateKey(
        createPrivateKey({ key: text, passphrase: passphrase ?? '' }).export({
          type: 'pkcs8',
          format: 'pem',
        }),
        'pkcs8',
      );
  const key = await parse(foreign.toString('openssh'));
  // sshpk does not check a PuTTY file's MAC, so damage can give a key whose halves do not match.
  const verdict: unknown = key.verify('probe', key.sign('probe'));
  return verdict === true ? key : undefined;
}

function whyUnreadable(text: string, passphrase: string | undefined): string {
  if (/^-+ ?BEGIN (?:SSH2 |RSA )?PUBLIC KEY/.test(text)) return PUBLIC;
  if (text.startsWith('---- BEGIN SSH2 ENCRYPTED PRIVATE KEY'))
    return 'is in the SSH2 form of TCP/IP Services and Tectia; convert it with "ssh-keygen -i -f FILE" or PuTTYgen';
  if (![PKCS8, PUTTY, PEM].some((form) => form.test(text)))
    return 'cannot be read: it is not an OpenSSH, PEM, PKCS#8 or PuTTY private key';
  if (/^Key-Derivation: Argon2/m.test(text))
    return 'is a PuTTY key of version 3 with a passphrase, which cannot be unlocked here; convert it with "puttygen FILE -O private-openssh-new -o NEW"';
  if (!isLocked(text))
    return 'cannot be read: it is damaged, or of a type other than Ed25519, ECDSA, RSA and DSA';
  if (/\s$/.test(passphrase ?? ''))
    return 'cannot be unlocked: the passphrase ends with a blank, which counts as part of it';
  return passphrase === undefined
    ? 'is locked: it needs a "passphrase" beside it in the secret'
    : 'cannot be unlocked: the passphrase is wrong, or the key is damaged';
}

function isLocked(text: string): boolean {
  const body = /BEGIN OPENSSH PRIVATE KEY-----([^-]*)/.exec(text)?.[1];
  if (body !== undefined) return Buffer.from(body, 'base64').subarray(0, 80).includes('bcrypt');
  return /BEGIN ENCRYPTED|^Proc-Type: 4,ENCRYPTED|^Encryption: (?!none)/m.test(text);
}
