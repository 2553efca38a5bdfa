/**
 * The record of what retention has dropped, so that a run that is gone by policy can be told from one that was removed.
 * It is one file beside the runs, and holds stretches of runs rather than each, so it does not grow with them.
 */
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { access, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { dataOf } from '../data/parsed.js';
import { InputError, codeOf } from '../io/errors.js';
import { MIB, readText } from '../io/read-text.js';
import { RUN_SUFFIX, parseJson, type Link } from './entries.js';
import { sha256 } from './hashes.js';
import { headLinks, readHead } from './head.js';
import type { RunFile } from './run-files.js';
import { NUMBER, TEXT, array, guard, record } from './shapes.js';

const FILE = 'retention.json';
const [VERSION, UNHASHED_VERSION] = [2, 1];
const MAX_RECORD_BYTES = 16 * MIB;
/** How many of the runs that were dropped last are known by their heads. */
const MAX_HEADS = 1000;
/** Each run that outlives later ones, as an unfinished one does, parts two stretches. Past this, the oldest are joined. */
export const MAX_STRETCHES = 100;

/** Runs that followed one another, from the id `first` to the id `last`. */
export interface Stretch {
  readonly first: string;
  readonly last: string;
  readonly runs: number;
  /** Of the file of `last`, to tell an archived copy by. */
  readonly sha256: string;
  /** When the latest of them was dropped. */
  readonly time: string;
}

export interface DropRecord {
  /** Oldest first. */
  readonly dropped: readonly Stretch[];
  /** The ends of the runs that were dropped last, and of any that is still followed. Only these may be missing from the chain. */
  readonly heads: readonly Link[];
  /** The links from dropped runs to runs that stayed, which nothing else would miss. */
  readonly kept: readonly Link[];
}

const LINKS = array(record({ run: TEXT, hash: TEXT }));
const isRecord = guard<Partial<DropRecord> & { readonly dropped: Stretch[]; readonly hash?: string }>(
  record(
    {
      version: NUMBER,
      dropped: array(record({ first: TEXT, last: TEXT, runs: NUMBER, sha256: TEXT, time: TEXT })),
    },
    { heads: LINKS, kept: LINKS, hash: TEXT },
  ),
);

/** Of the values alone, however the file is laid out. */
function hashOfRecord({ dropped, heads, kept }: DropRecord): string {
  return sha256(
    JSON.stringify([dropped, heads, kept], ['first', 'last', 'runs', 'sha256', 'time', 'run', 'hash']),
  );
}

export async function readRecord(folder: string): Promise<DropRecord> {
  const file = join(folder, FILE);
  if ((await access(file).catch(codeOf)) === 'ENOENT') return { dropped: [], heads: [], kept: [] };
  const value = parseJson(await readText(file, MAX_RECORD_BYTES));
  const { version = VERSION } = dataOf(value);
  if (version !== VERSION && version !== UNHASHED_VERSION) {
    throw new InputError(
      `${file}: a record of version ${JSON.stringify(version)}, and this acmsctl reads up to ${VERSION}; use a newer acmsctl`,
    );
  }
  if (isRecord(value)) {
    const { dropped, heads = [], kept = [], hash } = value;
    if (version === UNHASHED_VERSION && hash === undefined) return { dropped, heads: [], kept: [] };
    if (hash === hashOfRecord({ dropped, heads, kept })) return { dropped, heads, kept };
  }
  throw new InputError(
    `${file}: the record of dropped runs is damaged or was edited; restore it, or move it away`,
  );
}

export async function readDropped(folder: string): Promise<readonly Stretch[]> {
  return (await readRecord(folder)).dropped;
}

/** Replaces the record whole. It rejects with the system's own error, since a full disk is the caller's to cure. */
export async function saveRecord(folder: string, content: DropRecord): Promise<void> {
  const [file, draft] = [join(folder, FILE), join(folder, `${FILE}.tmp`)];
  const text = JSON.stringify({ version: VERSION, ...content, hash: hashOfRecord(content) }, null, 1);
  try {
    await writeFile(draft, `${text}\n`, { flush: true });
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}

type Span = Pick<Stretch, 'first' | 'last'>;

/** A name takes no room, so on a full volume an empty file of this name stands in until the record can be saved. */
export function dropMarker({ first, last }: Span): string {
  return `dropping_${first}_${last}`;
}

export async function interruptedDrops(folder: string): Promise<Span[]> {
  return (await readdir(folder).catch(() => [])).flatMap((name) => {
    const [, first = '', last = ''] = name.split('_');
    return name === dropMarker({ first, last }) ? { first, last } : [];
  });
}

export function stretchOf(spans: readonly Span[], id: string): Span | undefined {
  return spans.find(({ first, last }) => first <= id && id <= last);
}

/** The record as it will be once `going` are dropped and `staying` are left. Their files must still be there. */
export async function recordAfter(
  folder: string,
  { going, staying, time }: { going: readonly RunFile[]; staying: readonly RunFile[]; time: string },
): Promise<DropRecord> {
  const earlier = await readRecord(folder);
  const [goes, stays] = [new Set(going.map(({ id }) => id)), new Set(staying.map(({ id }) => id))];
  const links = [...staying.flatMap(({ follows }) => follows), ...headLinks(await readHead(folder))];
  const followed = new Set(links.map(({ run }) => run));
  const heads = [
    ...earlier.heads.filter(({ run }) => !goes.has(run)),
    ...going.flatMap(({ id, head }) => (head === undefined ? [] : { run: id, hash: head })),
  ];
  return {
    dropped: await withDropped(folder, earlier.dropped, { going: [...goes], staying: [...stays], time }),
    heads: heads.filter(({ run }, index) => index >= heads.length - MAX_HEADS || followed.has(run)),
    kept: [
      ...earlier.kept.filter(({ run }) => !goes.has(run)),
      ...going.flatMap(({ follows }) => follows.filter(({ run }) => stays.has(run))),
    ],
  };
}

async function withDropped(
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
