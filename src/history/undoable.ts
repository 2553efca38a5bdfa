/** Reads a run for a rollback, which must not rest on lines that the rest of the journal contradicts. */
import { InputError } from '../io/errors.js';
import { HEAD_FILE, headLinks, lostLine, readHead } from './head.js';
import { readChained } from './reader.js';
import type { Run } from './run.js';
import { inspectRun, listRuns } from './run-files.js';

/** The runs that follow one are next to it by name, unless a clock has jumped. `history --verify` reads them all. */
const NEIGHBOURS = 50;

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
