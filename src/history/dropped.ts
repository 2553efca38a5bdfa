/**
 * The record of what retention has dropped, so that a run that is gone by policy can be told from one that was removed.
 * It is one file beside the runs, and holds stretches of runs rather than each, so it does not grow with them.
 */
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { access, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { dataOf } from '../data/parsed.js';
import { InputError, codeOf } from '../io/errors.js';
import { MIB, readText } from '../io/read-text.js';
import { RUN_SUFFIX, parseJson } from './entries.js';
import { NUMBER, TEXT, array, guard, record } from './shapes.js';

const FILE = 'retention.json';
const VERSION = 1;
/** Each run that outlives later ones, as an unfinished one does, parts two stretches. Past this, the oldest are joined. */
export const MAX_STRETCHES = 100;

/** Runs that followed one another, from the id `first` to the id `last`. */
export interface Stretch {
  readonly first: string;
  readonly last: string;
  readonly runs: number;
  /** Of the file of `last`, which the next run in the journal follows. */
  readonly sha256: string;
  /** When the latest of them was dropped. */
  readonly time: string;
}

const isRecord = guard<{ readonly dropped: Stretch[] }>(
  record({
    version: NUMBER,
    dropped: array(record({ first: TEXT, last: TEXT, runs: NUMBER, sha256: TEXT, time: TEXT })),
  }),
);

/** Oldest first. */
export async function readDropped(folder: string): Promise<Stretch[]> {
  const file = join(folder, FILE);
  if ((await access(file).catch(codeOf)) === 'ENOENT') return [];
  const value = parseJson(await readText(file, MIB));
  const { version = VERSION } = dataOf(value);
  if (version !== VERSION) {
    throw new InputError(
      `${file}: a record of version ${JSON.stringify(version)}, and this acmsctl reads ${VERSION}; use a newer acmsctl`,
    );
  }
  if (isRecord(value)) return value.dropped;
  throw new InputError(`${file}: the record of dropped runs is damaged; restore it, or move it away`);
}

/** Replaces the record whole. It rejects with the system's own error, since a full disk is the caller's to cure. */
export async function saveDropped(folder: string, dropped: readonly Stretch[]): Promise<void> {
  const [file, draft] = [join(folder, FILE), join(folder, `${FILE}.tmp`)];
  try {
    await writeFile(draft, `${JSON.stringify({ version: VERSION, dropped }, null, 1)}\n`, { flush: true });
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}

function stretchOf(dropped: readonly Stretch[], id: string): Stretch | undefined {
  return dropped.find(({ first, last }) => first <= id && id <= last);
}

/** The record as it will be once `going` are dropped and `staying` are left. Their files must still be there. */
export async function withDropped(
  folder: string,
  earlier: readonly Stretch[],
  { going, staying, time }: { going: readonly string[]; staying: readonly string[]; time: string },
): Promise<Stretch[]> {
  // One that is on record already is left from a sweep that was killed.
  const fresh = going
    .filter((id) => !stretchOf(earlier, id))
    .map((id): Stretch => ({ first: id, last: id, runs: 1, sha256: '', time }));
  const marks = [...earlier, ...fresh, ...staying.map((id) => ({ first: id }))];
  const stretches: Stretch[] = [];
  let previous: Stretch | undefined;
  for (const mark of marks.sort((a, b) => (a.first < b.first ? -1 : 1))) {
    const next = 'last' in mark ? mark : undefined;
    // Two earlier stretches stay apart though nothing lies between them now: what did was not dropped by retention.
    const joins = next && previous && (next.sha256 === '' || previous.sha256 === '');
    if (next) stretches.push(joined(joins ? stretches.pop() : undefined, next));
    previous = next;
  }
  const oldest = stretches.splice(0, Math.max(0, stretches.length - MAX_STRETCHES + 1));
  if (oldest.length > 0) stretches.unshift(oldest.reduce(joined));
  return Promise.all(
    stretches.map(async (each) => ({ ...each, sha256: each.sha256 || (await hashOf(folder, each.last)) })),
  );
}

function joined(before: Stretch | undefined, after: Stretch): Stretch {
  if (!before) return after;
  const time = before.time > after.time ? before.time : after.time;
  return { ...after, first: before.first, runs: before.runs + after.runs, time };
}

async function hashOf(folder: string, id: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(join(folder, id + RUN_SUFFIX)), hash);
  return hash.digest('hex');
}
