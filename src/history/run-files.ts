/** The runs' files, and what can be known of one from its first and last lines alone. */
import { lstat, open, readdir, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { dataOf, textOf, type Data } from '../data/parsed.js';
import { InputError, codeOf, messageOf } from '../io/errors.js';
import {
  JOURNAL_VERSION,
  RUN_ID,
  RUN_SUFFIX,
  UNCHAINED_VERSION,
  linksIn,
  parseJson,
  type Link,
} from './entries.js';
import { hashIn } from './hashes.js';

const BLOCK_BYTES = 4096;
/** ext4 makes one inode for this much space, so a volume of smaller runs would run out of files while half empty. */
const LEAST_BYTES = 16_384;
/** A first line holds the paths that were applied. */
const HEAD_BYTES = 65_536;
/** A last line holds its links. */
const TAIL_BYTES = 8192;

export interface RunFile {
  readonly id: string;
  /** What it counts for against the limit on size. */
  readonly bytes: number;
  /** In milliseconds since 1970. Left out unless it is a run of a version that we read that has both its first line and its end. */
  readonly endedAt?: number;
  readonly rollbackOf?: string;
  readonly follows: readonly Link[];
  /** The hash of its end. */
  readonly head?: string;
}

/** The ids of the runs, oldest first. */
export async function listRuns(folder: string): Promise<string[]> {
  try {
    const names = await readdir(folder);
    return names
      .flatMap((name) => (name.endsWith(RUN_SUFFIX) ? [name.slice(0, -RUN_SUFFIX.length)] : []))
      .sort();
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw new InputError(`the journal in ${folder} cannot be read: ${messageOf(error)}`);
  }
}

export async function isGone(folder: string, id: string): Promise<boolean> {
  return (await lstat(join(folder, id + RUN_SUFFIX)).catch(codeOf)) === 'ENOENT';
}

export function spaceFor(size: number): number {
  return Math.max(LEAST_BYTES, Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES);
}

/** Undefined for what is not a plain file under a name that we would give, or is gone. */
export async function inspectRun(folder: string, id: string): Promise<RunFile | undefined> {
  const path = join(folder, id + RUN_SUFFIX);
  const stats = RUN_ID.test(id) ? await lstat(path).catch(() => undefined) : undefined;
  if (!stats?.isFile()) return undefined;
  const { size } = stats;
  const bytes = spaceFor(size);
  const [head, end] = await outerLines(path, size).catch((): Data[] => []);
  const endedAt = Date.parse(textOf(end?.time) ?? '');
  const ours =
    head?.type === 'run' &&
    head.id === id &&
    (head.version === JOURNAL_VERSION || head.version === UNCHAINED_VERSION);
  const follows = [...linksIn(head?.follows), ...linksIn(end?.type === 'end' && end.follows)];
  if (!ours || end?.type !== 'end' || Number.isNaN(endedAt)) return { id, bytes, follows };
  const rollbackOf = textOf(head.rollbackOf ?? (head.command === 'rollback' ? head.source : undefined));
  return { id, bytes, endedAt, rollbackOf, follows, head: textOf(end.hash) };
}

/** To the last whole line of a run that may still be growing. Undefined if that has no hash, or cannot be read. */
export async function lastLink(folder: string, run: string): Promise<Link | undefined> {
  const file = await open(join(folder, run + RUN_SUFFIX), 'r').catch(() => undefined);
  if (!file) return undefined;
  try {
    const { size } = await file.stat();
    const tail = await textAt(file, Math.max(0, size - HEAD_BYTES), Math.min(size, HEAD_BYTES));
    const hash = hashIn(tail.slice(0, tail.lastIndexOf('\n') + 1));
    if (hash === undefined) return undefined;
    // Its writer may not have synced that line yet, and a link must not outlive it. Windows syncs no file that is only read.
    if (process.platform !== 'win32') await file.datasync();
    return { run, hash };
  } catch {
    return undefined;
  } finally {
    await file.close();
  }
}

async function outerLines(path: string, size: number): Promise<Data[]> {
  const file = await open(path, 'r');
  try {
    const head = await textAt(file, 0, Math.min(size, HEAD_BYTES));
    const tail = size <= HEAD_BYTES ? head : await textAt(file, size - TAIL_BYTES, TAIL_BYTES);
    const lines = [head.trimStart().split('\n', 1)[0], tail.trimEnd().split('\n').at(-1)];
    return lines.map((line) => dataOf(parseJson(line ?? '')));
  } finally {
    await file.close();
  }
}

async function textAt(file: FileHandle, position: number, length: number): Promise<string> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, position);
  return buffer.toString('utf8', 0, bytesRead);
}
