/** Reads runs back from the journal. */
import { join } from 'node:path';
import { dataOf } from '../data/parsed.js';
import { InputError } from '../io/errors.js';
import { MIB, readText } from '../io/read-text.js';
import { readDropped } from './dropped.js';
import {
  JOURNAL_VERSION,
  RUN_SUFFIX,
  UNCHAINED_VERSION,
  parseJson,
  type Line,
  type Link,
} from './entries.js';
import { hashFor, hashIn } from './hashes.js';
import { RunBuilder, type Run } from './run.js';
import { isGone, listRuns } from './run-files.js';
import { NODE, NUMBER, OUTCOME, TEXT, WRITE, array, complaintOf, guard, record } from './shapes.js';

export { listRuns };

export const MAX_RUN_BYTES = 256 * MIB;

const BREAKS_SHOWN = 10;
const LINKS = array(record({ run: TEXT, hash: TEXT }));

const SOAKED = record({}, { unhealthy: array(record({ node: TEXT, reason: TEXT })) });

const isLine = guard<Line>({
  type: 'object',
  required: ['type'],
  discriminator: { propertyName: 'type' },
  oneOf: [
    record(
      { type: { const: 'run' }, version: NUMBER, id: TEXT, time: TEXT, command: TEXT, user: TEXT },
      { commit: TEXT, source: TEXT, rollbackOf: TEXT, ignoredWindows: TEXT, follows: LINKS },
    ),
    record({ type: { const: 'node' }, node: NODE }),
    record(
      { type: { const: 'intent' }, entry: NUMBER, time: TEXT, node: TEXT, write: WRITE },
      { undoes: NUMBER },
    ),
    record({ type: { const: 'outcome' }, entry: NUMBER, time: TEXT, outcome: { allOf: [OUTCOME, SOAKED] } }),
    record(
      { type: { const: 'step' }, step: NUMBER, time: TEXT, node: TEXT, action: TEXT, target: TEXT },
      { detail: TEXT },
    ),
    record(
      { type: { const: 'stepOutcome' }, step: NUMBER, time: TEXT, status: TEXT },
      { message: TEXT, down: array(TEXT) },
    ),
    record({ type: { const: 'end' }, time: TEXT }, { entries: NUMBER, lines: NUMBER, follows: LINKS }),
  ],
});

/** `wanted` is `last`, an id, or a start or an end of one that no other run shares. */
export async function findRun(folder: string, wanted: string): Promise<string> {
  if (wanted === '')
    throw new InputError('the run is empty, perhaps from an unset variable; give an id, or "last"');
  const ids = await listRuns(folder);
  const found =
    wanted === 'last' ? ids.slice(-1) : ids.filter((id) => id.startsWith(wanted) || id.endsWith(wanted));
  if (found[0] !== undefined && found.length === 1) return found[0];
  const problem = found.length === 0 ? 'no run' : `${found.length} runs`;
  const why = found.length === 0 ? await droppedNote(folder, wanted) : undefined;
  throw new InputError(
    `the journal in ${folder} has ${problem} like "${wanted}"; ${why ?? '"acmsctl history" lists them'}`,
  );
}

/** Says so if an id, or the start of one, falls among the runs that retention has dropped. */
export async function droppedNote(folder: string, start: string): Promise<string | undefined> {
  const stretch = (await readDropped(folder).catch(() => [])).find(
    ({ first, last }) => /^\d{8}/.test(start) && first.slice(0, start.length) <= start && start <= last,
  );
  return stretch && `retention has dropped the runs from ${stretch.first} to ${stretch.last}`;
}

export interface ChainedRun {
  readonly run: Run;
  /** Of each line in turn. A run of version 1 has none. */
  readonly hashes: readonly string[];
  /** Each with the index in `hashes` of the line that holds it. */
  readonly links: readonly (Link & { readonly from: number })[];
}

export async function readRun(folder: string, id: string): Promise<Run> {
  return (await readChained(folder, id)).run;
}

export async function readChained(folder: string, id: string): Promise<ChainedRun> {
  const file = join(folder, id + RUN_SUFFIX);
  // A tear can fall inside a character, which must not spoil the lines before it.
  const texts = (await readText(file, MAX_RUN_BYTES, { lossy: true })).split('\n');
  const run = new RunBuilder(id);
  const [damage, breaks, hashes]: [string[], string[], string[]] = [[], [], []];
  const links: (Link & { from: number })[] = [];
  const last = texts.findLastIndex((text) => text.trim() !== '');
  let chained = texts.some((text) => hashIn(text) !== undefined);
  texts.forEach((text, index) => {
    if (text.trim() === '') return;
    const [value, stated, place] = [parseJson(text), hashIn(text), `${file}:${index + 1}`];
    // A tear leaves no hash at the line's end, and nothing is written after a run's end.
    if (value === undefined && index === last && stated === undefined && !(chained && run.ended)) return;
    const { version = UNCHAINED_VERSION } = dataOf(value);
    if (version !== JOURNAL_VERSION && version !== UNCHAINED_VERSION) {
      throw new InputError(
        `${file}: a journal of version ${JSON.stringify(version)}, and this acmsctl reads up to ${JOURNAL_VERSION}; use a newer acmsctl`,
      );
    }
    chained ||= version === JOURNAL_VERSION;
    if (chained) {
      if (stated === undefined) breaks.push(`${place}: the line has no hash, so it was edited or inserted`);
      else if (stated !== hashFor(text, hashes.at(-1) ?? ''))
        breaks.push(`${place}: wrong hash: the line was edited or moved, or the one before it is gone`);
      if (stated !== undefined) hashes.push(stated);
    }
    if (!isLine(value)) {
      damage.push(`${place}: ${value === undefined ? 'not JSON' : complaintOf(isLine)}`);
      return;
    }
    const problem = run.take(value);
    if (problem !== undefined) damage.push(`${place}: ${problem}`);
    if (chained && value.type === 'run' && value.id !== id)
      breaks.push(`${place}: this is run ${value.id}, so its file was renamed or copied`);
    if (value.type === 'run' || value.type === 'end')
      links.push(...(value.follows ?? []).map((link) => ({ ...link, from: hashes.length - 1 })));
  });
  // A line that could not be read is the cause of the gap that it leaves.
  const faults = damage.length > 0 ? damage : run.gaps().map((gap) => `${file}: ${gap}`);
  return { run: run.build([...faults, ...breaks.slice(0, BREAKS_SHOWN)]), hashes, links };
}

export const RUNS_RECALLED = 100;

/** The runs from which a new one learns what went wrong before it, newest first. */
export async function* recentRuns(folder: string): AsyncGenerator<Run> {
  for (const id of (await listRuns(folder)).slice(-RUNS_RECALLED).reverse()) {
    try {
      yield await readRun(folder, id);
    } catch (error) {
      // Another process's retention may have dropped it since it was listed.
      if (!(await isGone(folder, id))) throw error;
    }
  }
}
