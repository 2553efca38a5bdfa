/** Finds and reads the run that a rollback takes back, which must not rest on lines that the rest of the journal contradicts. */
import { InputError } from '../io/errors.js';
import { HEAD_FILE, headLinks, lostLine, readHead } from './head.js';
import { droppedNote, findRun, readChained } from './reader.js';
import type { Run } from './run.js';
import { inspectRun, listRuns } from './run-files.js';

/** The runs that follow one are next to it by name, unless a clock has jumped. `history --verify` reads them all. */
const NEIGHBOURS = 50;

export interface RunToTakeBack {
  readonly run: Run;
  /** The rollback that `last` stood for, which this one is to finish. */
  readonly finishing?: string;
}

/**
 * `last` after a rollback means the run that it took back, so that to type it twice never puts a change back.
 * Only its id takes a rollback back.
 */
export async function runToTakeBack(folder: string, wanted: string): Promise<RunToTakeBack> {
  const run = whole(await readUndoable(folder, await findRun(folder, wanted)));
  if (wanted === 'last' && run.rollbackOf !== undefined) {
    if ((await listRuns(folder)).includes(run.rollbackOf))
      return { run: whole(await readUndoable(folder, run.rollbackOf)), finishing: run.id };
    const why = await droppedNote(folder, run.rollbackOf);
    throw new InputError(
      `the last run, ${run.id}, is a rollback of run ${run.rollbackOf}, which is not in ${folder}${why === undefined ? '' : ` (${why})`}; to put that change back, name ${run.id}`,
    );
  }
  if (run.entries.length > 0) return { run };
  throw new InputError(
    `run ${run.id} records no write: it was killed before its first, or its file was cut short; "acmsctl history" lists the others`,
  );
}

function whole(run: Run): Run {
  if (run.damage.length === 0) return run;
  throw new InputError(
    `run ${run.id} is damaged, so its inverse would be incomplete:\n${run.damage.join('\n')}`,
  );
}

/** @internal */
export async function readUndoable(folder: string, id: string): Promise<Run> {
  // The links are read first, since a run that is still open may grow meanwhile.
  const witnesses = await witnessesOf(folder, id);
  const { run, hashes } = await readChained(folder, id);
  if (run.steps.length > 0)
    throw new InputError(
      `run ${id} is a restart, and a restart cannot be taken back; "acmsctl history" lists the other runs`,
    );
  if (run.damage.length > 0) return run;
  const denied = [...witnesses].find(([hash]) => !hashes.includes(hash));
  return denied ? { ...run, damage: [lostLine(denied[1], id)] } : run;
}

/** For each hash that the run is known to have had, who says so. */
async function witnessesOf(folder: string, id: string): Promise<Map<string, string>> {
  const [ids, head] = [await listRuns(folder), await readHead(folder)];
  const at = ids.indexOf(id);
  const witnesses = new Map<string, string>();
  for (const { run, hash } of headLinks(head)) if (run === id) witnesses.set(hash, HEAD_FILE);
  for (const other of ids.slice(Math.max(0, at - NEIGHBOURS), at + NEIGHBOURS + 1))
    for (const { run, hash } of (await inspectRun(folder, other))?.follows ?? [])
      if (run === id) witnesses.set(hash, `run ${other}`);
  return witnesses;
}
