import { createHash } from 'node:crypto';
import { ShellError } from '../shell-error.js';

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

/** Reads a pinned key from a line of a `.pub` file or of `known_hosts`. */
export function parseHostKey(line: string): HostKey {
  const words = line.trim().split(/\s+/);
  if (words[0]?.startsWith('@') !== true) {
    for (const [index, word] of words.entries()) {
      const key = describeHostKey(Buffer.from(word, 'base64'));
      if (key.type === words[index - 1]) return key;
    }
  }
  throw new ShellError(
    'hostKey',
    'spec.ssh.hostKey is not a public key of the form "ssh-ed25519 AAAA...". "acmsctl doctor" prints the key that the node offers',
  );
}
