import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openJournal } from '../../src/history/writer.js';
import { nodeNamed, writeOf } from '../support/fake-node.js';

/** A journal that lasts as long as the test, with these lines for each run. A line that is text is written as it is. */
export function journalOf(runs = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'journal-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [id, lines] of Object.entries(runs)) {
    const texts = lines.map((line) => (typeof line === 'string' ? line : JSON.stringify(line)));
    writeFileSync(join(folder, `${id}.jsonl`), texts.join('\n'));
  }
  return folder;
}

/** A whole run of one write. */
export function linesOf(header = {}) {
  return [
    { type: 'run', version: 1, id: 'id', time: 't', command: 'apply', user: 'u', ...header },
    { type: 'node', node: nodeNamed('n1') },
    { type: 'intent', entry: 1, time: 't', node: 'default/n1', write: writeOf('add active traps A') },
    { type: 'outcome', entry: 1, time: 't', outcome: { status: 'done' } },
    { type: 'end', time: 't', entries: 1, lines: 4 },
  ];
}

const START = Date.now();
const timeOf = (daysAgo) => new Date(START - daysAgo * 86_400_000).toISOString();

export const idOf = (daysAgo) => `${timeOf(daysAgo).replace(/[-:Z]/g, '').replace(/[T.]/g, '-')}-00aa`;

/** Adds a run of one write under the name that the writer would have given it, and answers with its id. */
export function addRun(folder, daysAgo, { finished = true, ...header } = {}) {
  const id = idOf(daysAgo);
  const lines = linesOf({ id, ...header }).slice(0, finished ? undefined : -1);
  const texts = lines.map((line) => `${JSON.stringify({ ...line, time: line.time && timeOf(daysAgo) })}\n`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${id}.jsonl`), texts.join(''));
  return id;
}

/** A run of the real writer, with one write on disk and no outcome yet. */
export async function begun(folder, daysAgo = 0, header = {}) {
  const journal = openJournal(
    folder,
    { command: 'apply', user: 'u', ...header },
    () => new Date(timeOf(daysAgo)),
  );
  await journal.intend(nodeNamed('n1'), writeOf('add active traps A'));
  return journal;
}

export async function ended(folder, daysAgo = 0, header = {}) {
  const journal = await begun(folder, daysAgo, header);
  await journal.settle(1, { status: 'done' });
  await journal.close();
  return journal;
}

export function editRun(folder, id, edit) {
  const file = join(folder, `${id}.jsonl`);
  const lines = edit(readFileSync(file, 'utf8').trimEnd().split('\n'));
  writeFileSync(file, lines.map((line) => `${line}\n`).join(''));
}

/** The lines as a release before the chain would have written them. */
export const asVersion1 = (lines) =>
  lines.map((text) => {
    const line = JSON.parse(text);
    return JSON.stringify({ ...line, version: line.version && 1, hash: undefined, follows: undefined });
  });

/** Makes a journal of one run, or of runs that all get this, into one of version 1, whose lines a test can edit. */
export function unchain(folder, ids) {
  for (const id of ids) editRun(folder, id, asVersion1);
  rmSync(join(folder, 'head.json'));
}
