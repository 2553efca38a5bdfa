import { createHash } from 'node:crypto';
import { ShellError } from '../shell-error.js';
import { bubbleBabble } from './bubble-babble.js';
import { NODE, type Hop } from './hop.js';

export interface HostKey {
  readonly type: string;
  /** `type base64`: the form to pin in `spec.ssh.hostKey`. */
  readonly text: string;
  /** As `ssh-keygen -l` prints it. */
  readonly fingerprint: string;
}

/** Describes a public key in SSH wire format, which starts with its type as a counted string. */
export function describeHostKey(blob: Buffer): HostKey {
  const length = blob.length >= 4 ? blob.readUInt32BE(0) : 0;
  const type = blob.toString('latin1', 4, 4 + Math.min(length, 64)).replace(/[^!-~]/g, '?');
  const digest = createHash('sha256').update(blob).digest('base64').replace('=', '');
  return { type, text: `${type} ${blob.toString('base64')}`, fingerprint: `SHA256:${digest}` };
}

/** The fingerprint as `ssh-keygen -B` prints it, and as TCP/IP Services shows its own. */
export function babbleOf({ text }: HostKey): string {
  const blob = Buffer.from(text.slice(text.indexOf(' ') + 1), 'base64');
  return bubbleBabble(createHash('sha1').update(blob).digest());
}

/** RFC 4716: between two marks come headers, which a backslash continues, and then the key in base64. */
function fromRfc4716(text: string): HostKey | undefined {
  const inside = /^---- BEGIN SSH2 PUBLIC KEY ----(.*)---- END SSH2 PUBLIC KEY ----$/s.exec(text.trim())?.[1];
  const lines = inside?.replace(/\\\r?\n/g, '').split(/[\r\n]+/) ?? [];
  const key = describeHostKey(Buffer.from(lines.filter((line) => !line.includes(':')).join(''), 'base64'));
  return /^(?:ssh|ecdsa)-/.test(key.type) ? key : undefined;
}

/** Reads a pinned key from a line of a `.pub` file or of `known_hosts`, or from a file in RFC 4716 form. */
export function parseHostKey(text: string, hop: Hop = NODE): HostKey {
  const block = fromRfc4716(text);
  if (block) return block;
  const words = text.trim().split(/\s+/);
  if (words[0]?.startsWith('@') !== true) {
    for (const [index, word] of words.entries()) {
      const key = describeHostKey(Buffer.from(word, 'base64'));
      if (key.type === words[index - 1]) return key;
    }
  }
  throw new ShellError(
    'hostKey',
    `${hop.section}.hostKey is not a public key of the form "ssh-ed25519 AAAA..." or of RFC 4716. "acmsctl doctor" prints the key that ${hop.noun} offers`,
  );
}
