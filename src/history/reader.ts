/** Reads runs back from the journal. */
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { dataOf } from '../data/parsed.js';
import { InputError, codeOf, messageOf } from '../io/errors.js';
import { MIB, readText } from '../io/read-text.js';
import type { AcmsNode } from '../model/node.js';
import type { Outcome } from '../reconcile/apply/results.js';
import type { Write } from '../reconcile/port.js';
import { JOURNAL_VERSION, RUN_SUFFIX, nodeKey, type Line, type RunHeader } from './entries.js';
import { NODE, NUMBER, OUTCOME, TEXT, WRITE, complaintOf, guard, record } from './shapes.js';

export const MAX_RUN_BYTES = 256 * MIB;

export interface Entry {
  readonly entry: number;
  readonly time: string;
  readonly node: AcmsNode;
  readonly write: Write;
  /** Left out: the run ended before it knew. The write may have happened. */
  readonly outcome?: Outcome;
  readonly undoes?: number;
}

export interface Run extends RunHeader {
  readonly id: string;
  readonly time: string;
  /** False while it runs, and if it was killed. */
  readonly finished: boolean;
  readonly entries: readonly Entry[];
  /** Lines that could not be read, other than a torn last one: that write was never sent. */
  readonly damage: readonly string[];
}

const isLine = guard<Line>({
  type: 'object',
  required: ['type'],
  discriminator: { propertyName: 'type' },
  oneOf: [
    record(
      { type: { const: 'run' }, version: NUMBER, id: TEXT, time: TEXT, command: TEXT, user: TEXT },
      { commit: TEXT, source: TEXT },
    ),
    record({ type: { const: 'node' }, node: NODE }),
    record(
      { type: { const: 'intent' }, entry: NUMBER, time: TEXT, node: TEXT, write: WRITE },
      { undoes: NUMBER },
    ),
    record({ type: { const: 'outcome' }, entry: NUMBER, time: TEXT, outcome: OUTCOME }),
    record({ type: { const: 'end' }, time: TEXT }),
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
  throw new InputError(
    `the journal in ${folder} has ${problem} like "${wanted}"; "acmsctl history" lists them`,
  );
}

export async function readRun(folder: string, id: string): Promise<Run> {
  const file = join(folder, id + RUN_SUFFIX);
  // A tear can fall inside a character, which must not spoil the lines before it.
  const texts = (await readText(file, MAX_RUN_BYTES, { lossy: true })).split('\n');
  const nodes = new Map<string, AcmsNode>();
  const entries = new Map<number, Entry>();
  const damage: string[] = [];
  let head: RunHeader & { time: string } = { command: 'unknown', user: 'unknown', time: '' };
  let finished = false;

  const take = (line: Line): string | undefined => {
    if (line.type === 'run')
      head = {
        time: line.time,
        command: line.command,
        user: line.user,
        commit: line.commit,
        source: line.source,
      };
    if (line.type === 'node') nodes.set(nodeKey(line.node), line.node);
    if (line.type === 'end') finished = true;
    if (line.type === 'intent') {
      const node = nodes.get(line.node);
      if (node === undefined) return `no earlier line describes the node ${line.node}`;
      entries.set(line.entry, {
        entry: line.entry,
        time: line.time,
        node,
        write: line.write,
        undoes: line.undoes,
      });
    }
    if (line.type === 'outcome') {
      const intent = entries.get(line.entry);
      if (intent === undefined) return `no earlier line holds the intent of entry ${line.entry}`;
      entries.set(line.entry, { ...intent, outcome: line.outcome });
    }
    return undefined;
  };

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
    const problem = value === undefined ? 'not JSON' : isLine(value) ? take(value) : complaintOf(isLine);
    if (problem !== undefined) damage.push(`${file}:${index + 1}: ${problem}`);
  });
  return { id, ...head, finished, entries: [...entries.values()], damage };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
