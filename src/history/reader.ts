/** Reads runs back from the journal. */
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { dataOf } from '../data/parsed.js';
import { InputError, codeOf, messageOf } from '../io/errors.js';
import { MIB, readText } from '../io/read-text.js';
import { readDropped } from './dropped.js';
import { JOURNAL_VERSION, RUN_SUFFIX, parseJson, type Line } from './entries.js';
import { RunBuilder, type Run } from './run.js';
import { NODE, NUMBER, OUTCOME, TEXT, WRITE, complaintOf, guard, record } from './shapes.js';

export const MAX_RUN_BYTES = 256 * MIB;

const isLine = guard<Line>({
  type: 'object',
  required: ['type'],
  discriminator: { propertyName: 'type' },
  oneOf: [
    record(
      { type: { const: 'run' }, version: NUMBER, id: TEXT, time: TEXT, command: TEXT, user: TEXT },
      { commit: TEXT, source: TEXT, rollbackOf: TEXT },
    ),
    record({ type: { const: 'node' }, node: NODE }),
    record(
      { type: { const: 'intent' }, entry: NUMBER, time: TEXT, node: TEXT, write: WRITE },
      { undoes: NUMBER },
    ),
    record({ type: { const: 'outcome' }, entry: NUMBER, time: TEXT, outcome: OUTCOME }),
    record({ type: { const: 'end' }, time: TEXT }, { entries: NUMBER, lines: NUMBER }),
  ],
});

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

export async function readRun(folder: string, id: string): Promise<Run> {
  const file = join(folder, id + RUN_SUFFIX);
  // A tear can fall inside a character, which must not spoil the lines before it.
  const texts = (await readText(file, MAX_RUN_BYTES, { lossy: true })).split('\n');
  const run = new RunBuilder(id);
  const damage: string[] = [];
  const last = texts.findLastIndex((text) => text.trim() !== '');
  texts.forEach((text, index) => {
    const value = text.trim() === '' ? undefined : parseJson(text);
    if (value === undefined && (index >= last || text.trim() === '')) return;
    const { version = JOURNAL_VERSION } = dataOf(value);
    if (version !== JOURNAL_VERSION) {
      throw new InputError(
        `${file}: a journal of version ${JSON.stringify(version)}, and this acmsctl reads ${JOURNAL_VERSION}; use a newer acmsctl`,
      );
    }
    const problem = value === undefined ? 'not JSON' : isLine(value) ? run.take(value) : complaintOf(isLine);
    if (problem !== undefined) damage.push(`${file}:${index + 1}: ${problem}`);
  });
  // A line that could not be read is the cause of the gap that it leaves.
  return run.build(damage.length > 0 ? damage : run.gaps().map((gap) => `${file}: ${gap}`));
}
