import { generateKeyPairSync } from 'node:crypto';
import ssh2, { type ParsedKey } from 'ssh2';
import { decodedOnce } from '../../dcl/ssh/decoded-key.js';

export interface KeyPair {
  /** In OpenSSH's format. */
  privateKey: string;
  /** `ssh-ed25519 AAAA...` */
  publicKey: string;
}

export function generateKeys(): KeyPair {
  for (;;) {
    const pair = ssh2.utils.generateKeyPairSync('ed25519');
    // ssh2 drops a leading zero byte of the public key, and then cannot read the result.
    if (ssh2.utils.parseKey(pair.private) instanceof Error) continue;
    return { privateKey: pair.private, publicKey: pair.public.trim() };
  }
}

export function parseKey(text: string): ParsedKey {
  const key = ssh2.utils.parseKey(text);
  if (key instanceof Error) throw new Error(`The simulator cannot use this SSH key: ${key.message}`);
  return decodedOnce(key);
}

export function publicLine(key: ParsedKey): string {
  return `${key.type} ${key.getPublicSSH().toString('base64')}`;
}

let modernKey: ParsedKey | undefined;
let legacyKey: ParsedKey | undefined;

/** Every node of this process has the same host key, so that a large fleet starts at once. */
export function hostKey(legacy: boolean): ParsedKey {
  if (legacy) return (legacyKey ??= parseKey(generateDsaKey()));
  return (modernKey ??= parseKey(generateKeys().privateKey));
}

/** Node writes DSA keys only as PKCS #8, and ssh2 reads only the older form: 0, p, q, g, y, x. */
function generateDsaKey(): string {
  const { publicKey, privateKey } = generateKeyPairSync('dsa', { modulusLength: 1024, divisorLength: 160 });
  const spki = publicKey.export({ type: 'spki', format: 'der' });
  const pqg = derContent(spki, [0, 0, 1]);
  const y = derContent(spki, [0, 1]).subarray(1);
  const x = derContent(privateKey.export({ type: 'pkcs8', format: 'der' }), [0, 2]);
  const body = Buffer.concat([Buffer.from([2, 1, 0]), pqg, y, x]);
  const der = Buffer.concat([Buffer.from([0x30, 0x82, body.length >> 8, body.length & 0xff]), body]);
  return `-----BEGIN DSA PRIVATE KEY-----\n${der.toString('base64')}\n-----END DSA PRIVATE KEY-----`;
}

/** The content of the DER element at `path`, which gives its position at each level. */
function derContent(der: Buffer, [position, ...deeper]: number[]): Buffer {
  if (position === undefined) return der;
  const first = der.readUInt8(1);
  const start = first < 0x80 ? 2 : 2 + (first & 0x7f);
  const end = start + (first < 0x80 ? first : der.readUIntBE(2, first & 0x7f));
  if (position === 0) return derContent(der.subarray(start, end), deeper);
  return derContent(der.subarray(end), [position - 1, ...deeper]);
}
