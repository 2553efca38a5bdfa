/** What retention needs to know of a run's file, from its first and last lines alone. */
import { lstat, open, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { dataOf, textOf, type Data } from '../data/parsed.js';
import { JOURNAL_VERSION, RUN_ID, RUN_SUFFIX, parseJson } from './entries.js';

const BLOCK_BYTES = 4096;
/** ext4 makes one inode for this much space, so a volume of smaller runs would run out of files while half empty. */
const LEAST_BYTES = 16_384;
/** A first line holds the paths that were applied. */
const HEAD_BYTES = 65_536;
const TAIL_BYTES = 1024;

export interface RunFile {
  readonly id: string;
  /** What it counts for against the limit on size. */
  readonly bytes: number;
  /** In milliseconds since 1970. Left out unless it is a run of our version that has both its first line and its end. */
  readonly endedAt?: number;
  readonly rollbackOf?: string;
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
  const ours = head?.type === 'run' && head.id === id && head.version === JOURNAL_VERSION;
  if (!ours || end?.type !== 'end' || Number.isNaN(endedAt)) return { id, bytes };
  const rollbackOf = textOf(head.rollbackOf ?? (head.command === 'rollback' ? head.source : undefined));
  return { id, bytes, endedAt, rollbackOf };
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
