/**
 * A line's last field is the SHA-256 of the hash before it and of the line without that field.
 * So it covers the run up to there, and whatever those lines follow, but not line ends or the file's encoding.
 */
import { createHash } from 'node:crypto';

const HASH_FIELD = /^,"hash":"([\da-f]{64})"\}$/;
const HASH_FIELD_LENGTH = ',"hash":""}'.length + 64;

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** `previous` is empty for the first line of a run. */
export function hashed(line: object, previous: string): { text: string; hash: string } {
  const bare = JSON.stringify(line);
  const hash = sha256(previous + bare);
  return { text: `${bare.slice(0, -1)},"hash":"${hash}"}\n`, hash };
}

/** The hash that a line states. */
export function hashIn(text: string): string | undefined {
  return HASH_FIELD.exec(text.trimEnd().slice(-HASH_FIELD_LENGTH))?.[1];
}

/** The hash that a line should state. */
export function hashFor(text: string, previous: string): string {
  return sha256(`${previous}${text.trim().slice(0, -HASH_FIELD_LENGTH)}}`);
}
