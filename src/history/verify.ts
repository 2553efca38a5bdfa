/** Checks a whole journal: each run against its own hashes, and against all that claim to have seen it. */
import { InputError } from '../io/errors.js';
import { interruptedDrops, readRecord, stretchOf, type DropRecord, type Stretch } from './dropped.js';
import type { Link } from './entries.js';
import { HEAD_FILE, headLinks, lostLine, readHead } from './head.js';
import { readChained, type ChainedRun } from './reader.js';
import { isGone, listRuns } from './run-files.js';

const HASH_BYTES = 32;

export interface Verification {
  /** `Unproven`: no run has hashes. `Incomplete`: nothing is known to be wrong, but there are `doubts`. */
  readonly result: 'Intact' | 'Unproven' | 'Incomplete' | 'Broken';
  readonly runs: number;
  readonly problems: readonly string[];
  readonly doubts: readonly string[];
  /** As the journal itself has it. */
  readonly head?: string;
  /** Each head that was given, with the run that has it. */
  readonly heads: readonly { readonly hash: string; readonly run?: string; readonly dropped?: true }[];
  /** Runs of version 1. */
  readonly unchained: readonly string[];
  readonly unfinished: readonly string[];
  /** Runs whose last line the given heads, or else the journal's own, do not cover. */
  readonly uncovered: readonly string[];
  readonly dropped: readonly Stretch[];
}

/** What is kept of each run, which is little, since a journal can be larger than memory. */
interface Seen extends Pick<ChainedRun, 'links'> {
  readonly hashes: Buffer;
  readonly hasLines: boolean;
  readonly finished: boolean;
  readonly damage: readonly string[];
}

type Runs = Map<string, Seen>;
type Claim = Link & { readonly by: string };

/** Runs may be written and dropped meanwhile. So a claim is read before the run that it is about, and the record of drops last. */
export async function verifyJournal(folder: string, given: readonly string[] = []): Promise<Verification> {
  const head = await readHead(folder);
  const runs: Runs = new Map();
  for (const id of await listRuns(folder)) await look(folder, id, runs);
  const problems: string[] = [];
  const kept = (await readRecord(folder).catch(() => undefined))?.kept ?? [];
  const claims: Claim[] = [
    ...[...runs].flatMap(([id, { links }]) => links.map((link) => ({ ...link, by: `run ${id}` }))),
    ...headLinks(head).map((link) => ({ ...link, by: HEAD_FILE })),
    ...kept.map((link) => ({ ...link, by: 'a run that retention has dropped' })),
  ];
  const isUnmet = ({ run, hash }: Link): boolean => lineOf(runs.get(run), hash) < 0;
  for (const id of new Set(claims.filter(isUnmet).map(({ run }) => run))) await look(folder, id, runs);
  const interrupted = await interruptedDrops(folder);
  const record = await readRecord(folder).catch((error: unknown): DropRecord => {
    if (!(error instanceof InputError)) throw error;
    problems.push(error.message);
    return { dropped: [], heads: [], kept: [] };
  });
  const gone = new Set(record.heads.flatMap(({ run }) => (stretchOf(record.dropped, run) ? run : [])));

  const doubts: string[] = [];
  for (const { damage } of runs.values()) problems.push(...damage);
  for (const { run, by } of new Map(claims.filter(isUnmet).map((claim) => [claim.run, claim])).values()) {
    if (runs.has(run)) problems.push(lostLine(by, run));
    else if (gone.has(run)) continue;
    else if (stretchOf(interrupted, run))
      doubts.push(
        `run ${run} is gone; retention was dropping it from a full volume, and did not get to record that`,
      );
    else problems.push(`run ${run} was removed or renamed: ${by} saw it, and retention has no record of it`);
  }

  const heads = given.map((hash): Verification['heads'][number] => {
    const run = [...runs].find(([, seen]) => lineOf(seen, hash) >= 0)?.[0];
    if (run !== undefined) return { hash, run };
    const link = [...claims, ...record.heads].find((each) => each.hash === hash && gone.has(each.run));
    return link ? { hash, run: link.run, dropped: true } : { hash };
  });
  // The record can claim any head. A run that follows a dropped one proves that it had it.
  const isHeld = ({ hash, run, dropped }: (typeof heads)[number]): boolean =>
    dropped
      ? [...runs.values()].some(({ links }) => links.some((link) => link.hash === hash))
      : run !== undefined;
  for (const { hash, run } of heads) {
    const old = record.dropped.length > 0 ? ', unless retention dropped its run long ago' : '';
    if (run === undefined)
      problems.push(
        `no line has the head ${hash}: its run was removed, cut short or rewritten, or is in another journal${old}`,
      );
    else if (!heads.some(isHeld))
      doubts.push(
        `the head ${hash} proves nothing now, since retention has dropped its run, ${run}; give a later one`,
      );
  }

  const ids = [...runs.keys()].sort();
  const having = (test: (seen: Seen, id: string) => boolean): string[] =>
    [...runs].flatMap(([id, seen]) => (test(seen, id) ? id : [])).sort();
  const chained = having(({ hashes }) => hashes.length > 0);
  // A run that was killed before its first line is empty, and of no version.
  const unchained = having((seen) => seen.hashes.length === 0 && seen.hasLines);
  for (const id of unchained.filter((each) => each > (chained[0] ?? each)))
    doubts.push(
      `run ${id} has no hashes, though earlier runs do: an older acmsctl wrote it, or it was rewritten`,
    );
  if (ids.length + problems.length === 0) throw new InputError(`there is no run in ${folder} to verify`);

  const anchors =
    given.length > 0 ? heads.flatMap(({ run, hash }) => (run ? { run, hash } : [])) : headLinks(head);
  const covered = coverage(runs, anchors);
  return {
    result: resultOf(problems, doubts, chained),
    runs: ids.length,
    problems,
    doubts,
    head: head?.last.hash,
    heads,
    unchained,
    unfinished: having(({ finished }) => !finished),
    uncovered: having(({ hashes }, id) => (covered.get(id) ?? 0) < hashes.length / HASH_BYTES),
    dropped: record.dropped,
  };
}

function resultOf(problems: string[], doubts: string[], chained: string[]): Verification['result'] {
  if (problems.length > 0) return 'Broken';
  if (doubts.length > 0) return 'Incomplete';
  return chained.length > 0 ? 'Intact' : 'Unproven';
}

async function look(folder: string, id: string, runs: Runs): Promise<void> {
  try {
    const { run, hashes, links } = await readChained(folder, id);
    const { finished, damage } = run;
    runs.set(id, {
      hashes: Buffer.from(hashes.join(''), 'hex'),
      links,
      finished,
      damage,
      hasLines: run.time !== '',
    });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (await isGone(folder, id)) runs.delete(id);
    else
      runs.set(id, {
        hashes: Buffer.alloc(0),
        links: [],
        finished: true,
        damage: [error.message],
        hasLines: false,
      });
  }
}

/** Counted from 0, and -1 if the run has no such line. */
function lineOf(seen: Seen | undefined, hash: string): number {
  const wanted = Buffer.from(hash, 'hex');
  const at = wanted.length === HASH_BYTES ? (seen?.hashes.lastIndexOf(wanted) ?? -1) : -1;
  return at % HASH_BYTES === 0 ? at / HASH_BYTES : -1;
}

/** For each run, how many of its lines cannot change without changing one of `anchors`. */
function coverage(runs: Runs, anchors: readonly Link[]): Map<string, number> {
  const covered = new Map<string, number>();
  const waiting = [...anchors];
  for (let link = waiting.pop(); link; link = waiting.pop()) {
    const seen = runs.get(link.run);
    const [before, lines] = [covered.get(link.run) ?? 0, lineOf(seen, link.hash) + 1];
    if (!seen || lines <= before) continue;
    covered.set(link.run, lines);
    waiting.push(...seen.links.filter(({ from }) => before <= from && from < lines));
  }
  return covered;
}
